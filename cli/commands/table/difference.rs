//! Which axiom makes a cell unsound under one model and sound under another.
//!
//! The counterexample's target can do something under the first model that its source cannot. Under the second, either the
//! source can do it too, and the first model's axiom makes the difference. Or the target cannot, and an axiom of the second does.

use deorder_checker::explain::Forbidden;
use deorder_checker::model::dag::Role;
use deorder_checker::verdict::Reason;
use deorder_checker::{Model, Options, Program, Refinement, Source, Verdict, check, read};
use deorder_transforms::suite::Pair;

/// The axiom behind one difference.
#[derive(Clone, PartialEq, Eq)]
pub struct Cause {
    pub model: String,
    pub axiom: String,
    /// How it makes the difference.
    pub sentence: String,
}

/// `example` is a counterexample under the model `unsound`, for a cell that is `sound` under the other.
pub fn cause(example: &Pair, [unsound, sound]: [&Model; 2], options: &Options) -> Option<Cause> {
    let program = |text: &str| read(&Source::new("cell.wm", text)).ok();
    let (source, target) = (program(&example.source)?, program(&example.target)?);
    let against = |program: &Program, model: &Model| check(program, model, &target, unsound, options).ok();
    let (own, other) = (unsound.name(), sound.name());
    let lacks_it = |refinement: &Refinement| refinement.verdict == Verdict::Unsound;
    let source_allows = match against(&source, sound) {
        None => Some(format!("the source, in a context that {other} does not have")),
        Some(there) if there.vacuous => Some(format!("the source, which races under {other}")),
        Some(there) if !lacks_it(&there) => Some(format!("the source, and {other} does not")),
        Some(_) => None,
    };
    let (refinement, ending) = match source_allows {
        Some(ending) => (against(&source, unsound)?, ending),
        None => (against(&target, sound).filter(lacks_it)?, format!("the target too, and {own} does not")),
    };
    let model = &refinement.models.0;
    let (axiom, deed) = match (&refinement.reason, refinement.why_forbidden(options)) {
        (_, Some(Forbidden::Violates { violation, .. })) => (violation.axiom, "forbids the outcome in"),
        (Some(Reason::NewRace(_)), _) => {
            let mut axioms = [model, unsound].into_iter().flat_map(|own| own.dag().axioms_of(Role::UndefinedUnless));
            (axioms.next()?.name.clone(), "orders the racing accesses in")
        }
        _ => return None,
    };
    let model = model.name().to_owned();
    Some(Cause { sentence: format!("{model}'s axiom {axiom} {deed} {ending}"), model, axiom })
}
