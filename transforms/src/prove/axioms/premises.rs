//! What every proof takes for granted of a model, checked on the smallest executions that could show otherwise.
//!
//! The axioms have all been read as walks along `po`, `rf`, `mo` and `rb`. So a graph that holds a forbidden one is
//! forbidden too, and it is enough to ask the model about each pattern by itself, with every choice of labels.

use deorder_checker::Model;
use deorder_checker::execution::{Execution, Pair};
use deorder_checker::model::Evaluator;

use super::probe::{event, initial_write};
use crate::prove::label::Label;

/// A graph on one location. Event 0 is the initial write, and the others count from 1.
struct Pattern {
    name: &'static str,
    /// What each event must be able to do.
    events: &'static [fn(Label) -> bool],
    po: &'static [Pair],
    rf: &'static [Pair],
    mo: &'static [usize],
}

const READ: fn(Label) -> bool = Label::reads;
const WRITE: fn(Label) -> bool = |label| label.writes;
const UPDATE: fn(Label) -> bool = |label| label.reads() && label.writes;

/// Four of the five ways to break coherence, and those in which an update reads from another write than the one just before it.
/// A pattern whose events are in one thread in some other way holds one of the first three.
const FORBIDDEN: [Pattern; 7] = [
    Pattern { name: "po; mo", events: &[WRITE, WRITE], po: &[(1, 2)], rf: &[], mo: &[0, 2, 1] },
    Pattern { name: "po; rf", events: &[READ, WRITE], po: &[(1, 2)], rf: &[(2, 1)], mo: &[0, 2] },
    Pattern { name: "po; rb", events: &[WRITE, READ], po: &[(1, 2)], rf: &[(0, 2)], mo: &[0, 1] },
    Pattern { name: "po; mo; rf", events: &[READ, WRITE, WRITE], po: &[(1, 2)], rf: &[(3, 1)], mo: &[0, 2, 3] },
    Pattern { name: "rf", events: &[UPDATE], po: &[], rf: &[(1, 1)], mo: &[0, 1] },
    Pattern { name: "rf; mo", events: &[UPDATE, WRITE], po: &[], rf: &[(2, 1)], mo: &[0, 1, 2] },
    Pattern { name: "rb; mo", events: &[UPDATE, WRITE], po: &[], rf: &[(0, 1)], mo: &[0, 2, 1] },
];

/// The fifth: two loads see the writes out of order. LLVM allows that of unordered loads.
const STALE_LOAD: Pattern =
    Pattern { name: "po; rb; rf", events: &[READ, READ, WRITE], po: &[(1, 2)], rf: &[(0, 2), (3, 1)], mo: &[0, 3] };

impl Pattern {
    /// The first labels that complete `chosen` to a graph that the model allows.
    fn allowed(&self, evaluator: &mut Evaluator<'_>, labels: &[Label], chosen: &[Label]) -> Option<Vec<Label>> {
        if let Some(fits) = self.events.get(chosen.len()) {
            let mut fitting = labels.iter().filter(|&&label| fits(label));
            return fitting.find_map(|&label| self.allowed(evaluator, labels, &[chosen, &[label]].concat()));
        }
        let thread = |index: usize| if self.po.is_empty() || index > 1 { index } else { 0 };
        let events = chosen.iter().enumerate().map(|(index, &label)| event(label, Some(thread(index)), 0));
        evaluator.load(&Execution {
            events: std::iter::once(initial_write(0)).chain(events).collect(),
            po: self.po.to_vec(),
            rf: self.rf.to_vec(),
            mo: vec![self.mo.to_vec()],
            ..Execution::default()
        });
        evaluator.judge(None).consistent.then(|| chosen.to_vec())
    }
}

/// Whether two loads of one location see its writes in order. Fails, with a clause, unless the model implies the rest of
/// coherence and the atomicity of updates.
pub fn keeps_loads_in_order(model: &Model, labels: &[Label]) -> Result<bool, String> {
    let mut evaluator = model.evaluator();
    for pattern in &FORBIDDEN {
        if let Some(chosen) = pattern.allowed(&mut evaluator, labels, &[]) {
            let chosen: Vec<String> = chosen.iter().map(Label::to_string).collect();
            return Err(format!("it allows the cycle `{}` on {} at one location", pattern.name, chosen.join(", ")));
        }
    }
    Ok(STALE_LOAD.allowed(&mut evaluator, labels, &[]).is_none())
}

/// Fails, with a clause, if an access can race with an initial write. No walk leads to one, so proofs leave them out.
pub fn initial_writes_never_race(model: &Model, labels: &[Label], race: usize) -> Result<(), String> {
    let mut evaluator = model.evaluator();
    labels.iter().try_for_each(|&label| {
        evaluator.load(&Execution { events: vec![initial_write(0), event(label, Some(0), 0)], ..Execution::default() });
        evaluator.first_pair(race).map_or(Ok(()), |_| Err(format!("{label} can race with an initial write")))
    })
}
