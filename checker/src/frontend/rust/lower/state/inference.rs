//! Type variables and their unification. The table outlives a pass, so a later use types an earlier literal.
//!
//! A reference, a `Box`, an `Arc` and a guard have the type of what they lead to, so that deref coercion changes
//! no type. Only two different integer types are a conflict: rustc has accepted the rest, as coercions.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Instance, Shape, Ty};
use crate::frontend::rust::scalar::Scalar;

/// What names a variable in every pass: an instance, a range of the text, and a role.
pub type Key = (Instance, u32, u32, Role);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// The type of the expression.
    Value,
    /// What the expression leaves open, such as the contents of a `None`.
    Part(u8),
    /// What the type stands for.
    Written,
}

/// The outermost level of a type that is no integer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    /// The parts of a struct are its generic arguments, and those of an array its element and its length.
    Record(Shape),
    Raw,
    /// The parts are the result and then the parameters.
    Function,
    /// The argument of a `const` parameter.
    Number(i64),
    /// A type that says nothing about its values, such as `dyn Trait`.
    Opaque,
}

#[derive(Clone)]
enum Term {
    /// It may be known to be some integer type.
    Open {
        integer: bool,
    },
    Same(Ty),
    Built(Head, Vec<Ty>),
}

#[derive(Default)]
pub struct Types {
    terms: Vec<Term>,
    keyed: FxHashMap<Key, Ty>,
    /// The variables that this pass asked about and found open.
    guessed: FxHashSet<u32>,
    /// For each `_` of a cast, the type before the cast.
    fallbacks: Vec<(Ty, Ty)>,
    /// Whether one pass is over. Until then, an open type is too wide to overflow.
    pub is_ready: bool,
}

impl Types {
    fn add(&mut self, term: Term) -> Ty {
        self.terms.push(term);
        Ty::Open(self.terms.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Term::Open { integer: false })
    }

    pub fn built(&mut self, head: Head, parts: Vec<Ty>) -> Ty {
        self.add(Term::Built(head, parts))
    }

    pub fn keyed(&mut self, key: Key) -> Ty {
        let ty = self.keyed.get(&key).copied().unwrap_or_else(|| self.fresh());
        *self.keyed.entry(key).or_insert(ty)
    }

    pub fn representative(&mut self, ty: Ty) -> Ty {
        let (mut found, mut passed) = (ty, Vec::new());
        while let Ty::Open(variable) = found
            && let Term::Same(next) = self.terms[variable as usize]
        {
            passed.push(variable);
            found = next;
        }
        passed.into_iter().for_each(|variable| self.terms[variable as usize] = Term::Same(found));
        found
    }

    fn open(&mut self, ty: Ty) -> Option<u32> {
        let Ty::Open(variable) = self.representative(ty) else { return None };
        matches!(self.terms[variable as usize], Term::Open { .. }).then_some(variable)
    }

    /// Whether nothing has decided the type yet. If something does later, the pass is repeated.
    pub fn is_open(&mut self, ty: Ty) -> bool {
        let variable = self.open(ty);
        self.guessed.extend(variable);
        variable.is_some()
    }

    fn is_integer(&mut self, ty: Ty) -> bool {
        self.open(ty).is_some_and(|own| matches!(self.terms[own as usize], Term::Open { integer: true }))
    }

    pub fn make_integer(&mut self, ty: Ty) {
        self.open(ty).into_iter().for_each(|variable| self.terms[variable as usize] = Term::Open { integer: true });
    }

    pub fn scalar(&mut self, ty: Ty) -> Scalar {
        self.is_open(ty);
        match self.representative(ty) {
            Ty::Known(scalar) => scalar,
            Ty::Open(_) if self.is_ready => Scalar::I32,
            Ty::Open(_) => Scalar::I64,
        }
    }

    /// The head and the parts that the type is known to have so far.
    pub fn structure(&mut self, ty: Ty) -> Option<(Head, Vec<Ty>)> {
        let Ty::Open(variable) = self.representative(ty) else { return None };
        if let Term::Built(head, parts) = &self.terms[variable as usize] { Some((*head, parts.clone())) } else { None }
    }

    /// As [`Types::structure`], where the answer decides how the code is read.
    pub fn decided(&mut self, ty: Ty) -> Option<(Head, Vec<Ty>)> {
        if self.is_open(ty) { None } else { self.structure(ty) }
    }

    /// The parts of `ty`, which gets this head if it is open. `None` if it has another.
    pub fn parts(&mut self, ty: Ty, head: Head, count: usize) -> Option<Vec<Ty>> {
        if let Some(variable) = self.open(ty).filter(|_| !self.is_integer(ty)) {
            let parts = (0..count).map(|_| self.fresh()).collect();
            self.terms[variable as usize] = Term::Built(head, parts);
        }
        self.structure(ty).filter(|(own, parts)| *own == head && parts.len() == count).map(|(_, parts)| parts)
    }

    /// Makes two types one, or gives the two integer types that meet.
    pub fn unify(&mut self, one: Ty, other: Ty) -> Result<(), [Scalar; 2]> {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            let (one, other) = (self.representative(one), self.representative(other));
            let open = self.open(one).map(|own| (own, other)).or_else(|| self.open(other).map(|own| (own, one)));
            match (one, other, open) {
                _ if one == other => {}
                (.., Some((variable, ty))) => {
                    if self.is_integer(Ty::Open(variable)) {
                        if self.structure(ty).is_some() {
                            continue;
                        }
                        self.make_integer(ty);
                    }
                    self.terms[variable as usize] = Term::Same(ty);
                }
                (Ty::Known(one), Ty::Known(other), _) => return Err([one, other]),
                (Ty::Open(variable), ..) => {
                    if let (Some((head, parts)), Some((own, others))) = (self.structure(one), self.structure(other))
                        && (head, parts.len()) == (own, others.len())
                    {
                        self.terms[variable as usize] = Term::Same(other);
                        pending.extend(parts.into_iter().zip(others));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Has `hole` become `ty`, unless something else decides it. An integer literal does: it is then an `i32`.
    pub fn fall_back(&mut self, hole: Ty, ty: Ty) {
        self.fallbacks.push((hole, ty));
    }

    /// The open variables in these types, at any depth.
    pub fn open_parts(&mut self, mut pending: Vec<Ty>) -> FxHashSet<u32> {
        let (mut seen, mut found) = (FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let Ty::Open(variable) = self.representative(ty)
                && seen.insert(variable)
            {
                found.extend(self.open(ty));
                pending.extend(self.structure(ty).into_iter().flat_map(|(_, parts)| parts));
            }
        }
        found
    }

    /// Ends a pass, and says whether all that it took to be open still is. `is_last` says that nothing else calls
    /// for another pass, which could decide a `_`.
    pub fn settle(&mut self, is_last: bool) -> bool {
        let (guessed, fallbacks) = (std::mem::take(&mut self.guessed), std::mem::take(&mut self.fallbacks));
        let holds = |this: &mut Types| guessed.iter().all(|&variable| this.open(Ty::Open(variable)).is_some());
        if !std::mem::replace(&mut self.is_ready, true) || !is_last || !holds(self) {
            return false;
        }
        for (hole, ty) in fallbacks {
            if self.open(hole).is_some() && !self.is_integer(hole) {
                // An open type conflicts with none.
                _ = self.unify(hole, ty);
            }
        }
        holds(self)
    }
}

/// The head that all records of one type share.
pub fn head(shape: Shape) -> Head {
    Head::Record(match shape {
        Shape::Vec(_) => Shape::Array,
        Shape::Range(_) => Shape::Range(false),
        Shape::Handle(_) => Shape::Handle(0),
        other => other,
    })
}
