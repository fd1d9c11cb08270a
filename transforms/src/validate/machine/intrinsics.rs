//! The intrinsics that have a meaning here. Any other is a call, narrowed by its attributes.

use deorder_checker::frontend::llvm::read::ir::{Attributes, Call, Instruction, Operand, Typed};

use deorder_checker::program::Mode;

use super::Machine;
use crate::validate::Side;
use crate::validate::code::graph::is_tail;
use crate::validate::code::promises::{has, is_builtin};
use crate::validate::session::{Name, Step};
use crate::validate::state::scalar::{Scalar, Value};
use crate::values::{Term, ones};

/// Those that only tell the compiler something.
const ANNOTATIONS: [&str; 6] =
    ["dbg", "lifetime.start", "lifetime.end", "assume", "experimental.noalias.scope.decl", "donothing"];
const COPIES: [&str; 3] = ["memcpy", "memmove", "memset"];
#[rustfmt::skip]
const OPERATIONS: [&str; 32] = [
    "expect", "is.constant", "threadlocal.address", "ptrmask", "umin", "umax", "smin", "smax", "abs", "ctpop", "ctlz",
    "cttz", "bswap", "bitreverse", "fshl", "fshr", "uadd.with.overflow", "usub.with.overflow", "umul.with.overflow",
    "sadd.with.overflow", "ssub.with.overflow", "smul.with.overflow", "uadd.sat", "usub.sat", "sadd.sat", "ssub.sat",
    "ucmp", "scmp", "vector.reduce.add", "vector.reduce.and", "vector.reduce.or", "vector.reduce.xor",
];

/// Which of these intrinsics a call is to, whatever types follow its name.
fn among(call: &Call<'_>, names: &[&'static str]) -> Option<&'static str> {
    let called =
        call.direct()?.strip_prefix("llvm.").filter(|name| !name.contains(".element.") && call.then.is_none())?;
    names
        .iter()
        .copied()
        .find(|name| called.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')))
}

pub fn is_annotation(call: &Call<'_>) -> bool {
    among(call, &ANNOTATIONS).is_some()
}

pub fn is_copy(call: &Call<'_>) -> bool {
    among(call, &COPIES).is_some()
}

/// The bytes that a `memcpy`, `memmove` or `memset` of a fixed size writes.
pub fn filled_bytes(call: &Call<'_>) -> Option<u64> {
    match among(call, &COPIES).and(call.arguments.get(2))?.0.value {
        Operand::Int(size) => size.try_into().ok(),
        _ => None,
    }
}

/// The size, if it is a short `memcmp` or `bcmp` of the C library. Compilers turn those into loads.
fn compared_bytes(call: &Call<'_>) -> Option<u64> {
    let is_known =
        matches!(call.direct()?, "memcmp" | "bcmp") && !has(&call.attributes, "nobuiltin") && call.then.is_none();
    match call.arguments[..] {
        [_, _, (Typed { value: Operand::Int(size @ 1..=16), .. }, _)] if is_known => Some(size as u64),
        _ => None,
    }
}

/// Whether a call is to an intrinsic that has a meaning here, and is no event.
pub fn is_quiet(call: &Call<'_>) -> bool {
    let is_plain =
        || matches!(call.arguments[..], [_, _, _, (Typed { value: Operand::Zero | Operand::Int(0), .. }, _)]);
    is_annotation(call)
        || compared_bytes(call).is_some()
        || among(call, &OPERATIONS).is_some()
        || is_copy(call) && is_plain()
}

impl<'r, 'a> Machine<'r, 'a> {
    pub(super) fn intrinsic(&mut self, instruction: &'r Instruction<'a>, call: &'r Call<'a>) -> Step<Value> {
        if self.side == Side::Target && is_tail(call) && (is_copy(call) || compared_bytes(call).is_some()) {
            for (argument, _) in &call.arguments {
                if self.value(argument).map(|value| self.reaches_own_stack(&value))? {
                    return self.unsupported("a `tail` call that is given its caller's stack");
                }
            }
        }
        if let Some(size) = compared_bytes(call) {
            return self.compare_bytes(instruction, call, size);
        }
        let last = call.arguments.last().map(|argument| &argument.0);
        match (among(call, &ANNOTATIONS).or(among(call, &COPIES)), last) {
            (Some("lifetime.start"), Some(pointer)) => self.mark_life(pointer, true)?,
            (Some("lifetime.end"), Some(pointer)) => self.mark_life(pointer, false)?,
            (Some("assume"), Some(condition)) => self.assume(call, condition)?,
            (Some("experimental.noalias.scope.decl"), _) => self.renew_scopes(),
            (Some(name @ ("memcpy" | "memmove" | "memset")), _) => {
                for (argument, attributes) in &call.arguments[..2] {
                    self.argument(argument, [Some(attributes), None])?;
                }
                let argument = |index: usize| (&call.arguments[index].0, call.arguments[index].1.align.max(1) as u64);
                self.copy(instruction, [0, 1, 2].map(argument), name == "memmove")?;
            }
            (Some(_), _) => {}
            (None, _) => return self.operation(among(call, &OPERATIONS).expect("the call is quiet"), call),
        }
        Ok(Value::default())
    }

    fn compare_bytes(&mut self, instruction: &'r Instruction<'a>, call: &'r Call<'a>, size: u64) -> Step<Value> {
        let (t, module, mut sides) = (self.run.t, self.run.session.module(self.side), Vec::new());
        let callee = call.direct().and_then(|name| module.signature(name).ok()?);
        let is_own = !callee.is_some_and(|callee| is_builtin(self.graph.function(self.node), call, &callee));
        let Some(width) = call.returns.bits().filter(|bits| (16..=64).contains(bits) && !is_own) else {
            return self.unsupported("this `memcmp`");
        };
        let ty = module.data_layout().integer(size as u32 * 8);
        for (pointer, attributes) in &call.arguments[..2] {
            self.argument(pointer, [Some(attributes), None])?;
            let bytes = self.load_aligned(instruction, &ty, pointer, Mode::Na, 1)?[0];
            sides.push(self.run.in_order(bytes).moved(|bits| t.reversed(bits, 8)));
        }
        // Only its sign is known.
        let (a, b) = (sides[0].bits, sides[1].bits);
        let magnitude = self.run.session.apply(Name::Operation(format!("{:?}", call.direct())), &[a, b], width);
        let sign = if call.direct() == Some("memcmp") { t.ult(a, b) } else { t.sign(magnitude) };
        let unequal = t.concat(&[Term::TRUE, t.extract(magnitude, 1, width - 2), sign]);
        Ok([self.derived(t.ite(t.eq(a, b), t.constant(0, width), unequal), &sides)].into())
    }

    fn assume(&mut self, call: &'r Call<'a>, condition: &Typed<'a>) -> Step {
        let holds = self.decide(condition)?;
        self.need(self.run.t.nonzero(holds));
        for bundle in &call.bundles {
            match (bundle.name, &bundle.operands[..], Attributes::assumed(bundle)) {
                ("ignore" | "cold", ..) => {}
                ("separate_storage", [a, b], _) => {
                    let mut roots =
                        [self.address(a)?, self.address(b)?].map(|it| self.run.memory.objects.place(it).root);
                    roots.sort_unstable();
                    self.run.separate.borrow_mut().insert(roots);
                    self.need(self.run.session.apply(Name::Separate, &roots, 1));
                }
                ("nonnull" | "align" | "dereferenceable" | "noundef", [pointer, ..], Some(attributes)) => {
                    self.argument(pointer, [Some(&attributes), None])?;
                }
                (name, ..) => return self.unsupported(format!("this `{name}` in `llvm.assume`")),
            }
        }
        Ok(())
    }

    fn operation(&mut self, name: &str, call: &'r Call<'a>) -> Step<Value> {
        let (t, mut arguments) = (self.run.t, Vec::new());
        for (argument, attributes) in &call.arguments {
            arguments.push(self.argument(argument, [Some(attributes), None])?);
        }
        let first = arguments.first().cloned().unwrap_or_default();
        if let (Some(op), [lane, rest @ ..]) = (name.strip_prefix("vector.reduce."), &first[..]) {
            return Ok(
                [rest.iter().try_fold(*lane, |sum, &lane| self.binary(op, Default::default(), sum, lane))?].into()
            );
        }
        let (mut results, mut overflows) = (Vec::new(), Vec::new());
        for lane in 0..first.len() {
            let inputs: Vec<Scalar> = arguments.iter().filter_map(|it| it.get(lane).or(it.first()).copied()).collect();
            match (name.strip_suffix(".with.overflow"), &inputs[..]) {
                (Some(op), &[a, b]) if a.width(t) == b.width(t) => {
                    let (bits, overflow) = self.checked(&op[1..], a.bits, b.bits, op.starts_with('s'));
                    results.push(self.derived(bits, &inputs));
                    overflows.push(self.derived(overflow, &inputs));
                }
                _ => results.push(self.lane_of(name, &inputs, call.returns.element().bits().unwrap_or(1).min(128))?),
            }
        }
        Ok([results, overflows].concat().into())
    }

    /// One lane of an operation whose result has `wanted` bits.
    fn lane_of(&mut self, name: &str, inputs: &[Scalar], wanted: u32) -> Step<Scalar> {
        let (t, a) = (self.run.t, inputs[0]);
        let (x, width, is_signed) = (a.bits, a.width(t), name.starts_with('s'));
        let (number, bit) = (|value: u128| t.constant(value, width), |at: u32| t.extract(x, at, 1));
        let alike = inputs.iter().all(|input| input.width(t) == width);
        Ok(match (name, inputs) {
            ("expect" | "threadlocal.address", _) => a,
            // Either answer is allowed, and compilers give this one.
            ("is.constant", _) if t.value(x).is_some() => Scalar::number(t, 1, 1),
            ("is.constant", _) => {
                let run = self.run;
                self.choice([Term::TRUE, x], || Scalar::defined(t, run.unknown(1))).unwrap_or(Scalar::number(t, 0, 1))
            }
            ("ptrmask", &[_, mask]) if alike => self.binary("and", Default::default(), a, mask)?,
            ("umin" | "umax" | "smin" | "smax", &[_, b]) if alike => {
                self.extreme(is_signed, name.ends_with("min"), a, b)
            }
            ("abs", &[_, strict]) => self
                .derived(t.abs(x), &[a])
                .poison_if(t, t.and(t.nonzero(strict.bits), t.eq(x, number(1 << (width - 1))))),
            ("ctpop", _) => {
                let count = t.weighted(0, (0..width).map(|at| (t.zext(bit(at), 8), 1)), 8);
                self.derived(t.zext(count, width), inputs)
            }
            ("ctlz" | "cttz", &[_, strict]) => {
                let nth = |count: u32| bit(if name == "cttz" { count } else { width - 1 - count });
                let count = (0..width).rev().fold(t.constant(width.into(), 8), |rest, count| {
                    t.ite(nth(count), t.constant(count.into(), 8), rest)
                });
                self.derived(t.zext(count, width), &[a])
                    .poison_if(t, t.and(t.nonzero(strict.bits), t.not(t.nonzero(x))))
            }
            ("bswap" | "bitreverse", _) if name == "bitreverse" || width % 8 == 0 => {
                let size = if name == "bswap" { 8 } else { 1 };
                a.moved(|bits| t.reversed(bits, size))
            }
            ("fshl" | "fshr", &[_, b, by]) if alike => {
                let by = t.urem(by.bits, number(width.into()));
                let left = if name == "fshl" { by } else { t.sub(number(width.into()), by) };
                self.derived(t.or(t.shl(x, left), t.lshr(b.bits, t.sub(number(width.into()), left))), inputs)
            }
            ("uadd.sat" | "usub.sat" | "sadd.sat" | "ssub.sat", &[_, b]) if alike => {
                let (bits, overflows) = self.checked(&name[1..4], x, b.bits, is_signed);
                let unsigned = number(if name == "uadd.sat" { u128::MAX } else { 0 });
                let limit =
                    if is_signed { t.xor(number(ones(width) >> 1), t.repeat(t.sign(x), width)) } else { unsigned };
                self.derived(t.ite(overflows, limit, bits), inputs)
            }
            ("ucmp" | "scmp", &[_, b]) if alike => {
                let less = |x: Term, y: Term| if is_signed { t.slt(x, y) } else { t.ult(x, y) };
                self.derived(
                    t.ite(less(x, b.bits), t.constant(u128::MAX, wanted), t.zext(less(b.bits, x), wanted)),
                    inputs,
                )
            }
            _ => return self.unsupported(format!("this `llvm.{name}`")),
        })
    }
}
