//! Runs of statements, which a pattern writes as `$S`.
//!
//! A rule does not say which of its registers a run may use. That follows from its two patterns, and both the
//! rewriter and the verifier hold to it. Take
//!
//! ```text
//! $a := [$x]na; $S; $b := [$x]na   ~>   $a := [$x]na; $S; $b := $a
//! ```
//!
//! `$S` may read `$a` and `$b`, since each is written as often before it on both sides. It may write `$b`, but not
//! `$a`, which only the replacement reads after it. A guess that is too generous cannot make a wrong rule pass: the
//! rule is verified for all that the guess allows.

use std::collections::BTreeSet;

use deorder_checker::program::{Expr, Name, Stmt, StmtKind, walk};

use super::{Event, Pattern, Sort, Variable};

/// What the conditions of a rule need to know of the statements for which a run stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    pub stmts: Vec<Stmt>,
    pub events: BTreeSet<Event>,
    pub addresses: Vec<Expr>,
    pub reads: BTreeSet<Name>,
    pub writes: BTreeSet<Name>,
    /// Whether it may loop, block or fault.
    pub may_stop: bool,
}

/// The variables of a case whose registers one of its runs may use.
#[derive(Clone, Debug)]
pub struct Footprint {
    pub run: Name,
    pub reads: Vec<Name>,
    pub writes: Vec<Name>,
}

/// How a pattern uses one variable around one occurrence of a run.
#[derive(Clone, Copy, Default)]
struct Around {
    writes_before: usize,
    /// Whether the only write that can come before the run is that of an earlier round of a loop.
    is_carried: bool,
    is_written_after: bool,
    is_read_before: bool,
    is_read_after: bool,
}

impl Around {
    fn holds_the_same(self, source: Around) -> bool {
        (self.writes_before, self.is_carried) == (source.writes_before, source.is_carried)
    }

    /// Whether no use of the variable has crossed the run.
    fn may_be_overwritten(self, source: Around) -> bool {
        (self.is_written_after, self.writes_before) == (source.is_written_after, source.writes_before)
            && (source.is_read_before || !self.is_read_before)
            && (source.is_read_after || !self.is_read_after)
    }
}

/// The uses of `variable` around each occurrence of `run`. In a loop, what stands before a run also comes after it.
fn around(pattern: &Pattern, run: &Name, variable: &Name) -> Vec<Around> {
    let mut stmts = Vec::new();
    walk(&pattern.stmts, &mut |stmt| stmts.push(stmt));
    let extent = |start: usize| {
        let mut end = start;
        walk(std::slice::from_ref(stmts[start]), &mut |_| end += 1);
        start..end
    };
    let writes = |part: &[&Stmt]| part.iter().filter(|stmt| stmt.register() == Some(variable)).count();
    let reads = |part: &[&Stmt]| {
        part.iter().flat_map(|stmt| stmt.expressions()).any(|expr| expr.registers().contains(&variable))
    };
    let occurrences = (0..stmts.len()).filter(|&at| Pattern::run(stmts[at]) == Some(run));
    let describe = |at: usize| {
        let mut loops = (0..at).filter(|&start| matches!(stmts[start].kind, StmtKind::While { .. })).map(extent);
        let outermost = loops.find(|extent| extent.contains(&at)).unwrap_or(at..at);
        let (before, after) = (&stmts[..at], &stmts[outermost.start..]);
        Around {
            writes_before: writes(before),
            is_carried: writes(before) == 0 && writes(&stmts[outermost]) > 0,
            is_written_after: writes(after) > 0,
            is_read_before: reads(before),
            is_read_after: reads(after),
        }
    };
    occurrences.map(describe).collect()
}

impl Footprint {
    pub(super) fn infer(run: &Name, variables: &[Variable], [from, to]: [&Pattern; 2]) -> Footprint {
        let addressing = [from, to].map(|pattern| address_registers(&pattern.stmts));
        let allowed = |keeps: fn(Around, Around) -> bool| {
            let unmoved = |variable: &&Variable| {
                let [source, target] = [from, to].map(|pattern| around(pattern, run, &variable.name));
                matches!(variable.sort, Sort::Value | Sort::Register)
                    && !variable.is_dead()
                    && target.into_iter().all(|new| source.iter().any(|&old| keeps(new, old)))
            };
            variables.iter().filter(unmoved).map(|variable| variable.name.clone()).collect::<Vec<Name>>()
        };
        let mut writes = allowed(Around::may_be_overwritten);
        writes.retain(|name| !addressing.iter().any(|registers| registers.contains(name)));
        Footprint { run: run.clone(), reads: allowed(Around::holds_the_same), writes }
    }
}

/// The registers on which the addresses in `stmts` hang. No run may change an address.
fn address_registers(stmts: &[Stmt]) -> BTreeSet<Name> {
    let mut registers = BTreeSet::new();
    walk(stmts, &mut |stmt| registers.extend(stmt.address().into_iter().flat_map(Expr::registers).cloned()));
    registers
}

/// `stmts` with each run replaced by what `body` gives for it.
pub fn fill(stmts: &[Stmt], body: &impl Fn(&Name) -> Vec<Stmt>) -> Vec<Stmt> {
    let filled = |stmt: &Stmt| match Pattern::run(stmt) {
        Some(run) => body(run),
        None => {
            let mut stmt = stmt.clone();
            stmt.blocks_mut().into_iter().for_each(|block| *block = fill(block, body));
            vec![stmt]
        }
    };
    stmts.iter().flat_map(filled).collect()
}
