//! Spawns and joins, which become release stores and acquire loads of hidden flags.
//!
//! That is what the standard library promises: each orders what came before it and what comes after.
//! Like any release, it does not publish a non-temporal store that no `sfence` has followed.

use super::emitter::Emitter;
use super::errors::{Errors, Flow};
use super::threads::{Spawned, Thread, ThreadScope};
use super::value::Val;
use crate::frontend::rust::scaffolding::Flag;
use crate::frontend::rust::scalar::{binary, equal, not};
use crate::program::{Access, BinaryOp, Expr, Mode, Name, Stmt, StmtKind};
use crate::text::Span;

fn signal(flag: Expr, mode: Mode, value: Expr, place: Span) -> Stmt {
    Stmt::new(StmtKind::Store { access: Access::new(flag, mode), value }, place)
}

fn receive(register: &Name, flag: Expr, mode: Mode, place: Span) -> Stmt {
    Stmt::new(StmtKind::Load { register: register.clone(), access: Access::new(flag, mode) }, place)
}

fn wait(register: &Name, flag: Expr, place: Span) -> [Stmt; 2] {
    [receive(register, flag, Mode::Acq, place), Stmt::new(StmtKind::Assume(Expr::Register(register.clone())), place)]
}

/// The flag of a thread, under the number that the thread has in the program.
fn flag(flag: Flag, thread: usize) -> Expr {
    Expr::Address(flag.name(thread - 1))
}

impl Emitter<'_> {
    /// Lets `child` go. If some path does not get here, the register `started` tells, and the child is then told not to run.
    pub fn start(&mut self, child: usize, started: Option<Name>, place: Span) {
        self.wrap_up(child, place);
        let thread = self.thread();
        thread.block.push(signal(flag(Flag::Start, child), Mode::Rel, Expr::Int(1), place));
        if let Some(register) = started {
            let settled = Stmt::new(StmtKind::Assign { register: register.clone(), value: Expr::Int(1) }, place);
            let never = vec![signal(flag(Flag::Start, child), Mode::Rlx, Expr::Int(2), place), settled.clone()];
            let condition = not(Expr::Register(register.clone()));
            thread
                .spawned
                .epilogue
                .push(Stmt::new(StmtKind::If { condition, then: never, otherwise: Vec::new() }, place));
            thread.block.push(settled);
        }
    }

    /// Puts the waiting and the signalling around the body of a thread.
    fn wrap_up(&mut self, child: usize, place: Span) {
        let go = self.names.hidden("go");
        let Thread { block, spawned, .. } = &mut self.threads[child];
        let mut body = [std::mem::take(&mut spawned.prologue), std::mem::take(block)].concat();
        if spawned.optional {
            let condition = equal(Expr::Register(go.clone()), Expr::Int(1));
            body = vec![Stmt::new(StmtKind::If { condition, then: body, otherwise: Vec::new() }, place)];
        }
        let status = spawned
            .failed
            .clone()
            .map_or(Expr::Int(1), |failed| binary(BinaryOp::Add, Expr::Register(failed), Expr::Int(1)));
        block.extend(wait(&go, flag(Flag::Start, child), place));
        block.extend(body.into_iter().chain(spawned.epilogue.drain(..)));
        block.push(signal(flag(Flag::Done, child), Mode::Rel, status, place));
        spawned.finished = true;
    }

    /// Leaves the thread's result where `join` finds it.
    pub fn export(&mut self, mut result: Val, place: Span) -> Flow {
        result.exprs_mut(&mut |expr| {
            if !expr.registers().is_empty() {
                let pass = self.names.flag(Flag::Pass);
                let value = std::mem::replace(expr, pass.clone());
                self.thread().block.push(signal(pass, Mode::Rlx, value, place));
            }
        });
        self.thread().spawned.result = Some(result);
        Ok(Val::UNIT)
    }

    /// Makes `value`, which mentions the registers of `owner`, one that the running thread can use.
    ///
    /// The owner is stopped at the spawn that leads here, and the borrow checker keeps it from changing
    /// what this thread can see. So the values go over once, at that spawn.
    pub fn import(&mut self, value: &mut Val, owner: usize, place: Span) -> Flow<()> {
        if owner == self.threads.running() || owner >= self.threads.len() {
            return Ok(());
        }
        let mut is_stranded = false;
        value.exprs_mut(&mut |expr| {
            *expr = self.threads[owner].registers.simplified(expr);
            expr.walk_mut(&mut |part| {
                let Expr::Register(register) = part else { return };
                is_stranded |= self.threads[owner].spawned.finished;
                let key = (owner, register.clone());
                if !self.thread().spawned.imported.contains_key(&key) {
                    let (pass, copy) = (self.names.flag(Flag::Pass), self.names.hidden(register));
                    self.threads[owner].block.push(signal(
                        pass.clone(),
                        Mode::Rlx,
                        Expr::Register(register.clone()),
                        place,
                    ));
                    let spawned = &mut self.thread().spawned;
                    spawned.prologue.push(receive(&copy, pass, Mode::Rlx, place));
                    spawned.imported.insert(key.clone(), copy);
                }
                *register = self.thread().spawned.imported[&key].clone();
            });
        });
        if is_stranded {
            return Err(self.refuse(place, "a pointer to what a finished thread computed", "return the value itself"));
        }
        Ok(())
    }

    /// Waits for a thread. Gives the register that is then not 0, and whether the thread returned rather than panicked.
    fn await_thread(&mut self, child: usize, place: Span) -> (Name, Expr) {
        let status = self.names.hidden("joined");
        self.thread().block.extend(wait(&status, flag(Flag::Done, child), place));
        let may_fail = self.threads[child].spawned.failed.is_some();
        (status.clone(), if may_fail { equal(Expr::Register(status), Expr::Int(1)) } else { Expr::Int(1) })
    }

    pub fn join(&mut self, child: usize, place: Span) -> Val {
        let (status, returned) = self.await_thread(child, place);
        let joiner = self.threads.running();
        self.threads[child].spawned.joins.push((joiner, status));
        let spawned = &self.threads[child].spawned;
        let mut result = spawned.result.clone().unwrap_or(Val::UNIT);
        let is_certain = spawned.parent == self.threads.running()
            && self.threads.current().is_certain_since(spawned.depth, spawned.frames);
        let returned = if spawned.result.is_some() { returned } else { Expr::Int(0) };
        self.threads[child].spawned.joined |= is_certain;
        result.exprs_mut(&mut |expr| {
            if matches!(expr, Expr::Address(name) if Flag::named(name) == Some(Flag::Pass)) {
                let register = self.names.hidden("t");
                let pass = std::mem::replace(expr, Expr::Register(register.clone()));
                self.thread().block.push(receive(&register, pass, Mode::Rlx, place));
            }
        });
        Val::result(returned, result, Val::PANIC)
    }

    /// Waits for the threads of a scope. Gives whether each has returned, or was joined by hand.
    pub fn join_scope(&mut self, scope: usize, place: Span) -> Flow<Expr> {
        let (ThreadScope { threads, epilogue }, mut returned) = (self.threads.scopes[scope].clone(), Vec::new());
        // A thread that was not spawned must hear of it before it is waited for.
        let thread = self.thread();
        thread.block.extend_from_slice(&thread.spawned.epilogue[epilogue..]);
        for child in threads {
            let Spawned { joined: false, joins, failed, .. } = &self.threads[child].spawned else { continue };
            if failed.is_some() && joins.iter().any(|(thread, _)| *thread != self.threads.running()) {
                let what = "a scoped thread that can panic, and that another thread joins";
                return Err(self.refuse(self.threads[child].spawned.place, what, "join it where the scope is"));
            }
            let joins = joins.iter().filter(|_| failed.is_some());
            let mut ways =
                Vec::from_iter(joins.map(|(_, status)| not(equal(Expr::Register(status.clone()), Expr::Int(0)))));
            ways.push(self.await_thread(child, place).1);
            returned.push(self.combined(BinaryOp::Or, ways, place));
        }
        Ok(self.combined(BinaryOp::And, returned, place))
    }
}
