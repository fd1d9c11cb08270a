//! The plain explorer: it enumerates candidate executions, and asks the cat model about each.

mod access;
mod choices;
mod flow;
mod graph;
mod search;
mod strand;
pub(super) mod survey;
mod symbols;

pub(crate) use search::{Candidate, Search};

use super::{Exploration, Goal, Note, Stop, Task};
use crate::execution::Witness;
use crate::model::dag::{Axiom, Role};

/// Instructions between two looks at the budget.
const POLL: u64 = 4096;

pub fn explore(task: Task<'_>) -> Exploration {
    let Task { code, model, options, goal } = task;
    let is_find = matches!(goal, Goal::Find(_));
    let possible = if is_find { Vec::new() } else { model.dag().possible_reports(&survey::kinds(code)) };
    log::log!(options.log_level(), "plain explorer: the cat model judges each candidate");
    let mut explorer = Explorer {
        task,
        search: Search::new(code, model, options, model.shortcuts_for(&survey::kinds(code))),
        result: Exploration::default(),
        row: Vec::new(),
        may_race: possible.iter().any(|&axiom| model.dag().axioms[axiom].role == Role::UndefinedUnless),
        may_fault: !is_find && survey::may_fault(code),
        flags: possible.into_iter().filter(|&axiom| model.dag().axioms[axiom].role == Role::Flag).collect(),
        missing: if let Goal::Cover(rows) = goal { rows.len() } else { usize::MAX },
        has_guessed: false,
    };
    let stop = explorer.run();
    let Explorer { mut result, search, has_guessed, .. } = explorer;
    if has_guessed {
        result.notes.push(Note::Guessed(search.guesses.iter().map(|&value| code.memory.show(value)).collect()));
    }
    let guessed = || Stop::Other("a value justifies itself in a cycle, and only some values were tried".to_owned());
    result.stop = stop.or(search.bound).or(has_guessed.then(guessed));
    result
}

struct Explorer<'a> {
    task: Task<'a>,
    search: Search<'a>,
    result: Exploration,
    row: Vec<i64>,
    /// What has not turned up yet, and may.
    may_race: bool,
    may_fault: bool,
    flags: Vec<usize>,
    /// How many of the rows to cover have not.
    missing: usize,
    has_guessed: bool,
}

impl Explorer<'_> {
    /// Returns why the budget is spent, if it is.
    fn run(&mut self) -> Option<Stop> {
        let budget = &self.task.options.budget;
        let (mut next_poll, mut reported) = (0, 0);
        loop {
            let is_over = self.is_answered() || {
                self.search.wants_unfinished = self.may_race || self.may_fault;
                self.search.next_run().map(|candidate| candidate.map(|candidate| self.consider(candidate))).is_none()
            };
            if is_over || self.search.work >= next_poll {
                budget.explored(self.result.executions - reported);
                let has_doubled = self.result.executions.leading_zeros() < u64::leading_zeros(reported);
                if has_doubled && !is_over {
                    let Exploration { executions, rows, .. } = &self.result;
                    log::log!(
                        self.task.options.log_level(),
                        "{executions} executions and {} outcomes so far",
                        rows.len()
                    );
                }
                (next_poll, reported) = (self.search.work + POLL, self.result.executions);
                // A search for an order may have been cut short, even in the last run.
                let stop = budget.spent().filter(|_| !is_over || !self.search.dag.orders.is_empty());
                if is_over || stop.is_some() {
                    return stop;
                }
            }
        }
    }

    fn is_answered(&self) -> bool {
        match self.task.goal {
            Goal::All => false,
            Goal::Find(_) => self.result.found.is_some(),
            Goal::UnlessRacy | Goal::Cover(_) => {
                self.result.race.is_some() || (self.missing == 0 && !self.may_race && !self.may_fault)
            }
        }
    }

    fn consider(&mut self, candidate: Candidate) {
        let Explorer { task, search, result, row, .. } = self;
        let has_row = candidate == Candidate::Finished && search.final_row(row);
        let is_new = has_row && !result.rows.contains(row);
        let is_of_interest = match (task.goal, candidate) {
            (_, Candidate::SelfJustified) => true,
            (Goal::Find(wanted), _) => has_row && wanted(row),
            (_, Candidate::Unfinished) => self.may_race || (self.may_fault && search.fault().is_some()),
            _ => is_new || self.may_race || !self.flags.is_empty() || task.options.all_executions,
        };
        if !is_of_interest {
            return;
        }
        search.load();
        let judgement = search.evaluator.judge(Some(&task.options.budget));
        match (judgement.consistent, candidate) {
            // No axiom looks at values, so no guess can do better.
            (false, Candidate::SelfJustified) => return search.choices.skip_alternatives(),
            (false, _) => return,
            (true, Candidate::SelfJustified) => return self.has_guessed = true,
            (true, _) => search.choices.mark_consistent(),
        }
        let witness = |race| Witness { execution: search.execution.clone(), race, ..Witness::default() };
        if matches!(task.goal, Goal::Find(_)) {
            result.found = Some(witness(None));
        }
        if judgement.undefined && std::mem::take(&mut self.may_race) {
            result.race = Some(witness(judgement.race));
            if let (None, Some(axiom)) = (judgement.race, judgement.undefined_by) {
                let Axiom { name, statement, .. } = &search.dag.axioms[axiom];
                result.notes.push(Note::Undefined { axiom: name.to_string(), statement: statement.to_string() });
            }
        }
        if self.may_fault && search.fault().is_some() {
            (result.fault, self.may_fault) = (search.fault(), false);
        }
        result.executions += u64::from(candidate == Candidate::Finished);
        if has_row {
            for flag in self.flags.extract_if(.., |flag| judgement.flags.contains(flag)) {
                result.notes.push(Note::Flag(search.dag.axioms[flag].name.to_string()));
            }
            result.rows.add(row, 1);
            self.missing -= usize::from(is_new && matches!(task.goal, Goal::Cover(rows) if rows.contains(row)));
        }
    }
}
