//! What a condition compares, and the modes that a replacement computes.

use std::fmt;

use deorder_checker::program::{Expr, Mode, Name, UpdateOp};

use crate::rule::{Binding, Bound};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Variable(Name),
    Mode(Mode),
    Operation(UpdateOp),
    Int(i64),
    /// The paper's o_r.
    ReadPart(Box<Term>),
    /// The paper's o_w.
    WritePart(Box<Term>),
    /// The weakest mode that is at least each of the two.
    Join(Box<[Term; 2]>),
}

impl Term {
    /// The names of the functions on modes.
    pub const FUNCTIONS: [&str; 3] = ["read", "write", "join"];

    /// One of [`Term::FUNCTIONS`] on these arguments, if it takes so many.
    pub fn call(function: &str, mut arguments: Vec<Term>) -> Option<Term> {
        match (function, arguments.len()) {
            ("read", 1) => arguments.pop().map(|mode| Term::ReadPart(Box::new(mode))),
            ("write", 1) => arguments.pop().map(|mode| Term::WritePart(Box::new(mode))),
            ("join", 2..) => arguments.into_iter().reduce(|first, second| Term::Join(Box::new([first, second]))),
            _ => None,
        }
    }

    /// What it stands for. Some modes, such as `tso` and `sc`, have no join.
    pub fn value(&self, binding: &Binding) -> Option<Bound> {
        Some(match self {
            Term::Variable(name) => binding.get(name)?.clone(),
            Term::Mode(mode) => Bound::Mode(*mode),
            Term::Operation(op) => Bound::Operation(*op, None),
            Term::Int(value) => Bound::Expr(Expr::Int(*value)),
            Term::ReadPart(term) => Bound::Mode(term.mode(binding)?.read_part()),
            Term::WritePart(term) => Bound::Mode(term.mode(binding)?.write_part()),
            Term::Join(terms) => Bound::Mode(join(terms[0].mode(binding)?, terms[1].mode(binding)?)?),
        })
    }

    pub fn mode(&self, binding: &Binding) -> Option<Mode> {
        if let Bound::Mode(mode) = self.value(binding)? { Some(mode) } else { None }
    }

    /// The variables and constants in it.
    pub fn leaves(&self) -> Vec<&Term> {
        match self {
            Term::ReadPart(term) | Term::WritePart(term) => term.leaves(),
            Term::Join(terms) => terms.iter().flat_map(Term::leaves).collect(),
            other => vec![other],
        }
    }

    /// Its name, if it is just a variable.
    pub fn variable(&self) -> Option<&Name> {
        if let Term::Variable(name) = self { Some(name) } else { None }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Variable(name) => f.write_str(name),
            Term::Mode(mode) => write!(f, "{mode}"),
            Term::Operation(op) => f.write_str(op.name()),
            Term::Int(value) => write!(f, "{value}"),
            Term::ReadPart(term) => write!(f, "read({term})"),
            Term::WritePart(term) => write!(f, "write({term})"),
            Term::Join(terms) => write!(f, "join({}, {})", terms[0], terms[1]),
        }
    }
}

fn join(first: Mode, second: Mode) -> Option<Mode> {
    // The two themselves come first, since `sc` and `mf` are each at most the other.
    let above =
        || [first, second].into_iter().chain(Mode::all()).filter(|&own| first.at_most(own) && second.at_most(own));
    above().find(|least| above().all(|other| least.at_most(other)))
}

#[cfg(test)]
mod tests {
    use deorder_checker::program::Mode::*;

    #[test]
    fn a_join_is_the_least_upper_bound() {
        for (first, second, join) in
            [(Acq, Rel, Some(AcqRel)), (Na, Nt, Some(Rlx)), (Rlx, Sc, Some(Sc)), (Mf, Acq, Some(Mf)), (Tso, Sc, None)]
        {
            assert_eq!([super::join(first, second), super::join(second, first)], [join; 2]);
        }
    }
}
