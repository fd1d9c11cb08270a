//! One function by itself, with made-up arguments, as a fragment to check in all contexts.

use rustc_hash::FxHashSet;

use super::super::items::Items;
use super::super::scaffolding::PANICKED;
use super::super::scalar::Scalar;
use super::super::syntax::{span, word};
use super::super::tidy::is_hidden;
use super::value::{Pointer, Shape, Ty, Val};
use super::{Exit, Flow, Lower, reached, settle};
use crate::program::{Expr, Name, Program, StmtKind};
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
    /// Whether it is behind `&mut`, and so reached in no other way.
    pub exclusive: bool,
}

pub struct Fragment {
    pub program: Program,
    pub shared: Vec<Shared>,
    /// The functions that it calls, directly or not.
    pub called: FxHashSet<usize>,
    /// The registers that hold its result, and whether it panicked.
    pub outputs: Vec<Name>,
}

/// Lowers a function, calling its parameters by `names`. The inner error says why no arguments can be made up for it.
pub fn fragment(items: &Items<'_>, function: usize, names: &[String]) -> Result<Result<Fragment>> {
    let signature = items.functions[function].signature;
    let place = span(&signature.ident);
    settle(items, true, |mut lower| {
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
            let argument = lower.made_up(ty, name, &mut 0).and_then(|argument| {
                lower.share(&argument, name, &Shared::of(Some(number), exclusive), &mut shared).map(|()| argument)
            });
            match reached(argument) {
                Ok(argument) => arguments.extend(argument),
                Err(error) => return Ok(Err(error)),
            }
        }
        // The caller sees all these slots, and only stores can tell it of a change.
        lower.slots.iter_mut().for_each(|slot| slot.depth = usize::MAX);
        let (mut outputs, mut escape) = (Vec::new(), None);
        lower.run_thread(place, |lower| {
            let result = lower.call_function(function, arguments, false, place)?;
            match lower.returned(result, "result", &mut outputs, place) {
                Err(Exit::Error(error)) => escape = Some(error),
                other => other?,
            }
            Ok(Val::UNIT)
        })?;
        outputs.extend(lower.names.panic.map(|_| Name::from(PANICKED)));
        let widths = lower
            .names
            .inputs
            .drain(..)
            .chain(shared.iter().map(|cell| (cell.name.clone(), cell.scalar.width)))
            .collect();
        let (called, mut program) = (std::mem::take(&mut lower.called), lower.finish()?.program);
        program.origin.widths = widths;
        // The context decides what shared memory holds.
        program.init.retain(|location| is_hidden(&location.name));
        Ok(escape.map_or(Ok(Fragment { program, shared, called, outputs }), Err::<_, Error>))
    })
}

impl Shared {
    fn of(owner: Option<usize>, exclusive: bool) -> Shared {
        Shared { name: "".into(), scalar: Scalar::I64, owner, field: None, exclusive }
    }
}

impl Lower<'_> {
    /// Any value of type `ty`. Its integers are inputs, of which `count` have been made.
    fn made_up(&mut self, ty: &syn::Type, name: &str, count: &mut usize) -> Flow {
        let (kind, pointee) = match ty {
            syn::Type::Reference(reference) => (Pointer::Reference, &*reference.elem),
            syn::Type::Ptr(pointer) => (Pointer::Raw, &*pointer.elem),
            _ => {
                let count = std::cell::RefCell::new(count);
                let mut input = |this: &mut Self, scalar: Scalar| {
                    **count.borrow_mut() += 1;
                    let register = format!("_{}_in{}", super::names::sanitized(name), count.borrow());
                    this.names.inputs.push((register.as_str().into(), scalar.width));
                    Val::Int(scalar.wrap(Expr::register(register)), Ty::Known(scalar))
                };
                // What a cell holds is no input: it is in shared memory.
                let is_cell = matches!(ty, syn::Type::Path(path) if self.items.library_name(&path.path).is_some_and(|name| name.ends_with("Cell")));
                let mut part = |this: &mut Self, ty: &syn::Type| match is_cell {
                    true => this.zeroed(ty, name),
                    false => this.made_up(ty, name, &mut count.borrow_mut()),
                };
                return self.build(ty, &mut part, &mut input);
            }
        };
        let value = self.deeper(|| span(ty), |this| this.zeroed(pointee, name))?;
        let value = self.in_memory(value, span(ty))?;
        Ok(Val::Pointer(kind, self.slot(value, span(ty), 0)?))
    }

    fn zeroed(&mut self, ty: &syn::Type, name: &str) -> Flow {
        let mut value = self.made_up(ty, name, &mut 0)?;
        zero(&mut value);
        Ok(value)
    }

    /// Names the cells that `value` leads to, and lists them.
    fn share(&mut self, value: &Val, stem: &str, like: &Shared, shared: &mut Vec<Shared>) -> Flow<()> {
        match value {
            Val::Cell(_, ty) => {
                let stem = if is_hidden(stem) { format!("arg{stem}") } else { stem.to_owned() };
                self.name_cells(value, &stem, 0);
                let scalar = self.scalar(*ty);
                let name = self.names.final_name(value).filter(|name| shared.iter().all(|known| known.name != *name));
                shared.extend(name.map(|name| Shared { name, scalar, ..like.clone() }));
            }
            Val::Pointer(_, pointee) => {
                let value = self.fetch(pointee, Span::NONE)?;
                // A `&mut` to a pointer says nothing of who else has its pointee.
                let is_borrowed = matches!(value, Val::Pointer(kind, _) if kind != Pointer::Box);
                let like = Shared { exclusive: like.exclusive && !is_borrowed, ..like.clone() };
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
                    self.share(field, &self.field_stem(stem, *shape, fields.len(), number), &like, shared)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Leaves the result in registers that the context sees.
    fn returned(&mut self, value: Val, stem: &str, outputs: &mut Vec<Name>, place: Span) -> Flow<()> {
        let value =
            match super::places::without_absent_sides(value) {
                Val::Int(expr, _) => expr,
                Val::Cell(address, ty) => self.load(address, ty, crate::program::Mode::Na, place),
                Val::Record(shape, fields) if shape.is_data() || shape.is_interior() => {
                    let count = fields.len();
                    let mut numbered = fields.into_iter().enumerate();
                    return numbered.try_for_each(|(number, field)| {
                        self.returned(field, &self.field_stem(stem, shape, count, number), outputs, place)
                    });
                }
                other => {
                    let mut first =
                        if let Val::Pointer(_, pointee) = &other { self.fetch(pointee, place)? } else { Val::UNIT };
                    while let [inner, ..] = first.fields() {
                        first = inner.clone();
                    }
                    let name = self.names.final_name(&first);
                    Expr::Address(name.ok_or_else(|| {
                        self.unknown(place, &format!("comparing functions that return {}", other.noun()))
                    })?)
                }
            };
        let register = self.names.visible(stem, Some(0));
        outputs.push(register.clone());
        self.emit(StmtKind::Assign { register, value }, place);
        Ok(())
    }
}

fn zero(value: &mut Val) {
    match value {
        Val::Int(expr, _) => *expr = Expr::Int(0),
        Val::Record(_, fields) => fields.iter_mut().for_each(zero),
        _ => {}
    }
}
