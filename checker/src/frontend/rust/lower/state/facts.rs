//! What one pass of the lowering learns for the next: the types, and the [`Fact`]s.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::errors::{Errors, Exit, Flow};
use super::inference::{Head, Role, Types, head};
use super::value::{Element, Instance, Shape, Ty, Val};
use crate::frontend::rust::items::parameter_name;
use crate::frontend::rust::scalar::Scalar;
use crate::frontend::rust::syntax::{at, span};
use crate::program::Expr;
use crate::text::{Error, Result, Source, Span};

/// What tells a variable or a temporary from the others in every pass: a range of the text, and a number.
pub type Origin = (u32, u32, usize);

/// A range of the text, in an instance.
pub type Site = (u32, u32, Instance);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    /// Another thread or a raw pointer reaches this variable, so it cannot live in registers.
    InMemory(Origin),
    /// Whether this value is still to be dropped depends on the path taken.
    DropFlag(Origin),
    /// The loop at this offset spawns or allocates, so each iteration is lowered by itself.
    Unrolled(u32),
    /// The closure at this offset, which may take a value with a destructor without `move`, is called.
    Called(u32),
    /// A thread can panic while it holds a mutex or runs a `Once`.
    Poisons,
    Panics,
}

pub struct Facts {
    source: Arc<Source>,
    pub known: FxHashSet<Fact>,
    pub types: Types,
    pub doubts: Doubts,
    /// An error of this pass that stands only if the pass learns nothing.
    pub objection: Option<Error>,
    /// The generic item that is running.
    pub instance: Instance,
    /// The written types that this pass has met, in any instance.
    pub denoted: FxHashSet<Ty>,
    /// Set in code that never runs, from which only types are learnt.
    pub survey: Option<Survey>,
}

#[derive(Default)]
pub struct Doubts {
    /// The code that was lowered to its end, in any pass.
    pub read: FxHashSet<Site>,
    /// For other code, the types that it could decide.
    pub unread: BTreeMap<Site, Vec<Ty>>,
    /// The open types whose width matters, each with a place where it does.
    pub computed: BTreeMap<u32, Span>,
    /// How many stretches were surveyed, and the steps that this took.
    pub surveys: usize,
    pub spent: usize,
}

/// What there was before the unreached code began, and what it must therefore leave alone.
#[derive(Clone, Copy)]
pub struct Survey {
    pub slots: usize,
}

impl Errors for Facts {
    fn source(&self) -> &Arc<Source> {
        &self.source
    }
}

impl Facts {
    pub fn new(source: &Arc<Source>) -> Facts {
        Facts {
            source: Arc::clone(source),
            known: FxHashSet::default(),
            types: Types::default(),
            doubts: Doubts::default(),
            objection: None,
            instance: 0,
            denoted: FxHashSet::default(),
            survey: None,
        }
    }

    /// Refuses an integer that is an `i32` only for want of a better type, if unread code may give it one.
    pub fn check_doubts(&mut self) -> Result<()> {
        let Doubts { read, unread, computed, .. } = &self.doubts;
        let unread = Vec::from_iter(unread.iter().filter(|(site, _)| !read.contains(*site)));
        let doubted = self.types.open_parts(unread.iter().flat_map(|(_, types)| *types).copied().collect());
        for (&variable, &place) in computed {
            if let Ty::Open(own) = self.types.representative(Ty::Open(variable))
                && doubted.contains(&own)
            {
                let message = "the type of this integer may depend on code that never runs, or on a type that deorder does not read";
                return Err(Error::at(&self.source, place, message).help("give a literal its type, as in `1_i32`"));
            }
        }
        Ok(())
    }

    pub fn knows(&self, fact: Fact) -> bool {
        self.known.contains(&fact)
    }

    /// Notes `fact` for the next pass. What this pass makes is thrown away if the fact is new.
    pub fn learn(&mut self, fact: Fact) {
        self.known.extend(self.survey.is_none().then_some(fact));
    }

    /// Goes on after an error that comes from an open type, since the rest of the pass may decide that.
    pub fn object(&mut self, error: Exit) -> Flow<()> {
        match error {
            Exit::Error(error) if self.survey.is_none() => _ = self.objection.get_or_insert(error),
            error => return Err(error),
        }
        Ok(())
    }

    pub fn variable_at(&mut self, place: Span, role: Role) -> Ty {
        self.types.keyed((self.instance, place.start, place.end, role))
    }

    /// The type of the expression at `place`.
    pub fn type_at(&mut self, place: Span) -> Ty {
        self.variable_at(place, Role::Value)
    }

    /// What stands for the contents of a `None`, or of the other side of a `Result`, until a value of the same
    /// type shows what they are. `number` tells it from others at the same place.
    pub fn absent(&mut self, place: Span, number: u8) -> Val {
        Val::Int(Expr::Int(0), self.variable_at(place, Role::Part(number)))
    }

    pub fn vector(&mut self, place: Span) -> Shape {
        Shape::Vec(Element(self.variable_at(place, Role::Part(0))))
    }

    pub fn scalar(&mut self, ty: Ty) -> Scalar {
        self.types.scalar(ty)
    }

    pub fn unify(&mut self, one: Ty, other: Ty, place: Span) -> Flow<()> {
        self.types.unify(one, other).map_err(|[one, other]| {
            let message = format!("the types `{}` and `{}` meet here", one.name, other.name);
            self.error(place, message, "convert one with `as`")
        })
    }

    pub fn sequence_type(&mut self, element: Ty) -> Ty {
        let length = self.types.built(Head::Opaque, Vec::new());
        self.types.built(head(Shape::Array), vec![element, length])
    }

    pub fn parameter_type(&mut self, parameter: &syn::GenericParam) -> Ty {
        let place = parameter_name(parameter).map_or(Span::NONE, |name| at(name.span()));
        self.variable_at(place, Role::Written)
    }

    pub fn site(&self, code: Span) -> Site {
        (code.start, code.end, self.instance)
    }

    /// Notes that the value at `place` would differ if `ty` were another type.
    pub fn depends_on_width(&mut self, ty: Ty, place: Span) {
        if let (Ty::Open(variable), None) = (ty, self.survey) {
            self.doubts.computed.entry(variable).or_insert(place);
        }
    }

    /// The type that the code writes at `place`, of which nothing is known.
    pub fn unread_type(&mut self, place: Span) -> Ty {
        let (site, ty) = (self.site(place), self.variable_at(place, Role::Part(0)));
        self.doubts.unread.insert(site, vec![ty]);
        ty
    }

    pub fn mark_read(&mut self, code: Span) {
        let site = self.site(code);
        self.doubts.read.insert(site);
    }

    pub fn is_known(&self, code: Span) -> bool {
        let (doubts, site) = (&self.doubts, self.site(code));
        doubts.read.contains(&site) || doubts.unread.contains_key(&site)
    }

    pub fn literal(&mut self, literal: &syn::Lit) -> Flow {
        let place = span(literal);
        match literal {
            syn::Lit::Bool(truth) => Ok(Val::bool(Expr::Int(i64::from(truth.value)))),
            syn::Lit::Byte(byte) => Ok(Val::Int(Expr::Int(i64::from(byte.value())), Ty::Known(Scalar::U8))),
            syn::Lit::Str(_) => Ok(Val::Opaque(place.start)),
            syn::Lit::Int(number) => {
                let value =
                    number.base10_parse::<i128>().ok().filter(|value| (i128::from(i64::MIN)..1 << 64).contains(value));
                let ty = if number.suffix().is_empty() {
                    Some(self.type_at(place))
                } else {
                    Scalar::named(number.suffix()).map(Ty::Known)
                };
                let (value, ty) = value
                    .zip(ty)
                    .ok_or_else(|| self.refuse(place, "this number", "use integers of at most 64 bits"))?;
                self.types.make_integer(ty);
                if i8::try_from(value).is_err() {
                    self.depends_on_width(ty, place);
                }
                Ok(Val::Int(self.scalar(ty).wrap(Expr::Int(value as i64)), ty))
            }
            _ => Err(self.refuse(place, "this literal", "use integers and `bool`")),
        }
    }
}
