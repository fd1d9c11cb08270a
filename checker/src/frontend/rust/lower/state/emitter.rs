//! Writes the statements of the program, and keeps track of what its registers hold.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::errors::{Errors, Exit, Flow};
use super::fuel::Fuel;
use super::names::Names;
use super::threads::{Frame, FrameKind, Thread, Threads};
use super::value::{Ty, Val, without_absent_sides};
use crate::frontend::rust::items::Items;
use crate::frontend::rust::scalar::binary;
use crate::program::{BinaryOp, Expr, Name, Stmt, StmtKind, walk};
use crate::text::{Source, Span};

/// What is being lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Program,
    /// A function by itself, as a fragment.
    Function,
    /// The same, with `i64` put for one of its type parameters.
    GenericFunction,
}

/// The program so far. Statements go to the thread that is running.
pub struct Emitter<'a> {
    pub items: &'a Items<'a>,
    pub subject: Subject,
    pub threads: Threads,
    pub names: Names,
    pub fuel: Fuel,
}

impl Errors for Emitter<'_> {
    fn source(&self) -> &Arc<Source> {
        self.items.source
    }
}

impl<'a> Emitter<'a> {
    pub fn new(items: &'a Items<'a>, subject: Subject, may_panic: bool) -> Emitter<'a> {
        Emitter {
            items,
            subject,
            threads: Threads::new(Thread { observing: subject == Subject::Program, ..Thread::default() }),
            names: Names::new(may_panic),
            fuel: Fuel::for_file(items.source.text().len()),
        }
    }

    pub fn thread(&mut self) -> &mut Thread {
        self.threads.current_mut()
    }

    pub fn is_fragment(&self) -> bool {
        self.subject != Subject::Program
    }

    pub fn spend(&mut self, steps: usize, place: impl FnOnce() -> Span) -> Flow<()> {
        if !self.fuel.burn(steps) {
            let message = "the program grows too large here, once calls are inlined and loops unrolled";
            return Err(self.error(place(), message, "use smaller arrays, fewer iterations or fewer calls"));
        }
        Ok(())
    }

    pub fn emit(&mut self, kind: StmtKind, place: Span) {
        self.fuel.burn(1);
        self.thread().block.push(Stmt::new(kind, place));
    }

    pub fn set(&mut self, register: &Name, value: Expr, place: Span) {
        if self.thread().unreached_from.is_some() {
            return self.emit(StmtKind::Assign { register: register.clone(), value }, place);
        }
        self.names.overwritten(self.threads.running(), register);
        self.thread().registers.assign(register, &value);
        self.emit(StmtKind::Assign { register: register.clone(), value }, place);
    }

    /// A new register that holds `value`.
    pub fn temporary(&mut self, value: Expr, place: Span) -> Expr {
        let register = self.names.hidden("t");
        self.set(&register, value, place);
        Expr::Register(register)
    }

    /// The value that `expr` is sure to have here.
    pub fn constant(&self, expr: &Expr) -> Option<i64> {
        self.threads.current().registers.simplified(expr).constant()
    }

    /// Makes `value` safe from later assignments to the variables that it mentions.
    pub fn freeze(&mut self, value: &mut Val, place: Span) {
        value.exprs_mut(&mut |expr| *expr = self.frozen(expr.clone(), place));
    }

    pub fn frozen(&mut self, expr: Expr, place: Span) -> Expr {
        if self.thread().registers.may_change(&expr) { self.temporary(expr, place) } else { expr }
    }

    /// Keeps an expression small, so that chains of calls cannot make it deep.
    pub fn small(&mut self, expr: Expr, place: Span) -> Expr {
        let mut size = 0;
        expr.walk(&mut |_| size += 1);
        if size > 24 { self.temporary(expr, place) } else { expr }
    }

    /// `op`, which is `And` or `Or`, of all the conditions.
    pub fn combined(&mut self, op: BinaryOp, conditions: Vec<Expr>, place: Span) -> Expr {
        conditions
            .into_iter()
            .fold(Expr::Int(i64::from(op == BinaryOp::And)), |all, one| self.small(binary(op, all, one), place))
    }

    /// Copies the integers of `value` to new registers, which are named after `stem`.
    pub fn in_registers(&mut self, value: Val, stem: &str, mutable: bool, place: Span) -> Val {
        match without_absent_sides(value) {
            Val::Int(expr, ty) => {
                let register = self.names.visible(stem, Some(self.threads.running()));
                self.thread().registers.mutable.extend(mutable.then(|| register.clone()));
                self.set(&register, expr, place);
                Val::Int(Expr::Register(register), ty)
            }
            Val::Record(shape, fields) if !shape.is_interior() => {
                let count = fields.len();
                let copies = fields.into_iter().enumerate().map(|(number, field)| {
                    self.in_registers(field, &self.items.field_stem(stem, shape, count, number), mutable, place)
                });
                Val::Record(shape, copies.collect())
            }
            mut value => {
                self.freeze(&mut value, place);
                value
            }
        }
    }

    /// `condition` as a branch sees it. In a constant, no branch is left to the running program.
    pub fn folded(&mut self, condition: Expr) -> Expr {
        if self.thread().constant { self.thread().registers.simplified(&condition) } else { condition }
    }

    /// The value where paths meet.
    pub fn merged(&mut self, mark: usize, result: Option<Val>) -> Flow {
        let thread = self.thread();
        thread.registers.forget(mark);
        let mut result = result.ok_or(Exit::Diverged)?;
        result.exprs_mut(&mut |expr| {
            expr.registers().into_iter().for_each(|name| _ = thread.registers.mutable.remove(name))
        });
        Ok(result)
    }

    pub fn open_frame(&mut self, (kind, ty): (FrameKind, Option<Ty>), name: Option<&syn::Label>) {
        let (name, label) = (name.map(|label| label.name.ident.to_string()), self.names.hidden("l"));
        let thread = self.thread();
        let (depth, scopes) = (thread.depth, thread.scopes.len());
        thread.frames.push(Frame {
            kind,
            ty,
            name,
            label,
            used: false,
            labelled: false,
            result: None,
            direct: None,
            depth,
            scopes,
        });
    }

    pub fn close_frame(&mut self) -> Frame {
        self.thread().frames.pop().expect("each frame is closed by what opened it")
    }

    pub fn is_in_loop(&mut self) -> bool {
        self.thread().frames.iter().any(|frame| frame.kind == FrameKind::Loop)
    }

    /// Refuses the body of a loop if it reads the contents of a `None` before an assignment shows what they are.
    /// The next iteration would read them again.
    pub fn without_stand_ins(&mut self, body: &[Stmt], first: usize) -> Flow<()> {
        let (thread, mut found) = (self.threads.current(), None);
        let outer = thread.retired[first..].iter().filter(|(_, frames, _)| *frames <= thread.frames.len());
        let retired = FxHashMap::from_iter(outer.map(|(register, _, place)| (register, *place)));
        if !retired.is_empty() {
            walk(body, &mut |stmt| {
                let mut read = stmt.expressions().into_iter().flat_map(Expr::registers);
                found = found.or_else(|| read.find_map(|register| retired.get(register).copied()));
            });
        }
        found.map_or(Ok(()), |place| {
            let what = "a loop that reads a value whose contents only this assignment shows";
            Err(self.refuse(place, what, "keep its integers in variables of their own"))
        })
    }
}
