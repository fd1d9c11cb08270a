//! Proves that one version of an LLVM function refines another, in every context.
//!
//! Both versions run symbolically, side by side, and the source must be able to follow the target. They
//! must have the same visible events, with the same operands. Between events each may do as it likes
//! with plain memory, as long as others see the same at each release. Take
//!
//! ```text
//! source: store 1, %p; store 2, %p; store release 1, %flag
//! target:              store 2, %p; store release 1, %flag
//! ```
//!
//! Each version runs to its release, and the two match. The bytes at `%p` have been written, so they are
//! compared, and both hold 2. The target has written no byte that the source has not. Then both return.
//!
//! | Module | Job |
//! |---|---|
//! | `code` | Control flow with callees expanded, and what may be assumed of calls |
//! | `state` | Values, objects and memory as terms |
//! | `machine` | Runs one version to its next events |
//! | `product` | Pairs those events, compares memory, and proves loops by induction |
//! | `claims` | The attributes and the metadata that the target adds |
//!
//! Some things must be guessed: which calls to expand, which stack objects correspond, and the
//! invariants of loops. A run that finds a guess wanting improves it and starts again. The proof is the
//! last run alone, in which every check passed. `docs/function-proofs.md` has the assumptions.

mod claims;
mod code;
mod libc;
mod machine;
mod open;
mod product;
mod session;
mod state;

use std::cell::RefCell;
use std::sync::Arc;

use deorder_checker::Model;
use deorder_checker::explore::Budget;
use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::ir::{Call, Function, Op};
use rustc_hash::FxHashSet;

use self::claims::labels::Labels;
use self::code::graph::{Graph, Site, is_exact};
pub(crate) use self::libc::{is_of_library, is_rewritten};
pub use self::open::{Obligation, Open, Side};
use self::session::{Halt, Hints, Run, Session, Strategy};

pub struct Settings<'m, 'a> {
    pub model: &'m Model,
    /// The module before any pass ran. Its attributes are promises, while later ones are only claims.
    pub original: &'m Module<'a>,
    /// Leave out the new attributes of the function itself.
    pub bodies_only: bool,
    /// Callees to expand in both versions, since their own changes are right only for some calls.
    pub expanded: &'m [String],
    /// Whether the caller has another way to a proof, so that the slower strategies get little time.
    pub is_hasty: bool,
    /// Take atomic accesses for plain ones, and leave fences out. What is then proved is only that the versions differ in nothing else.
    pub ignores_atomics: bool,
    pub budget: &'m Budget,
}

/// The target refines the source, if the same is true of the functions in `assumed`.
#[derive(Debug)]
pub struct Proof {
    /// The functions of the source's module that both versions call, and that were not expanded.
    pub assumed: Vec<String>,
}

/// Proves that `function` in `target` refines `function` in `source`.
pub fn prove<'a>(
    source: &Module<'a>,
    target: &Module<'a>,
    function: &str,
    settings: &Settings<'_, 'a>,
) -> Result<Proof, Open> {
    if !Model::builtin("llvm").is_ok_and(|llvm| std::ptr::eq(llvm.dag(), settings.model.dag())) {
        let reason = format!("functions are proved only under the model llvm, and not under {}", settings.model.name());
        return Err(Open::new(Obligation::Model, reason));
    }
    if source.data_layout() != target.data_layout() {
        return Err(Open::new(Obligation::Unsupported, "the data layouts differ"));
    }
    let read = |module: &Module<'a>| {
        let name = module.symbols.get_key_value(function).map(|(name, _)| module.resolve(name));
        match module.function(name.unwrap_or(function)) {
            Ok(Some(function)) => Ok(function),
            Ok(None) => Err(Open::new(Obligation::Unsupported, format!("one version does not define `@{function}`"))),
            Err(error) => Err(Open::new(Obligation::Unsupported, error.to_string())),
        }
    };
    refines([source, target], [read(source)?, read(target)?], settings)
}

fn refines<'a>(
    modules: [&Module<'a>; 2],
    functions: [Arc<Function<'a>>; 2],
    settings: &Settings<'_, 'a>,
) -> Result<Proof, Open> {
    let (session, function) = (Session::new(modules, settings), functions[0].name);
    claims::attributes::check(&session, &functions)?;
    let (mut hints, mut tried, mut first) = (Hints::default(), Strategy::default(), None);
    loop {
        let open = match attempt(&session, &functions, &mut hints, tried) {
            Ok(proof) => return Ok(proof),
            Err(open) => open,
        };
        log::debug!("@{function} is open under {tried:?}: {open} {:?}", open.spans);
        session.check_budget()?;
        let is_final = open.obligation == Obligation::Budget;
        // No other pairing of loops can help with these.
        hints.has_loops &= !matches!(open.obligation, Obligation::Attribute | Obligation::Unsupported);
        if settings.is_hasty && first.is_none() {
            session.hurry();
        }
        let first = first.get_or_insert(open);
        match tried.next(&hints).filter(|_| !is_final) {
            Some(next) => tried = next,
            None => return Err(first.clone()),
        }
        hints.templates.clear();
        if tried.expands {
            hints.silent.clear();
        }
    }
}

impl Strategy {
    /// The next one that could make a difference.
    fn next(self, hints: &Hints<'_>) -> Option<Strategy> {
        let (ticks, loops) = (!hints.silent.is_empty() && hints.has_loops, hints.has_loops);
        let base = Strategy::default();
        let all = [
            (base, true),
            (Strategy { rotates: true, ..base }, ticks),
            (Strategy { rotates: true, rotates_all: true, ..base }, ticks),
            (Strategy { unrolls: true, ..base }, loops && hints.has_lone_loop),
            (Strategy { relates: true, ..base }, loops),
            (Strategy { relates: true, rotates: true, ..base }, ticks),
            (Strategy { peels: true, ..base }, loops),
            (Strategy { peels: true, rotates: true, ..base }, ticks),
            (Strategy { sees_no_race: true, ..base }, hints.has_races),
            (Strategy { expands: true, ..base }, hints.has_callees),
        ];
        all.into_iter().skip_while(|it| it.0 != self).skip(1).find(|it| it.1).map(|it| it.0)
    }
}

/// Runs until a run learns nothing more.
fn attempt<'a>(
    session: &Session<'_, 'a>,
    functions: &[Arc<Function<'a>>; 2],
    hints: &mut Hints<'a>,
    strategy: Strategy,
) -> Result<Proof, Open> {
    const MOST_RUNS: usize = 400;
    let mut runs = 0;
    loop {
        let graphs = [
            graph(session, functions, hints, strategy, Side::Source)?,
            graph(session, functions, hints, strategy, Side::Target)?,
        ];
        claims::attributes::check_metadata(session, &graphs)?;
        claims::unmatched::check(session, &graphs)?;
        claims::calls::check_personalities(&graphs)?;
        let (labels, expanded) = (Labels::new(session, &graphs), hints.expanded.len());
        while hints.expanded.len() == expanded {
            runs += 1;
            if runs > MOST_RUNS {
                return Err(Open::new(Obligation::Budget, "the guesses of the prover did not settle"));
            }
            let shared = RefCell::new(std::mem::take(hints));
            let run = Run::new(session, &labels, &shared, strategy);
            let result = product::follow(&run).and_then(|()| Ok(claims::aliasing::check(&run)?));
            let mut assumed: Vec<String> = run.assumed.take().into_iter().map(str::to_owned).collect();
            *hints = shared.take();
            hints.has_callees |= !assumed.is_empty();
            hints.has_loops |= !hints.silent.is_empty();
            assumed.sort_unstable();
            match result {
                Ok(()) => return Ok(Proof { assumed }),
                Err(Halt::Open(open)) => return Err(open),
                Err(Halt::Learned) => {}
            }
        }
        // These name nodes of the old graphs.
        hints.silent.clear();
        hints.templates.clear();
    }
}

/// A version with its callees expanded. The source starts with those that the target no longer calls.
fn graph<'a>(
    session: &Session<'_, 'a>,
    functions: &[Arc<Function<'a>>; 2],
    hints: &Hints<'a>,
    strategy: Strategy,
    side: Side,
) -> Result<Graph<'a>, Open> {
    const MOST_NODES_UNASKED: usize = 8000;
    let target = session.module(Side::Target);
    let calls =
        functions[1].instructions().filter_map(|it| if let Op::Call(call) = &it.op { call.direct() } else { None });
    let still_called: FxHashSet<&str> = calls.map(|name| target.resolve(name)).collect();
    let choose = |site: Site, call: &Call<'a>, nodes: usize| {
        let is_gone = |name: &&'a str| {
            side == Side::Source && !still_called.contains(target.resolve(session.module(side).resolve(name)))
        };
        let is_listed = |name: &&'a str| session.settings.expanded.iter().any(|listed| listed == name);
        // The target's call of a function that is not exact may run another body.
        let is_wanted = |name: &&'a str| {
            let is_chosen = is_listed(name) || nodes < MOST_NODES_UNASKED && strategy.expands;
            is_chosen && is_exact(session.module(side), session.module(side).resolve(name))
        };
        let unasked = call.direct().filter(|name| is_wanted(name) || nodes < MOST_NODES_UNASKED && is_gone(name));
        hints.expanded.get(&(side, site)).copied().or(unasked)
    };
    Graph::build(session.module(side), functions[side as usize].clone(), choose)
}
