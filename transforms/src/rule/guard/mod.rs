//! The conditions of `where`.

mod limit;
mod parse;
mod term;
mod ways;

use std::fmt;

use deorder_checker::program::{Expr, Mode, Name};
pub use limit::{Group, Limit};
pub use term::Term;

use super::{Binding, Bound};

/// Tells whether two addresses are the same, if that is known.
pub type Aliasing<'a> = &'a dyn Fn(&Expr, &Expr) -> Option<bool>;

/// A condition on a rule's variables. The default one always holds.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    /// All of these must hold. Each has its text, so that a refusal can name the one that fails.
    parts: Vec<(Formula, String)>,
}

#[derive(Clone, Debug)]
enum Formula {
    Constant(bool),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    /// Of two modes, operations or values.
    Equal(Term, Term),
    /// ⊑ on modes, and ≤ on values.
    AtMost(Term, Term),
    SameLocation(Term, Term),
    /// On the run of this name. It never stands under a `Not`.
    Limit(Name, Limit),
}

/// Limits on runs that together make a condition hold, each with its run.
pub type Way<'a> = Vec<(&'a Name, &'a Limit)>;

impl Formula {
    /// Kleene's logic: `None` where it depends on what the program does when it runs.
    fn truth(&self, binding: &Binding, aliasing: Aliasing<'_>) -> Option<bool> {
        match self {
            Formula::Constant(truth) => Some(*truth),
            Formula::Not(inner) => inner.truth(binding, aliasing).map(|truth| !truth),
            Formula::Limit(run, limit) => match binding.get(run)? {
                Bound::Run(contents) => limit.truth(contents, binding, aliasing),
                _ => None,
            },
            Formula::All(parts) | Formula::Any(parts) => {
                let decisive = matches!(self, Formula::Any(_));
                let mut result = Some(!decisive);
                for part in parts {
                    match part.truth(binding, aliasing) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
            Formula::Equal(left, right) | Formula::AtMost(left, right) | Formula::SameLocation(left, right) => {
                let ordered = matches!(self, Formula::AtMost(..));
                match (left.value(binding)?, right.value(binding)?) {
                    (Bound::Mode(a), Bound::Mode(b)) => Some(a.at_most(b) && (ordered || b.at_most(a))),
                    (Bound::Operation(a, _), Bound::Operation(b, _)) => Some(a == b),
                    (Bound::Expr(a), Bound::Expr(b)) if a == b => Some(true),
                    (Bound::Expr(a), Bound::Expr(b)) if matches!(self, Formula::SameLocation(..)) => aliasing(&a, &b),
                    (Bound::Expr(a), Bound::Expr(b)) => {
                        a.constant().zip(b.constant()).map(|(a, b)| a == b || (ordered && a < b))
                    }
                    _ => None,
                }
            }
        }
    }

    fn terms(&self) -> Vec<&Term> {
        match self {
            Formula::Constant(_) | Formula::Limit(..) => Vec::new(),
            Formula::Not(inner) => inner.terms(),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::terms).collect(),
            Formula::Equal(left, right) | Formula::AtMost(left, right) | Formula::SameLocation(left, right) => {
                [left.leaves(), right.leaves()].concat()
            }
        }
    }

    fn limits(&self) -> Way<'_> {
        match self {
            Formula::Limit(run, limit) => vec![(run, limit)],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::limits).collect(),
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<&str> = self.parts.iter().map(|(_, text)| &**text).collect();
        if texts.is_empty() { f.write_str("true") } else { f.write_str(&texts.join(" && ")) }
    }
}

impl Guard {
    /// Whether it is certain to hold, where different addresses are different locations.
    pub fn holds(&self, binding: &Binding) -> bool {
        self.parts.iter().all(|(part, _)| part.truth(binding, &|_, _| Some(false)) == Some(true))
    }

    /// The first part that is not certain to hold, with what its variables are bound to.
    pub fn objection(&self, binding: &Binding, aliasing: Aliasing<'_>) -> Option<String> {
        let truths = self.parts.iter().map(|(part, text)| (part, text, part.truth(binding, aliasing)));
        let (part, text, truth) = truths.into_iter().find(|(.., truth)| *truth != Some(true))?;
        let (terms, limits) = (part.terms(), part.limits());
        let used = |name: &Name| {
            terms.iter().any(|term| term.variable() == Some(name)) || limits.iter().any(|(run, _)| *run == name)
        };
        let bound: Vec<String> =
            binding.iter().filter(|(name, _)| used(name)).map(|(name, bound)| format!("{name} = {bound}")).collect();
        let verb = if truth.is_some() { "does not hold" } else { "is not certain to hold" };
        Some(format!("`{text}` {verb}{}{}", if bound.is_empty() { "" } else { " for " }, bound.join(", ")))
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.parts.iter().flat_map(|(part, _)| part.terms())
    }

    pub fn mentions(&self, variable: &str) -> bool {
        self.terms().any(|term| matches!(term, Term::Variable(name) if &**name == variable))
    }

    /// The modes that it names.
    pub fn modes(&self) -> Vec<Mode> {
        let compared = self.terms().filter_map(|term| if let Term::Mode(mode) = term { Some(*mode) } else { None });
        let limits = self.parts.iter().flat_map(|(part, _)| part.limits());
        compared.chain(limits.flat_map(|(_, limit)| limit.modes())).collect()
    }

    /// The numbers that it names.
    pub fn numbers(&self) -> Vec<i64> {
        self.terms().filter_map(|term| if let Term::Int(value) = term { Some(*value) } else { None }).collect()
    }
}
