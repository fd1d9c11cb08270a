//! Asks for a proof. The search for a counterexample is only for what has none.

use super::Finding;
use super::fragment::Pair;
use super::setting::Setting;

/// The step of a proof that did not go through. It prints as a clause.
pub type Open = String;

/// The proved finding for a pair of fragments, or else the step that is open.
pub fn of_fragments(pair: &Pair<'_>, setting: &Setting<'_>) -> Result<Finding, Open> {
    if pair.only_strengthens(setting) {
        let reason = "The target is the source, in modes that the axioms show to be no weaker.".to_owned();
        return Ok(Finding::proved_under(setting.search.conditions, vec![reason]));
    }
    Err("the target is not just the source with stronger modes".to_owned())
}
