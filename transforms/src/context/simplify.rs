//! Makes a scene that gives a counterexample as small and as plain as it can be.

use deorder_checker::program::Kind;

use super::Counterexample;
use super::layout::Item;
use super::scene::{Action, Scene};
use super::setting::Setting;

/// Takes each step that `confirm` agrees to, until there is none.
pub fn simplify(
    mut scene: Scene,
    mut example: Counterexample,
    setting: &Setting<'_>,
    confirm: impl Fn(&Scene) -> Option<Counterexample>,
) -> Counterexample {
    // The steps before `next` have just failed. They are tried again once a later one has succeeded.
    let (mut next, mut changed) = (0, false);
    loop {
        let steps = simpler(&scene, setting).into_iter().enumerate().skip(next);
        let mut steps = steps.take_while(|_| setting.search.options.budget.spent().is_none());
        match steps.find_map(|(index, step)| Some((index, confirm(&step)?, step))) {
            Some(found) => ((next, example, scene), changed) = (found, true),
            None if changed && next > 0 => (next, changed) = (0, false),
            None => return example,
        }
    }
}

/// The scenes that are one step simpler.
fn simpler(scene: &Scene, setting: &Setting<'_>) -> Vec<Scene> {
    let mut steps = Vec::new();
    let mut step = |change: &dyn Fn(&mut Scene)| {
        let mut changed = scene.clone();
        change(&mut changed);
        steps.extend(Some(changed).filter(|changed| changed != scene));
    };
    (0..scene.actions.len()).rev().for_each(|index| step(&|scene| _ = scene.actions.remove(index)));
    step(&|scene| scene.guards_outputs = false);
    step(&|scene| scene.carried = None);
    for (index, &action) in scene.actions.iter().enumerate() {
        let mut replace = |new: Action| step(&|scene| scene.actions[index] = new);
        let Action { item, mode, .. } = action;
        replace(Action { item: Item { dependency: None, ..item }, ..action });
        replace(Action { cas: false, ..action });
        for (kind, mode) in [(Kind::Write, mode.write_part()), (Kind::Read, mode.read_part())] {
            if item.kind == Kind::Update && setting.modes(kind).contains(&mode) {
                replace(Action { item: Item { kind, ..item }, mode, cas: false, ..action });
            }
        }
        let weaker = setting.ordinary_modes(item.kind).filter(|weaker| weaker.at_most(mode) && !mode.at_most(*weaker));
        weaker.for_each(|mode| replace(Action { mode, ..action }));
    }
    (0..scene.initials.len()).for_each(|location| step(&|scene| scene.initials[location] = 0));
    steps
}
