//! Asks for a proof. The search for a counterexample is only for what has none.

use super::Finding;
use super::fragment::Pair;
use super::setting::Setting;
pub use crate::prove::Open;

/// The proved finding for a pair of fragments, or else the step that is open.
pub fn of_fragments(pair: &Pair<'_>, setting: &Setting<'_>) -> Result<Finding, Open> {
    let ([source, target], search) = (pair.programs, &setting.search);
    let proof = match setting.one_model {
        true => setting.prover.fragments(source, target, &[], &search.options.budget),
        false => Err(Open::Model("fragments are proved under one model, and two are given".to_owned())),
    };
    let reasons = match proof {
        Ok(proof) => proof.reasons(),
        // This needs no automata, so it also serves the models that have none.
        Err(_) if pair.only_strengthens(setting) => {
            vec!["The target is the source, in modes that the axioms show to be no weaker.".to_owned()]
        }
        Err(open) => return Err(open),
    };
    Ok(Finding::proved_under(search.conditions, reasons))
}
