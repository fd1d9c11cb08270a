//! Finds a wait that never ends.
//!
//! An iteration of `while !a { a := [f]acq }` is idle if it changes neither memory nor a register that the next one reads. The
//! explorers block a thread there. In the probe, the thread instead notes what it read, and ends. Should `f` still hold that value
//! once all threads have ended, every further iteration would be the same, and the wait is endless. An `assume` after a read, which
//! stands for taking a lock or for a join, gives up in the same way.

use std::collections::BTreeSet;

use super::{assign, equal, when};
use crate::code::{Code, is_counted};
use crate::explore::{Goal, Options, Task, compile, explore};
use crate::model::Model;
use crate::program::{BinaryOp, Expr, Name, Observed, Program, Stmt, StmtKind, Update, UpdateOp, walk};
use crate::text::{Result, Span};

/// The label around a thread's body.
const THREAD: &str = "_probe";

pub(super) fn find(program: &Program, model: &Model, options: &Options) -> Result<Vec<Span>> {
    let (mut probe, mut rewritten) = (Probe::default(), Program { filter: None, question: None, ..program.clone() });
    for thread in &mut rewritten.threads {
        let body = probe.block(&thread.body, &[]);
        thread.body = vec![StmtKind::Block { label: THREAD.into(), body }.into()];
    }
    if probe.sites.is_empty() {
        return Ok(Vec::new());
    }
    let memory = compile(program, model, options)?.memory;
    let keys = memory.cells.iter().map(|cell| cell.name.clone()).chain(probe.sites.iter().flat_map(Site::registers));
    rewritten.observe = Some(keys.map(Observed::new).collect());
    let (code, mut places) = (compile(&rewritten, model, options)?, Vec::new());
    // `Goal::Find` would turn off the reduction for threads that run the same code.
    explore(Task { code: &code, model, options, goal: Goal::All }).rows.for_each(|row, _| {
        if places.is_empty() {
            places = probe.places(&code, row);
        }
    });
    Ok(places)
}

/// A wait, at which a thread of the probe may end early.
struct Site {
    span: Span,
    /// The register that is 1 if the thread has ended here.
    ended: Name,
    /// For each read of a wait, the registers with its address and its value. The address is 0 if it was not made.
    reads: Vec<[Name; 2]>,
}

impl Site {
    fn registers(&self) -> impl Iterator<Item = Name> {
        std::iter::once(&self.ended).chain(self.reads.iter().flatten()).cloned()
    }
}

/// A loop around the statement that is being rewritten.
#[derive(Clone)]
struct OpenLoop {
    site: usize,
    /// The register that is 1 while this iteration has not changed memory.
    is_quiet: Name,
}

#[derive(Default)]
struct Probe {
    sites: Vec<Site>,
    /// How many registers it has made up.
    names: usize,
}

/// The address and the register of a read whose value is kept.
fn read_of(stmt: &Stmt) -> Option<(Expr, Expr)> {
    Some((stmt.address()?.clone(), Expr::Register(stmt.register()?.clone())))
}

/// Adds to `found` the registers that `block` may read before it writes them. Those of `written` have been written before it.
fn inputs<'a>(block: &'a [Stmt], mut written: BTreeSet<&'a Name>, found: &mut BTreeSet<&'a Name>) {
    for stmt in block {
        found.extend(stmt.expressions().into_iter().flat_map(Expr::registers).filter(|name| !written.contains(name)));
        stmt.blocks().into_iter().for_each(|inner| inputs(inner, written.clone(), found));
        written.extend(stmt.register());
    }
}

/// The condition under which an update that reads `old` leaves that value in memory.
fn keeps(update: &Update<Expr>, old: &Expr) -> Expr {
    match update {
        Update::Fetch { op: UpdateOp::Nand, .. } => Expr::Int(0),
        Update::Fetch { op, operand, .. } => equal(op.combine(old.clone(), operand.clone()), old.clone()),
        Update::Cas { expected, new, .. } => {
            let fails = Expr::binary(BinaryOp::Ne, expected.clone(), old.clone());
            Expr::binary(BinaryOp::Or, fails, equal(new.clone(), old.clone()))
        }
    }
}

impl Probe {
    /// The sites at which the threads of a finished execution wait for ever. `row` holds the cells, and then the
    /// registers of each site.
    fn places(&self, code: &Code, row: &[i64]) -> Vec<Span> {
        let (cells, mut rest) = row.split_at(code.memory.cells.len());
        let mut places = Vec::new();
        for site in &self.sites {
            let (own, later) = rest.split_at(1 + 2 * site.reads.len());
            rest = later;
            if own[0] == 0 {
                continue;
            }
            let is_stale = |read: &[i64]| code.memory.cell_at(read[0]).is_some_and(|cell| cells[cell] != read[1]);
            if own[1..].chunks(2).any(is_stale) {
                // This thread could go on, and might then end the others' waits too.
                return Vec::new();
            }
            places.push(site.span);
        }
        places
    }

    fn register(&mut self) -> Name {
        self.names += 1;
        format!("_probe{}", self.names).into()
    }

    fn site(&mut self, span: Span) -> usize {
        let ended = self.register();
        self.sites.push(Site { span, ended, reads: Vec::new() });
        self.sites.len() - 1
    }

    fn end_thread(&self, site: usize) -> Vec<Stmt> {
        vec![assign(&self.sites[site].ended, Expr::Int(1)), StmtKind::Break(Some(THREAD.into())).into()]
    }

    fn note_read(&mut self, site: usize, (address, value): (Expr, Expr)) -> [Stmt; 2] {
        let registers = [self.register(), self.register()];
        let notes = [assign(&registers[0], address), assign(&registers[1], value)];
        self.sites[site].reads.push(registers);
        notes
    }

    fn block(&mut self, block: &[Stmt], loops: &[OpenLoop]) -> Vec<Stmt> {
        let mut result = Vec::new();
        for (index, stmt) in block.iter().enumerate() {
            let awaited = index.checked_sub(1).and_then(|before| read_of(&block[before]));
            match (&stmt.kind, awaited) {
                // No jump can leave a `par`.
                (StmtKind::Par(_), _) => result.push(stmt.clone()),
                (StmtKind::While { condition, body, .. }, _) if !is_counted(condition, body) => {
                    result.extend(self.waiting_loop(stmt, body, loops));
                }
                (StmtKind::Assume(condition), Some(read)) => {
                    let site = self.site(stmt.span);
                    let give_up = [self.note_read(site, read).to_vec(), self.end_thread(site)].concat();
                    result.push(when(equal(condition.clone(), Expr::Int(0)), give_up));
                }
                _ => result.extend(self.statement(stmt, loops)),
            }
        }
        result
    }

    /// Any other statement. The loops around it note what it reads, and whether it changes memory.
    fn statement(&mut self, stmt: &Stmt, loops: &[OpenLoop]) -> Vec<Stmt> {
        let (mut own, mut after) = (stmt.clone(), Vec::new());
        own.blocks_mut().into_iter().for_each(|inner| *inner = self.block(inner, loops));
        if loops.is_empty() {
            return vec![own];
        }
        // A read gets a new register, since its address or its operands may mention the old one.
        let register = self.register();
        let value = Expr::Register(register.clone());
        let keeps_memory = match &mut own.kind {
            StmtKind::Load { register: into, .. } => {
                *into = register;
                Expr::Int(1)
            }
            StmtKind::Update { register: into, update, .. } => {
                *into = Some(register);
                keeps(update, &value)
            }
            StmtKind::Store { .. } => Expr::Int(0),
            // A weak compare-exchange does not fail spuriously for ever. The first choice is that it tries.
            StmtKind::Choose { values, .. } => {
                values.truncate(1);
                return vec![own];
            }
            _ => return vec![own],
        };
        for OpenLoop { site, is_quiet } in loops {
            after.extend(read_of(&own).into_iter().flat_map(|read| self.note_read(*site, read)));
            after.push(assign(
                is_quiet,
                Expr::binary(BinaryOp::And, Expr::Register(is_quiet.clone()), keeps_memory.clone()),
            ));
        }
        after.extend(stmt.register().map(|register| assign(register, value)));
        [vec![own], after].concat()
    }

    /// A loop that ends its thread after an idle iteration.
    fn waiting_loop(&mut self, stmt: &Stmt, body: &[Stmt], loops: &[OpenLoop]) -> [Stmt; 2] {
        let (site, is_quiet) = (self.site(stmt.span), self.register());
        let inner = self.block(body, &[loops, &[OpenLoop { site, is_quiet: is_quiet.clone() }]].concat());
        let (mut read, mut written) = (BTreeSet::new(), BTreeSet::new());
        inputs(std::slice::from_ref(stmt), BTreeSet::new(), &mut read);
        walk(body, &mut |stmt| written.extend(stmt.register()));
        let (mut was_idle, mut begin) = (Expr::Register(is_quiet.clone()), vec![assign(&is_quiet, Expr::Int(1))]);
        for &register in read.intersection(&written) {
            let (now, before) = (Expr::Register(register.clone()), self.register());
            begin.push(assign(&before, now.clone()));
            was_idle = Expr::binary(BinaryOp::And, was_idle, equal(now, Expr::Register(before)));
        }
        begin.extend(self.sites[site].reads.iter().map(|[address, _]| assign(address, Expr::Int(0))));
        let mut rewritten = stmt.clone();
        *rewritten.blocks_mut().remove(0) = [vec![when(was_idle, self.end_thread(site))], begin, inner].concat();
        [assign(&is_quiet, Expr::Int(0)), rewritten]
    }
}
