//! Blocks, branches and jumps.

use super::super::scalar::{Scalar, binary, not, select};
use super::super::syntax::{at, braces, span};
use super::Lower;
use super::assignment::Reshape;
use super::state::errors::{Errors, Exit, Flow, reached};
use super::state::threads::{Frame, FrameKind};
use super::state::value::{Ty, Val};
use crate::program::{BinaryOp, Expr, Stmt, StmtKind};
use crate::text::Span;

impl Lower<'_> {
    pub(super) fn block(&mut self, block: &syn::Block) -> Flow {
        let (whole, end) = (braces(block), at(block.brace_token.span.close()));
        let (ty, inside) = (self.facts.type_at(whole), Span { start: whole.start + 1, ..whole });
        self.scoped(end, |this| {
            let mut rest = block.stmts.iter();
            let value = reached(this.statements(&mut rest, ty))?;
            match rest.len() {
                0 => this.facts.mark_read(inside),
                _ => this.unreached(inside, ty, |this| this.scoped(end, |this| this.statements(&mut rest, ty))),
            }
            value.ok_or(Exit::Diverged)
        })
    }

    /// The statements of a block of type `ty`, as far as control gets.
    fn statements(&mut self, rest: &mut std::slice::Iter<'_, syn::Stmt>, ty: Ty) -> Flow {
        while let Some(stmt) = rest.next() {
            let (place, has_semicolon) = match stmt {
                syn::Stmt::Local(local) => {
                    self.local(local)?;
                    continue;
                }
                // Items are looked up by their place in the text.
                syn::Stmt::Item(_) => continue,
                syn::Stmt::Expr(expr, semicolon) => (span(expr), semicolon.is_some()),
                syn::Stmt::Macro(call) => (span(call), call.semi_token.is_some()),
            };
            let evaluate = |this: &mut Self| match stmt {
                syn::Stmt::Expr(expr, _) => this.expr(expr),
                syn::Stmt::Macro(call) => this.macro_call(&call.mac),
                _ => Ok(Val::UNIT),
            };
            if rest.len() == 0 && !has_semicolon {
                let own = self.facts.type_at(place);
                return self.facts.unify(ty, own, place).and_then(|()| self.scoped(place, evaluate));
            }
            self.scoped(place, |this| evaluate(this).and_then(|value| this.discard(value, place)))?;
        }
        Ok(Val::UNIT)
    }

    /// An expression whose temporaries end with it.
    pub(super) fn full_expr(&mut self, expr: &syn::Expr) -> Flow {
        self.scoped(span(expr), |this| this.expr(expr))
    }

    pub(super) fn condition(&mut self, expr: &syn::Expr) -> Flow<Expr> {
        let value = self.full_expr(expr)?;
        self.typed(value, Ty::BOOL, span(expr))
    }

    /// The `if`, `if let` or `while` at `whole`.
    pub(super) fn conditional(
        &mut self,
        condition: &syn::Expr,
        whole: Span,
        then: &syn::Block,
        (second, otherwise): (Span, impl FnOnce(&mut Self) -> Flow),
    ) -> Flow {
        let (place, first) = (span(condition), braces(then));
        let syn::Expr::Let(test) = condition else {
            let condition = self.condition(condition)?;
            return self.choose(condition, (whole, place), (first, |this| this.block(then)), (second, otherwise));
        };
        self.scoped(place, |this| {
            let matched = this.scrutinee(&test.expr, [&*test.pat])?;
            let holds = this.test(&test.pat, &matched)?;
            let innermost = this.code.thread().scopes.len() - 1;
            // Each side drops the temporaries, since `else` starts without them.
            let bound = |this: &mut Self| {
                let mut value = this.scoped(place, |this| {
                    this.bind(&test.pat, &matched, false, None).and_then(|()| this.block(then))
                })?;
                this.drop_scopes(innermost, &mut value, place).map(|()| value)
            };
            let value = this.choose(
                holds,
                (whole, place),
                (first, bound),
                (second, |this| this.after_temporaries(place, otherwise)),
            );
            this.code.thread().scopes[innermost].clear();
            value
        })
    }

    pub(super) fn when(&mut self, condition: Expr, place: Span, then: impl FnOnce(&mut Self) -> Flow<()>) -> Flow<()> {
        self.branch(condition, place, |this| then(this).map(|()| Val::UNIT), |_| Ok(Val::UNIT)).map(drop)
    }

    pub(super) fn branch(
        &mut self,
        condition: Expr,
        place: Span,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let condition = self.code.folded(condition);
        match condition {
            Expr::Int(0) => return otherwise(self),
            Expr::Int(_) => return then(self),
            _ => {}
        }
        let mark = self.code.thread().registers.written.len();
        let mut sides = [self.side(mark, then)?, self.side(mark, otherwise)?];
        if let [(first, Some(Val::Int(one, ty))), (second, Some(Val::Int(other, own)))] = &sides
            && first.is_empty()
            && second.is_empty()
        {
            self.facts.unify(*ty, *own, place)?;
            let expr = match (self.facts.scalar(*ty) == Scalar::BOOL, one.clone(), other.clone()) {
                (true, one, Expr::Int(0)) => binary(BinaryOp::And, condition, one),
                (true, Expr::Int(1), other) => binary(BinaryOp::Or, condition, other),
                (_, one, other) => select(condition, one, other),
            };
            return Ok(Val::Int(self.code.small(expr, place), *ty));
        }
        if let [(first, Some(Val::Pointer(kind, one))), (second, Some(Val::Pointer(_, other)))] = &sides
            && first.is_empty()
            && second.is_empty()
            && let Some(pointee) = self.either_place(&condition, one, other, place)?
        {
            return Ok(Val::Pointer(*kind, pointee));
        }
        let mut result = None;
        for (block, value) in &mut sides {
            if let Some(value) = value.take() {
                self.within(block, |this| this.deposit(&mut result, value, place))?;
            }
        }
        let [(then, _), (otherwise, _)] = sides;
        match then.is_empty() {
            true => self.code.emit(StmtKind::If { condition: not(condition), then: otherwise, otherwise: then }, place),
            false => self.code.emit(StmtKind::If { condition, then, otherwise }, place),
        }
        self.code.merged(mark, result)
    }

    /// Lowers code that may or may not run.
    pub(super) fn side(&mut self, mark: usize, work: impl FnOnce(&mut Self) -> Flow) -> Flow<(Vec<Stmt>, Option<Val>)> {
        let mut block = Vec::new();
        self.code.thread().depth += 1;
        let value = self.within(&mut block, work);
        self.code.thread().depth -= 1;
        self.code.thread().registers.forget(mark);
        Ok((block, reached(value)?))
    }

    /// Leaves `value` in the registers that all paths to one point share.
    fn deposit(&mut self, result: &mut Option<Val>, value: Val, place: Span) -> Flow<()> {
        match result {
            None => *result = Some(self.code.in_registers(value, "_t", true, place)),
            Some(result) => self.overwrite(result, value, None, Reshape::Contents, place)?,
        }
        Ok(())
    }

    /// Runs `work` in a block that a jump can leave. If none does, the block leaves no trace.
    pub(super) fn framed(
        &mut self,
        kind: (FrameKind, Option<Ty>),
        name: Option<&syn::Label>,
        place: Span,
        work: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let (mark, start) = (self.code.thread().registers.written.len(), self.code.thread().block.len());
        self.code.open_frame(kind, name);
        let value = work(self);
        let mut frame = self.code.close_frame();
        let value = reached(value)?;
        value.iter().zip(frame.ty).try_for_each(|(value, ty)| self.relate(value, ty, place))?;
        if !frame.used {
            return value.or(frame.direct).ok_or(Exit::Diverged);
        }
        value.map_or(Ok(()), |value| self.deposit(&mut frame.result, value, place))?;
        let body = self.code.thread().block.split_off(start);
        self.code.emit(StmtKind::Block { label: frame.label, body }, place);
        self.code.merged(mark, frame.result)
    }

    /// Leaves frame number `target` with `value`, or starts its next iteration.
    pub(super) fn jump(&mut self, target: usize, mut value: Val, again: bool, place: Span) -> Flow {
        let Frame { scopes, ty, .. } = self.code.thread().frames[target];
        ty.map_or(Ok(()), |ty| self.relate(&value, ty, place))?;
        if self.code.thread().unreached_from.is_some_and(|frames| target < frames) {
            return Err(Exit::Diverged);
        }
        self.drop_scopes(scopes, &mut value, place)?;
        let thread = self.code.thread();
        if thread.is_certain_since(thread.frames[target].depth, target) {
            thread.frames[target].direct = Some(value);
            return Err(Exit::Diverged);
        }
        let innermost = thread.frames.iter().rposition(|frame| frame.kind == FrameKind::Loop);
        let frame = &mut thread.frames[target];
        let label = (innermost != Some(target)).then(|| frame.label.clone());
        (frame.used, frame.labelled) = (true, frame.labelled || label.is_some());
        if again {
            self.code.emit(StmtKind::Continue(label), place);
        } else {
            let mut result = frame.result.take();
            self.deposit(&mut result, value, place)?;
            self.code.thread().frames[target].result = result;
            self.code.emit(StmtKind::Break(label), place);
        }
        Err(Exit::Diverged)
    }

    /// `break` with its value, or `continue` without one.
    pub(super) fn leave_loop(&mut self, label: Option<&syn::Lifetime>, value: Option<Val>, place: Span) -> Flow {
        let name = label.map(|label| label.ident.to_string());
        let frames = self.code.thread().frames.iter().enumerate().rev();
        let found = frames.take_while(|(_, frame)| frame.kind != FrameKind::Function).find(|(_, frame)| {
            let fits = match frame.kind {
                FrameKind::Block => value.is_some() && name.is_some(),
                FrameKind::Unrolled => value.is_some(),
                FrameKind::Iteration => value.is_none(),
                kind => kind == FrameKind::Loop,
            };
            fits && (name.is_none() || frame.name == name)
        });
        let Some((target, again)) = found.map(|(at, frame)| (at, frame.kind == FrameKind::Loop && value.is_none()))
        else {
            return Err(self.error(
                place,
                "this is inside no loop that it can leave",
                "see what rustc says about the file",
            ));
        };
        self.jump(target, value.unwrap_or(Val::UNIT), again, place)
    }

    pub(super) fn leave_function(&mut self, value: Val, place: Span) -> Flow {
        match self.code.thread().frames.iter().rposition(|frame| frame.kind == FrameKind::Function) {
            Some(target) => self.jump(target, value, false, place),
            None => Err(self.error(place, "this is inside no function", "see what rustc says about the file")),
        }
    }
}
