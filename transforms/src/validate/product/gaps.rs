//! Where the visible events of the two versions differ, and a rule must bridge the gap.
//!
//! The rules are proved from the axioms of the model, each once. Only modes and fences ever differ here.

use std::sync::OnceLock;

use deorder_checker::frontend::llvm::read::ir::Ordering;
use deorder_checker::program::{Kind, Mode};

use super::joint::Joint;
use crate::prove::{Access, Prover};
use crate::validate::machine::event::Event;
use crate::validate::session::Run;

/// Whether one event of the target may do the work of these events of the source.
fn is_proved(run: &Run<'_, '_>, source: &[Access], target: Access) -> bool {
    static PROVER: OnceLock<Prover> = OnceLock::new();
    let (settings, prover) =
        (run.session.settings, PROVER.get_or_init(|| Prover::new(run.session.settings.model, &[])));
    assert!(prover.has_model(settings.model), "functions are proved under one model");
    // Only an access has an image.
    let images = vec![(target.0 != Kind::Fence).then_some(0); source.len()];
    prover.events(source, &[target], &images, settings.budget).is_ok()
}

/// Whether an event of this kind may be given the mode `new` in the place of `old`.
pub fn may_strengthen(run: &Run<'_, '_>, kind: Kind, old: Mode, new: Mode) -> bool {
    // The test of the order only saves time: a proof that fails takes far longer than one that works.
    let is_stronger = !matches!(old, Mode::Na | Mode::Unordered) && old.at_most(new);
    old == new || is_stronger && is_proved(run, &[(kind, old, 0)], (kind, new, 0))
}

/// Whether the scope `new` has every thread that `old` has.
pub fn widens(old: Option<&str>, new: Option<&str>) -> bool {
    old == new || old == Some("singlethread") && new.is_none()
}

/// Whether the source may perform an event that the target does not.
pub fn can_skip(run: &Run<'_, '_>, joint: &Joint<'_>, event: &Event<'_, '_>) -> bool {
    let adds_nothing = |own: &Ordering<'_>, last: Ordering<'_>| {
        let [kept, dropped] = [last.mode, own.mode].map(|mode| (Kind::Fence, mode, 0));
        widens(own.scope, last.scope) && own.mode.at_most(last.mode) && is_proved(run, &[kept, dropped], kept)
    };
    match event {
        Event::Fence(own) => joint.stretch.fence.is_some_and(|last| adds_nothing(own, last)),
        Event::Call(called) => called.is_harmless(),
        _ => false,
    }
}
