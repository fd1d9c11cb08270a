//! Runs one fragment on terms, up to the next thing that its caller has to decide.
//!
//! The meaning is total: a division by zero has some value, and every address is some location's. The condition under
//! which the real fragment would have faulted is kept beside the run.

use std::collections::BTreeMap;

use deorder_checker::program::{Access, Expr, Mode, Name, Stmt, StmtKind, Update};

use super::symbols::Symbols;
use crate::prove::{Open, Run};
use crate::values::Term;

/// What is left to do of one statement list.
#[derive(Clone)]
enum Frame<'a> {
    Rest(&'a [Stmt]),
    /// The end of a loop's body.
    Loop(&'a Stmt),
    Block(&'a Name),
    /// The end of a block of a `par`: the blocks that remain, the state before all of them, and what the others have done.
    Par {
        rest: &'a [Vec<Stmt>],
        before: (u64, Term),
        done: (u64, Term),
    },
}

/// What a statement does to memory.
#[derive(Clone)]
pub enum Operation {
    Load,
    Store(Term),
    Update(Update<Term>),
}

#[derive(Clone)]
pub struct Request<'a> {
    pub operation: Operation,
    pub address: Term,
    pub mode: Mode,
    /// The register that gets what is read.
    pub register: Option<&'a Name>,
    /// The statement, if it is a load.
    pub load: Option<&'a Access>,
}

/// Why a machine has stopped running.
pub enum Next<'a> {
    Access(Request<'a>),
    Fence(Mode),
    Run(&'a Run),
    /// It goes on as the first machine if the condition holds, and else as the second. Without one, it blocks.
    Branch(Term, Box<Machine<'a>>, Option<Box<Machine<'a>>>),
    Choice(Vec<Machine<'a>>),
    /// It is about to go round this loop again.
    BackEdge(&'a Stmt),
    Done,
}

#[derive(Clone)]
pub struct Machine<'a> {
    frames: Vec<Frame<'a>>,
    /// Those that have been written. Any other has its input.
    pub registers: BTreeMap<Name, Term>,
    /// The condition under which it has faulted by now.
    pub faulted: Term,
    /// A bit for each event of the run that comes before the next in program order.
    pub predecessors: u64,
}

impl<'a> Machine<'a> {
    pub fn new(body: &'a [Stmt]) -> Machine<'a> {
        Machine { frames: vec![Frame::Rest(body)], registers: BTreeMap::new(), faulted: Term::FALSE, predecessors: 0 }
    }

    pub fn register(&self, symbols: &Symbols<'_>, name: &Name) -> Term {
        self.registers.get(name).copied().unwrap_or_else(|| symbols.input(name))
    }

    pub fn evaluate(&mut self, symbols: &Symbols<'_>, expr: &Expr) -> Term {
        let result = symbols.evaluate(expr, &|name| self.register(symbols, name));
        self.faulted = symbols.terms.or(self.faulted, result.faults);
        result.value
    }

    fn in_par(&self) -> bool {
        self.frames.iter().any(|frame| matches!(frame, Frame::Par { .. }))
    }

    fn with(&self, frames: impl IntoIterator<Item = Frame<'a>>) -> Box<Machine<'a>> {
        let mut copy = Box::new(self.clone());
        copy.frames.extend(frames);
        copy
    }

    pub fn advance(&mut self, symbols: &Symbols<'a>) -> Result<Next<'a>, Open> {
        while let Some(frame) = self.frames.pop() {
            match frame {
                Frame::Rest([]) | Frame::Block(_) => {}
                Frame::Rest([stmt, rest @ ..]) => {
                    self.frames.push(Frame::Rest(rest));
                    if let Some(next) = self.execute(symbols, stmt)? {
                        return Ok(next);
                    }
                }
                Frame::Loop(stmt) => {
                    self.frames.push(Frame::Rest(std::slice::from_ref(stmt)));
                    return Ok(Next::BackEdge(stmt));
                }
                Frame::Par { rest, before, done } => {
                    let done = (done.0 | self.predecessors, symbols.terms.or(done.1, self.faulted));
                    (self.predecessors, self.faulted) = if rest.is_empty() { done } else { before };
                    if let [block, rest @ ..] = rest {
                        self.frames.extend([Frame::Par { rest, before, done }, Frame::Rest(block)]);
                    }
                }
            }
        }
        Ok(Next::Done)
    }

    fn execute(&mut self, symbols: &Symbols<'a>, stmt: &'a Stmt) -> Result<Option<Next<'a>>, Open> {
        let may_not_end =
            matches!(stmt.kind, StmtKind::Assume(_) | StmtKind::While { .. }) || symbols.run_of(stmt).is_some();
        if may_not_end && self.in_par() {
            return Err(Open::code("a block of a `par` may not come to an end"));
        }
        match &stmt.kind {
            StmtKind::Skip => {}
            StmtKind::Assign { register, value } => {
                let value = self.evaluate(symbols, value);
                self.registers.insert(register.clone(), value);
            }
            StmtKind::Choose { register, values } => {
                let values: Vec<Term> = values.iter().map(|value| self.evaluate(symbols, value)).collect();
                let chosen = |value: Term| {
                    let mut copy = self.clone();
                    copy.registers.insert(register.clone(), value);
                    copy
                };
                return Ok(Some(Next::Choice(values.into_iter().map(chosen).collect())));
            }
            StmtKind::Assume(condition) => {
                return Ok(Some(Next::Branch(self.truth(symbols, condition), self.with([]), None)));
            }
            StmtKind::If { condition, then, otherwise } => {
                let holds = self.truth(symbols, condition);
                return Ok(Some(Next::Branch(
                    holds,
                    self.with([Frame::Rest(then)]),
                    Some(self.with([Frame::Rest(otherwise)])),
                )));
            }
            StmtKind::While { condition, body, .. } => {
                let holds = self.truth(symbols, condition);
                return Ok(Some(Next::Branch(
                    holds,
                    self.with([Frame::Loop(stmt), Frame::Rest(body)]),
                    Some(self.with([])),
                )));
            }
            StmtKind::Block { label, body } => match symbols.run_of(stmt) {
                Some(run) => return Ok(Some(Next::Run(run))),
                None => self.frames.extend([Frame::Block(label), Frame::Rest(body)]),
            },
            StmtKind::Break(label) => _ = self.leave(label.as_ref())?,
            StmtKind::Continue(label) => {
                let frame = self.leave(label.as_ref())?;
                self.frames.push(frame);
            }
            StmtKind::Par(blocks) => {
                let now = (self.predecessors, self.faulted);
                self.frames.push(Frame::Par { rest: blocks, before: now, done: now });
            }
            StmtKind::Fence(mode) => return Ok(Some(Next::Fence(*mode))),
            StmtKind::Load { register, access } => {
                let request = self.request(symbols, access, Operation::Load, Some(register))?;
                return Ok(Some(Next::Access(Request { load: Some(access), ..request })));
            }
            StmtKind::Store { access, value } => {
                let operation = Operation::Store(self.evaluate(symbols, value));
                return self.request(symbols, access, operation, None).map(Next::Access).map(Some);
            }
            StmtKind::Update { register, access, update } => {
                let update = update.try_map(|operand| Ok::<Term, Open>(self.evaluate(symbols, operand)))?;
                return self
                    .request(symbols, access, Operation::Update(update), register.as_ref())
                    .map(Next::Access)
                    .map(Some);
            }
            _ => return Err(Open::code(format!("there are no proofs about `{stmt}`"))),
        }
        Ok(None)
    }

    fn truth(&mut self, symbols: &Symbols<'_>, condition: &Expr) -> Term {
        let value = self.evaluate(symbols, condition);
        symbols.terms.nonzero(value)
    }

    fn request(
        &mut self,
        symbols: &Symbols<'_>,
        access: &Access,
        operation: Operation,
        register: Option<&'a Name>,
    ) -> Result<Request<'a>, Open> {
        if access.exclusive {
            return Err(Open::code("there are no proofs about exclusive accesses"));
        }
        let address = self.evaluate(symbols, &access.address);
        self.faulted = symbols.terms.or(self.faulted, symbols.terms.not(symbols.is_cell(address)));
        Ok(Request { operation, address, mode: access.mode, register, load: None })
    }

    /// Leaves the loop or block with this label, or the innermost loop, and returns its frame.
    fn leave(&mut self, wanted: Option<&Name>) -> Result<Frame<'a>, Open> {
        let is_left = |frame: &Frame<'a>| match frame {
            Frame::Loop(Stmt { kind: StmtKind::While { label, .. }, .. }) => {
                wanted.is_none() || wanted == label.as_ref()
            }
            Frame::Block(label) => wanted == Some(label),
            _ => false,
        };
        std::iter::from_fn(|| self.frames.pop())
            .find(is_left)
            .ok_or_else(|| Open::code("a `break` or a `continue` leaves the fragment"))
    }
}
