//! LLVM's intrinsic functions.

use super::Lowered;
use super::function::Body;
use super::operations::{binary, comparison};
use super::scalar::{Scalar, Value};
use crate::frontend::llvm::read::ir::Call;
use crate::machine::{Arithmetic, Builtin, Op, mask};
use crate::program::Mode;

/// Those that do nothing here, by how their names start.
#[rustfmt::skip]
const HINTS: [&str; 14] = [
    "dbg.", "assume", "experimental.noalias.", "prefetch", "donothing", "sideeffect", 
    "invariant.", "x86.sse2.pause", "x86.sse2.lfence", "aarch64.hint", "aarch64.isb", "is.constant.", "var.annotation",
    "fake.use",
];

/// Those that give their first argument.
const IDENTITIES: [&str; 6] =
    ["expect.", "threadlocal.address", "launder.invariant.", "strip.invariant.", "ptr.annotation", "ssa.copy"];

impl<'a> Body<'_, 'a> {
    /// A call of the intrinsic whose name is `llvm.` and `name`.
    pub fn intrinsic(&mut self, name: &str, call: &Call<'a>) -> Lowered<Value> {
        let is_among = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        let results = call.returns.leaves().unwrap_or_default();
        if is_among(&HINTS) {
            return Ok(results.iter().map(|leaf| self.integer(0, leaf.bits)).collect());
        }
        if let (Some(end), Some((pointer, _))) = (name.strip_prefix("lifetime."), call.arguments.last()) {
            match self.promotion.target(pointer) {
                Some((variable, _)) => self.forget(variable),
                None => {
                    let pointer = self.scalar(pointer)?.low;
                    self.builtin(if end.starts_with("start") { Builtin::Revive } else { Builtin::Retire }, &[pointer]);
                }
            }
            return Ok(Vec::new());
        }
        let arguments =
            call.arguments.iter().map(|argument| self.value(&argument.0)).collect::<Lowered<Vec<Value>>>()?;
        let (words, unknown) = (Scalar::words(&arguments.concat()), || format!("the intrinsic `llvm.{name}`"));
        let parts: Vec<&str> = name.split('.').collect();
        match (&parts[..], &words[..]) {
            (["stacksave", ..], _) => {
                self.builtin(Builtin::SaveStack, &[]);
                return self.take(&call.returns, &mut 0);
            }
            (["stackrestore", ..], [mark]) => self.builtin(Builtin::RestoreStack, &[*mark]),
            (["memcpy", ..], [to, from, size, _]) => self.builtin(Builtin::CopyApart, &[*to, *from, *size]),
            (["ubsantrap"], _) => self.builtin(Builtin::BadOperation, &[]),
            (["memmove", ..], [to, from, size, _]) => self.builtin(Builtin::Copy, &[*to, *from, *size]),
            (["memset", ..], [to, byte, size, _]) => self.builtin(Builtin::Fill, &[*to, *byte, *size]),
            (["trap" | "debugtrap"], _) => self.builtin(Builtin::Fail, &[]),
            (["x86", "sse", "sfence"], _) => self.emit(Op::Fence(Mode::Sf), &[]),
            (["x86", "sse2", "mfence"], _) => self.emit(Op::Fence(Mode::Mf), &[]),
            (["vector", "reduce", op @ ("and" | "or" | "xor" | "add"), _], _) => {
                let (op, lanes) = (binary(op)?, arguments.concat().into_iter());
                return lanes.reduce(|a, b| self.compute(op, a, b)).map(|all| vec![all]).ok_or_else(unknown);
            }
            _ if is_among(&IDENTITIES) => return arguments.into_iter().next().ok_or_else(unknown),
            _ => {
                let bits = results.first().ok_or_else(unknown)?.bits;
                let mut value = Vec::new();
                for lane in 0..arguments.first().ok_or_else(unknown)?.len() {
                    let scalars: Vec<Scalar> = arguments
                        .iter()
                        .filter_map(|argument| argument.get(lane).or(argument.first()))
                        .copied()
                        .collect();
                    value.extend(self.arithmetic(&parts, &scalars, bits).ok_or_else(unknown)?);
                }
                return Ok(value);
            }
        }
        Ok(Vec::new())
    }

    /// An intrinsic on scalars, whose first result has `bits` bits.
    fn arithmetic(&mut self, name: &[&str], arguments: &[Scalar], bits: u8) -> Option<Value> {
        use Arithmetic::*;
        let (signed_less, less) = (Signed(comparison("lt")), Unsigned(comparison("lt")));
        let result = match (name, arguments) {
            ([op @ ("uadd" | "usub" | "umul" | "sadd" | "ssub" | "smul"), "with", "overflow", _], &[a, b]) => {
                return self.with_overflow(op, a, b).map(Vec::from);
            }
            ([op @ ("uadd" | "usub" | "sadd" | "ssub"), "sat", _], &[a, b]) => {
                let [wrapped, overflows] = self.with_overflow(op, a, b)?;
                let limit = match *op {
                    "uadd" => self.integer(u128::MAX, bits),
                    "usub" => self.integer(0, bits),
                    _ => {
                        let sign = self.with(SignedShiftRight, a, u128::from(bits) - 1);
                        self.with(Xor, sign, mask(bits.into()) >> 1)
                    }
                };
                self.select(overflows, limit, wrapped)
            }
            ([op @ ("umin" | "umax" | "smin" | "smax"), _], &[a, b]) => {
                self.compute(binary(op.trim_start_matches('s')).ok()?, a, b)
            }
            ([op @ ("scmp" | "ucmp"), ..], &[a, b]) => {
                let op = if *op == "scmp" { signed_less } else { less };
                let [below, above] = [(a, b), (b, a)].map(|(a, b)| Scalar { bits, ..self.compute(op, a, b) });
                self.compute(Sub, above, below)
            }
            (["abs", _], &[a, _]) => {
                let zero = self.integer(0, bits);
                let negated = self.compute(Sub, zero, a);
                self.compute(SignedMax, a, negated)
            }
            ([op @ ("fshl" | "fshr"), _], &[high, low, by]) => {
                let by = self.with(UnsignedRem, by, bits.into());
                let width = self.integer(bits.into(), bits);
                let rest = self.compute(Sub, width, by);
                let (left, right, unshifted) = if *op == "fshl" { (by, rest, high) } else { (rest, by, low) };
                let (high, low) = (self.compute(ShiftLeft, high, left), self.compute(ShiftRight, low, right));
                let (joined, stays) = (self.compute(Or, high, low), self.with(Unsigned(comparison("eq")), by, 0));
                self.select(stays, unshifted, joined)
            }
            (["ctpop", _], &[a]) => self.with(CountOnes, a, 0),
            (["ctlz", _], &[a, _]) => self.with(LeadingZeros, a, 0),
            (["cttz", _], &[a, _]) => self.with(TrailingZeros, a, 0),
            (["bswap", _], &[a]) => self.with(SwapBytes, a, 0),
            (["bitreverse", _], &[a]) => self.with(ReverseBits, a, 0),
            (["ptrmask", ..], &[a, b]) => self.compute(And, a, b),
            (["fabs", _], &[a]) => self.with(And, a, mask(bits.into()) >> 1),
            (["fmuladd", "f32" | "f64"], &[a, b, c]) => {
                let product = self.compute(FloatMul, a, b);
                self.compute(FloatAdd, product, c)
            }
            (["fptosi", "sat", _, "f32" | "f64"], &[a]) => self.convert(FloatToSigned, a, bits),
            (["fptoui", "sat", _, "f32" | "f64"], &[a]) => self.convert(FloatToUnsigned, a, bits),
            // The size is unknown: 0 if a lower bound is asked for.
            (["objectsize", ..], &[_, least, ..]) => {
                self.integer(if self.known(least)? == 0 { u128::MAX } else { 0 }, bits)
            }
            _ => return None,
        };
        Some(vec![result])
    }

    /// The wrapped result of an operation such as `sadd`, and whether it overflows.
    fn with_overflow(&mut self, op: &str, a: Scalar, b: Scalar) -> Option<[Scalar; 2]> {
        use Arithmetic::*;
        let (less, result) = (comparison("lt"), self.compute(binary(&op[1..]).ok()?, a, b));
        let overflows = match op {
            "uadd" => self.compute(Unsigned(less), result, a),
            "usub" => self.compute(Unsigned(less), a, b),
            "umul" => self.compute(UnsignedMulOverflows, a, b),
            "smul" => self.compute(SignedMulOverflows, a, b),
            _ => {
                let (smaller, greater) = if op == "sadd" { (result, a) } else { (a, result) };
                let (went_down, is_negative) =
                    (self.compute(Signed(less), smaller, greater), self.with(Signed(less), b, 0));
                self.compute(Xor, went_down, is_negative)
            }
        };
        Some([result, overflows])
    }
}
