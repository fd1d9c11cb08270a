//! Conditions and final names, as herd7 spells them.

use std::collections::BTreeMap;

use crate::program::{BinaryOp, Expr, Name, Names, Program, Quantifier, Resolved, UnaryOp};

/// How herd7 shows what a program observes.
pub struct Spelling {
    places: BTreeMap<Name, String>,
    names: Names,
}

impl Spelling {
    pub fn of(program: &Program) -> Spelling {
        let mut spelling = Spelling { places: BTreeMap::new(), names: Names::of(program) };
        for observed in program.observed(&spelling.names) {
            let place = match spelling.names.resolve(&observed.name) {
                Some(Resolved::Register { thread, .. }) if !observed.key.contains(':') => {
                    format!("{thread}:{}", observed.key)
                }
                _ => bracketed(&observed.key),
            };
            spelling.places.insert(observed.key, place);
        }
        spelling
    }

    /// `0:a`, `[x]` or `buf[2]`, for a key of the outcome or a final name.
    pub fn place(&self, name: &str) -> String {
        self.places.get(name).cloned().unwrap_or_else(|| match self.names.resolve(name) {
            Some(Resolved::Register { thread, name }) => format!("{thread}:{name}"),
            _ => bracketed(name),
        })
    }

    /// The program's question. A condition that a litmus test cannot express stays as `.wm` has it.
    pub fn question(&self, program: &Program) -> String {
        let Some(question) = &program.question else { return "forall (true)".to_owned() };
        let text = proposition(&question.condition, &|name| Some(self.place(name)), &|name| name.clone());
        format!("{} ({})", keyword(question.quantifier), text.unwrap_or_else(|| question.condition.to_string()))
    }
}

/// A scalar location is in brackets, and nothing else is.
pub(super) fn bracketed(name: &str) -> String {
    if name.contains([':', '[']) { name.to_owned() } else { format!("[{name}]") }
}

pub(super) fn keyword(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Exists => "exists",
        Quantifier::NotExists => "~exists",
        Quantifier::Forall => "forall",
    }
}

/// A number or an address, with each `location` respelt.
pub(super) fn constant(value: &Expr, location: &impl Fn(&Name) -> Name) -> Option<String> {
    match value.static_cell() {
        Some((name, 0)) => Some(location(name).to_string()),
        Some((name, index)) => (index > 0).then(|| format!("{}[{index}]", location(name))),
        None => value.constant().map(|value| value.to_string()),
    }
}

/// `condition` as a proposition, if it is built from equalities.
pub(super) fn proposition(
    condition: &Expr,
    place: &impl Fn(&Name) -> Option<String>,
    location: &impl Fn(&Name) -> Name,
) -> Option<String> {
    let part = |part: &Expr| proposition(part, place, location);
    if let Some(value) = condition.constant() {
        return Some((value != 0).to_string());
    }
    match condition {
        Expr::Register(name) => Some(format!("not ({}=0)", place(name)?)),
        Expr::Unary(UnaryOp::Not, inner) => Some(format!("not ({})", part(inner)?)),
        Expr::Binary(BinaryOp::Or, left, right) => Some(format!("{} \\/ {}", part(left)?, part(right)?)),
        Expr::Binary(BinaryOp::And, left, right) => {
            let tight = |side: &Expr| match side {
                Expr::Binary(BinaryOp::Or, ..) => part(side).map(|text| format!("({text})")),
                _ => part(side),
            };
            Some(format!("{} /\\ {}", tight(left)?, tight(right)?))
        }
        Expr::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), left, right) => {
            let equality = match (&**left, &**right) {
                (Expr::Register(left), Expr::Register(right)) => {
                    // An element would read as its address on the right.
                    let right = place(right).map(|right| {
                        if right.ends_with(']') && !right.starts_with('[') { format!("[{right}]") } else { right }
                    });
                    format!("{}={}", place(left)?, right?)
                }
                (Expr::Register(name), value) | (value, Expr::Register(name)) => {
                    format!("{}={}", place(name)?, constant(value, location)?)
                }
                _ => return None,
            };
            Some(if *op == BinaryOp::Eq { equality } else { format!("not ({equality})") })
        }
        _ => None,
    }
}
