//! What a Rust expression stands for while it is lowered. The structure of a value is known then; only
//! its integers are left to the running program.

use std::rc::Rc;

use crate::frontend::rust::scalar::{Scalar, select};
use crate::program::{Expr, Mode};

/// One instance of a generic item. All other code has 0.
pub type Instance = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Known(Scalar),
    /// A variable of the inference, such as the type of a literal, which its uses decide.
    Open(u32),
}

impl Ty {
    pub const BOOL: Ty = Ty::Known(Scalar::BOOL);
    pub const USIZE: Ty = Ty::Known(Scalar::USIZE);
}

#[derive(Clone, PartialEq)]
pub enum Val {
    Int(Expr, Ty),
    /// An integer that is in memory, at this address.
    Cell(Expr, Ty),
    Record(Shape, Vec<Val>),
    Pointer(Pointer, Place),
    Closure(Rc<Closure>),
    Function(usize),
    Ordering(Mode),
    /// A value that can only be passed on or printed, such as a string, by the offset at which it is made.
    Opaque(u32),
    /// What `let x;` holds.
    Unset,
}

/// What a record is, and so what its fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Tuple,
    Array,
    Vec(Element),
    Struct(usize),
    /// The discriminant.
    Enum(usize),
    /// Whether it is `Some`, and what it then holds.
    Option,
    /// Whether it is `Ok`, what it then holds, and what it holds otherwise.
    Result,
    /// One cell.
    Atomic,
    /// The contents of an `UnsafeCell`, in memory.
    Shared,
    Cell,
    /// The contents in memory, the lock, and whether it is poisoned.
    Mutex,
    /// How many threads have arrived so far, at a barrier for this many.
    Barrier(i64),
    /// The contents of a `OnceLock` in memory, or `()` in a `Once`, and its state.
    Once,
    /// The state of a `Once` whose closure is running. Dropping it ends the run.
    Running,
    /// The contents of a `MaybeUninit`, which are never dropped.
    Uninit,
    /// A raw pointer.
    NonNull,
    /// What a poisoned mutex gave.
    Poisoned,
    /// A reference to the mutex.
    Guard,
    /// The start and the end, which is part of the range if the flag is set.
    Range(bool),
    /// The iterator that it adapts, and the adapter's argument if it has one.
    Adapter(Adapter),
    Handle(usize),
    Scope(usize),
    /// What waits for the threads of a scope if its closure panics.
    ScopeJoin(usize),
}

/// The type of a vector's elements, which an empty one has no other way to keep. It tells no two shapes apart.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Element(pub Ty);

impl PartialEq for Element {
    fn eq(&self, _: &Element) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adapter {
    Copied,
    Enumerate,
    Map,
    Rev,
    /// `iter` and `into_iter`.
    Same,
    Zip,
}

impl Shape {
    /// Whether moving the record leaves its cells where they are, rather than reading them.
    pub fn is_interior(self) -> bool {
        matches!(self, Shape::Atomic | Shape::Shared | Shape::Cell | Shape::Mutex | Shape::Barrier(_) | Shape::Once)
    }

    /// Whether it is nothing but its fields, and is compared, cloned and printed by them.
    pub fn is_data(self) -> bool {
        self.is_sequence()
            || self.is_tagged()
            || matches!(self, Shape::Tuple | Shape::Struct(_) | Shape::Enum(_) | Shape::NonNull)
    }

    pub fn is_sequence(self) -> bool {
        matches!(self, Shape::Array | Shape::Vec(_))
    }

    pub fn is_tagged(self) -> bool {
        matches!(self, Shape::Option | Shape::Result)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    Reference,
    Raw,
    Arc,
    Box,
}

/// A variable, a temporary or a static, or a part of one.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub slot: usize,
    /// The number of a field or an element at each level.
    pub path: Vec<Expr>,
    /// The type as which a cast pointer sees what is there.
    pub view: Option<Ty>,
}

impl Place {
    pub fn of(slot: usize) -> Place {
        Place { slot, path: Vec::new(), view: None }
    }

    pub fn element(&self, index: Expr) -> Place {
        Place { slot: self.slot, path: self.path.iter().cloned().chain([index]).collect(), view: None }
    }

    pub fn field(&self, number: usize) -> Place {
        self.element(Expr::Int(number as i64))
    }

    /// The record that it is a field or an element of.
    pub fn parent(&self) -> Option<Place> {
        self.path.split_last().map(|(_, path)| Place { slot: self.slot, path: path.to_vec(), view: None })
    }

    pub fn reference(self) -> Val {
        Val::Pointer(Pointer::Reference, self)
    }
}

#[derive(Clone)]
pub struct Closure {
    pub syntax: Rc<syn::ExprClosure>,
    /// The slot of each outer variable that it mentions, and of each copy that `move` made.
    pub borrowed: Vec<(String, usize)>,
    pub owned: Vec<(String, usize)>,
    pub instance: Instance,
    pub ty: Ty,
}

impl PartialEq for Closure {
    fn eq(&self, other: &Closure) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Val {
    pub const UNIT: Val = Val::Record(Shape::Tuple, Vec::new());

    /// The error that tells of another thread's panic.
    pub const PANIC: Val = Val::Opaque(u32::MAX);

    /// What `thread::current` gives. Nothing tells two of them apart.
    pub const THREAD: Val = Val::Opaque(u32::MAX - 1);

    pub fn bool(condition: Expr) -> Val {
        Val::Int(condition, Ty::BOOL)
    }

    pub fn usize(value: usize) -> Val {
        Val::Int(Expr::Int(value as i64), Ty::USIZE)
    }

    pub fn option(is_some: Expr, value: Val) -> Val {
        Val::Record(Shape::Option, vec![Val::bool(is_some), value])
    }

    pub fn result(is_ok: Expr, value: Val, error: Val) -> Val {
        Val::Record(Shape::Result, vec![Val::bool(is_ok), value, error])
    }

    pub fn fields(&self) -> &[Val] {
        if let Val::Record(_, fields) = self { fields } else { &[] }
    }

    pub fn size(&self) -> usize {
        1 + self.fields().iter().map(Val::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.fields().iter().map(Val::depth).max().unwrap_or(0)
    }

    /// Whether it, or a field at any depth, passes the test.
    pub fn any(&self, test: &impl Fn(&Val) -> bool) -> bool {
        test(self) || self.fields().iter().any(|field| field.any(test))
    }

    /// Visits each expression in it.
    pub fn exprs_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Val::Int(expr, _) | Val::Cell(expr, _) => visit(expr),
            Val::Record(_, fields) => fields.iter_mut().for_each(|field| field.exprs_mut(visit)),
            Val::Pointer(_, place) => place.path.iter_mut().for_each(visit),
            _ => {}
        }
    }

    /// What messages call it.
    pub fn noun(&self) -> &'static str {
        match self {
            Val::Int(_, Ty::BOOL) | Val::Cell(_, Ty::BOOL) => "a `bool`",
            Val::Int(..) | Val::Cell(..) => "an integer",
            Val::Record(shape, _) => match shape {
                Shape::Tuple => "a tuple",
                Shape::Array => "an array or a shared vector",
                Shape::Vec(_) => "a vector",
                Shape::Struct(_) => "a struct",
                Shape::Enum(_) => "an enum",
                Shape::Option => "an `Option`",
                Shape::Result => "a `Result`",
                Shape::Atomic => "an atomic",
                Shape::Shared | Shape::Cell => "a cell",
                Shape::Mutex => "a `Mutex`",
                Shape::Barrier(_) => "a `Barrier`",
                Shape::Guard => "a `MutexGuard`",
                Shape::Range(_) => "a range",
                Shape::Adapter(_) => "an iterator",
                Shape::Handle(_) => "a thread's handle",
                Shape::Scope(_) | Shape::ScopeJoin(_) => "a scope",
                Shape::Once | Shape::Running => "a `Once` or a `OnceLock`",
                Shape::Uninit => "a `MaybeUninit`",
                Shape::NonNull => "a `NonNull`",
                Shape::Poisoned => "a `PoisonError`",
            },
            Val::Pointer(Pointer::Raw, _) => "a raw pointer",
            Val::Pointer(..) => "a reference",
            Val::Closure(_) | Val::Function(_) => "a function",
            Val::Ordering(_) => "an `Ordering`",
            Val::Opaque(_) => "an opaque value (such as a string)",
            Val::Unset => "a variable without a value",
        }
    }
}

/// `then` if the condition holds and else `otherwise`, if they differ only in integers and addresses.
pub fn either(condition: &Expr, then: &Val, otherwise: &Val) -> Option<Val> {
    let pick = |one: &Expr, other: &Expr| select(condition.clone(), one.clone(), other.clone());
    Some(match (then, otherwise) {
        (Val::Int(one, ty), Val::Int(other, _)) => Val::Int(pick(one, other), *ty),
        (Val::Cell(one, ty), Val::Cell(other, _)) => Val::Cell(pick(one, other), *ty),
        (Val::Record(shape, ones), Val::Record(own, others)) if shape == own && ones.len() == others.len() => {
            let fields = ones.iter().zip(others).map(|(one, other)| either(condition, one, other));
            Val::Record(*shape, fields.collect::<Option<_>>()?)
        }
        _ if then == otherwise => then.clone(),
        _ => return None,
    })
}

/// `value` with 0 for the side of an `Option` or a `Result` that it does not have.
pub fn without_absent_sides(mut value: Val) -> Val {
    if let Val::Record(Shape::Option | Shape::Result, fields) = &mut value
        && let [Val::Int(tag, _), sides @ ..] = fields.as_mut_slice()
    {
        for (side, field) in sides.iter_mut().enumerate() {
            zero_unless(tag, side == 0, field);
        }
    }
    value
}

/// Makes the integers of `value` 0 unless the tag is as wanted.
fn zero_unless(tag: &Expr, wanted: bool, value: &mut Val) {
    match value {
        Val::Int(expr, _) => {
            let (own, zero) = (expr.clone(), Expr::Int(0));
            *expr = if wanted { select(tag.clone(), own, zero) } else { select(tag.clone(), zero, own) };
        }
        Val::Record(shape, fields) if shape.is_data() => {
            fields.iter_mut().for_each(|field| zero_unless(tag, wanted, field))
        }
        _ => {}
    }
}
