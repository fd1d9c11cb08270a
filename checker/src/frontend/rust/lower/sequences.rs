//! Arrays, vectors and iterators. Their lengths are known while lowering.

use super::super::items::Target;
use super::super::scalar::{binary, not};
use super::super::syntax::span;
use super::Lower;
use super::methods::Call;
use super::state::errors::{Errors, Flow};
use super::state::inference::Role;
use super::state::value::{Adapter, Element, Pointer, Shape, Ty, Val};
use crate::program::{BinaryOp, Expr};
use crate::text::Span;

impl Lower<'_> {
    pub(super) fn sequence(&mut self, shape: Shape, elements: Vec<Val>, place: Span) -> Flow {
        let (value, ty) = (Val::Record(shape, elements), self.facts.variable_at(place, Role::Part(2)));
        value.fields().iter().try_for_each(|element| self.relate(element, ty, place))?;
        if let Shape::Vec(Element(own)) = shape {
            self.facts.unify(ty, own, place)?;
        }
        Ok(value)
    }

    /// `[element; length]`. A constant is made anew for each element. Otherwise an array copies it, and a vector
    /// clones it for all but the last.
    pub(super) fn repeated(&mut self, shape: Shape, element: &syn::Expr, length: &syn::Expr) -> Flow {
        let place = span(element).to(span(length));
        let is_constant = match element {
            syn::Expr::Path(path) => matches!(self.items.resolve(&path.path, true), Target::Const(..)),
            _ => matches!(element, syn::Expr::Const(_)),
        };
        if is_constant && shape == Shape::Array {
            let elements = (0..self.array_length(length)?).map(|_| self.expr(element)).collect::<Flow<_>>()?;
            return self.sequence(shape, elements, place);
        }
        let value = self.expr(element)?;
        self.scoped(place, |this| {
            let (original, length) = (this.spill(value, place)?, this.array_length(length)?);
            let elements = (1..=length).map(|number| match shape {
                Shape::Vec(_) if number < length => this.cloned(&original, place),
                _ => this.read(&original, place),
            });
            let elements = elements.collect::<Flow<_>>()?;
            this.sequence(shape, elements, place)
        })
    }

    pub(super) fn array_length(&mut self, length: &syn::Expr) -> Flow<usize> {
        let (value, place) = (self.expr(length)?, span(length));
        self.typed(value.clone(), Ty::USIZE, place)?;
        let length = usize::try_from(self.known_integer(value, place)?).unwrap_or(usize::MAX);
        self.code.spend(length, || place).map(|()| length)
    }

    /// How many items an iterator has.
    pub(super) fn length(&mut self, items: &Val, place: Span) -> Flow<usize> {
        match (items, items.fields()) {
            (Val::Record(Shape::Range(inclusive), _), [start @ Val::Int(_, ty), end]) => {
                let signed = self.facts.scalar(*ty).width.signed;
                let exact = |value: i64| if signed { i128::from(value) } else { i128::from(value as u64) };
                let (start, end) = (self.known_integer(start.clone(), place)?, self.known_integer(end.clone(), place)?);
                let length = exact(end) - exact(start) + i128::from(*inclusive);
                Ok(usize::try_from(length.max(0)).unwrap_or(usize::MAX))
            }
            (Val::Record(Shape::Array | Shape::Vec(_), elements), _) => Ok(elements.len()),
            (Val::Record(Shape::Adapter(Adapter::Zip), _), [one, other]) => {
                Ok(self.length(one, place)?.min(self.length(other, place)?))
            }
            (Val::Record(Shape::Adapter(_), _), [inner, ..]) => self.length(inner, place),
            (Val::Pointer(kind, pointee), _) if *kind != Pointer::Raw => match self.fetch(pointee, place)? {
                Val::Record(Shape::Range(_) | Shape::Adapter(_), _) => Err(self.unknown(place, "a borrowed iterator")),
                inner => self.length(&inner, place),
            },
            _ => Err(self.mismatch(place, "a range, an array, a vector or an iterator over one", items)),
        }
    }

    /// Item `number` of an iterator. The closures of `map` run only now, as they do in Rust.
    pub(super) fn item(&mut self, items: &Val, number: usize, place: Span) -> Flow {
        self.code.spend(1, || place)?;
        let pair = |first, second| Val::Record(Shape::Tuple, vec![first, second]);
        match (items, items.fields()) {
            (Val::Record(Shape::Range(_), _), [start @ Val::Int(_, ty), _]) => {
                Ok(Val::Int(Expr::Int(self.known_integer(start.clone(), place)?.wrapping_add(number as i64)), *ty))
            }
            (Val::Record(Shape::Adapter(adapter), _), [inner, argument @ ..]) => {
                let at = if *adapter == Adapter::Rev { self.length(inner, place)? - 1 - number } else { number };
                let item = self.item(inner, at, place)?;
                match (adapter, argument, item) {
                    (Adapter::Copied, _, Val::Pointer(_, pointee)) => self.cloned(&pointee, place),
                    (Adapter::Enumerate, _, item) => Ok(pair(Val::usize(number), item)),
                    (Adapter::Map, [function], item) => self.invoke(function, vec![item], false, place),
                    (Adapter::Zip, [other], item) => Ok(pair(item, self.item(other, number, place)?)),
                    (.., item) => Ok(item),
                }
            }
            (Val::Pointer(_, pointee), _) => match self.fetch(pointee, place)? {
                inner @ Val::Pointer(..) => self.item(&inner, number, place),
                _ => Ok(pointee.field(number).reference()),
            },
            (_, elements) => {
                self.variables.without_destructor(&elements[number], "that a loop takes from its vector", place)?;
                Ok(elements[number].clone())
            }
        }
    }

    /// The elements of the vector that the call changes.
    fn resized(&mut self, call: &Call<'_>) -> Flow<&mut Vec<Val>> {
        let is_fixed = call.receiver.path.iter().all(|index| matches!(index, Expr::Int(_)));
        let error = self.refuse(
            call.place,
            "a vector whose length depends on the path taken or on another thread",
            "change its length in the thread that made it, outside branches and in loops with constant bounds",
        );
        if !is_fixed
            || !self.variables.is_certain_since(call.receiver.slot, &self.code.threads)
            || self.variables.is_shared(call.receiver, self.facts)
        {
            return Err(error);
        }
        if let Val::Record(Shape::Vec(_), elements) = self.variables.value_mut(call.receiver) {
            Ok(elements)
        } else {
            Err(error)
        }
    }

    /// The methods of `value`, which is an array, a vector or an iterator.
    pub(super) fn sequence_method(&mut self, value: &Val, call: &Call<'_>) -> Flow<Option<Val>> {
        let (receiver, place) = (call.receiver, call.place);
        if call.name == "drain"
            && matches!(call.syntax.args.first(), Some(syn::Expr::Range(syn::ExprRange { start: None, end: None, .. })))
        {
            let &Val::Record(shape, _) = value else { return Ok(None) };
            return Ok(Some(Val::Record(shape, std::mem::take(self.resized(call)?))));
        }
        // These would leave it part of the way through, and a value has no place to say how far.
        let is_iterator = matches!(value, Val::Record(Shape::Range(_) | Shape::Adapter(_), _));
        let is_kept = call.is_borrowed
            || ["any", "all"].contains(&call.name) && self.variables.slots[receiver.slot].stem.is_some();
        if is_iterator && is_kept && !["contains", "is_empty", "len"].contains(&call.name) {
            let what = format!("`{}` on an iterator in a variable", call.name);
            return Err(self.refuse(place, &what, "call it where the iterator is made"));
        }
        let mut arguments = self.operands(&call.syntax.args)?;
        arguments.iter_mut().for_each(|argument| self.code.freeze(argument, place));
        let adapter = match call.name {
            "copied" | "cloned" => Adapter::Copied,
            "enumerate" => Adapter::Enumerate,
            "rev" => Adapter::Rev,
            "zip" => Adapter::Zip,
            "map" if !matches!(value, Val::Record(Shape::Array, _)) => Adapter::Map,
            _ => return self.consumer(value, call, &arguments),
        };
        let mut inner = self.read(receiver, place)?;
        self.code.freeze(&mut inner, place);
        Ok(Some(Val::Record(Shape::Adapter(adapter), [vec![inner], arguments].concat())))
    }

    fn consumer(&mut self, value: &Val, call: &Call<'_>, arguments: &[Val]) -> Flow<Option<Val>> {
        let (receiver, place) = (call.receiver, call.place);
        let wrapped = |inner| Val::Record(Shape::Adapter(Adapter::Same), vec![inner]);
        Ok(Some(match (call.name, arguments) {
            ("len", []) => Val::usize(self.length(value, place)?),
            ("is_empty", []) => Val::bool(Expr::Int(i64::from(self.length(value, place)? == 0))),
            ("iter" | "iter_mut", []) => wrapped(receiver.clone().reference()),
            ("into_iter", []) if call.is_borrowed => wrapped(receiver.clone().reference()),
            ("into_iter", []) => {
                let mut inner = self.read(receiver, place)?;
                self.code.freeze(&mut inner, place);
                wrapped(inner)
            }
            ("as_ptr" | "as_mut_ptr", []) => self.raw(receiver.field(0), place)?,
            ("push", [element]) => {
                if let Val::Record(Shape::Vec(Element(ty)), _) = value {
                    self.relate(element, *ty, place)?;
                }
                if self.facts.survey.is_some_and(|survey| receiver.slot < survey.slots) {
                    return Ok(Some(Val::UNIT));
                }
                let stem = self.variables.slots[receiver.slot].stem.clone().unwrap_or_else(|| "_t".to_owned());
                let stem = format!("{stem}_{}", self.resized(call)?.len());
                self.variables.name_cells(element, &stem, &mut self.code);
                let element = self.code.in_registers(element.clone(), &stem, true, place);
                self.variables.adopt(receiver.slot, &element, self.code.thread(), place)?;
                self.resized(call)?.push(element);
                Val::UNIT
            }
            ("pop", []) => match self.resized(call)?.pop() {
                Some(last) => Val::option(Expr::Int(1), last),
                None => match value {
                    Val::Record(Shape::Vec(Element(ty)), _) => Val::option(Expr::Int(0), Val::Int(Expr::Int(0), *ty)),
                    _ => return Ok(None),
                },
            },
            ("contains", [wanted]) => {
                let holds = match (value, value.fields()) {
                    (Val::Record(Shape::Range(inclusive), _), [start, end]) => {
                        let upper = if *inclusive { BinaryOp::Le } else { BinaryOp::Lt };
                        let above = self.compare(BinaryOp::Ge, wanted.clone(), start.clone(), place)?;
                        binary(BinaryOp::And, above, self.compare(upper, wanted.clone(), end.clone(), place)?)
                    }
                    _ => self.search_items(&receiver.clone().reference(), place, |this, item| {
                        this.compare(BinaryOp::Eq, item, wanted.clone(), place)
                    })?,
                };
                Val::bool(holds)
            }
            ("any" | "all", [test]) => {
                let polar = |holds| if call.name == "all" { not(holds) } else { holds };
                let found = self.search_items(value, place, |this, item| {
                    let holds = this.invoke(test, vec![item], false, place)?;
                    this.typed(holds, Ty::BOOL, place).map(polar)
                })?;
                Val::bool(polar(found))
            }
            ("collect" | "sum", []) | ("for_each" | "map", [_]) => self.exhaust(call, arguments.first())?,
            _ => return Ok(None),
        }))
    }

    /// Whether some item passes the test. The items after it are not looked at.
    fn search_items(&mut self, items: &Val, place: Span, test: impl Fn(&mut Self, Val) -> Flow<Expr>) -> Flow<Expr> {
        let mut found = Expr::Int(0);
        for number in 0..self.length(items, place)? {
            let next =
                |this: &mut Self| this.item(items, number, place).and_then(|item| test(this, item)).map(Val::bool);
            let value = self.branch(found, place, |_| Ok(Val::bool(Expr::Int(1))), next)?;
            (found, _) = self.integer(value, place)?;
        }
        Ok(found)
    }

    /// `collect`, `sum`, `for_each`, and the `map` of arrays.
    fn exhaust(&mut self, call: &Call<'_>, function: Option<&Val>) -> Flow {
        let (items, place) = (self.read(call.receiver, call.place)?, call.place);
        let mut results = Vec::new();
        for number in 0..self.length(&items, place)? {
            let item = self.item(&items, number, place)?;
            let mut result =
                function.map_or(Ok(item.clone()), |function| self.invoke(function, vec![item], false, place))?;
            self.code.freeze(&mut result, place);
            results.push(result);
        }
        let mut result = match call.name {
            "for_each" => Val::UNIT,
            "sum" => {
                let zero = Val::Int(Expr::Int(0), self.facts.type_at(place));
                results.into_iter().try_fold(zero, |sum, item| self.operate(BinaryOp::Add, sum, item, place))?
            }
            name => {
                let shape = if name == "map" { Shape::Array } else { self.facts.vector(place) };
                self.sequence(shape, results, place)?
            }
        };
        call.type_argument().map_or(Ok(()), |ty| self.ascribe(&mut result, ty))?;
        Ok(result)
    }
}
