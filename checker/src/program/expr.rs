//! Expressions over 64-bit wrapping integers.

use super::Name;

/// An expression without side effects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Int(i64),
    Register(Name),
    /// The address of a location's first cell. The next cell is at that address plus 1.
    Address(Name),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `condition ? then : otherwise`.
    Select(Box<[Expr; 3]>),
}

/// An integer type of at most 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    /// From 1 to 64.
    pub bits: u8,
    pub signed: bool,
}

impl Width {
    /// The type called `i32`, `u8`, `u1` and so on.
    pub fn named(name: &str) -> Option<Width> {
        let digits = name.strip_prefix(['i', 'u']).filter(|digits| !digits.starts_with(['0', '+']))?;
        let bits = digits.parse().ok().filter(|bits| (1..=64).contains(bits))?;
        Some(Width { bits, signed: name.starts_with('i') })
    }

    /// Keeps the low bits of `value`, and extends them with the sign or with zeros.
    #[inline]
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64 - u32::from(self.bits);
        if self.signed { value << spare >> spare } else { ((value as u64) << spare >> spare) as i64 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Not,
    Complement,
    Cast(Width),
    /// Leaves the value alone, and changes what it depends on.
    Depend(Dependence),
}

/// How a value depends on earlier events, where a machine's rule is not "on every register that it mentions".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dependence {
    /// On nothing, as with the condition of a predicated ARM instruction.
    Independent,
    /// By a pick dependency, as on the condition of AArch64's `CSEL`. That delays stores, and not loads.
    Picked,
    /// Also on the thread's last exclusive store, as the status of RISC-V's `sc` does.
    AfterExclusive,
}

impl Dependence {
    pub const ALL: [Dependence; 3] = [Dependence::Independent, Dependence::Picked, Dependence::AfterExclusive];

    /// The function that `.wm` writes for it.
    pub fn name(self) -> &'static str {
        ["independent", "picked", "after_exclusive"][self as usize]
    }

    /// `value`, depending in this way.
    pub fn of(self, value: Expr) -> Expr {
        Expr::unary(UnaryOp::Depend(self), value)
    }
}

impl UnaryOp {
    #[inline]
    pub fn apply(self, value: i64) -> i64 {
        match self {
            UnaryOp::Negate => value.wrapping_neg(),
            UnaryOp::Not => i64::from(value == 0),
            UnaryOp::Complement => !value,
            UnaryOp::Cast(width) => width.wrap(value),
            UnaryOp::Depend(_) => value,
        }
    }
}

/// C's operators, which are signed, and named functions for the unsigned ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    ULt,
    ULe,
    UShr,
    UDiv,
    URem,
    Min,
    Max,
    UMin,
    UMax,
}

/// Each operator with its symbol and C's precedence, in the order of the enumeration. Functions have precedence 0.
const OPERATORS: [(BinaryOp, &str, u8); 27] = [
    (BinaryOp::Or, "||", 1),
    (BinaryOp::And, "&&", 2),
    (BinaryOp::BitOr, "|", 3),
    (BinaryOp::BitXor, "^", 4),
    (BinaryOp::BitAnd, "&", 5),
    (BinaryOp::Eq, "==", 6),
    (BinaryOp::Ne, "!=", 6),
    (BinaryOp::Lt, "<", 7),
    (BinaryOp::Le, "<=", 7),
    (BinaryOp::Gt, ">", 7),
    (BinaryOp::Ge, ">=", 7),
    (BinaryOp::Shl, "<<", 8),
    (BinaryOp::Shr, ">>", 8),
    (BinaryOp::Add, "+", 9),
    (BinaryOp::Sub, "-", 9),
    (BinaryOp::Mul, "*", 10),
    (BinaryOp::Div, "/", 10),
    (BinaryOp::Rem, "%", 10),
    (BinaryOp::ULt, "ult", 0),
    (BinaryOp::ULe, "ule", 0),
    (BinaryOp::UShr, "ushr", 0),
    (BinaryOp::UDiv, "udiv", 0),
    (BinaryOp::URem, "urem", 0),
    (BinaryOp::Min, "min", 0),
    (BinaryOp::Max, "max", 0),
    (BinaryOp::UMin, "umin", 0),
    (BinaryOp::UMax, "umax", 0),
];

impl BinaryOp {
    pub fn all() -> impl Iterator<Item = BinaryOp> {
        OPERATORS.into_iter().map(|(op, ..)| op)
    }

    pub fn named(symbol: &str) -> Option<BinaryOp> {
        BinaryOp::all().find(|op| op.symbol() == symbol)
    }

    pub fn symbol(self) -> &'static str {
        OPERATORS[self as usize].1
    }

    /// How tightly the operator binds, or `None` if it is written as a function.
    pub fn precedence(self) -> Option<u8> {
        Some(OPERATORS[self as usize].2).filter(|&precedence| precedence > 0)
    }

    /// The result, or `None` for a division by zero. Shifts take their count modulo 64.
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        use BinaryOp::*;
        let (ua, ub) = (a as u64, b as u64);
        Some(match self {
            Div | Rem | UDiv | URem if b == 0 => return None,
            Or => i64::from(a != 0 || b != 0),
            And => i64::from(a != 0 && b != 0),
            BitOr => a | b,
            BitXor => a ^ b,
            BitAnd => a & b,
            Eq => i64::from(a == b),
            Ne => i64::from(a != b),
            Lt => i64::from(a < b),
            Le => i64::from(a <= b),
            Gt => i64::from(a > b),
            Ge => i64::from(a >= b),
            Shl => a.wrapping_shl(b as u32),
            Shr => a.wrapping_shr(b as u32),
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            Div => a.wrapping_div(b),
            Rem => a.wrapping_rem(b),
            ULt => i64::from(ua < ub),
            ULe => i64::from(ua <= ub),
            UShr => ua.wrapping_shr(b as u32) as i64,
            UDiv => (ua / ub) as i64,
            URem => (ua % ub) as i64,
            Min => a.min(b),
            Max => a.max(b),
            UMin => ua.min(ub) as i64,
            UMax => ua.max(ub) as i64,
        })
    }
}

impl Expr {
    pub fn register(name: impl Into<Name>) -> Expr {
        Expr::Register(name.into())
    }

    pub fn address(name: impl Into<Name>) -> Expr {
        Expr::Address(name.into())
    }

    /// `op` of `operand`. The negation of a literal is a literal, as it is when read back.
    pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
        match (op, operand) {
            (UnaryOp::Negate, Expr::Int(value)) => Expr::Int(value.wrapping_neg()),
            (op, operand) => Expr::Unary(op, Box::new(operand)),
        }
    }

    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Box::new(left), Box::new(right))
    }

    pub fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::Select(Box::new([condition, then, otherwise]))
    }

    /// Visits the expression and all its parts, outer ones first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Int(_) | Expr::Register(_) | Expr::Address(_) => {}
            Expr::Unary(_, operand) => operand.walk(visit),
            Expr::Binary(_, left, right) => [left, right].into_iter().for_each(|part| part.walk(visit)),
            Expr::Select(parts) => parts.iter().for_each(|part| part.walk(visit)),
        }
    }

    /// Visits the expression and all its parts, inner ones first, so that a replacement is not visited again.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Int(_) | Expr::Register(_) | Expr::Address(_) => {}
            Expr::Unary(_, operand) => operand.walk_mut(visit),
            Expr::Binary(_, left, right) => [left, right].into_iter().for_each(|part| part.walk_mut(visit)),
            Expr::Select(parts) => parts.iter_mut().for_each(|part| part.walk_mut(visit)),
        }
        visit(self);
    }

    /// The registers that it mentions, with repeats.
    pub fn registers(&self) -> Vec<&Name> {
        let mut found = Vec::new();
        self.walk(&mut |part| {
            if let Expr::Register(name) = part {
                found.push(name);
            }
        });
        found
    }

    /// Its value, if it mentions no register and no address.
    pub fn constant(&self) -> Option<i64> {
        match self {
            Expr::Int(value) => Some(*value),
            Expr::Register(_) | Expr::Address(_) => None,
            Expr::Unary(op, operand) => Some(op.apply(operand.constant()?)),
            Expr::Binary(op, left, right) => op.apply(left.constant()?, right.constant()?),
            Expr::Select(parts) => parts[if parts[0].constant()? != 0 { 1 } else { 2 }].constant(),
        }
    }

    /// The location and the cell in it, if this address is statically known.
    pub fn static_cell(&self) -> Option<(&Name, i64)> {
        match self {
            Expr::Address(name) => Some((name, 0)),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), base, offset) => {
                let (name, index) = base.static_cell()?;
                Some((name, op.apply(index, offset.constant()?)?))
            }
            _ => None,
        }
    }

    /// The leftmost operand of a sum or difference: in an address, what the offsets are added to.
    pub fn base(&self) -> &Expr {
        match self {
            Expr::Binary(BinaryOp::Add | BinaryOp::Sub, left, _) => left.base(),
            other => other,
        }
    }
}
