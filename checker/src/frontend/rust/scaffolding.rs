//! The hidden locations that stand for what the program representation lacks.

use crate::program::{Expr, Location, Name, Names, Observed, Program, Purpose, Scaffolding, Stmt, StmtKind};

/// The location that a panic sets to 1.
pub const PANICKED: &str = "panicked";

/// What the register of a weak compare-exchange starts with. A load into it is a spurious failure.
pub const WEAK: &str = "_weak";

/// What the register starts with through which a cell is freed.
pub const FREE: &str = "_free";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// 1 once the thread is spawned, and 2 once it is clear that it never will be.
    Start,
    /// 1 once the thread has returned, and 2 once it has panicked.
    Done,
    /// A value on its way into a thread or out of one.
    Pass,
    /// The state of a `Mutex`.
    Mutex,
    /// The arrivals at a `Barrier`.
    Barrier,
    /// The state of a `Once` or a `OnceLock`.
    Once,
    /// The clones of an `Arc` whose contents have a destructor.
    Count,
}

impl Flag {
    fn stem(self) -> &'static str {
        ["_start", "_done", "_pass", "_mutex", "_barrier", "_once", "_count"][self as usize]
    }

    /// What messages call the thing that has the flag.
    pub fn owner(self) -> &'static str {
        match self {
            Flag::Start | Flag::Done | Flag::Pass => "thread",
            Flag::Mutex => "`Mutex`",
            Flag::Barrier => "`Barrier`",
            Flag::Once => "`Once`",
            Flag::Count => "`Arc` of a value with a destructor",
        }
    }

    pub fn name(self, number: usize) -> Name {
        format!("{}{number}", self.stem()).into()
    }

    /// The flag that `stmt` accesses.
    pub fn of(stmt: &Stmt) -> Option<(Flag, &Name)> {
        let name = stmt.named_location()?;
        Some((Flag::named(name)?, name))
    }

    pub fn named(name: &str) -> Option<Flag> {
        let is_called = |flag: &Flag| is_numbered(name, flag.stem());
        [Flag::Start, Flag::Done, Flag::Pass, Flag::Mutex, Flag::Barrier, Flag::Once, Flag::Count]
            .into_iter()
            .find(is_called)
    }
}

/// Whether `stmt` stands for a spawn, a join, a lock, a count, a panic or a spurious failure, and so for no
/// access that a rewrite could change.
pub fn is_scaffolding(stmt: &Stmt) -> bool {
    stmt.named_location().and_then(|name| purpose(name)).is_some() || spurious_failure(stmt).is_some()
}

/// The scaffolding of a program in any format. One that was converted from Rust has kept these names.
pub fn scaffolding(program: &Program) -> Scaffolding {
    let mut found = Scaffolding::default();
    program.walk(|stmt| {
        found.locations.extend(stmt.named_location().and_then(|name| Some((name.clone(), purpose(name)?))));
        found.weak_results.extend(spurious_failure(stmt).cloned());
        found.frees.extend(stmt.register().filter(|register| is_numbered(register, FREE)).cloned());
    });
    found
}

fn purpose(location: &str) -> Option<Purpose> {
    match Flag::named(location) {
        Some(Flag::Pass) => Some(Purpose::Handover),
        Some(_) => Some(Purpose::Synchronization),
        None => (location == PANICKED).then_some(Purpose::Panic),
    }
}

/// The register of the weak compare-exchange whose spurious failure `stmt` is.
fn spurious_failure(stmt: &Stmt) -> Option<&Name> {
    let StmtKind::Load { register, .. } = &stmt.kind else { return None };
    is_numbered(register, WEAK).then_some(register)
}

fn is_numbered(name: &str, stem: &str) -> bool {
    name.strip_prefix(stem).is_some_and(|rest| rest.parse::<usize>().is_ok())
}

/// Makes the source observe `panicked` if the target can panic. The other way round needs nothing: a
/// location that a target never mentions keeps its initial value.
pub fn share_panics(source: &mut Program, target: &mut Program) {
    if target.declared(PANICKED).is_some() && !Names::of(source).contains(PANICKED) {
        source.init.push(Location::scalar(PANICKED.into(), Expr::Int(0)));
        source.observe.iter_mut().for_each(|observed| observed.push(Observed::new(PANICKED.into())));
    }
}
