//! Three families of contexts that are too large or too irregular for the class, and that are known to matter. A fourth,
//! which adds a second ring to a suspect, is in `confirm`.
//!
//! - **A rival** is a thread that follows the fragment's own protocol. If the source takes a lock, so does the rival, and inside
//!   it reads or writes all the data. That takes any number of events, and shows a store that is lost between two sections.
//! - **A forced load** is one that store buffering makes read the fragment's last store, though nothing orders the two. It shows
//!   a release that is lost where any other load would race in the source too.
//! - **A re-execution** is a cycle in po ∪ rf that XC20 can build only by running one of the fragment's stores again, to give
//!   it another place in `mo`. Whether it may hangs on the acquires and releases around that store, and on no axiom.

use deorder_checker::program::{Access, Expr, Kind, Mode, Name, Names, Stmt, StmtKind, is_hidden, walk, walk_mut};

use super::concrete::{Action, Context, smallest};
use super::confirm::Case;
use super::layout::Item;
use super::shape::Valuation;

/// So many of a pair's problems give their values to the templates.
pub const MOST_PROBLEMS: usize = 4;

pub fn contexts(case: &Case<'_>) -> Vec<Context> {
    let (shape, mut contexts) = (&case.problem.shape, Vec::new());
    let Some(valuation) = case.problem.valuations.first().filter(|_| case.setting.search.bounds.threads > 1) else {
        return contexts;
    };
    let first_read = |location: usize| {
        let (_, token) = shape.outside.iter().find(|write| write.0 == location)?;
        valuation.values[location].get(usize::from(*token)).copied()
    };
    let mut starts: Vec<Vec<i64>> = vec![vec![0; shape.locations.len()]];
    starts.push((0..shape.locations.len()).map(|location| first_read(location).unwrap_or(0)).collect());
    starts.dedup();
    for initials in starts {
        let empty = Context { initials, inputs: valuation.inputs.clone(), ..Context::default() };
        contexts.extend(rivals(case, valuation).into_iter().map(|rival| Context { rival, ..empty.clone() }));
        let is_written =
            |&at: &usize| shape.target.steps.iter().any(|step| step.node.writes && step.node.location == Some(at));
        let written = (0..shape.locations.len()).filter(|&at| shape.is_in_play(at)).filter(is_written);
        if case.setting.races && case.setting.modes(Kind::Fence).contains(&Mode::Sc) {
            contexts.extend(written.clone().map(|location| forced_load(empty.clone(), location)));
        }
        if case.setting.multi_execution {
            contexts.extend(written.map(|location| re_execution(empty.clone(), location, &valuation.values[location])));
        }
    }
    contexts
}

/// `…; fence_sc; if [y]rlx == 0 { [f]rlx := 1 }` beside `[y]rlx := 1; fence_sc; if [f]rlx == 1 { [x]acq }`.
fn forced_load(mut context: Context, x: usize) -> Context {
    let (y, flag) = (context.new_location(), context.new_location());
    let action =
        |thread, kind, location, mode, value| Action::new(Item::new(thread, thread == 0, kind, location), mode, value);
    context.actions = vec![
        action(0, Kind::Fence, None, Mode::Sc, 0),
        action(0, Kind::Read, y, Mode::Rlx, 0).guarding(),
        action(0, Kind::Write, flag, Mode::Rlx, 1),
        action(1, Kind::Write, y, Mode::Rlx, 1),
        action(1, Kind::Fence, None, Mode::Sc, 0),
        action(1, Kind::Read, flag, Mode::Rlx, 1).guarding(),
        action(1, Kind::Read, Some(x), Mode::Acq, 0),
    ];
    context
}

/// `[x]rlx := 2; fence_acq; if [x]rlx != 2 { [y]rlx := 1 }` beside `…; [x]rlx; if [y]rlx == 1 { [x]rlx := 3 }`, where the
/// fragment stores `known` values to `x`.
fn re_execution(mut context: Context, x: usize, known: &[i64]) -> Context {
    let (x, y, second) = (Some(x), context.new_location(), smallest(known, false));
    let third = smallest(&[known, &[second]].concat(), false);
    let relaxed =
        |thread, kind, location, value| Action::new(Item::new(thread, thread == 0, kind, location), Mode::Rlx, value);
    context.actions = vec![
        relaxed(0, Kind::Read, x, second),
        relaxed(0, Kind::Read, y, 1).guarding(),
        relaxed(0, Kind::Write, x, third),
        relaxed(1, Kind::Write, x, second),
        Action { mode: Mode::Acq, ..relaxed(1, Kind::Fence, None, 0) },
        Action { negated: true, ..relaxed(1, Kind::Read, x, second).guarding() },
        relaxed(1, Kind::Write, y, 1),
    ];
    context
}

/// Copies of the source: one as it is, and others that load all its data, store to all of it, or both, where it uses any.
fn rivals(case: &Case<'_>, valuation: &Valuation) -> Vec<Vec<Stmt>> {
    let (source, mut names) = (&case.pair.programs[0].threads[0].body, case.pair.names.clone());
    let is_plain = |stmt: &Stmt| stmt.event().is_some_and(|(_, mode)| mode == Mode::Na);
    let (mut data, mut synchronizes): (Vec<Expr>, bool) = Default::default();
    walk(source, &mut |stmt| {
        synchronizes |= stmt.event().is_some() && !is_plain(stmt);
        let address = stmt.address().filter(|address| is_plain(stmt) && address.static_cell().is_some());
        data.extend(address.filter(|address| !data.contains(address)).cloned());
    });
    let own = Names::of_block(source);
    if data.is_empty() || !synchronizes || own.locations.keys().any(|name| is_hidden(name)) {
        return Vec::new();
    }
    let mut fresh = |stem: &str| {
        let name = names.fresh(stem);
        names.registers.entry(name.clone()).or_default();
        name
    };
    let renamed: Vec<(&Name, Name)> = own.registers.keys().map(|name| (name, fresh(name))).collect();
    let rename = |name: &mut Name| {
        renamed.iter().find(|pair| pair.0 == name).into_iter().for_each(|pair| *name = pair.1.clone())
    };
    let set = |(name, &value): (&Name, &i64)| {
        Stmt::from(StmtKind::Assign { register: name.clone(), value: Expr::Int(value) })
    };
    let inputs = case.pair.inputs.iter().zip(&valuation.inputs).filter(|(name, _)| own.registers.contains_key(*name));
    let mut copy: Vec<Stmt> = inputs.map(set).chain(source.iter().cloned()).collect();
    walk_mut(&mut copy, &mut |stmt| {
        stmt.register_mut().into_iter().for_each(rename);
        for expr in stmt.expressions_mut() {
            expr.walk_mut(&mut |part| {
                if let Expr::Register(name) = part {
                    rename(name)
                }
            });
        }
    });
    let unused = (1..).find(|&value| !case.pair.uses.mentions(value)).unwrap_or(1);
    let mut visit = |loads: bool, stores: bool| {
        let accesses = || data.iter().map(|address| Access::new(address.clone(), Mode::Na));
        replaced(&copy, &data, &mut || {
            let loads = accesses().filter(|_| loads).map(|access| StmtKind::Load { register: fresh("seen"), access });
            let stores =
                accesses().filter(|_| stores).map(|access| StmtKind::Store { access, value: Expr::Int(unused) });
            loads.chain(stores).map(Stmt::from).collect()
        })
    };
    vec![visit(true, false), visit(false, true), visit(true, true), copy]
}

/// `block` with what `with` gives in place of each run of accesses to it.
fn replaced(block: &[Stmt], data: &[Expr], with: &mut dyn FnMut() -> Vec<Stmt>) -> Vec<Stmt> {
    let is_data = |stmt: &Stmt| stmt.address().is_some_and(|address| data.contains(address));
    let mut result: Vec<Stmt> = Vec::new();
    for run in block.chunk_by(|a, b| is_data(a) && is_data(b)) {
        if is_data(&run[0]) {
            result.append(&mut with());
        } else {
            let mut stmt = run[0].clone();
            stmt.blocks_mut().into_iter().for_each(|inner| *inner = replaced(inner, data, with));
            result.push(stmt);
        }
    }
    result
}
