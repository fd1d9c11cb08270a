//! What the attempts at one proof share, and what a single run through both versions keeps.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use deorder_checker::frontend::llvm::read::ir::Function;
use deorder_checker::frontend::llvm::read::{Linkage, Module};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claims::aliasing::Record;
use super::claims::labels::Labels;
use super::code::graph::{Graph, Site};
use super::code::promises::{Library, has, have_one_type, keeps_noundef};
use super::machine::access::Race;
use super::machine::constants::Merging;
use super::product::template::Template;
use super::state::memory::{Log, Memory};
use super::state::objects::{Alloca, Objects, Set};
use super::state::scalar::Scalar;
use super::{Obligation, Open, Settings, Side};
use crate::values::{Answer, Assignment, Solver, Symbol, Term, Terms};

pub const SIDES: [Side; 2] = [Side::Source, Side::Target];

/// Why a run stopped.
pub enum Halt {
    Open(Open),
    /// It has added to the [`Hints`], and must start again.
    Learned,
}

pub type Step<T = ()> = Result<T, Halt>;

impl From<Open> for Halt {
    fn from(open: Open) -> Halt {
        Halt::Open(open)
    }
}

/// What a symbol stands for. Each run gives a thing the same symbol, so the solver's answers carry over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name<'a> {
    Global(&'a str),
    /// A constant whose address means nothing, by a digest of its contents.
    Anonymous(u64),
    Parameter(usize, usize),
    Stack(Alloca),
    /// An operation that is not interpreted.
    Operation(String),
    /// How far the object of a pointer reaches below it and above it.
    Below,
    Above,
    /// Whether the object of a pointer has been freed by some time.
    Freed,
    /// Whether two pointers lead to different objects.
    Separate,
    /// Whether a hidden object's address is that of a pointer which does not lead to it.
    Coincides,
    /// The era after a release that is no event.
    Released,
    /// Whether another thread writes the bytes of an `unordered` store too.
    Racing,
    /// See [`Scalar::drift`].
    Drift,
    /// The address of a private byte that says whether a stack object is alive.
    Life,
    /// What fills a stack object outside its life.
    Ended,
    /// An unknown of one step of the two versions.
    Local(u64, u64),
}

/// The ways to pair the two versions that are tried in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    /// Pair loops after their first test, as rotation needs, and not at their headers.
    pub rotates: bool,
    /// Do so even for a loop that also tests at its end.
    pub rotates_all: bool,
    /// Guess more than equalities as invariants.
    pub relates: bool,
    /// Run the first round of each loop before the induction starts.
    pub peels: bool,
    /// Run a loop that only the source has round by round.
    pub unrolls: bool,
    /// Let the source's `unordered` loads see no race, whatever the target's see.
    pub sees_no_race: bool,
    /// Expand even the calls that both versions make.
    pub expands: bool,
}

/// The guesses that earlier runs have shown to be needed. A wrong one can only make a proof fail.
#[derive(Default)]
pub struct Hints<'a> {
    /// The calls to expand, each with its callee.
    pub expanded: FxHashMap<(Side, Site), &'a str>,
    /// The stack objects that are not private, each with its partner in the other version.
    pub exposed: FxHashMap<Alloca, Option<Alloca>>,
    /// The loops that can go round with no event, by their headers.
    pub silent: FxHashSet<(Side, usize)>,
    pub templates: FxHashMap<u64, Template>,
    /// Whether the function writes atomically through a `noalias` parameter, so that none of them hides.
    pub hands_over: bool,
    /// Whether it has a fence. That orders what it reads with the caller's relaxed accesses, so no parameter is frozen.
    pub has_fence: bool,
    /// The `noalias` parameters that others get to know of.
    pub lent: FxHashSet<Term>,
    /// The roots whose bits either version computes with. `!tbaa` lets accesses be moved, but it does not say that two
    /// addresses differ, since memory may change its type. So it keeps no two of these apart.
    pub inspected: FxHashSet<Term>,
    /// Whether the addresses of two stack objects are compared, so that it matters when each is alive.
    pub tracks_lives: bool,
    /// What the runs have met, and so which other strategies are worth a try.
    pub has_loops: bool,
    pub has_lone_loop: bool,
    pub has_races: bool,
    pub has_callees: bool,
}

/// Conditions that all hold, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts(pub Rc<Vec<Term>>);

impl Facts {
    pub fn has(&self, fact: Term) -> bool {
        self.0.binary_search(&fact).is_ok()
    }

    /// Whether each part of a condition is one of them.
    pub fn include(&self, t: &Terms, condition: Term) -> bool {
        t.conjuncts(condition).into_iter().all(|part| self.has(part))
    }

    pub fn with(&self, t: &Terms, more: impl IntoIterator<Item = Term>) -> Facts {
        let mut all: Vec<Term> =
            more.into_iter().flat_map(|fact| t.conjuncts(fact)).filter(|&it| !self.has(it)).collect();
        if all.is_empty() {
            return self.clone();
        }
        all.extend(self.0.iter());
        all.sort();
        all.dedup();
        Facts(Rc::new(all))
    }

    /// The condition without the parts that are among them. It is false if one of its parts is denied.
    pub fn reduce(&self, t: &Terms, condition: Term) -> Term {
        let open = t.conjuncts(condition).into_iter().filter(|&part| !self.has(part));
        t.all(open.map(|part| if self.has(t.not(part)) { Term::FALSE } else { part }))
    }
}

pub struct Session<'m, 'a> {
    pub t: Terms,
    pub libraries: [Library<'m, 'a>; 2],
    pub settings: &'m Settings<'m, 'a>,
    /// Of a pointer.
    pub width: u32,
    solver: RefCell<Solver>,
    symbols: RefCell<FxHashMap<Name<'a>, Symbol>>,
    successors: RefCell<FxHashMap<&'a str, &'a str>>,
    locals: RefCell<FxHashSet<Symbol>>,
    answers: RefCell<FxHashMap<(Facts, Term, bool), bool>>,
    /// How many long searches the solver has given up.
    defeats: Cell<usize>,
    /// Whether no goal is worth a long search for now, since the run at hand has failed anyway.
    pub is_idle: Cell<bool>,
    /// The latest counter-models, which often refute the next goal too.
    models: RefCell<Vec<Assignment>>,
}

impl<'m, 'a> Session<'m, 'a> {
    pub fn new(modules: [&'m Module<'a>; 2], settings: &'m Settings<'m, 'a>) -> Session<'m, 'a> {
        let mut solver = Solver::new(settings.budget);
        solver.conflicts = 10_000;
        Session {
            t: Terms::default(),
            libraries: modules.map(|module| Library::new(module, settings.original)),
            settings,
            width: modules[0].data_layout().pointer().size as u32 * 8,
            solver: RefCell::new(solver),
            symbols: RefCell::default(),
            successors: RefCell::default(),
            locals: RefCell::default(),
            answers: RefCell::default(),
            defeats: Cell::new(0),
            is_idle: Cell::new(false),
            models: RefCell::default(),
        }
    }

    pub fn module(&self, side: Side) -> &'m Module<'a> {
        self.libraries[side as usize].module
    }

    /// What a symbol is called in the target. A pass may merge a function whose address means nothing with an equal one.
    pub fn successor(&self, name: &'a str) -> &'a str {
        let [source, target] = SIDES.map(|side| self.module(side));
        let is_merged = || {
            !target.symbols.contains_key(name)
                && source.symbols.get(name).is_some_and(|it| it.linkage == Linkage::Local)
        };
        let Some(own) = is_merged().then(|| source.function(name).ok()).flatten().flatten() else {
            return target.resolve(name);
        };
        let size = |name: &str| source.symbols.get(name).map(|it| source.source.slice(it.span).lines().count());
        let is_twin = |other: &&'a str| {
            let both_unnamed =
                |other: &Function<'a>| [&own, other].iter().all(|it| has(&it.attributes, "unnamed_addr"));
            let Some(Ok(Some(twin))) = (size(other) == size(name)).then(|| source.function(other)) else {
                return false;
            };
            both_unnamed(&twin) && super::refines([source, source], [own.clone(), twin], self.settings).is_ok()
        };
        self.successors
            .borrow_mut()
            .entry(name)
            .or_insert_with(|| target.defined.iter().copied().find(is_twin).unwrap_or(name))
    }

    /// The version of the source's function whose attributes bind its callers. If new attributes are left out, nothing has
    /// checked those that earlier passes added, so it is the one from before any pass.
    pub fn promised(&self, function: &Arc<Function<'a>>) -> Arc<Function<'a>> {
        let original = self.settings.original.function(function.name).ok().flatten();
        let original = original
            .filter(|it| self.settings.bodies_only && have_one_type(it, function) && keeps_noundef(it, function));
        original.unwrap_or_else(|| function.clone())
    }

    pub fn symbol(&self, name: Name<'a>) -> Symbol {
        *self.symbols.borrow_mut().entry(name).or_insert_with(|| self.t.symbol())
    }

    pub fn apply(&self, name: Name<'a>, arguments: &[Term], width: u32) -> Term {
        self.t.apply(self.symbol(name), arguments, width)
    }

    pub fn proves(&self, facts: &Facts, goal: Term) -> bool {
        self.ask(facts, goal, !self.is_idle.get())
    }

    /// As [`Session::proves`], for a goal that is not worth a long search.
    pub fn sees(&self, facts: &Facts, goal: Term) -> bool {
        self.ask(facts, goal, false)
    }

    fn ask(&self, facts: &Facts, goal: Term, is_thorough: bool) -> bool {
        const MODELS_KEPT: usize = 4;
        let (t, goal, mut models) = (&self.t, facts.reduce(&self.t, goal), self.models.borrow_mut());
        let refutes =
            |model: &mut Assignment| !model.holds(t, goal) && facts.0.iter().rev().all(|&fact| model.holds(t, fact));
        let search = || {
            if models.iter_mut().any(refutes) {
                return false;
            }
            let solve = if is_thorough { Solver::solve } else { Solver::glance };
            let answer = solve(&mut self.solver.borrow_mut(), t, &facts.0, t.not(goal));
            match answer {
                Answer::Unsatisfiable => return true,
                Answer::Satisfiable(model) => models.insert(0, model),
                Answer::Unknown => {
                    log::debug!("the solver gave up on {}", t.show(goal, 4));
                    self.defeats.set(self.defeats.get() + usize::from(is_thorough));
                }
            }
            models.truncate(MODELS_KEPT);
            false
        };
        goal == Term::TRUE
            || *self.answers.borrow_mut().entry((facts.clone(), goal, is_thorough)).or_insert_with(search)
    }

    /// Leaves only a part of the time.
    pub fn hurry(&self) {
        const PART: u32 = 4;
        let budget = &mut self.solver.borrow_mut().budget;
        *budget = budget.within(budget.left() / PART);
    }

    /// Fails if time or room has run out.
    pub fn check_budget(&self) -> Result<(), Open> {
        const MOST_TERMS: usize = 1_500_000;
        const MOST_DEFEATS: usize = 2;
        match self.solver.borrow().budget.spent() {
            Some(stop) => Err(Open::new(Obligation::Budget, stop.to_string())),
            None if self.t.count() > MOST_TERMS => Err(Open::new(Obligation::Budget, "the proof grew too large")),
            None if self.defeats.get() >= MOST_DEFEATS => {
                Err(Open::new(Obligation::Budget, "a condition is too hard for the solver"))
            }
            None => Ok(()),
        }
    }
}

/// The step at which choices were made, and what they were.
pub type Chosen = (u64, Vec<Scalar>);

/// One pass through both versions, under fixed hints.
pub struct Run<'r, 'a> {
    pub session: &'r Session<'r, 'a>,
    pub t: &'r Terms,
    pub graphs: &'r [Graph<'a>; 2],
    pub labels: &'r Labels<'r, 'a>,
    /// See [`Session::promised`].
    pub promised: Arc<Function<'a>>,
    pub hints: &'r RefCell<Hints<'a>>,
    pub strategy: Strategy,
    /// [`Hints::tracks_lives`], as it was when the run began.
    pub tracks_lives: bool,
    pub memory: Memory<'r>,
    /// The nodes at which a side stops although nothing is seen, one for each silent loop.
    pub ticks: FxHashSet<(Side, usize)>,
    /// The step under way, and how many unknowns it has.
    pub step: Cell<(u64, u64)>,
    pub globals: RefCell<FxHashMap<(Side, &'a str), Term>>,
    /// The name of the global at each address, and the contents of each constant.
    pub named: RefCell<FxHashMap<(Side, Term), &'a str>>,
    pub constants: RefCell<FxHashMap<(Side, Term), Log>>,
    /// The bytes that can be read at a parameter for as long as the function runs.
    pub lasting: RefCell<FxHashMap<Term, u64>>,
    /// The parameters that are `writable`.
    pub writable: RefCell<FxHashSet<Term>>,
    /// What the target last chose where the language leaves a choice, by what it chose from.
    pub choices: RefCell<FxHashMap<[Term; 2], Chosen>>,
    /// The target's `unordered` loads, by era and address.
    pub races: RefCell<FxHashMap<[Term; 2], Vec<Race>>>,
    /// The roots that the source has said to be separate.
    pub separate: RefCell<FxHashSet<[Term; 2]>>,
    /// Those that have been kept apart by their types alone.
    pub typed_apart: RefCell<FxHashSet<[Term; 2]>>,
    /// The addresses of the globals that may be those of others.
    pub mergeable: RefCell<FxHashMap<Term, Merging>>,
    /// What calls have returned as `noalias`, unless they are known to allocate. It may come from a pool that other threads fill.
    pub pooled: RefCell<BTreeSet<Term>>,
    /// The function that stands for the results of calls that only read, in each state of memory.
    pub readings: RefCell<FxHashMap<u64, Symbol>>,
    pub records: RefCell<[Vec<Record>; 2]>,
    /// The named objects, and null, from which a `getelementptr` has stepped to an address that is not based on them.
    /// Each comes with whether memory is then accessed through that address.
    pub strays: RefCell<FxHashSet<(Side, Term, bool)>>,
    /// The defined functions whose calls were matched, and not expanded.
    pub assumed: RefCell<FxHashSet<&'a str>>,
}

impl<'r, 'a> Run<'r, 'a> {
    pub fn new(
        session: &'r Session<'r, 'a>,
        labels: &'r Labels<'r, 'a>,
        hints: &'r RefCell<Hints<'a>>,
        strategy: Strategy,
    ) -> Run<'r, 'a> {
        let graphs = labels.graphs;
        let tick = |&(side, header): &(Side, usize)| {
            (
                side,
                graphs[side as usize]
                    .after_test(header, strategy.rotates_all)
                    .filter(|_| strategy.rotates)
                    .unwrap_or(header),
            )
        };
        Run {
            session,
            t: &session.t,
            graphs,
            labels,
            promised: session.promised(&graphs[0].frames[0].function),
            hints,
            strategy,
            tracks_lives: hints.borrow().tracks_lives,
            memory: Memory::new(&session.t, Objects::new(&session.t, &session.locals)),
            ticks: hints.borrow().silent.iter().map(tick).collect(),
            step: Cell::new((0, 0)),
            globals: RefCell::default(),
            named: RefCell::default(),
            constants: RefCell::default(),
            lasting: RefCell::default(),
            writable: RefCell::default(),
            choices: RefCell::default(),
            races: RefCell::default(),
            separate: RefCell::default(),
            typed_apart: RefCell::default(),
            mergeable: RefCell::default(),
            pooled: RefCell::default(),
            readings: RefCell::default(),
            records: RefCell::default(),
            strays: RefCell::default(),
            assumed: RefCell::default(),
        }
    }

    pub fn graph(&self, side: Side) -> &'r Graph<'a> {
        &self.graphs[side as usize]
    }

    /// A symbol that this run has not used. Its values may point at the objects that are `published`.
    pub fn fresh(&self, published: &Set) -> Symbol {
        let (step, count) = self.step.get();
        self.step.set((step, count + 1));
        self.fresh_for(count, published)
    }

    /// As [`Run::fresh`], for something that the step has only one of.
    pub fn fresh_for(&self, what: impl Hash, published: &Set) -> Symbol {
        let symbol = self.session.symbol(Name::Local(self.step.get().0, digest(what)));
        self.memory.objects.bear(symbol, published);
        symbol
    }

    pub fn unknown(&self, width: u32) -> Term {
        self.t.apply(self.fresh(&Set::default()), &[], width)
    }

    /// Whether the object at a root is the function's own, and surely memory that it may write to.
    pub fn is_scratch(&self, root: Term) -> bool {
        self.memory.objects.is_own(root) && !self.pooled.borrow().contains(&root)
    }

    /// See [`Hints::inspected`].
    pub fn are_inspected(&self, roots: [Term; 2]) -> bool {
        roots.iter().all(|root| self.hints.borrow().inspected.contains(root))
    }

    pub fn is_big_endian(&self) -> bool {
        self.session.module(Side::Source).data_layout().big_endian
    }

    /// Turns whole bytes from their order in a number to their order in memory, or back.
    pub fn in_order(&self, value: Scalar) -> Scalar {
        if self.is_big_endian() { value.moved(|bits| self.t.reversed(bits, 8)) } else { value }
    }

    pub fn word(&self, value: u64) -> Term {
        self.t.constant(value.into(), self.session.width)
    }
}

pub fn digest(what: impl Hash) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(what)
}
