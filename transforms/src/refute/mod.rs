//! Looks for a counterexample to a change of an LLVM function, however large the function is.
//!
//! A counterexample needs one path and a few locations, so nothing here is symbolic:
//!
//! 1. `hunt` runs both versions on the concrete inputs of a `scenario`, and varies those to reach all of the code.
//! 2. `suspects` holds the two runs side by side. Each difference names the few cells that a context would need.
//! 3. `slice` makes those cells shared, and runs each version for every value that a read of one may give. All other
//!    memory stays as the scenario has it, since the context will not touch it.
//! 4. `fragment` writes each version's runs as a tree of branches.
//! 5. `templates` tries the likeliest contexts, and the context search does the rest.
//!
//! Take `d = 5; rel(&f); while (!acq(&g)) {} return d;`, which has become `...; return 5;`. The runs differ in that
//! only the source reads `d` after the acquire, so the slice shares `d`, `f` and `g`. Its source is
//!
//! ```text
//! [d]na := 5; [f]rel := 1; _r2 := [g]acq; assume(_r2 == 1); _r3 := [d]na
//! if _r3 == 5 { result := 5 } else if _r3 == 0 { result := 0 } else { _undefined := 1 / 0 }
//! ```
//!
//! The source's tree must leave out nothing that the function can do in the context, so where a run meets a value or
//! an instruction that is not followed, it faults. Plain `check` accepts no source that can fault. The target's tree
//! may leave out anything, so it blocks there. Hence what is unknown on one path hides no bug on another.

mod access;
mod calls;
mod compute;
mod floats;
mod fragment;
mod guards;
mod hunt;
mod intrinsics;
mod legend;
mod lenient;
mod machine;
mod memory;
mod outputs;
mod promises;
mod run;
mod scalar;
mod scenario;
mod sharing;
mod slice;
mod suspects;
mod templates;

use std::cell::RefCell;
use std::sync::Arc;

use deorder_checker::frontend::llvm::read::ir::{Function, Op, Operand};
use deorder_checker::frontend::llvm::read::{Linkage, Module, SymbolKind};
use deorder_checker::text::Span;
use deorder_checker::verdict::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use self::fragment::Fragments;
use self::hunt::Hunt;
pub use self::suspects::Difference;
use crate::context::{Bounds, Counterexample, Finding, Search};

/// Scenarios in the first round of the hunt and in each later one. The suspects of a round are tried before the next.
const ROUNDS: [usize; 3] = [40, 400, 2500];

/// The events of the contexts in each pass over the slices. Most counterexamples are small, and a search that finds none
/// takes far longer with each event more.
const CONTEXTS: [usize; 4] = [2, 3, 4, 8];
/// The slices that get their first two passes before the last round.
const LIKELY: usize = 6;
/// The most events of a short slice.
const SHORT: usize = 4;

/// Who else accesses memory while the function runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Observer {
    Threads,
    /// A signal handler of the function's own thread. It is shown as one other thread, for which signal fences and compiler
    /// barriers are fences.
    Handler,
}

/// One function in its two versions.
struct Subject<'m, 'a> {
    modules: [&'m Module<'a>; 2],
    name: &'a str,
    original: Arc<Function<'a>>,
    /// Whether the attributes that the function has gained are left out.
    bodies_only: bool,
    racy_loads_are_undef: bool,
    observer: Observer,
    hidden: RefCell<FxHashMap<&'a str, bool>>,
}

/// A counterexample, and what it takes to read it.
pub struct Refutation {
    pub finding: Finding,
    pub difference: Difference,
    /// The inputs that the programs take for granted.
    pub case: String,
    pub notes: Vec<String>,
    /// The instruction that the versions differ at.
    pub place: (Side, Span),
}

/// What to look for a counterexample to.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub function: &'a str,
    /// Whether the attributes that the function has gained are left out.
    pub bodies_only: bool,
    /// Whether another search has covered the contexts, so that only what shows with none is left.
    pub is_covered: bool,
    /// Whether the code orders accesses for signal handlers.
    pub has_handlers: bool,
}

/// A counterexample to the change of a function from the first module to the second, if one is found.
pub fn refute<'a>(modules: [&Module<'a>; 2], request: Request<'a>, search: &Search<'_>) -> Option<Refutation> {
    let Request { function: name, bodies_only, is_covered, has_handlers } = request;
    let racy_loads_are_undef = search.source_model.racy_loads_are_undef();
    let subject = |observer| {
        let (original, hidden) = (modules[0].function(name).ok()??, RefCell::default());
        Some(Subject { modules, name, original, bodies_only, racy_loads_are_undef, observer, hidden })
    };
    // Only LLVM's own model speaks of signal handlers.
    if !has_handlers || !racy_loads_are_undef {
        return look(&subject(Observer::Threads)?, is_covered, search);
    }
    let mut options = search.options.clone();
    options.budget = options.budget.within(options.budget.left() / 2);
    look(&subject(Observer::Threads)?, is_covered, &Search { options: &options, ..*search }).or_else(|| {
        let bounds = Bounds { threads: search.bounds.threads.min(2), ..search.bounds };
        let mut found = look(&subject(Observer::Handler)?, is_covered, &Search { bounds, ..*search })?;
        let note =
            "the other thread stands for a signal handler, for which signal fences and compiler barriers are fences";
        found.notes.insert(0, note.to_owned());
        Some(found)
    })
}

fn look(subject: &Subject<'_, '_>, covered: bool, search: &Search<'_>) -> Option<Refutation> {
    let (budget, mut hunt) = (&search.options.budget, Hunt::new(subject));
    let (mut seen, mut slices) = (FxHashSet::default(), Vec::new());
    for &scenarios in &ROUNDS[..if covered { 1 } else { ROUNDS.len() }] {
        for (suspect, scenario) in hunt.round(scenarios, budget) {
            if budget.spent().is_some() || covered && suspect.difference > Difference::Outcome {
                continue;
            }
            let fragments = fragment::of(subject, &suspect, scenario, search.target_model);
            if fragments.is_none() {
                log::debug!("no slice can be made of {suspect:?}");
            }
            let Some(fragments) =
                fragments.filter(|it| it.programs[0] != it.programs[1] && seen.insert(it.programs.clone()))
            else {
                continue;
            };
            log::debug!("a slice for {:?}:\n{}{}", fragments.difference, fragments.programs[0], fragments.programs[1]);
            // For a short slice that needs no context, the search is quick too, and its counterexample is the plainer.
            let is_plain = fragments.difference <= Difference::Outcome && fragments.events <= SHORT;
            let searched = is_plain.then(|| attempt(&fragments, CONTEXTS[0], search)).flatten();
            if let found @ Some(_) = searched.or_else(|| try_templates(&fragments, search)) {
                return found;
            }
            slices.push(fragments);
        }
        // The first round seldom reaches all of the code, and the templates are quicker than any search.
        let likely = || slices.iter().take(if scenarios == ROUNDS[1] { LIKELY } else { 0 });
        if let found @ Some(_) =
            CONTEXTS[..2].iter().find_map(|&events| likely().find_map(|it| attempt(it, events, search)))
        {
            return found;
        }
    }
    CONTEXTS[..if covered { 1 } else { CONTEXTS.len() }]
        .iter()
        .find_map(|&events| slices.iter().find_map(|fragments| attempt(fragments, events, search)))
}

fn try_templates(fragments: &Fragments, search: &Search<'_>) -> Option<Refutation> {
    let mut options = search.options.clone();
    options.budget = options.budget.within(options.budget.left() / 4);
    let Fragments { programs, locations, difference, .. } = fragments;
    let example =
        templates::counterexample(programs, locations, *difference, &Search { options: &options, ..*search })?;
    Some(fragments.refuted(example))
}

/// Searches the contexts of a slice that have up to so many events, within the user's bounds and a part of the time.
fn attempt(fragments: &Fragments, events: usize, search: &Search<'_>) -> Option<Refutation> {
    let (budget, share) = (&search.options.budget, if events > CONTEXTS[1] { 2 } else { 4 });
    if budget.spent().is_some() || fragments.searched.get() >= events {
        return None;
    }
    let mut options = search.options.clone();
    options.budget = budget.within(budget.left() / share);
    // The bound counts up to four of the fragment's own events.
    let bounds = Bounds { events: search.bounds.events.min(events + fragments.events.clamp(2, 4)), ..search.bounds };
    let [source, target] = &fragments.programs;
    log::debug!("searching contexts of {bounds}");
    let search = Search { bounds, options: &options, ..*search };
    let is_lenient = (fragments.difference, fragments.place.0) == (Difference::Load, Side::Source);
    let finding =
        if is_lenient { search.fragments(&lenient::relaxed(source), target) } else { search.fragments(source, target) };
    if options.budget.spent().is_none() {
        fragments.searched.set(events);
    }
    let suspect = *finding.ok()?.counterexample?;
    let followed = fragments.locations.iter().flat_map(|location| location.values.iter().copied()).collect();
    let example = if is_lenient { lenient::confirmed(&suspect, &followed, &search)? } else { suspect };
    guards::are_idle(&example, &search).then(|| fragments.refuted(example))
}

impl Fragments {
    fn refuted(&self, example: Counterexample) -> Refutation {
        let Fragments { difference, case, notes, place, .. } = self.clone();
        Refutation { finding: Finding::refuted(example), difference, case, notes, place }
    }
}

impl<'m, 'a> Subject<'m, 'a> {
    fn module(&self, side: Side) -> &'m Module<'a> {
        self.modules[side as usize]
    }

    fn is_x86(&self) -> bool {
        self.modules[0].is_x86()
    }

    /// Whether `module` has the code that a call to `name` runs.
    fn has_body(&self, module: &Module<'a>, name: &str) -> bool {
        module.symbols.get(name).is_some_and(|symbol| symbol.kind == SymbolKind::Defined && !symbol.interposable)
    }

    /// Whether no context can choose what a variable holds: it is internal, and nothing writes it, or nothing reads it, or the
    /// pass has removed or remade it, knowing all its uses.
    fn hides(&self, name: &'a str) -> bool {
        let is_local =
            |module: &&Module| module.symbols.get(name).is_some_and(|symbol| symbol.linkage == Linkage::Local);
        let [old, new] = self.modules.map(|module| module.variable(name).ok()?.map(|it| (it.constant, it.ty.clone())));
        // Whether nothing names it but the instructions of one kind.
        let is_only = |is_allowed: fn(&Op<'a>) -> bool| {
            let mut functions = self.users(name).filter_map(|user| self.modules[0].function(user).ok()?);
            functions.all(|function| {
                let others = function.instructions().filter(|instruction| !is_allowed(&instruction.op));
                let mut operands = others.flat_map(|instruction| instruction.op.operands());
                operands.all(|operand| match operand.value {
                    Operand::Global(other) => other != name,
                    _ => !matches!(operand.value, Operand::Expression(_)),
                })
            })
        };
        let is_one_way = || {
            is_only(|op| matches!(op, Op::Load { .. }))
                || is_only(|op| matches!(op, Op::Store { ordering, .. } if !ordering.volatile))
        };
        let hides =
            || self.modules.iter().any(is_local) && (old != new || self.modules[0].confines(name) && is_one_way());
        *self.hidden.borrow_mut().entry(name).or_insert_with(hides)
    }

    /// The functions of the first module whose text mentions a symbol, or one whose name starts alike.
    fn users(&self, name: &str) -> impl Iterator<Item = &'a str> {
        let (module, mentions) = (self.modules[0], [format!("@{name}"), format!("@\"{name}")]);
        let text = move |user: &str| module.source.slice(module.symbols[user].span);
        module.defined.iter().copied().filter(move |user| mentions.iter().any(|mention| text(user).contains(mention)))
    }
}
