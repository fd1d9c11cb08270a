//! C's scalar types, which the initial state of every kind of test uses.

use super::cursor::Cursor;
use crate::program::{BinaryOp, Expr, UnaryOp, Width};
use crate::text::Result;

pub(super) const INT: Width = Width { bits: 32, signed: true };
pub(super) const LONG: Width = Width { bits: 64, signed: true };
pub(super) const BOOL: Width = Width { bits: 1, signed: false };

/// The 128-bit types. They are read as 64-bit ones, where that makes no difference.
pub(super) const WIDE: [&str; 6] = ["int128_t", "uint128_t", "__int128", "__int128_t", "__uint128", "__uint128_t"];
const QUALIFIERS: [&str; 5] = ["const", "volatile", "register", "restrict", "__restrict"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Type {
    /// The integer type behind all the pointers. `void`, a mutex and what is undeclared have none.
    pub base: Option<Width>,
    pub pointers: u8,
    pub atomic: bool,
}

impl From<Width> for Type {
    fn from(width: Width) -> Type {
        Type { base: Some(width), ..Type::default() }
    }
}

impl Type {
    /// The width, unless this is a pointer or unknown.
    pub fn width(self) -> Option<Width> {
        self.base.filter(|_| self.pointers == 0)
    }

    pub fn pointer(self) -> Type {
        Type { pointers: self.pointers.saturating_add(1), ..self }
    }

    /// What it points at. Tests often keep pointers in integers, and then that is unknown.
    pub fn pointee(self) -> Type {
        self.pointers.checked_sub(1).map_or(Type::default(), |pointers| Type { pointers, ..self })
    }
}

/// `value` wrapped to `width`.
pub(super) fn cast(width: Width, value: Expr) -> Expr {
    match value.constant() {
        _ if width.bits == 64 => value,
        Some(constant) => Expr::Int(width.wrap(constant)),
        None if matches!(value, Expr::Address(_)) => value,
        None => Expr::unary(UnaryOp::Cast(width), value),
    }
}

/// The condition that holds exactly when `condition` does not.
pub(super) fn negation(condition: Expr) -> Expr {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    let opposite =
        |op| [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Gt, Le), (Le, Gt)].into_iter().find(|pair| pair.0 == op);
    match condition {
        Expr::Binary(op, left, right) => match opposite(op) {
            Some((_, opposite)) => Expr::Binary(opposite, left, right),
            None => Expr::unary(UnaryOp::Not, Expr::Binary(op, left, right)),
        },
        other => Expr::unary(UnaryOp::Not, other),
    }
}

/// The type that one word names by itself.
fn named(word: &str) -> Option<Type> {
    let (name, atomic) = word.strip_prefix("atomic_").map_or((word, false), |name| (name, true));
    let width = |bits, signed| Some(Width { bits, signed });
    let base = match (name, atomic) {
        ("void" | "mtx_t" | "mutex" | "pthread_mutex_t", false) => None,
        ("bool" | "_Bool", _) | ("flag", true) => Some(BOOL),
        ("char" | "schar" | "uchar", true) => width(8, name != "uchar"),
        ("short" | "ushort", true) => width(16, name == "short"),
        ("int" | "uint" | "t", true) => width(32, name != "uint"),
        ("long" | "llong", true) | ("intptr_t" | "ptrdiff_t" | "ssize_t" | "intmax_t" | "__int128_t", _) => Some(LONG),
        ("ulong" | "ullong", true) | ("uintptr_t" | "size_t" | "uintmax_t" | "__uint128" | "__uint128_t", _) => {
            width(64, false)
        }
        _ => {
            let bits = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?.strip_suffix("_t")?;
            let bits: u8 = bits.parse().ok().filter(|bits| [8, 16, 32, 64, 128].contains(bits))?;
            width(bits.min(64), !name.starts_with('u'))
        }
    };
    Some(Type { base, pointers: 0, atomic })
}

/// The words that combine, as in `unsigned long int`.
const COMBINING: [&str; 7] = ["signed", "unsigned", "char", "short", "int", "long", "__int128"];

/// Whether a type can start with `word`.
pub(super) fn is_type_word(word: &str) -> bool {
    named(word).is_some()
        || ["_Atomic", "atomic"].contains(&word)
        || COMBINING.contains(&word)
        || QUALIFIERS.contains(&word)
}

impl Cursor<'_> {
    /// Whether a type starts `count` tokens ahead.
    pub fn type_ahead(&self, count: usize) -> bool {
        let (word, next) = (self.ahead(count).text, self.ahead(count + 1));
        let is_variable = ["mutex", "atomic"].contains(&word) && !["*", "<"].contains(&next.text);
        !is_variable && is_type_word(word)
    }

    /// A type without the `*`s that follow it.
    pub fn specifiers(&mut self) -> Result<Type> {
        let (mut whole, mut atomic, mut words) = (None, false, Vec::new());
        while self.type_ahead(0) {
            match self.peek().text {
                word if QUALIFIERS.contains(&word) => _ = self.take(),
                "_Atomic" | "atomic" => {
                    self.take();
                    atomic = true;
                    if let Some((_, close)) = [("(", ")"), ("<", ">")].into_iter().find(|(open, _)| self.eat(open)) {
                        whole = Some(self.nested(Cursor::type_name)?);
                        self.expect(close)?;
                    }
                }
                word if COMBINING.contains(&word) => words.push(self.take().text),
                _ if whole.is_some() || !words.is_empty() => break,
                _ => whole = named(self.take().text),
            }
        }
        let sizes = [("char", 8), ("short", 16), ("long", 64), ("__int128", 64)];
        let bits = sizes.into_iter().find(|(word, _)| words.contains(word)).map_or(32, |(_, bits)| bits);
        let combined = (!words.is_empty()).then(|| Width { bits, signed: !words.contains(&"unsigned") }.into());
        match whole.or(combined) {
            Some(found) => Ok(Type { atomic: atomic || found.atomic, ..found }),
            None => Err(self.expected("an integer type").help("write a type such as `int`, `uint8_t` or `atomic_int`")),
        }
    }

    /// `base` with the `*`s that come next.
    pub fn stars(&mut self, mut base: Type) -> Type {
        while self.at("*") || self.at("_Atomic") || QUALIFIERS.contains(&self.peek().text) {
            if self.take().text == "*" {
                base = base.pointer();
            }
        }
        base
    }

    pub fn type_name(&mut self) -> Result<Type> {
        let base = self.specifiers()?;
        Ok(self.stars(base))
    }
}
