//! The instructions that only compute. A vector or an aggregate is a row of scalars.

use deorder_checker::frontend::llvm::read::ir::{Flags, Op, Typed};
use deorder_checker::frontend::llvm::read::types::Type;

use super::Machine;
use crate::validate::session::Step;
use crate::validate::state::scalar::{Scalar, Value};
use crate::values::Term;

impl<'a> Machine<'_, 'a> {
    /// An operation on each pair of lanes.
    fn lanes(
        &mut self,
        a: &Typed<'a>,
        b: &Typed<'a>,
        op: impl Fn(&mut Self, Scalar, Scalar) -> Step<Scalar>,
    ) -> Step<Value> {
        if a.ty != b.ty {
            return self.unsupported("operands of two types");
        }
        let (a, b) = (self.value(a)?, self.value(b)?);
        a.iter().zip(b.iter()).map(|(&a, &b)| op(self, a, b)).collect()
    }

    pub(super) fn compute(&mut self, op: &Op<'a>) -> Step<Value> {
        let t = self.run.t;
        self.note_inspected(op)?;
        let (flags, value) = match op {
            Op::Binary(op, flags, a, b) => (*flags, self.lanes(a, b, |m, a, b| m.binary(op, *flags, a, b))?),
            Op::Compare(op, flags, a, b) => (*flags, self.lanes(a, b, |m, x, y| m.compare(op, *flags, &a.ty, x, y))?),
            Op::FloatBinary(op, flags, a, b) => {
                (*flags, self.lanes(a, b, |m, x, y| Ok(m.float_binary(op, a.ty.element(), x, y)))?)
            }
            Op::FloatCompare(op, flags, a, b) => {
                (*flags, self.lanes(a, b, |m, x, y| m.float_compare(op, a.ty.element(), x, y))?)
            }
            Op::FloatNegate(flags, a) => (*flags, self.lanes(a, a, |m, x, _| Ok(m.negated(a.ty.element(), x)))?),
            Op::Cast("bitcast", _, a, to) => return self.value(a).and_then(|value| self.split(&value, to)),
            Op::Cast(op, flags, a, to) => {
                (*flags, self.lanes(a, a, |m, x, _| m.cast(op, *flags, a.ty.element(), to.element(), x))?)
            }
            Op::Select(flags, operands) if operands[1].ty == operands[2].ty => {
                let (conditions, a, b) =
                    (self.value(&operands[0])?, self.value(&operands[1])?, self.value(&operands[2])?);
                if conditions.iter().any(|condition| condition.width(t) != 1) {
                    return self.unsupported("this `select`");
                }
                let lanes = conditions.iter().cycle().zip(a.iter().zip(b.iter()));
                (*flags, lanes.map(|(&condition, (&a, &b))| self.select(condition, a, b)).collect())
            }
            Op::Offset { element, base, indices, flags } => {
                return self.offset(element, base, indices, *flags).map(|it| [self.flagged(*flags, it)].into());
            }
            Op::Extract { whole, path } => return Ok(self.value(whole)?[self.member(&whole.ty, path)?].into()),
            Op::Insert { whole, part, path } => {
                let mut value = self.value(whole)?.to_vec();
                value.splice(self.member(&whole.ty, path)?, self.value(part)?.iter().copied());
                return Ok(value.into());
            }
            Op::ExtractElement(operands) => {
                let (lanes, index) = (self.value(&operands[0])?, self.scalar(&operands[1])?);
                return Ok([self.lane(&lanes, index)?].into());
            }
            Op::InsertElement(operands) if *operands[0].ty.element() == operands[1].ty => {
                let (lanes, new, index) =
                    (self.value(&operands[0])?, self.scalar(&operands[1])?, self.scalar(&operands[2])?);
                let outside = t.not(t.any((0..lanes.len()).map(|at| self.is_index(index, at).bits)));
                let lane = |(at, &old): (usize, &Scalar)| {
                    self.select(self.is_index(index, at), new, old).poison_if(t, outside)
                };
                return Ok(lanes.iter().enumerate().map(lane).collect());
            }
            Op::Shuffle(operands) if operands[0].ty == operands[1].ty => {
                let (lanes, mask) =
                    ([self.value(&operands[0])?, self.value(&operands[1])?].concat(), self.value(&operands[2])?);
                return mask
                    .iter()
                    .map(|&index| self.lane(&lanes, index.poison_if(t, t.nonzero(index.undef))))
                    .collect();
            }
            Op::Freeze(a) => return self.lanes(a, a, |m, x, _| Ok(m.freeze(x))),
            Op::NextArgument(..) => return self.unsupported("`va_arg`"),
            _ => return self.unsupported("this instruction"),
        };
        Ok(self.fast(flags, value.iter().map(|&lane| self.flagged(flags, lane)).collect()))
    }

    /// Where the scalars of a member are among those of the whole.
    fn member(&self, mut ty: &Type, path: &[u64]) -> Step<std::ops::Range<usize>> {
        let mut start = 0;
        for &index in path {
            let Some((_, inner)) = ty.part(index) else { return self.unsupported("a member that is not there") };
            for (_, earlier) in (0..index).filter_map(|earlier| ty.part(earlier)) {
                start += self.leaves(earlier)?.len();
            }
            ty = inner;
        }
        Ok(start..start + self.leaves(ty)?.len())
    }

    fn is_index(&self, index: Scalar, at: usize) -> Scalar {
        let t = self.run.t;
        self.derived(t.eq(t.zext(index.bits, 128), t.constant(at as u128, 128)), &[index])
    }

    fn lane(&self, lanes: &[Scalar], index: Scalar) -> Step<Scalar> {
        let Some(first) = lanes.first() else { return self.unsupported("an empty vector") };
        let outside = Scalar::poisoned(self.run.t, first.width(self.run.t));
        Ok(lanes
            .iter()
            .enumerate()
            .fold(outside, |rest, (at, &lane)| self.select(self.is_index(index, at), lane, rest)))
    }

    fn freeze(&mut self, a: Scalar) -> Scalar {
        let (run, t, width) = (self.run, self.run.t, a.width(self.run.t));
        let open = t.or(a.indeterminate(t), t.repeat(a.poison, width));
        if t.value(open) == Some(0) {
            return a;
        }
        let chosen = self.choice([a.bits, a.drift], || Scalar::defined(t, run.unknown(width)));
        let chosen = chosen.filter(|chosen| chosen.width(t) == width).map_or(a.bits, |chosen| chosen.bits);
        let mixed = t.or(t.and(a.bits, t.not(open)), t.and(chosen, open));
        Scalar::defined(t, if chosen == a.bits { a.bits } else { t.ite(t.nonzero(open), mixed, a.bits) })
    }

    fn cast(&self, op: &str, flags: Flags, from: &Type, to: &Type, a: Scalar) -> Step<Scalar> {
        let (t, old) = (self.run.t, a.width(self.run.t));
        let Some(width) = to.bits().filter(|&bits| bits <= 128) else {
            return self.unsupported(format!("the type `{to}`"));
        };
        let result = match op {
            "trunc" | "zext" | "ptrtoint" | "ptrtoaddr" | "inttoptr" => a.moved(|bits| t.zext(bits, width)),
            "sext" => self.copied(a, |bits| t.sext(bits, width)),
            _ => self.float_cast(op, from, to, a),
        };
        let broken = [
            if flags.nneg { t.sign(a.bits) } else { Term::FALSE },
            if flags.nuw { t.ne(t.zext(result.bits, old), a.bits) } else { Term::FALSE },
            if flags.nsw { t.ne(t.sext(result.bits, old), a.bits) } else { Term::FALSE },
        ];
        Ok(result.poison_if(t, t.any(broken)))
    }
}
