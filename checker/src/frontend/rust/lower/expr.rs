//! Expressions as values.

use super::super::items::Target;
use super::super::scalar::{ORDERINGS, Scalar, not};
use super::super::syntax::{span, word};
use super::control::FrameKind;
use super::value::{Place, Shape, Ty, Val};
use super::{Flow, Lower, Thread, reached};
use crate::program::{Expr, StmtKind};
use crate::text::{Span, did_you_mean};

/// Whether `expr` may name memory or a variable rather than compute a value.
pub fn is_place(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Paren(inner) => is_place(&inner.expr),
        syn::Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        _ => matches!(expr, syn::Expr::Path(_) | syn::Expr::Field(_) | syn::Expr::Index(_)),
    }
}

/// Whether evaluating `expr` is sure to assign no variable.
pub fn is_inert(expr: &syn::Expr) -> bool {
    matches!(expr, syn::Expr::Path(_) | syn::Expr::Lit(_))
}

impl Lower<'_> {
    pub(super) fn expr(&mut self, expr: &syn::Expr) -> Flow {
        self.deeper(|| span(expr), |this| this.evaluate(expr))
    }

    fn evaluate(&mut self, expr: &syn::Expr) -> Flow {
        use syn::Expr::*;
        match expr {
            Path(path) if path.qself.is_none() => self.path_value(&path.path),
            Paren(inner) => self.expr(&inner.expr),
            Field(_) | Index(_) | Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => {
                let place = self.place(expr, false)?;
                self.read(&place, span(expr))
            }
            Lit(literal) => self.literal(&literal.lit),
            Unary(unary) => self.unary(unary),
            Binary(operation) => self.binary(operation),
            Cast(cast) => self.cast(cast),
            Assign(assignment) => {
                let mut value = self.expr(&assignment.right)?;
                if !is_inert(&assignment.left) {
                    self.freeze(&mut value, span(expr));
                }
                self.assign(&assignment.left, value, span(expr)).map(|()| Val::UNIT)
            }
            Reference(reference) => self.place(&reference.expr, reference.mutability.is_some()).map(Place::reference),
            RawAddr(address) => self.place(&address.expr, true).and_then(|place| self.raw(place, span(expr))),
            Call(call) => self.call(call),
            MethodCall(call) => self.method(call),
            Macro(call) => self.macro_call(&call.mac),
            Closure(closure) => self.closure(closure),
            Tuple(tuple) => Ok(Val::Record(Shape::Tuple, self.operands(&tuple.elems)?)),
            Array(array) => {
                self.operands(&array.elems).and_then(|elements| self.sequence(Shape::Array, elements, span(expr)))
            }
            Repeat(repeat) => self.repeated(Shape::Array, &repeat.expr, &repeat.len),
            Struct(record) => self.structure(record),
            Range(syn::ExprRange { start: Some(start), limits, end: Some(end), .. }) => {
                let bounds = self.operands([&**start, &**end])?;
                self.unify_values(&bounds[0], &bounds[1], span(expr))?;
                Ok(Val::Record(Shape::Range(matches!(limits, syn::RangeLimits::Closed(_))), bounds))
            }
            Block(block) if block.label.is_some() => {
                self.framed(FrameKind::Block, block.label.as_ref(), span(expr), |this| this.block(&block.block))
            }
            Block(syn::ExprBlock { block, .. }) | Unsafe(syn::ExprUnsafe { block, .. }) => self.block(block),
            Const(constant) => self.at_compile_time(span(expr), |this| this.block(&constant.block)),
            If(branch) => self.conditional(
                &branch.cond,
                |this| this.block(&branch.then_branch),
                |this| branch.else_branch.as_ref().map_or(Ok(Val::UNIT), |(_, otherwise)| this.expr(otherwise)),
            ),
            Match(choice) => self.scrutinee(&choice.expr).and_then(|matched| self.arms(&matched, &choice.arms)),
            While(repetition) => self.while_loop(repetition),
            Loop(repetition) => self.endless_loop(repetition),
            ForLoop(repetition) => self.for_loop(repetition),
            Break(jump) => {
                let value = jump.expr.as_ref().map_or(Ok(Val::UNIT), |value| self.expr(value))?;
                self.leave_loop(jump.label.as_ref(), Some(value), span(expr))
            }
            Continue(jump) => self.leave_loop(jump.label.as_ref(), None, span(expr)),
            Return(jump) => {
                let value = jump.expr.as_ref().map_or(Ok(Val::UNIT), |value| self.expr(value))?;
                self.leave_function(value, span(expr))
            }
            Try(attempt) => self.expr(&attempt.expr).and_then(|value| self.propagate(value, span(expr))),
            Let(_) => Err(self.refuse(span(expr), "a chain of `let` conditions", "nest one `if let` in another")),
            Range(_) => Err(self.refuse(span(expr), "a range without both ends", "give both, or use `loop`")),
            Async(_) | Await(_) => Err(self.refuse(span(expr), "`async`", "use threads")),
            _ => Err(self.unknown(span(expr), "this expression")),
        }
    }

    /// The values of `exprs`, from left to right.
    pub(super) fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e syn::Expr>) -> Flow<Vec<Val>> {
        let exprs = Vec::from_iter(exprs);
        let last_effect = exprs.iter().rposition(|expr| !is_inert(expr)).unwrap_or(0);
        let values = exprs.into_iter().enumerate().map(|(number, expr)| {
            let mut value = self.expr(expr)?;
            if number < last_effect {
                self.freeze(&mut value, span(expr));
            }
            Ok(value)
        });
        values.collect()
    }

    /// The value of `expr`, where the code may say what type it has.
    pub(super) fn expr_of_type(&mut self, expr: &syn::Expr, ty: Option<&syn::Type>) -> Flow {
        let Some(ty) = ty else { return self.expr(expr) };
        let mut value = match self.call_of_type(expr, ty)? {
            Some(value) => value,
            None => self.expr(expr)?,
        };
        self.ascribe(&mut value, ty)?;
        Ok(value)
    }

    fn assign(&mut self, target: &syn::Expr, mut value: Val, place: Span) -> Flow<()> {
        match target {
            syn::Expr::Infer(_) => self.discard(value, place).map(drop),
            syn::Expr::Tuple(targets) if targets.elems.len() == value.fields().len() => {
                self.freeze(&mut value, place);
                targets
                    .elems
                    .iter()
                    .zip(value.fields())
                    .try_for_each(|(target, value)| self.assign(target, value.clone(), place))
            }
            _ => self.place(target, true).and_then(|target| self.write(&target, value, place)),
        }
    }

    /// `value?`.
    fn propagate(&mut self, value: Val, place: Span) -> Flow {
        let (Val::Record(shape @ (Shape::Option | Shape::Result), _), [Val::Int(is_ok, _), inner, error @ ..]) =
            (&value, value.fields())
        else {
            return Err(self.mismatch(place, "an `Option` or a `Result`", &value));
        };
        let failure = Val::Record(*shape, [&[Val::bool(Expr::Int(0)), Val::absent(place.end - 1)], error].concat());
        self.when(not(is_ok.clone()), place, |this| this.leave_function(failure, place).map(drop))?;
        Ok(inner.clone())
    }

    pub(super) fn literal(&mut self, literal: &syn::Lit) -> Flow {
        let place = span(literal);
        match literal {
            syn::Lit::Bool(truth) => Ok(Val::bool(Expr::Int(i64::from(truth.value)))),
            syn::Lit::Byte(byte) => Ok(Val::Int(Expr::Int(i64::from(byte.value())), Ty::Known(Scalar::U8))),
            syn::Lit::Str(_) => Ok(Val::Opaque(place.start)),
            syn::Lit::Int(number) => {
                let value =
                    number.base10_parse::<i128>().ok().filter(|value| (i128::from(i64::MIN)..1 << 64).contains(value));
                let ty = if number.suffix().is_empty() {
                    Some(Ty::Open(place.start))
                } else {
                    Scalar::named(number.suffix()).map(Ty::Known)
                };
                let (value, ty) = value
                    .zip(ty)
                    .ok_or_else(|| self.refuse(place, "this number", "use integers of at most 64 bits"))?;
                Ok(Val::Int(self.scalar(ty).wrap(Expr::Int(value as i64)), ty))
            }
            _ => Err(self.refuse(place, "this literal", "use integers and `bool`")),
        }
    }

    /// The variable or the static that `path` names.
    pub(super) fn path_place(&mut self, path: &syn::Path) -> Flow<Option<Place>> {
        if let Some(variable) = path.get_ident().and_then(|name| self.variable(&word(name))) {
            return Ok(Some(variable));
        }
        if let Target::Static(index) = self.items.resolve(path, true) {
            self.static_place(index).map(Some)
        } else {
            Ok(None)
        }
    }

    pub(super) fn path_value(&mut self, path: &syn::Path) -> Flow {
        let place = span(path);
        if let Some(variable) = self.path_place(path)? {
            return self.read(&variable, place);
        }
        let segments = match self.items.resolve(path, true) {
            Target::Function(index) => return Ok(Val::Function(index)),
            Target::Const(ty, expr) => return self.const_value(ty, expr),
            Target::Variant(index, variant) => return self.variant(index, variant),
            Target::Struct(index) if self.items.structs[index].fields.is_empty() => {
                return Ok(Val::Record(Shape::Struct(index), Vec::new()));
            }
            Target::Library(segments) => segments,
            _ => return Err(self.unknown(place, "this path as a value")),
        };
        let (owner, name) = super::calls::last_two(&segments);
        if let Some((_, mode)) = ORDERINGS.into_iter().find(|(known, _)| *known == name) {
            return Ok(Val::Ordering(mode));
        }
        match (Scalar::named(owner), name) {
            (_, "None") => Ok(Val::option(Expr::Int(0), Val::absent(place.start))),
            (_, "PhantomData") => Ok(Val::UNIT),
            (Some(scalar), "MIN" | "MAX") => {
                let least = scalar.least();
                Ok(Val::Int(scalar.wrap(Expr::Int(if name == "MIN" { least } else { !least })), Ty::Known(scalar)))
            }
            _ if owner == "Ordering" => Err(self.error(
                place,
                format!("there is no ordering `{name}`"),
                did_you_mean(name, ORDERINGS.map(|(name, _)| name)),
            )),
            _ if segments.len() > 1 => Err(self.unknown(place, &format!("`{}` as a value", segments.join("::")))),
            _ => {
                let statics = self.items.statics.iter().map(|item| word(&item.ident));
                let known = self.declared.iter().cloned().chain(statics);
                Err(self.error(place, format!("nothing is called `{name}` here"), did_you_mean(name, known)))
            }
        }
    }

    fn variant(&mut self, index: usize, variant: usize) -> Flow {
        let variants = self.items.enums[index].variants.iter().take(variant + 1).rev();
        let given = variants.zip(0..).find_map(|(own, later)| Some((&own.discriminant.as_ref()?.1, later)));
        let discriminant = match given {
            None => variant as i64,
            Some((expr, later)) => {
                let value = self.at_compile_time(span(expr), |this| this.expr(expr))?;
                if let Val::Int(_, ty) = value
                    && self.is_open(ty)
                {
                    self.unify(ty, Ty::Known(Scalar::ISIZE), span(expr))?;
                }
                self.known_integer(value, span(expr))?.wrapping_add(later)
            }
        };
        Ok(Val::Record(Shape::Enum(index), vec![Val::Int(Expr::Int(discriminant), Ty::Known(Scalar::ISIZE))]))
    }

    pub(super) fn known_integer(&mut self, value: Val, place: Span) -> Flow<i64> {
        let (expr, _) = self.integer(value, place)?;
        self.constant(&expr)
            .ok_or_else(|| self.refuse(place, "a bound or a length that is not constant", "use a `const`"))
    }

    pub(super) fn const_value(&mut self, ty: &syn::Type, expr: &syn::Expr) -> Flow {
        self.at_compile_time(span(expr), |this| this.expr_of_type(expr, Some(ty)))
    }

    /// Runs `work` apart from every thread and variable. All that it computes must be constant.
    pub(super) fn at_compile_time(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let (first_slot, scratch) = (self.slots.len(), self.threads.len());
        self.threads.push(Thread { constant: true, ..Thread::default() });
        let outer = std::mem::replace(&mut self.running, scratch);
        let value = self.with_variables(&[], |this| this.scoped(place, work));
        self.running = outer;
        let thread = self.threads.drain(scratch..).next().unwrap_or_default();
        let is_constant = thread.block.iter().all(|stmt| matches!(stmt.kind, StmtKind::Assign { .. }));
        let Some(mut value) = reached(value)?.filter(|_| is_constant) else {
            return Err(self.error(place, "this is not constant", "see what rustc says about the file"));
        };
        value.exprs_mut(&mut |expr| *expr = thread.simplified(expr));
        for slot in &mut self.slots[first_slot..] {
            slot.value.exprs_mut(&mut |expr| *expr = thread.simplified(expr));
            slot.thread = usize::MAX;
        }
        Ok(value)
    }

    fn structure(&mut self, record: &syn::ExprStruct) -> Flow {
        let Target::Struct(index) = self.items.resolve(&record.path, true) else {
            return Err(self.unknown(span(&record.path), "this struct"));
        };
        if let Some(rest) = &record.rest {
            return Err(self.refuse(span(rest), "`..` in a struct", "give every field"));
        }
        let declared = Vec::from_iter(&self.items.structs[index].fields);
        let mut fields = vec![Val::Unset; declared.len()];
        for field in &record.fields {
            let number = self.field_number(Shape::Struct(index), &field.member);
            let number = number.ok_or_else(|| {
                self.error(span(&field.member), "the struct has no such field", "see its declaration")
            })?;
            fields[number] = self.expr_of_type(&field.expr, Some(&declared[number].ty))?;
            self.freeze(&mut fields[number], span(field));
        }
        if fields.contains(&Val::Unset) {
            return Err(self.error(span(record), "a field is missing here", "give every field"));
        }
        Ok(Val::Record(Shape::Struct(index), fields))
    }
}
