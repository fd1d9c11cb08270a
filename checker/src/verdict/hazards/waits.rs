//! Finds a wait that never ends.
//!
//! In the probe of `while !a { a := [f]acq }`, any iteration may be chosen as the last. If that one leaves the registers as
//! they were, the thread notes what it read and ends. Should `f` still hold that value once all threads have ended, every
//! further iteration would have been the same, and the wait is endless. An `assume` after a read, which stands for taking a lock
//! or for a join, may give up in the same way.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::{assign, equal, when};
use crate::code::{Code, is_counted};
use crate::explore::{Goal, Options, Task, compile, explore};
use crate::model::Model;
use crate::program::{Expr, Name, Observed, Program, Stmt, StmtKind, walk};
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
    let (code, first) = (compile(&rewritten, model, options)?, OnceLock::new());
    let is_endless = |row: &[i64]| {
        let places = probe.places(&code, row);
        let is_endless = !places.is_empty();
        if is_endless {
            first.get_or_init(|| places);
        }
        is_endless
    };
    explore(Task { code: &code, model, options, goal: Goal::Find(&is_endless) });
    Ok(first.into_inner().unwrap_or_default())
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
    /// Whether this iteration was chosen as the last.
    is_last: Expr,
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

    /// Any other statement. In the last iteration of a loop, a read is noted, and nothing fails spuriously.
    fn statement(&mut self, stmt: &Stmt, loops: &[OpenLoop]) -> Vec<Stmt> {
        let mut result = vec![stmt.clone()];
        result[0].blocks_mut().into_iter().for_each(|inner| *inner = self.block(inner, loops));
        for OpenLoop { site, is_last } in loops {
            if let Some(read) = read_of(stmt) {
                let [address, value] = self.note_read(*site, read);
                result.insert(0, when(is_last.clone(), vec![address]));
                result.push(when(is_last.clone(), vec![value]));
            } else if let StmtKind::Choose { register, values } = &stmt.kind {
                let first = values.iter().take(1).map(|value| assign(register, value.clone()));
                result.push(when(is_last.clone(), first.collect()));
            }
        }
        result
    }

    /// A loop that may end its thread after an iteration that changes no register.
    fn waiting_loop(&mut self, stmt: &Stmt, body: &[Stmt], loops: &[OpenLoop]) -> [Stmt; 2] {
        let (site, chosen) = (self.site(stmt.span), self.register());
        let is_last = Expr::Register(chosen.clone());
        let inner = self.block(body, &[loops, &[OpenLoop { site, is_last: is_last.clone() }]].concat());
        let mut written = BTreeSet::new();
        walk(body, &mut |stmt| written.extend(stmt.register()));
        let (mut begin, mut end) = (Vec::new(), Vec::new());
        for register in written {
            let (now, before) = (Expr::Register(register.clone()), self.register());
            begin.push(assign(&before, now.clone()));
            end.push(StmtKind::Assume(equal(now, Expr::Register(before))).into());
        }
        begin.extend(self.sites[site].reads.iter().map(|[address, _]| assign(address, Expr::Int(0))));
        end.extend(self.end_thread(site));
        let choice = StmtKind::Choose { register: chosen.clone(), values: vec![Expr::Int(0), Expr::Int(1)] };
        let mut rewritten = stmt.clone();
        *rewritten.blocks_mut().remove(0) =
            [vec![when(is_last.clone(), end), choice.into(), when(is_last, begin)], inner].concat();
        [assign(&chosen, Expr::Int(0)), rewritten]
    }
}
