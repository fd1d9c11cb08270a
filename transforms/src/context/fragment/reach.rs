//! Whether the search really ran what the transformation changed.
//!
//! In `if a == 90001 { [x]rlx := 1 }` with the store changed, every run that skips the branch is the same on both sides.
//! Such runs are no evidence. So `sound` needs each changed statement, and two rounds of each of the target's loops, in a run
//! that had room for a context. What the solver shows to be out of reach is excused.

use deorder_checker::code::Op;
use deorder_checker::explore::Stop;
use deorder_checker::program::{Stmt, StmtKind};

use super::Pair;
use super::paths::Paths;
use crate::context::trace::{Trace, raise};
use crate::context::{SOURCE, TARGET};

pub struct Reach<'a> {
    pair: &'a Pair<'a>,
    /// For the source and the target, how often one run has passed each instruction, at most.
    visits: [Vec<u8>; 2],
}

impl<'a> Reach<'a> {
    pub fn new(pair: &'a Pair<'a>) -> Reach<'a> {
        Reach { pair, visits: pair.runners.each_ref().map(|runner| vec![0; runner.statements.len()]) }
    }

    pub fn count(&mut self, target: &Trace, sources: &[Trace]) {
        sources.iter().for_each(|source| raise(&mut self.visits[SOURCE], &source.visits));
        raise(&mut self.visits[TARGET], &target.visits);
    }

    /// The first thing that should have run and did not.
    pub fn gap(&self, paths: &Paths) -> Option<Stop> {
        let statements = self.pair.programs.map(|program| {
            let mut all = Vec::new();
            program.walk(|stmt| all.push(stmt));
            all
        });
        let changed = changed(&statements);
        for side in [TARGET, SOURCE] {
            let runner = &self.pair.runners[side];
            let ops = runner.code.strands.iter().flat_map(|strand| &strand.ops);
            for (index, (op, &number)) in ops.zip(&runner.statements).enumerate() {
                let Some(number) = number else { continue };
                let starts_statement = !runner.statements[..index].contains(&Some(number));
                let (wanted, what) = match op {
                    Op::Iterate(_) if side == TARGET => (2, "went round twice in"),
                    _ if starts_statement && changed[side].contains(&number) => (1, "reached"),
                    _ => continue,
                };
                let possible = paths.most_visits.as_ref().map_or(wanted, |most| most[side][index]);
                if self.visits[side][index] < wanted.min(possible) {
                    let (stmt, whose) = (statements[side][number], ["source", "target"][side]);
                    let line = self.pair.programs[side].origin.line(stmt.span);
                    let place = line.map(|line| format!(" (line {line})")).unwrap_or_default();
                    let clause = format!("no run with room for a context {what} the {whose}'s `{}`{place}", head(stmt));
                    return Some(Stop::Other(clause));
                }
            }
        }
        None
    }
}

/// A statement without those inside it.
fn head(stmt: &Stmt) -> String {
    match &stmt.kind {
        StmtKind::If { condition, .. } => format!("if {condition}"),
        StmtKind::While { condition, .. } => format!("while {condition}"),
        StmtKind::Block { label, .. } => format!("{label}:"),
        StmtKind::Par(_) => "par".to_owned(),
        _ => stmt.to_string(),
    }
}

/// For each side, the numbers of the statements between the start and the end that the two have in common.
fn changed(statements: &[Vec<&Stmt>; 2]) -> [std::ops::Range<usize>; 2] {
    let sizes = |stmt: &Stmt| stmt.blocks().into_iter().map(Vec::len).collect::<Vec<usize>>();
    let same = |a: &&Stmt, b: &&Stmt| a == b || (head(a), sizes(a)) == (head(b), sizes(b));
    super::focus::differing(&statements[0], &statements[1], same)
}
