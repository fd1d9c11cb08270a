//! Rust's integer types and `bool`, and expressions that fold as they are built.

use crate::program::{BinaryOp, Expr, Mode, UnaryOp, Width};

/// A type whose values fit a register. They are kept extended to 64 bits, by sign or by zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub name: &'static str,
    pub width: Width,
}

const fn scalar(name: &'static str, bits: u8, signed: bool) -> Scalar {
    Scalar { name, width: Width { bits, signed } }
}

impl Scalar {
    pub const BOOL: Scalar = scalar("bool", 1, false);
    pub const I32: Scalar = scalar("i32", 32, true);
    pub const I64: Scalar = scalar("i64", 64, true);
    pub const ISIZE: Scalar = scalar("isize", 64, true);
    pub const U8: Scalar = scalar("u8", 8, false);
    pub const U32: Scalar = scalar("u32", 32, false);
    pub const U64: Scalar = scalar("u64", 64, false);
    pub const USIZE: Scalar = scalar("usize", 64, false);
    const ALL: [Scalar; 11] = [
        Scalar::BOOL,
        scalar("i8", 8, true),
        scalar("i16", 16, true),
        Scalar::I32,
        Scalar::I64,
        Scalar::ISIZE,
        Scalar::U8,
        scalar("u16", 16, false),
        Scalar::U32,
        Scalar::U64,
        Scalar::USIZE,
    ];

    pub fn named(name: &str) -> Option<Scalar> {
        Scalar::ALL.into_iter().find(|scalar| scalar.name == name)
    }

    /// The integer type of this width, if Rust has one.
    pub fn of_width(width: Width) -> Option<Scalar> {
        Scalar::named(&width.to_string())
    }

    /// What the atomic type called `name` holds.
    pub fn in_atomic(name: &str) -> Option<Scalar> {
        Scalar::named(&name.strip_prefix("Atomic")?.to_ascii_lowercase())
    }

    /// The name of the atomic type that holds it.
    pub fn atomic(self) -> String {
        format!("Atomic{}{}", self.name[..1].to_ascii_uppercase(), &self.name[1..])
    }

    pub fn least(self) -> i64 {
        if self.width.signed { -1 << (self.width.bits - 1) } else { 0 }
    }

    pub fn bytes(self) -> u8 {
        self.width.bits.div_ceil(8)
    }

    /// `value` cut down to this type.
    pub fn wrap(self, value: Expr) -> Expr {
        let cast = UnaryOp::Cast(self.width);
        match value {
            Expr::Unary(op, _) if op == cast => value,
            _ if self.width.bits == 64 => value,
            _ => unary(cast, value),
        }
    }

    /// `value as Self`, where `value` has type `from`.
    pub fn cast(self, value: Expr, from: Scalar) -> Expr {
        let (from, to) = (from.width, self.width);
        let fits = from == to || (from.bits < to.bits && (to.signed || !from.signed));
        if fits { value } else { self.wrap(value) }
    }
}

/// Each variant of `Ordering` with its mode.
pub const ORDERINGS: [(&str, Mode); 5] = [
    ("Relaxed", Mode::Rlx),
    ("Acquire", Mode::Acq),
    ("Release", Mode::Rel),
    ("AcqRel", Mode::AcqRel),
    ("SeqCst", Mode::Sc),
];

pub fn ordering(mode: Mode) -> Option<&'static str> {
    ORDERINGS.into_iter().find(|(_, known)| *known == mode).map(|(name, _)| name)
}

pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
    if let Expr::Int(value) = operand { Expr::Int(op.apply(value)) } else { Expr::unary(op, operand) }
}

/// The operands of `And` and `Or` must be 0 or 1.
pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (op, left, right) {
        (_, Expr::Int(a), Expr::Int(b)) => Expr::Int(op.apply(a, b).unwrap_or(0)),
        (BinaryOp::And, Expr::Int(0), _) | (BinaryOp::And, _, Expr::Int(0)) => Expr::Int(0),
        (BinaryOp::Or, Expr::Int(1), _) | (BinaryOp::Or, _, Expr::Int(1)) => Expr::Int(1),
        (BinaryOp::And | BinaryOp::Or, Expr::Int(_), other) | (BinaryOp::And | BinaryOp::Or, other, Expr::Int(_)) => {
            other
        }
        (_, left, right) => Expr::binary(op, left, right),
    }
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    binary(BinaryOp::Eq, left, right)
}

/// The opposite of a condition that is 0 or 1.
pub fn not(condition: Expr) -> Expr {
    match condition {
        Expr::Unary(UnaryOp::Not, inner) => *inner,
        Expr::Binary(BinaryOp::Eq, left, right) => Expr::Binary(BinaryOp::Ne, left, right),
        Expr::Binary(BinaryOp::Ne, left, right) => Expr::Binary(BinaryOp::Eq, left, right),
        other => unary(UnaryOp::Not, other),
    }
}

pub fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match condition {
        Expr::Int(0) => otherwise,
        Expr::Int(_) => then,
        _ if then == otherwise => then,
        _ => Expr::select(condition, then, otherwise),
    }
}
