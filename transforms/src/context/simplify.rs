//! Makes a context that gives a counterexample as small and as plain as it can be.

use deorder_checker::program::Kind;

use super::Counterexample;
use super::concrete::{Action, Context, Operation};
use super::layout::Item;
use super::setting::Setting;
use super::shrink::without_statement;

/// Takes each step that `confirm` agrees to, until there is none.
pub fn simplify(
    mut context: Context,
    mut example: Counterexample,
    setting: &Setting<'_>,
    confirm: impl Fn(&Context) -> Option<Counterexample>,
) -> Counterexample {
    // The steps before `next` have just failed. They are tried again once a later one has succeeded.
    let (mut next, mut changed) = (0, false);
    loop {
        let steps = simpler(&context, setting).into_iter().enumerate().skip(next);
        let mut steps = steps.take_while(|_| setting.search.options.budget.spent().is_none());
        match steps.find_map(|(index, step)| Some((index, confirm(&step)?, step))) {
            Some(found) => ((next, example, context), changed) = (found, true),
            None if changed && next > 0 => (next, changed) = (0, false),
            None => return example,
        }
    }
}

/// The contexts that are one step simpler.
fn simpler(context: &Context, setting: &Setting<'_>) -> Vec<Context> {
    let mut steps = Vec::new();
    let mut step = |change: &dyn Fn(&mut Context)| {
        let mut changed = context.clone();
        change(&mut changed);
        steps.extend(Some(changed).filter(|changed| changed != context));
    };
    (0..context.actions.len()).rev().for_each(|index| step(&|context| _ = context.actions.remove(index)));
    for rival in (0..).map_while(|number| without_statement(&context.rival, number)) {
        step(&|context| context.rival.clone_from(&rival));
    }
    step(&|context| context.guards_outputs = false);
    step(&|context| context.output_dependency = None);
    for (index, &action) in context.actions.iter().enumerate() {
        let mut replace = |new: Action| step(&|context| context.actions[index] = new);
        let Action { item, mode, .. } = action;
        replace(Action { item: Item { dependency: None, ..item }, ..action });
        replace(Action { operation: Operation::Plain, ..action });
        for (kind, mode) in [(Kind::Write, mode.write_part()), (Kind::Read, mode.read_part())] {
            if item.kind == Kind::Update && setting.modes(kind).contains(&mode) {
                replace(Action { item: Item { kind, ..item }, mode, operation: Operation::Plain, ..action });
            }
        }
        let weaker = setting.ordinary_modes(item.kind).filter(|weaker| weaker.at_most(mode) && !mode.at_most(*weaker));
        weaker.for_each(|mode| replace(Action { mode, ..action }));
    }
    (0..context.initials.len()).for_each(|location| step(&|context| context.initials[location] = 0));
    steps
}
