//! Loops. They stay loops unless their bodies do what cannot be repeated at run time, such as spawning.

use super::super::is_scaffolding;
use super::super::scalar::{binary, not};
use super::super::syntax::{at, span};
use super::state::errors::{Exit, Flow, reached};
use super::state::threads::FrameKind;
use super::state::value::{Shape, Ty, Val};
use super::{Fact, Lower};
use crate::program::{BinaryOp, Expr, Stmt, StmtKind, walk, walk_mut};
use crate::text::{Span, limits};

/// Whether a loop only polls memory: it counts nothing and stores nothing.
fn is_wait(condition: &Expr, body: &[Stmt]) -> bool {
    let mut stores = false;
    walk(body, &mut |stmt| stores |= matches!(stmt.kind, StmtKind::Store { .. }) && !is_scaffolding(stmt));
    !stores && !crate::code::is_counted(condition, body)
}

impl Lower<'_> {
    /// Runs `work` where new variables are no part of the outcome, or are.
    pub(super) fn observing<T>(&mut self, observing: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.code.thread().observing, observing);
        let result = work(self);
        self.code.thread().observing = outer;
        result
    }

    /// A loop in the program, which repeats `body` until that leaves it.
    pub(super) fn repeat(
        &mut self,
        label: Option<&syn::Label>,
        ty: Option<Ty>,
        place: Span,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let (mark, retired) = (self.code.thread().registers.written.len(), self.code.thread().retired.len());
        let before = std::mem::take(&mut self.code.thread().registers.current);
        self.code.open_frame((FrameKind::Loop, ty), label);
        let side = self.side(mark, |this| this.observing(false, body));
        let frame = self.code.close_frame();
        self.code.thread().registers.current = before;
        let side = side.and_then(|side| self.code.without_stand_ins(&side.0, retired).map(|()| side));
        let (mut body, _) = side.inspect_err(|_| self.facts.learn(Fact::Unrolled(place.start)))?;
        // `if c { body } else { break }` reads better, and counts as a counted loop, with the body outside.
        let leaves = |block: &[Stmt]| matches!(block, [Stmt { kind: StmtKind::Break(None), .. }]);
        if let Some(Stmt { kind: StmtKind::If { condition, then, otherwise }, .. }) = body.last_mut()
            && leaves(otherwise)
        {
            let rest = std::mem::replace(then, std::mem::take(otherwise));
            *condition = not(condition.clone());
            body.extend(rest);
        }
        let mut condition = Expr::Int(1);
        if let Some(Stmt { kind: StmtKind::If { condition: ends, then, otherwise }, .. }) = body.first()
            && leaves(then)
            && otherwise.is_empty()
        {
            condition = not(ends.clone());
            body.remove(0);
        }
        if is_wait(&condition, &body) {
            // How long a thread waits is no behaviour, so the outcome says only whether it printed meanwhile.
            let prints = &self.code.thread().constant_prints;
            walk_mut(&mut body, &mut |stmt| match &mut stmt.kind {
                StmtKind::Assign { register, value } if prints.contains(register) => *value = Expr::Int(1),
                _ => {}
            });
        }
        self.code.emit(StmtKind::While { label: frame.labelled.then_some(frame.label), condition, body }, place);
        self.code.merged(mark, frame.result)
    }

    pub(super) fn endless_loop(&mut self, syntax: &syn::ExprLoop) -> Flow {
        let place = at(syntax.loop_token.span).to(span(&syntax.body));
        let ty = self.facts.type_at(place);
        self.repeat(syntax.label.as_ref(), Some(ty), place, |this| this.block(&syntax.body))
    }

    pub(super) fn while_loop(&mut self, syntax: &syn::ExprWhile) -> Flow {
        let (label, place) = (syntax.label.as_ref(), span(syntax));
        let iteration = |this: &mut Self| {
            let leave = |this: &mut Self| this.leave_loop(None, Some(Val::UNIT), place);
            this.conditional(&syntax.cond, place, &syntax.body, (Span::NONE, leave))
        };
        if !self.facts.knows(Fact::Unrolled(place.start)) && !self.code.thread().constant {
            return self.repeat(label, None, place, iteration);
        }
        self.framed((FrameKind::Unrolled, None), label, place, |this| {
            for _ in 0..limits::COUNTED_UNROLL {
                if matches!(&*syntax.cond, syn::Expr::Let(_)) {
                    let depth = this.code.thread().frames.len() - 1;
                    this.iteration(label, place, iteration)?;
                    if this.code.thread().frames[depth].used {
                        break;
                    }
                    continue;
                }
                let mut trial = Vec::new();
                let condition = this.within(&mut trial, |this| this.condition(&syntax.cond))?;
                let is_pure = trial.iter().all(|stmt| matches!(stmt.kind, StmtKind::Assign { .. }));
                let Some(holds) = this.code.constant(&condition).filter(|_| is_pure) else { break };
                this.code.thread().block.extend(trial);
                if holds == 0 {
                    return Ok(Val::UNIT);
                }
                this.iteration(label, place, |this| this.block(&syntax.body))?;
            }
            // The bounds are not constant after all. If they had to be, this reports why.
            this.repeat(label, None, place, iteration)
        })
    }

    fn iteration(&mut self, label: Option<&syn::Label>, place: Span, body: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.framed((FrameKind::Iteration, None), label, place, |this| {
            this.observing(false, |this| this.scoped(place, body))
        })
    }

    pub(super) fn for_loop(&mut self, syntax: &syn::ExprForLoop) -> Flow {
        let (label, place) = (syntax.label.as_ref(), span(syntax));
        let mut sequence = self.expr(&syntax.expr)?;
        self.code.freeze(&mut sequence, place);
        let body = |this: &mut Self, item: Val| {
            this.bind_value(&syntax.pat, item, None).and_then(|()| this.block(&syntax.body))
        };
        let length = match (&sequence, sequence.fields()) {
            (Val::Record(Shape::Range(inclusive), _), [Val::Int(start, ty), Val::Int(end, _)]) => {
                // A counter of 64 bits could not pass the greatest value.
                let scalar = self.facts.scalar(*ty);
                let is_last = *inclusive && scalar.width.bits == 64 && self.code.constant(end) == Some(!scalar.least());
                match reached(self.length(&sequence, place)).ok().flatten() {
                    Some(length) if self.facts.knows(Fact::Unrolled(place.start)) => length,
                    Some(length) if is_last && length <= limits::COUNTED_UNROLL as usize => length,
                    _ => return self.counted(label, (start.clone(), end.clone(), *inclusive), *ty, place, body),
                }
            }
            _ => self.length(&sequence, span(&syntax.expr))?,
        };
        let code = Span { start: at(syntax.for_token.span).end, ..place };
        match length {
            0 => self.doubt(code, None),
            _ => self.facts.mark_read(code),
        }
        self.framed((FrameKind::Unrolled, None), label, place, |this| {
            for number in 0..length {
                this.iteration(label, place, |this| {
                    this.item(&sequence, number, place).and_then(|item| body(this, item))
                })?;
            }
            Ok::<_, Exit>(Val::UNIT)
        })
    }

    fn counted(
        &mut self,
        label: Option<&syn::Label>,
        (start, end, inclusive): (Expr, Expr, bool),
        ty: Ty,
        place: Span,
        body: impl FnOnce(&mut Self, Val) -> Flow,
    ) -> Flow {
        let (next, width) = (self.code.names.hidden("next"), self.facts.scalar(ty).width);
        self.code.thread().registers.mutable.insert(next.clone());
        self.code.set(&next, start, place);
        let op = match (inclusive, width.signed || width.bits < 64) {
            (false, true) => BinaryOp::Lt,
            (true, true) => BinaryOp::Le,
            (false, false) => BinaryOp::ULt,
            (true, false) => BinaryOp::ULe,
        };
        let counter = Expr::Register(next.clone());
        self.repeat(label, None, place, |this| {
            let step = |this: &mut Self| {
                let item = this.code.temporary(counter.clone(), place);
                this.code.set(&next, binary(BinaryOp::Add, counter.clone(), Expr::Int(1)), place);
                this.scoped(place, |this| body(this, Val::Int(item, ty)))
            };
            this.branch(binary(op, counter.clone(), end), place, step, |this| {
                this.leave_loop(None, Some(Val::UNIT), place)
            })
        })
    }
}
