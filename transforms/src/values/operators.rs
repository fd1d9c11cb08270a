//! The expressions of `.wm` as bit-vector terms of 64 bits.

use deorder_checker::code;
use deorder_checker::program::{BinaryOp, UnaryOp, Update, UpdateOp, Width};

use crate::values::{Node, Term, Terms, ones};

/// A value, and the condition under which it cannot be computed because of a division by zero.
#[derive(Clone, Copy)]
pub struct Evaluated {
    pub value: Term,
    pub faults: Term,
}

pub fn word(terms: &Terms, value: i64) -> Term {
    terms.constant(u128::from(value as u64), 64)
}

/// The low bits of `value`, extended with the sign or with zeros.
pub fn wrap(terms: &Terms, value: Term, width: Width) -> Term {
    let low = low_bits(terms, value, u32::from(width.bits));
    if width.signed { terms.sext(low, 64) } else { terms.zext(low, 64) }
}

/// The low bits of a sum are the sum of the low bits. So a sum that is wrapped at each step equals one that is wrapped once.
fn low_bits(terms: &Terms, value: Term, bits: u32) -> Term {
    let Node::Sum(constant, parts) = terms.node(value) else { return terms.extract(value, 0, bits) };
    let narrow = |number: u128| terms.constant(number & ones(bits), bits);
    parts.iter().fold(narrow(constant), |sum, &(part, factor)| {
        terms.add(sum, terms.mul(terms.extract(part, 0, bits), narrow(factor)))
    })
}

pub fn evaluate(terms: &Terms, expr: &code::Term, registers: &[Term]) -> Evaluated {
    let of = |part: &code::Term| evaluate(terms, part, registers);
    match expr {
        code::Term::Int(value) => Evaluated { value: word(terms, *value), faults: Term::FALSE },
        code::Term::Register(register) => Evaluated { value: registers[*register], faults: Term::FALSE },
        code::Term::Unary(op, operand) => {
            let Evaluated { value, faults } = of(operand);
            let value = match *op {
                UnaryOp::Negate => terms.neg(value),
                UnaryOp::Not => terms.zext(terms.not(terms.nonzero(value)), 64),
                UnaryOp::Complement => terms.not(value),
                UnaryOp::Cast(width) => wrap(terms, value, width),
                UnaryOp::Depend(_) => value,
            };
            Evaluated { value, faults }
        }
        code::Term::Binary(op, left, right) => {
            let (left, right) = (of(left), of(right));
            let own = match op {
                BinaryOp::And => terms.and(terms.nonzero(left.value), right.faults),
                BinaryOp::Or => terms.and(terms.not(terms.nonzero(left.value)), right.faults),
                _ if op.apply(1, 0).is_none() => terms.or(right.faults, terms.not(terms.nonzero(right.value))),
                _ => right.faults,
            };
            Evaluated { value: binary(terms, *op, left.value, right.value), faults: terms.or(left.faults, own) }
        }
        code::Term::Select(parts) => {
            let [condition, then, otherwise] = parts.each_ref().map(of);
            let holds = terms.nonzero(condition.value);
            let faults = terms.or(condition.faults, terms.ite(holds, then.faults, otherwise.faults));
            Evaluated { value: terms.ite(holds, then.value, otherwise.value), faults }
        }
    }
}

fn binary(terms: &Terms, op: BinaryOp, a: Term, b: Term) -> Term {
    use BinaryOp::*;
    let (truth, count) = (|condition: Term| terms.zext(condition, 64), || terms.and(b, word(terms, 63)));
    match op {
        Or => truth(terms.or(terms.nonzero(a), terms.nonzero(b))),
        And => truth(terms.and(terms.nonzero(a), terms.nonzero(b))),
        BitOr => terms.or(a, b),
        BitXor => terms.xor(a, b),
        BitAnd => terms.and(a, b),
        Eq => truth(terms.eq(a, b)),
        Ne => truth(terms.ne(a, b)),
        Lt => truth(terms.slt(a, b)),
        Le => truth(terms.sle(a, b)),
        Gt => truth(terms.slt(b, a)),
        Ge => truth(terms.sle(b, a)),
        ULt => truth(terms.ult(a, b)),
        ULe => truth(terms.ule(a, b)),
        Shl => terms.shl(a, count()),
        Shr => terms.ashr(a, count()),
        UShr => terms.lshr(a, count()),
        Add => terms.add(a, b),
        Sub => terms.sub(a, b),
        Mul => terms.mul(a, b),
        Div => terms.sdiv(a, b),
        Rem => terms.srem(a, b),
        UDiv => terms.udiv(a, b),
        URem => terms.urem(a, b),
        Min => terms.ite(terms.slt(a, b), a, b),
        Max => terms.ite(terms.slt(a, b), b, a),
        UMin => terms.ite(terms.ult(a, b), a, b),
        UMax => terms.ite(terms.ult(a, b), b, a),
    }
}

/// The condition under which an update that reads `old` writes, and what it then writes.
pub fn update(terms: &Terms, update: &Update<Term>, old: Term) -> (Term, Term) {
    match *update {
        Update::Cas { expected, new, .. } => (terms.eq(old, expected), new),
        Update::Fetch { op, operand, width } => {
            let value = op.operator().map_or(operand, |operator| binary(terms, operator, old, operand));
            let value = if op == UpdateOp::Nand { terms.not(value) } else { value };
            (Term::TRUE, width.map_or(value, |width| wrap(terms, value, width)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::Assignment;

    #[test]
    fn each_operator_means_what_it_does_in_a_run() {
        const VALUES: [i64; 8] = [0, 1, -1, 7, -13, 67, i64::MAX, i64::MIN];
        let terms = Terms::default();
        let registers = [terms.variable(64), terms.variable(64)];
        for op in BinaryOp::all() {
            let expr = code::Term::binary(op, code::Term::Register(0), code::Term::Register(1));
            let Evaluated { value, faults } = evaluate(&terms, &expr, &registers);
            for pair in VALUES.into_iter().flat_map(|a| VALUES.map(|b| [a, b])) {
                let mut model = Assignment::default();
                registers.iter().zip(pair).for_each(|(&register, own)| model.set(&terms, register, own as u64 as u128));
                let result = (!model.holds(&terms, faults)).then(|| model.value(&terms, value) as i64);
                assert_eq!(result, expr.eval(&pair).ok(), "{op:?} of {pair:?}");
            }
        }
    }
}
