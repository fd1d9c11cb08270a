//! Integer operations, with the poison that their flags make.

use deorder_checker::frontend::llvm::read::ir::Flags;
use deorder_checker::frontend::llvm::read::types::Type;

use super::Machine;
use crate::validate::Side;
use crate::validate::session::{Name, Step};
use crate::validate::state::scalar::Scalar;
use crate::values::{Term, ones, signed};

impl Machine<'_, '_> {
    /// The bits that spread through arithmetic. For an `undef` the source just picks a value, as it may.
    fn spreading(&self, scalar: Scalar) -> Term {
        if self.side == Side::Source { scalar.taint } else { scalar.indeterminate(self.run.t) }
    }

    /// A result that may depend on every bit of its inputs.
    pub(super) fn derived(&self, bits: Term, inputs: &[Scalar]) -> Scalar {
        let t = self.run.t;
        let tainted = t.any(inputs.iter().map(|&input| t.nonzero(self.spreading(input))));
        let poison = t.any(inputs.iter().map(|input| input.poison));
        let drift = self.drift(bits, inputs);
        Scalar { poison, taint: t.repeat(tainted, t.width(bits)), drift, ..Scalar::defined(t, bits) }
    }

    /// The drift of a result. It is the same in both versions only if they compute the result from the same inputs.
    fn drift(&self, bits: Term, inputs: &[Scalar]) -> Term {
        let (t, causes) = (self.run.t, &self.run.memory.causes);
        let pairs = inputs.iter().enumerate().flat_map(|(index, &a)| inputs[..index].iter().map(move |&b| (a, b)));
        let shared = pairs.map(|(a, b)| causes.is_shared(a, b));
        let (drifts, zero) =
            (t.any(shared.chain(inputs.iter().map(|it| t.nonzero(it.drift)))), t.constant(0, t.width(bits)));
        if drifts == Term::FALSE {
            return zero;
        }
        let mut inputs: Vec<[Term; 2]> = inputs.iter().map(|it| [it.bits, it.drift]).collect();
        inputs.sort_unstable();
        t.ite(
            drifts,
            self.run.session.apply(Name::Drift, &[&[bits], inputs.as_flattened()].concat(), t.width(bits)),
            zero,
        )
    }

    /// A result with the poison that its flags may make once it drifts, even if they make none for its `bits`.
    pub(super) fn flagged(&self, flags: Flags, result: Scalar) -> Scalar {
        let t = self.run.t;
        if t.value(result.drift) == Some(0) {
            return result;
        }
        let Flags { nsw, nuw, exact, disjoint, nneg, samesign, inbounds, nusw, .. } = flags;
        let set = [nsw, nuw, exact, disjoint, nneg, samesign, inbounds, nusw].into_iter().zip(0..).filter(|it| it.0);
        let broken = set.map(|(_, flag)| self.run.session.apply(Name::Drift, &[result.drift, t.constant(flag, 3)], 1));
        result.poison_if(t, t.and(t.nonzero(result.drift), t.any(broken)))
    }

    /// As [`Machine::derived`], for a result that can be anything if one input can.
    fn onto(&self, bits: Term, inputs: &[Scalar]) -> Scalar {
        let t = self.run.t;
        let is_free = t.any(inputs.iter().map(|input| t.not(t.nonzero(t.not(input.undef)))));
        Scalar { undef: t.repeat(is_free, t.width(bits)), ..self.derived(bits, inputs) }
    }

    /// An operation that copies the sign bit, or otherwise only moves bits.
    pub(super) fn copied(&self, a: Scalar, op: impl Fn(Term) -> Term) -> Scalar {
        let (taint, drift) = (op(self.spreading(a)), op(a.drift));
        Scalar { poison: a.poison, taint, drift, ..Scalar::defined(self.run.t, op(a.bits)) }
    }

    pub(super) fn select(&self, condition: Scalar, a: Scalar, b: Scalar) -> Scalar {
        let (t, chosen) = (self.run.t, Scalar::choose(self.run.t, condition.bits, a, b));
        let taint = t.or(chosen.taint, t.repeat(self.spreading(condition), a.width(t)));
        // Only one arm is used, so it does no harm if the two are undefined by one cause.
        let [first, second] = [a, b].map(|arm| self.run.memory.causes.is_shared(condition, arm));
        let drift = match t.any([first, second, condition.drift]) {
            Term::FALSE => chosen.drift,
            drifts => t.ite(drifts, self.drift(chosen.bits, &[condition, a, b]), chosen.drift),
        };
        Scalar { taint, drift, ..chosen }.poison_if(t, condition.poison)
    }

    fn bitwise(&self, op: &str, a: Scalar, b: Scalar) -> Scalar {
        let t = self.run.t;
        // The bits of one operand that let those of the other through.
        let passes = |own: Scalar| match op {
            "and" => t.or(own.bits, own.undef),
            "or" => t.or(t.not(own.bits), own.undef),
            _ => t.constant(u128::MAX, own.width(t)),
        };
        let surely = |own: Scalar| {
            Some(passes(own)).filter(|&it| t.value(it).is_some()).unwrap_or(t.constant(u128::MAX, own.width(t)))
        };
        let bits = match op {
            "and" => t.and(a.bits, b.bits),
            "or" => t.or(a.bits, b.bits),
            _ => t.xor(a.bits, b.bits),
        };
        let undef = t.or(t.and(a.undef, passes(b)), t.and(b.undef, passes(a)));
        let taint = t.or(t.and(a.taint, t.or(surely(b), b.taint)), t.and(b.taint, t.or(surely(a), a.taint)));
        let drift = match (t.value(a.bits), t.value(b.bits)) {
            (_, Some(_)) if t.value(b.taint) == Some(0) => t.and(a.drift, surely(b)),
            (Some(_), _) if t.value(a.taint) == Some(0) => t.and(b.drift, surely(a)),
            _ => self.drift(bits, &[a, b]),
        };
        Scalar { bits, poison: t.or(a.poison, b.poison), undef, taint, drift }
    }

    pub(super) fn product_overflows(&self, a: Term, b: Term, is_signed: bool) -> Term {
        let (t, width) = (self.run.t, self.run.t.width(a));
        let (a, b) = if t.value(a).is_some() { (b, a) } else { (a, b) };
        let (number, greatest) = (|value: i128| t.constant(value as u128, width), (ones(width) >> 1) as i128);
        let extend = |term: Term| if is_signed { t.sext(term, 2 * width) } else { t.zext(term, 2 * width) };
        match t.value(b) {
            Some(0) => Term::FALSE,
            Some(factor) if !is_signed => t.ult(t.constant(ones(width) / factor, width), a),
            Some(factor) if signed(factor, width) > 0 => {
                t.or(t.slt(number(greatest / factor as i128), a), t.slt(a, number((-greatest - 1) / factor as i128)))
            }
            _ if width <= 64 => t.ne(t.mul(extend(a), extend(b)), extend(t.mul(a, b))),
            _ => self.run.session.apply(Name::Operation(format!("overflow {is_signed}")), &[a.min(b), a.max(b)], 1),
        }
    }

    /// The bits of `add`, `sub` or `mul`, and whether it overflows.
    pub(super) fn checked(&self, op: &str, a: Term, b: Term, is_signed: bool) -> (Term, Term) {
        let t = self.run.t;
        let (result, unlike) = match op {
            "add" => (t.add(a, b), false),
            "sub" => (t.sub(a, b), true),
            _ => return (t.mul(a, b), self.product_overflows(a, b, is_signed)),
        };
        let can = t.eq(t.xor(t.sign(a), t.sign(b)), t.truth(unlike));
        let wraps = if unlike { t.ult(a, b) } else { t.ult(t.not(a.min(b)), a.max(b)) };
        (result, if is_signed { t.and(can, t.xor(t.sign(result), t.sign(a))) } else { wraps })
    }

    pub(super) fn binary(&mut self, op: &str, flags: Flags, a: Scalar, b: Scalar) -> Step<Scalar> {
        let (t, width, (x, y)) = (self.run.t, a.width(self.run.t), (a.bits, b.bits));
        let only_if = |flag: bool, broken: &dyn Fn() -> Term| if flag { broken() } else { Term::FALSE };
        let (result, broken) = match op {
            "add" | "sub" | "mul" => {
                let overflows = |flag, is_signed| only_if(flag, &|| self.checked(op, x, y, is_signed).1);
                let result = match op {
                    "add" => self.onto(t.add(x, y), &[a, b]),
                    "sub" => self.onto(t.sub(x, y), &[a, b]),
                    _ => self.derived(t.mul(x, y), &[a, b]),
                };
                (result, t.or(overflows(flags.nsw, true), overflows(flags.nuw, false)))
            }
            "and" | "or" | "xor" => (self.bitwise(op, a, b), only_if(flags.disjoint, &|| t.nonzero(t.and(x, y)))),
            "udiv" | "urem" | "sdiv" | "srem" => {
                let is_signed = op.starts_with('s');
                let overflows = t.and(t.eq(x, t.constant(1 << (width - 1), width)), t.not(t.nonzero(t.not(y))));
                self.need(t.all([b.is_firm(t), t.nonzero(y), t.implies(t.truth(is_signed), t.not(overflows))]));
                let rest = || if is_signed { t.srem(x, y) } else { t.urem(x, y) };
                let bits = match op {
                    "udiv" => t.udiv(x, y),
                    "sdiv" => t.sdiv(x, y),
                    _ => rest(),
                };
                (self.derived(bits, &[a, b]), only_if(flags.exact, &|| t.nonzero(rest())))
            }
            "shl" | "lshr" | "ashr" => {
                let shift = |term: Term| match op {
                    "shl" => t.shl(term, y),
                    "lshr" => t.lshr(term, y),
                    _ => t.ashr(term, y),
                };
                let result = match op {
                    _ if t.value(y).is_none() || b.is_firm(t) != Term::TRUE => self.derived(shift(x), &[a, b]),
                    "ashr" => self.copied(a, shift),
                    _ => a.moved(shift),
                };
                let lost = [
                    t.not(t.ult(y, t.constant(width.into(), width))),
                    only_if(flags.nuw, &|| t.ne(t.lshr(result.bits, y), x)),
                    only_if(flags.nsw, &|| t.ne(t.ashr(result.bits, y), x)),
                    only_if(flags.exact, &|| t.ne(t.shl(result.bits, y), x)),
                ];
                (result, t.any(lost))
            }
            _ => return self.unsupported(format!("`{op}`")),
        };
        Ok(result.poison_if(t, broken))
    }

    pub(super) fn compare(&self, predicate: &str, flags: Flags, ty: &Type, a: Scalar, b: Scalar) -> Step<Scalar> {
        let (t, (x, y)) = (self.run.t, (a.bits, b.bits));
        let is_address = ty.element().is_pointer() && t.width(x) == self.run.session.width;
        let equal = || if is_address { self.same_address(x, y) } else { t.eq(x, y) };
        let result = match predicate {
            "eq" => self.onto(equal(), &[a, b]),
            "ne" => self.onto(t.not(equal()), &[a, b]),
            _ => {
                let bits = match predicate {
                    "ult" => t.ult(x, y),
                    "ule" => t.ule(x, y),
                    "ugt" => t.ult(y, x),
                    "uge" => t.ule(y, x),
                    "slt" => t.slt(x, y),
                    "sle" => t.sle(x, y),
                    "sgt" => t.slt(y, x),
                    "sge" => t.sle(y, x),
                    _ => return self.unsupported(format!("`icmp {predicate}`")),
                };
                self.derived(bits, &[a, b])
            }
        };
        Ok(if flags.samesign { result.poison_if(t, t.xor(t.sign(x), t.sign(y))) } else { result })
    }

    /// `umin`, `umax`, `smin` or `smax`.
    pub(super) fn extreme(&self, is_signed: bool, is_least: bool, a: Scalar, b: Scalar) -> Scalar {
        let (t, (x, y)) = (self.run.t, (a.bits.min(b.bits), a.bits.max(b.bits)));
        let less = if is_signed { t.slt(x, y) } else { t.ult(x, y) };
        self.derived(if is_least { t.ite(less, x, y) } else { t.ite(less, y, x) }, &[a, b])
    }

    /// What an `atomicrmw` writes.
    pub(super) fn updated(&self, op: &str, ty: &Type, old: Scalar, operand: Scalar) -> Scalar {
        let t = self.run.t;
        match op {
            "xchg" => operand,
            _ if ty.bits().is_none() => self.opaque(format!("atomicrmw {op} {ty}"), &[old, operand], old.width(t)),
            "add" => self.derived(t.add(old.bits, operand.bits), &[old, operand]),
            "sub" => self.derived(t.sub(old.bits, operand.bits), &[old, operand]),
            "and" | "or" | "xor" => self.bitwise(op, old, operand),
            "nand" => Scalar { bits: t.not(t.and(old.bits, operand.bits)), ..self.bitwise("and", old, operand) },
            "min" | "max" | "umin" | "umax" => self.extreme(!op.starts_with('u'), op.ends_with("min"), old, operand),
            "fadd" | "fsub" | "fmin" | "fmax" => self.float_binary(op, ty, old, operand),
            _ => self.opaque(format!("atomicrmw {op} {ty}"), &[old, operand], old.width(t)),
        }
    }

    /// An operation of which only this is known: it gives equal results for equal inputs.
    pub(super) fn opaque(&self, name: String, inputs: &[Scalar], width: u32) -> Scalar {
        let bits: Vec<Term> = inputs.iter().map(|input| input.bits).collect();
        self.derived(self.run.session.apply(Name::Operation(name), &bits, width), inputs)
    }
}
