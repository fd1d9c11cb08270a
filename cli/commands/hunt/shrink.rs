//! Makes a finding as small and as ordinary as it can be while it stays one.

use deorder_checker::program::{Mode, UpdateOp};

use super::case::{Around, Case, INT, Step};

/// Tries the simpler cases in turn, and goes on from the first that `still_fails`.
pub fn shrunk(mut case: Case, mut still_fails: impl FnMut(&Case) -> bool) -> Case {
    while let Some(next) = simpler(&case).into_iter().find(&mut still_fails) {
        case = next;
    }
    case
}

fn simpler(case: &Case) -> Vec<Case> {
    let mut found = Vec::from_iter((case.width != INT).then(|| Case { width: INT, ..case.clone() }));
    for (index, steps) in case.threads.iter().enumerate() {
        for steps in simpler_steps(steps) {
            let mut threads = case.threads.clone();
            threads[index] = steps;
            found.push(Case { threads, width: case.width });
        }
    }
    found
}

fn simpler_steps(steps: &[Step]) -> Vec<Vec<Step>> {
    let with = |index: usize, others: &[Step]| [&steps[..index], others, &steps[index + 1..]].concat();
    let shorter = (0..steps.len()).map(|index| with(index, &[]));
    let changed =
        steps.iter().enumerate().flat_map(|(index, step)| stand_ins(step).into_iter().map(move |it| with(index, &it)));
    shorter.chain(changed).collect()
}

/// What may take the place of `step`. Each is further down one fixed order, so shrinking ends.
fn stand_ins(step: &Step) -> Vec<Vec<Step>> {
    let load = |at, order: Mode| Step::Load { at, order: order.read_part() };
    let store = |at, order: Mode, value| Step::Store { at, order: order.write_part(), value };
    let add = |at, order, kept| Step::Update { at, order, op: UpdateOp::Add, operand: 1, kept };
    let singles = match *step {
        Step::Block(around, ref body) => {
            let smaller = simpler_steps(body).into_iter().filter(|body| !body.is_empty());
            let twice = (around == Around::Loop).then(|| vec![Step::Block(Around::Twice, body.clone())]);
            return [body.clone()]
                .into_iter()
                .chain(twice)
                .chain(smaller.map(|body| vec![Step::Block(around, body)]))
                .collect();
        }
        Step::Await { at, order } => vec![load(at, order)],
        Step::CompareSwap { at, orders, expected, new, weak, kept } => {
            let strong =
                (weak || !kept).then_some(Step::CompareSwap { at, orders, expected, new, weak: false, kept: true });
            [load(at, orders[1]), store(at, orders[0], new), add(at, orders[0], kept)]
                .into_iter()
                .chain(strong)
                .collect()
        }
        Step::Update { at, order, op, operand, kept } => {
            let used = Step::Update { at, order, op, operand, kept: true };
            let stored = store(at, order, if operand > 0 { operand } else { 9 });
            vec![load(at, order), stored, add(at, order, kept), used]
        }
        _ => Vec::new(),
    };
    singles.into_iter().filter(|other| other != step).map(|other| vec![other]).collect()
}
