//! Expressions as values.

use super::super::items::Target;
use super::super::items::attributes::discriminant;
use super::super::scalar::{ORDERINGS, Scalar};
use super::super::syntax::{braces, is_inert, span, word};
use super::Lower;
use super::signatures::path_type;
use super::state::errors::{Errors, Flow, reached};
use super::state::threads::{FrameKind, Thread};
use super::state::value::{Instance, Place, Shape, Ty, Val};
use crate::program::{Expr, StmtKind};
use crate::text::{Span, did_you_mean};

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
            Lit(literal) => self.facts.literal(&literal.lit),
            Unary(unary) => self.unary(unary),
            Binary(operation) => self.binary(operation),
            Cast(cast) => self.cast(cast),
            Assign(assignment) => {
                let value = self.expr(&assignment.right)?;
                self.assign(&assignment.left, value, span(expr)).map(|()| Val::UNIT)
            }
            Reference(reference) => self.place(&reference.expr, reference.mutability.is_some()).map(Place::reference),
            RawAddr(address) => self.place(&address.expr, true).and_then(|place| self.raw(place, span(expr))),
            Call(call) => self.call(call),
            MethodCall(call) => self.method(call),
            Macro(call) => self.macro_call(&call.mac),
            Closure(closure) => self.closure(closure, false),
            Tuple(tuple) => Ok(Val::Record(Shape::Tuple, self.operands(&tuple.elems)?)),
            Array(array) => {
                self.operands(&array.elems).and_then(|elements| self.sequence(Shape::Array, elements, span(expr)))
            }
            Repeat(repeat) => self.repeated(Shape::Array, &repeat.expr, &repeat.len),
            Struct(syn::ExprStruct { rest: Some(rest), .. }) => {
                Err(self.refuse(span(rest), "`..` in a struct", "give every field"))
            }
            Struct(record) => self.structure(
                &record.path,
                record.fields.iter().map(|field| (field.member.clone(), &field.expr)),
                span(expr),
            ),
            Range(syn::ExprRange { start: Some(start), limits, end: Some(end), .. }) => {
                let bounds = self.operands([&**start, &**end])?;
                self.unify_values(&bounds[0], &bounds[1], span(expr))?;
                Ok(Val::Record(Shape::Range(matches!(limits, syn::RangeLimits::Closed(_))), bounds))
            }
            Block(block) if block.label.is_some() => {
                let ty = Some(self.facts.type_at(braces(&block.block)));
                self.framed((FrameKind::Block, ty), block.label.as_ref(), span(expr), |this| this.block(&block.block))
            }
            Block(syn::ExprBlock { block, .. }) | Unsafe(syn::ExprUnsafe { block, .. }) => self.block(block),
            Const(constant) => self.at_compile_time(span(expr), |this| this.block(&constant.block)),
            If(branch) => {
                let otherwise = branch.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
                self.conditional(
                    &branch.cond,
                    span(expr),
                    &branch.then_branch,
                    (otherwise.map_or(Span::NONE, span), |this| otherwise.map_or(Ok(Val::UNIT), |own| this.expr(own))),
                )
            }
            Match(choice) => {
                let matched = self.scrutinee(&choice.expr, choice.arms.iter().map(|arm| &arm.pat))?;
                self.arms(&matched, &choice.arms, span(expr))
            }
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
        self.holding(|this, held| {
            let values = exprs.into_iter().enumerate().map(|(number, expr)| {
                let mut value = this.expr(expr)?;
                (number < last_effect).then(|| this.hold(&mut value, held, span(expr))).transpose()?;
                Ok(value)
            });
            values.collect()
        })
    }

    /// The value of `expr`, for which the code declares the type `ty` in `instance`.
    pub(super) fn expr_of_type(&mut self, expr: &syn::Expr, ty: &syn::Type, instance: Instance) -> Flow {
        // A generic function may take its arguments from the type that is expected of it.
        let (expected, own) = (self.in_instance(instance, |this| this.denoted(ty))?, self.facts.type_at(span(expr)));
        self.facts.unify(expected, own, span(expr))?;
        let mut value = match self.items.is_default(expr) {
            true => self.in_instance(instance, |this| this.default_of(ty))?,
            false => self.expr(expr)?,
        };
        self.in_instance(instance, |this| this.ascribe(&mut value, ty))?;
        Ok(value)
    }

    /// The variable or the static that `path` names.
    pub(super) fn path_place(&mut self, path: &syn::Path) -> Flow<Option<Place>> {
        if let Some(variable) = self.variables.named_variable(path) {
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
            Target::Const(ty, expr) => {
                // Only `Self` is sure to have the generic arguments of the running instance.
                let instance = if path.segments[0].ident == "Self" { self.facts.instance } else { 0 };
                return self.in_instance(instance, |this| this.const_value(ty, expr));
            }
            Target::Parameter(parameter) => return self.parameter_value(parameter, place),
            Target::Variant(index, variant) => return self.variant(index, variant),
            Target::Struct(index) if self.items.structs[index].fields.is_empty() => {
                return Ok(Val::Record(Shape::Struct(index), Vec::new()));
            }
            Target::Library(segments) => segments,
            _ => return Err(self.unknown(place, "this path as a value")),
        };
        let (owner, name) = super::super::syntax::last_two(&segments);
        if let Some((_, mode)) = ORDERINGS.into_iter().find(|(known, _)| *known == name) {
            return Ok(Val::Ordering(mode));
        }
        match (Scalar::named(owner), name) {
            (_, "None") => {
                let contents = self.facts.absent(place, 0);
                self.library_value(path, name, Val::option(Expr::Int(0), contents))
            }
            (_, "PhantomData") => Ok(Val::UNIT),
            (Some(scalar), "MIN" | "MAX") => {
                let least = scalar.least();
                Ok(Val::Int(scalar.wrap(Expr::Int(if name == "MIN" { least } else { !least })), Ty::Known(scalar)))
            }
            (Some(scalar), "BITS") => Ok(Val::Int(Expr::Int(scalar.width.bits.into()), Ty::Known(Scalar::U32))),
            _ if owner == "Ordering" => Err(self.error(
                place,
                format!("there is no ordering `{name}`"),
                did_you_mean(name, ORDERINGS.map(|(name, _)| name)),
            )),
            _ if segments.len() > 1 => Err(self.unknown(place, &format!("`{}` as a value", segments.join("::")))),
            _ => {
                let statics = self.items.statics.iter().map(|item| word(&item.ident));
                let known = self.variables.environment.names().iter().cloned().chain(statics);
                Err(self.error(place, format!("nothing is called `{name}` here"), did_you_mean(name, known)))
            }
        }
    }

    fn variant(&mut self, index: usize, variant: usize) -> Flow {
        let variants = self.items.enums[index].variants.iter().take(variant + 1).rev();
        let given = variants.zip(0..).find_map(|(own, later)| Some((&own.discriminant.as_ref()?.1, later)));
        let ty = Ty::Known(discriminant(&self.items.enums[index].attrs));
        let discriminant = match given {
            None => variant as i64,
            Some((expr, later)) => {
                let value = self.at_compile_time(span(expr), |this| this.expr(expr))?;
                self.typed(value.clone(), ty, span(expr))?;
                self.known_integer(value, span(expr))?.wrapping_add(later)
            }
        };
        Ok(Val::Record(Shape::Enum(index), vec![Val::Int(Expr::Int(discriminant), ty)]))
    }

    pub(super) fn known_integer(&mut self, value: Val, place: Span) -> Flow<i64> {
        let (expr, _) = self.integer(value, place)?;
        self.code
            .constant(&expr)
            .ok_or_else(|| self.refuse(place, "a bound or a length that is not constant", "use a `const`"))
    }

    pub(super) fn const_value(&mut self, ty: &syn::Type, expr: &syn::Expr) -> Flow {
        self.at_compile_time(span(expr), |this| this.expr_of_type(expr, ty, this.facts.instance))
    }

    /// Runs `work` apart from every thread and variable. All that it computes must be constant.
    pub(super) fn at_compile_time(&mut self, place: Span, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let (first_slot, scratch) = (self.variables.slots.len(), self.code.threads.len());
        let outer = self.code.threads.enter(Thread { constant: true, ..Thread::default() });
        let value = self.with_variables(&[], |this| this.scoped(place, work));
        self.code.threads.resume(outer);
        let thread = self.code.threads.split_off(scratch).into_iter().next().unwrap_or_default();
        let is_constant = thread.block.iter().all(|stmt| matches!(stmt.kind, StmtKind::Assign { .. }));
        let Some(mut value) = reached(value)?.filter(|_| is_constant) else {
            return Err(self.error(place, "this is not constant", "see what rustc says about the file"));
        };
        value.exprs_mut(&mut |expr| *expr = thread.registers.simplified(expr));
        for slot in &mut self.variables.slots[first_slot..] {
            slot.value.exprs_mut(&mut |expr| *expr = thread.registers.simplified(expr));
            slot.thread = usize::MAX;
        }
        Ok(value)
    }

    /// A value of the struct that `path` names, from the expression for each of its fields.
    pub(super) fn structure<'e>(
        &mut self,
        path: &syn::Path,
        given: impl Iterator<Item = (syn::Member, &'e syn::Expr)>,
        place: Span,
    ) -> Flow {
        let Target::Struct(index) = self.items.resolve(path, true) else {
            return Err(self.unknown(span(path), "this struct"));
        };
        let (ty, own) = (self.denoted(&path_type(path.clone()))?, self.facts.type_at(place));
        self.facts.unify(ty, own, place)?;
        let (declared, instance) =
            (Vec::from_iter(&self.items.structs[index].fields), self.struct_instance(index, ty)?);
        let mut fields = vec![Val::Unset; declared.len()];
        self.holding(|this, held| {
            for (member, expr) in given {
                let Some(number) = this.items.field_number(Shape::Struct(index), &member) else {
                    return Err(this.error(span(expr), "the struct has no field for this", "see its declaration"));
                };
                fields[number] = this.expr_of_type(expr, &declared[number].ty, instance)?;
                this.hold(&mut fields[number], held, span(expr))?;
            }
            Ok(())
        })?;
        if fields.contains(&Val::Unset) {
            return Err(self.error(place, "a field is missing here", "give every field"));
        }
        Ok(Val::Record(Shape::Struct(index), fields))
    }
}
