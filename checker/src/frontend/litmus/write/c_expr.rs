//! Expressions as C, in the operators that herd7 knows where those suffice.

use super::super::types::{INT, LONG};
use super::c::Writer;
use super::c_types::{is_standard, name};
use crate::program::{BinaryOp, Expr, UnaryOp, Width};
use crate::text::{Result, Span};

/// An expression's text, with what its place in a larger one depends on.
struct Text {
    text: String,
    /// Whether it needs parentheses as an operand.
    compound: bool,
    /// Whether its type is the 64-bit one. Otherwise it is `int`, or promoted to that.
    long: bool,
}

impl Text {
    fn operand(&self) -> String {
        if self.compound { format!("({})", self.text) } else { self.text.clone() }
    }
}

fn is_zero(value: &Expr, op: BinaryOp) -> Expr {
    Expr::binary(op, value.clone(), Expr::Int(0))
}

fn may_divide(value: &Expr) -> bool {
    use BinaryOp::{Div, Rem, UDiv, URem};
    let mut divides = false;
    value.walk(&mut |part| divides |= matches!(part, Expr::Binary(Div | Rem | UDiv | URem, ..)));
    divides
}

impl Writer<'_> {
    pub fn expr(&self, value: &Expr, span: Span) -> Result<String> {
        self.text(value, span).map(|text| text.text)
    }

    /// `address` as a pointer. C's pointer arithmetic counts cells, as ours does.
    pub fn pointer(&self, address: &Expr, span: Span) -> Result<String> {
        Ok(match address {
            Expr::Address(location) => self.test.location(location).to_string(),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), base, offset) => {
                format!("{} {} {}", self.pointer(base, span)?, op.symbol(), self.text(offset, span)?.operand())
            }
            _ if self.types.word == INT => return Err(self.test.refuse(span, format!("the address `{address}`"))),
            _ => format!("({} *){}", name(self.types.word), self.text(address, span)?.operand()),
        })
    }

    fn cast(&self, width: Width, operand: &str) -> Text {
        // An unsigned type of 32 or 64 bits would make the operators around it unsigned.
        let widened = if width.bits >= 32 && !width.signed { "(int64_t)" } else { "" };
        Text {
            text: format!("{widened}({}){operand}", name(width)),
            compound: false,
            long: width.bits == 64 || !widened.is_empty(),
        }
    }

    fn text(&self, value: &Expr, span: Span) -> Result<Text> {
        let wide = self.types.word == LONG;
        let same = |other: Expr| self.text(&other, span);
        let leaf = |text: String, long| Ok(Text { text, compound: false, long });
        match value {
            Expr::Int(i64::MIN) => Ok(self.cast(LONG, "0x8000000000000000")),
            Expr::Int(number) => leaf(number.to_string(), INT.wrap(number.abs()) != number.abs()),
            Expr::Register(register) => leaf(self.register(register).to_string(), wide),
            Expr::Address(location) => Ok(self.cast(LONG, &self.test.location(location))),
            _ if matches!(value.base(), Expr::Address(_)) => {
                Ok(self.cast(LONG, &format!("({})", self.pointer(value, span)?)))
            }
            Expr::Unary(op, operand) => match (*op, (**operand).clone()) {
                (UnaryOp::Not, operand) => same(is_zero(&operand, BinaryOp::Eq)),
                (UnaryOp::Depend(_), operand) => same(operand),
                (UnaryOp::Negate, operand) => same(Expr::binary(BinaryOp::Sub, Expr::Int(0), operand)),
                (UnaryOp::Complement, operand) => same(Expr::binary(BinaryOp::BitXor, operand, Expr::Int(-1))),
                (UnaryOp::Cast(width), operand) if width.bits >= self.types.word.bits => same(operand),
                (UnaryOp::Cast(width), operand) if is_standard(width) => {
                    Ok(self.cast(width, &same(operand)?.operand()))
                }
                (UnaryOp::Cast(width), operand) => {
                    let (mask, sign) =
                        (Expr::Int(Width { signed: false, ..width }.wrap(-1)), Expr::Int(1 << (width.bits - 1)));
                    let low = Expr::binary(BinaryOp::BitAnd, operand, mask);
                    let extended =
                        Expr::binary(BinaryOp::Sub, Expr::binary(BinaryOp::BitXor, low.clone(), sign.clone()), sign);
                    same(if width.signed { extended } else { low })
                }
            },
            Expr::Binary(op, left, right) => self.binary(*op, left, right, span),
            Expr::Select(parts) => {
                let [condition, then, otherwise] =
                    [self.text(&parts[0], span)?, self.text(&parts[1], span)?, self.text(&parts[2], span)?];
                let text = format!("{} ? {} : {}", condition.operand(), then.operand(), otherwise.operand());
                Ok(Text { text, compound: true, long: then.long || otherwise.long })
            }
        }
    }

    fn binary(&self, op: BinaryOp, left: &Expr, right: &Expr, span: Span) -> Result<Text> {
        use BinaryOp::*;
        let test =
            |value: &Expr| if super::super::pointers::is_test(value) { value.clone() } else { is_zero(value, Ne) };
        match op {
            And | Or if !may_divide(right) => {
                return self.binary(if op == And { BitAnd } else { BitOr }, &test(left), &test(right), span);
            }
            Min | Max | UMin | UMax => {
                // Each operand is written twice.
                if ![left, right].iter().all(|side| matches!(side, Expr::Int(_) | Expr::Register(_))) {
                    return Err(self
                        .test
                        .refuse(span, format!("`{}` of anything but registers and numbers", op.symbol())));
                }
                let less = Expr::binary(if matches!(op, Min | Max) { Lt } else { ULt }, left.clone(), right.clone());
                let (first, second) = if matches!(op, Min | UMin) { (left, right) } else { (right, left) };
                return self.text(&Expr::select(less, first.clone(), second.clone()), span);
            }
            _ => {}
        }
        let (mut left, right) = (self.text(left, span)?, self.text(right, span)?);
        if let Some((_, symbol)) =
            [(ULt, "<"), (ULe, "<="), (UShr, ">>"), (UDiv, "/"), (URem, "%")].iter().find(|known| known.0 == op)
        {
            let text = format!("((uint64_t){} {symbol} (uint64_t){})", left.operand(), right.operand());
            return Ok(self.cast(LONG, &text));
        }
        let is_shift = matches!(op, Shl | Shr);
        let may_overflow = is_shift || matches!(op, Add | Sub | Mul | Div);
        if self.types.word == LONG && may_overflow && !left.long && (is_shift || !right.long) {
            left = self.cast(LONG, &left.operand());
        }
        let long = (left.long || right.long) && !matches!(op, And | Or | Eq | Ne | Lt | Le | Gt | Ge);
        Ok(Text { text: format!("{} {} {}", left.operand(), op.symbol(), right.operand()), compound: true, long })
    }
}
