//! One function by itself, with made-up arguments, as a fragment to check in all contexts.

use std::cell::Cell;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::super::items::Items;
use super::super::scaffolding::PANICKED;
use super::super::scalar::{Scalar, binary, not, select};
use super::super::syntax::{span, word};
use super::state::emitter::Subject;
use super::state::errors::{Errors, Exit, Flow, reached};
use super::state::value::{Pointer, Shape, Ty, Val};
use super::{Lower, settle};
use crate::program::{BinaryOp, Expr, Name, Program, StmtKind, Width, is_hidden};
use crate::text::{Error, Result, Span};

/// A cell that the caller of a function can reach too.
#[derive(Clone)]
pub struct Shared {
    pub name: Name,
    pub scalar: Scalar,
    /// The argument that leads to it, or `None` in a static. No two cells of one owner are the same.
    pub owner: Option<usize>,
    /// The struct and the field that it is directly in.
    pub field: Option<(String, usize)>,
    /// What it holds at the start of the program, if it is in a static.
    pub initial: Vec<Expr>,
    /// Whether it is behind `&mut`, and so reached in no other way.
    pub exclusive: bool,
    /// Whether it is behind a raw pointer, which may have been cast from one to another type.
    pub raw: bool,
}

/// Registers, each with its type if it holds an integer of the result.
type Outputs = BTreeMap<Name, Option<Scalar>>;

pub struct Fragment {
    pub program: Program,
    pub shared: Vec<Shared>,
    /// The functions that it calls, directly or not.
    pub called: FxHashSet<usize>,
    /// The integers among its arguments.
    pub inputs: Vec<Width>,
    /// The registers that hold its result, and whether it panicked.
    pub outputs: Outputs,
    /// Whether it is generic, and stands for its instance at `i64`.
    pub instantiated: bool,
}

/// Lowers a function, calling its parameters by `names`. The inner error says why no arguments can be made up for it.
pub fn fragment(items: &Items<'_>, function: usize, names: &[String]) -> Result<Result<Fragment>> {
    let signature = items.functions[function].signature;
    let place = span(&signature.ident);
    settle(items, Subject::Function, |mut lower| {
        let mut shared = Vec::new();
        for (index, item) in items.statics.iter().enumerate() {
            if let Some(value) = reached(lower.static_place(index))? {
                reached(lower.share(&value.reference(), &word(&item.ident), &Shared::of(None, false), &mut shared))?;
            }
        }
        let mut arguments = Vec::new();
        for (number, (input, name)) in signature.inputs.iter().zip(names).enumerate() {
            let ty = match input {
                syn::FnArg::Receiver(own) => &own.ty,
                syn::FnArg::Typed(typed) => &typed.ty,
            };
            let exclusive = match &**ty {
                syn::Type::Reference(reference) => reference.mutability.is_some(),
                _ => false,
            };
            let argument = lower.made_up(ty, name, &Cell::new(0), false).and_then(|argument| {
                lower.share(&argument, name, &Shared::of(Some(number), exclusive), &mut shared).map(|()| argument)
            });
            match reached(argument) {
                Ok(argument) => arguments.extend(argument),
                Err(error) => return Ok(Err(error)),
            }
        }
        // The caller sees all these slots, and only stores can tell it of a change.
        lower.variables.slots.iter_mut().for_each(|slot| slot.depth = usize::MAX);
        let (mut outputs, mut escape) = (Outputs::new(), None);
        lower.run_thread(place, |lower| {
            let result = lower.call_function(function, arguments, false, place)?;
            match lower.returned(result, &Expr::Int(1), "result", &mut outputs, place) {
                Err(Exit::Error(error)) => escape = Some(error),
                other => other?,
            }
            Ok(Val::UNIT)
        })?;
        outputs.extend(lower.code.names.panic.map(|_| (Name::from(PANICKED), None)));
        outputs.extend(lower.code.threads.iter().filter_map(|thread| Some((thread.volatile.clone()?, None))));
        let instantiated = lower.code.subject == Subject::GenericFunction;
        let inputs = lower.code.names.inputs.iter().map(|(_, width)| *width).collect();
        let widths = lower
            .code
            .names
            .inputs
            .drain(..)
            .chain(shared.iter().map(|cell| (cell.name.clone(), cell.scalar.width)))
            .collect();
        let (called, mut program) =
            (std::mem::take(&mut lower.inlining.called), lower.code.finish(&mut lower.facts.types)?.program);
        program.origin.widths = widths;
        for cell in shared.iter_mut().filter(|cell| cell.owner.is_none()) {
            cell.initial.extend(program.declared(&cell.name).into_iter().flat_map(|location| location.values.clone()));
        }
        // The context decides what shared memory holds.
        program.init.retain(|location| is_hidden(&location.name));
        Ok(escape.map_or(Ok(Fragment { program, shared, called, inputs, outputs, instantiated }), Err::<_, Error>))
    })
}

impl Shared {
    fn of(owner: Option<usize>, exclusive: bool) -> Shared {
        Shared { name: "".into(), scalar: Scalar::I64, owner, field: None, initial: Vec::new(), exclusive, raw: false }
    }
}

impl Lower<'_> {
    /// Any value of type `ty`. Its integers are inputs, of which `count` have been made, unless they are
    /// `in_memory`, where the context decides them.
    fn made_up(&mut self, ty: &syn::Type, name: &str, count: &Cell<usize>, in_memory: bool) -> Flow {
        let (kind, pointee) = match ty {
            syn::Type::Reference(reference) => (Pointer::Reference, &*reference.elem),
            syn::Type::Ptr(pointer) => (Pointer::Raw, &*pointer.elem),
            _ => {
                let mut input = |this: &mut Self, scalar: Scalar| {
                    if in_memory {
                        return Val::Int(Expr::Int(0), Ty::Known(scalar));
                    }
                    count.set(count.get() + 1);
                    let register = format!("_{}_in{}", super::state::names::sanitized(name), count.get());
                    this.code.names.inputs.push((register.as_str().into(), scalar.width));
                    Val::Int(scalar.wrap(Expr::register(register)), Ty::Known(scalar))
                };
                let owner = if let syn::Type::Path(path) = ty { self.items.library_name(&path.path) } else { None };
                let mut part = |this: &mut Self, ty: &syn::Type| match owner.as_deref() {
                    Some("Cell" | "UnsafeCell") => this.made_up(ty, name, count, true),
                    Some("Arc" | "Box") if in_memory => this.pointed_at(ty, name, count),
                    _ => this.made_up(ty, name, count, in_memory),
                };
                return self.build(ty, &mut part, &mut input);
            }
        };
        let value = self.pointed_at(pointee, name, count)?;
        Ok(Val::Pointer(kind, self.slot(value, span(ty), 0)?))
    }

    fn pointed_at(&mut self, ty: &syn::Type, name: &str, count: &Cell<usize>) -> Flow {
        let value = self.deeper(|| span(ty), |this| this.made_up(ty, name, count, true))?;
        self.in_memory(value, span(ty))
    }

    /// Names the cells that `value` leads to, and lists them.
    fn share(&mut self, value: &Val, stem: &str, like: &Shared, shared: &mut Vec<Shared>) -> Flow<()> {
        match value {
            Val::Cell(_, ty) => {
                let stem = if is_hidden(stem) { format!("arg{stem}") } else { stem.to_owned() };
                self.variables.name_cells(value, &stem, &mut self.code);
                let scalar = self.facts.scalar(*ty);
                let name =
                    self.code.names.final_name(value).filter(|name| shared.iter().all(|known| known.name != *name));
                shared.extend(name.map(|name| Shared { name, scalar, ..like.clone() }));
            }
            Val::Pointer(kind, pointee) => {
                let (value, raw) = (self.fetch(pointee, Span::NONE)?, *kind == Pointer::Raw);
                // A `&mut` to a pointer says nothing of who else has its pointee.
                let is_borrowed = matches!(value, Val::Pointer(kind, _) if kind != Pointer::Box);
                let like = Shared { exclusive: like.exclusive && !is_borrowed, raw, ..like.clone() };
                self.deeper(|| Span::NONE, |this| this.share(&value, stem, &like, shared))?;
            }
            Val::Record(shape, fields) => {
                for (number, field) in fields.iter().enumerate() {
                    let mut like = like.clone();
                    match (shape, field) {
                        // What a field points at is no part of the struct, and may be anything.
                        (_, Val::Pointer(..)) => like = Shared::of(Some(usize::MAX - shared.len()), false),
                        (Shape::Struct(index), _) => {
                            like.field = Some((word(&self.items.structs[*index].ident), number))
                        }
                        _ => {}
                    }
                    self.share(field, &self.items.field_stem(stem, *shape, fields.len(), number), &like, shared)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Leaves the result in registers that the context sees. They are 0 unless the value is `present`.
    fn returned(&mut self, value: Val, present: &Expr, stem: &str, outputs: &mut Outputs, place: Span) -> Flow<()> {
        let (value, scalar) = match self.loaded(value, place)? {
            Val::Int(expr, ty) => (expr, Some(self.facts.scalar(ty))),
            Val::Record(shape, fields) if shape.is_data() || shape.is_interior() => {
                let (count, tag) = (fields.len(), fields.first().cloned());
                if matches!(shape, Shape::Vec(_)) {
                    self.returned(Val::usize(count), present, &format!("{stem}_len"), outputs, place)?;
                }
                return fields.into_iter().enumerate().try_for_each(|(number, field)| {
                    let own = match (&tag, number) {
                        (Some(Val::Int(tag, _)), 1) if shape.is_tagged() => tag.clone(),
                        (Some(Val::Int(tag, _)), 2) if shape.is_tagged() => not(tag.clone()),
                        _ => Expr::Int(1),
                    };
                    let present = binary(BinaryOp::And, present.clone(), own);
                    self.returned(field, &present, &self.items.field_stem(stem, shape, count, number), outputs, place)
                });
            }
            other => {
                let mut first =
                    if let Val::Pointer(_, pointee) = &other { self.fetch(pointee, place)? } else { Val::UNIT };
                while let [inner, ..] = first.fields() {
                    first = inner.clone();
                }
                let name = self.code.names.final_name(&first);
                let what = format!("comparing functions that return {}", other.noun());
                (Expr::Address(name.ok_or_else(|| self.unknown(place, &what))?), None)
            }
        };
        let register = self.code.names.visible(stem, Some(0));
        outputs.insert(register.clone(), scalar);
        self.code.emit(StmtKind::Assign { register, value: select(present.clone(), value, Expr::Int(0)) }, place);
        Ok(())
    }
}
