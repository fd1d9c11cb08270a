//! Loops. They stay loops unless their bodies do what cannot be repeated at run time, such as spawning.

use super::super::scalar::{binary, not};
use super::super::syntax::{at, span};
use super::control::FrameKind;
use super::value::{Shape, Ty, Val};
use super::{Exit, Fact, Flow, Lower, reached};
use crate::program::{BinaryOp, Expr, Stmt, StmtKind};
use crate::text::{Span, limits};

impl Lower<'_> {
    pub(super) fn is_in_loop(&mut self) -> bool {
        self.thread().frames.iter().any(|frame| frame.kind == FrameKind::Loop)
    }

    /// Runs `work` where new variables are no part of the outcome, or are.
    pub(super) fn observing<T>(&mut self, observing: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.thread().observing, observing);
        let result = work(self);
        self.thread().observing = outer;
        result
    }

    /// A loop in the program, which repeats `body` until that leaves it.
    pub(super) fn repeat(
        &mut self,
        label: Option<&syn::Label>,
        place: Span,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let mark = self.thread().written.len();
        let before = std::mem::take(&mut self.thread().current);
        self.open_frame(FrameKind::Loop, label);
        let side = self.side(mark, |this| this.observing(false, body));
        let frame = self.close_frame();
        self.thread().current = before;
        let (mut body, _) = side.inspect_err(|_| self.learn(Fact::Unrolled(place.start)))?;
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
        self.emit(StmtKind::While { label: frame.labelled.then_some(frame.label), condition, body }, place);
        self.merged(mark, frame.result)
    }

    pub(super) fn endless_loop(&mut self, syntax: &syn::ExprLoop) -> Flow {
        self.repeat(syntax.label.as_ref(), at(syntax.loop_token.span).to(span(&syntax.body)), |this| {
            this.block(&syntax.body)
        })
    }

    pub(super) fn while_loop(&mut self, syntax: &syn::ExprWhile) -> Flow {
        let (label, place) = (syntax.label.as_ref(), span(syntax));
        let iteration = |this: &mut Self| {
            this.conditional(
                &syntax.cond,
                |this| this.block(&syntax.body),
                |this| this.leave_loop(None, Some(Val::UNIT), place),
            )
        };
        if !self.knows(Fact::Unrolled(place.start)) && !self.thread().constant {
            return self.repeat(label, place, iteration);
        }
        self.framed(FrameKind::Unrolled, label, place, |this| {
            for _ in 0..limits::COUNTED_UNROLL {
                if matches!(&*syntax.cond, syn::Expr::Let(_)) {
                    let depth = this.thread().frames.len() - 1;
                    this.iteration(label, place, iteration)?;
                    if this.thread().frames[depth].used {
                        break;
                    }
                    continue;
                }
                let mut trial = Vec::new();
                let condition = this.within(&mut trial, |this| this.condition(&syntax.cond))?;
                let is_pure = trial.iter().all(|stmt| matches!(stmt.kind, StmtKind::Assign { .. }));
                let Some(holds) = this.constant(&condition).filter(|_| is_pure) else { break };
                this.thread().block.extend(trial);
                if holds == 0 {
                    return Ok(Val::UNIT);
                }
                this.iteration(label, place, |this| this.block(&syntax.body))?;
            }
            // The bounds are not constant after all. If they had to be, this reports why.
            this.repeat(label, place, iteration)
        })
    }

    fn iteration(&mut self, label: Option<&syn::Label>, place: Span, body: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.framed(FrameKind::Iteration, label, place, |this| this.observing(false, |this| this.scoped(place, body)))
    }

    pub(super) fn for_loop(&mut self, syntax: &syn::ExprForLoop) -> Flow {
        let (label, place) = (syntax.label.as_ref(), span(syntax));
        let mut sequence = self.expr(&syntax.expr)?;
        self.freeze(&mut sequence, place);
        let body = |this: &mut Self, item: Val| {
            this.bind_value(&syntax.pat, item, None).and_then(|()| this.block(&syntax.body))
        };
        let length = match (&sequence, sequence.fields()) {
            (Val::Record(Shape::Range(inclusive), _), [Val::Int(start, ty), Val::Int(end, _)]) => {
                match reached(self.length(&sequence, place)).ok().flatten() {
                    Some(length) if self.knows(Fact::Unrolled(place.start)) => length,
                    _ => return self.counted(label, (start.clone(), end.clone(), *inclusive), *ty, place, body),
                }
            }
            _ => self.length(&sequence, span(&syntax.expr))?,
        };
        self.framed(FrameKind::Unrolled, label, place, |this| {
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
        let (next, width) = (self.names.hidden("next"), self.scalar(ty).width);
        self.thread().mutable.insert(next.clone());
        self.set(&next, start, place);
        let op = match (inclusive, width.signed || width.bits < 64) {
            (false, true) => BinaryOp::Lt,
            (true, true) => BinaryOp::Le,
            (false, false) => BinaryOp::ULt,
            (true, false) => BinaryOp::ULe,
        };
        let counter = Expr::Register(next.clone());
        self.repeat(label, place, |this| {
            let step = |this: &mut Self| {
                let item = this.temporary(counter.clone(), place);
                this.set(&next, binary(BinaryOp::Add, counter.clone(), Expr::Int(1)), place);
                this.scoped(place, |this| body(this, Val::Int(item, ty)))
            };
            this.branch(binary(op, counter.clone(), end), place, step, |this| {
                this.leave_loop(None, Some(Val::UNIT), place)
            })
        })
    }
}
