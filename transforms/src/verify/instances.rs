//! The instances of a rule: each choice of modes, operations and aliasing, as a pair of fragments.

use std::collections::BTreeSet;

use deorder_checker::frontend::wm::is_name;
use deorder_checker::program::{Access, Expr, Kind, Mode, Name, Names, Stmt, StmtKind, Thread, Update, UpdateOp, walk};
use deorder_checker::text::Result;
use deorder_checker::{Model, Program};

use crate::context::Search;
use crate::rewrite::{line, strengthenings, unordered};
use crate::rule::{Binding, Body, Bound, Case, Event, Rule, Sort, Table, cell_name, pairs};

/// The most choices for the variables of one rule, before `where` is asked.
const MOST_CHOICES: usize = 100_000;

/// One thing to check of a rule.
#[derive(Clone, Debug)]
pub struct Instance {
    /// A cell such as `W.sc; R.na`, or the statements before and after.
    pub label: String,
    /// The source and the target, unless the rule is about whole programs.
    pub fragments: Option<(Program, Program)>,
    /// Otherwise the rule just fails to admit it.
    pub admitted: bool,
}

pub(super) fn fragment(stmts: Vec<Stmt>) -> Program {
    Program::new(vec![Thread::new(stmts)])
}

impl Instance {
    fn new(source: Vec<Stmt>, mut target: Vec<Stmt>, admitted: bool) -> Instance {
        let label = format!("{}  ~>  {}", line(&source), line(&target));
        // A register that the target never mentions keeps the value that it had.
        let kept = Names::of_block(&target).registers;
        for register in Names::of_block(&source).registers.into_keys() {
            if !kept.contains_key(&register) && !register.starts_with('_') {
                target.push(StmtKind::Assign { value: Expr::Register(register.clone()), register }.into());
            }
        }
        Instance { label, fragments: Some((fragment(source), fragment(target))), admitted }
    }
}

pub(super) fn of(rule: &Rule, search: &Search<'_>, excluded: bool) -> Result<Vec<Instance>> {
    let model = search.source_model;
    let mut instances = match &rule.body {
        Body::Rewrite(cases) => {
            let domains: Vec<_> = cases.iter().map(|case| domains(case, model)).collect();
            let choices = |domains: &Vec<Vec<Bound>>| domains.iter().map(Vec::len).fold(1, usize::saturating_mul);
            if domains.iter().map(choices).fold(0, usize::saturating_add) > MOST_CHOICES {
                let error = rule.error(format!("the rule's variables have more than {MOST_CHOICES} combinations"));
                return Err(error.help("name some of the modes or operations, or use one variable for several"));
            }
            cases.iter().zip(&domains).flat_map(|(case, domains)| of_case(case, domains, model)).collect()
        }
        Body::Deorder { table, reorder } => of_table(table, *reorder, model),
        Body::Strengthen { guard, range } => {
            let stronger = |stmt: Stmt| {
                let all = strengthenings(&stmt, (guard, *range), model.kinds()).into_iter();
                all.map(move |stronger| Instance::new(vec![stmt.clone()], vec![stronger.stmt], stronger.admitted))
            };
            model.kinds().iter().flat_map(|&event| variants(event, model)).flat_map(stronger).collect()
        }
        Body::Promote { .. } | Body::Sequentialize { .. } | Body::Mapping { .. } => {
            return Ok(vec![Instance { label: "whole programs".to_owned(), fragments: None, admitted: true }]);
        }
    };
    let mut seen = BTreeSet::new();
    instances.retain(|Instance { label, fragments, admitted }| {
        let Some((source, target)) = fragments else { return true };
        // Another case may admit what this one does not.
        let untouched = || !matches!(rule.body, Body::Rewrite(_)) || rule.apply(source, model).is_err();
        search.conditions.iter().all(|condition| condition.holds(source))
            && (*admitted || (excluded && search.target_model.accepts(target).is_ok() && untouched()))
            && seen.insert((label.clone(), *admitted))
    });
    Ok(instances)
}

/// A statement that gives `event`, with the names of the first or of the second statement of a pair.
pub(super) fn sample((kind, mode): Event, position: usize) -> Stmt {
    let [location, register, value] = [["x", "a", "v"], ["y", "b", "w"]][position];
    let (access, operand) = (Access::new(Expr::address(location), mode), Expr::register(value));
    Stmt::from(match kind {
        Kind::Read => StmtKind::Load { register: register.into(), access },
        Kind::Write => StmtKind::Store { access, value: operand },
        // An exchange can read any value and write any, so it stands for every operation.
        Kind::Update => {
            let update = Update::Fetch { op: UpdateOp::Xchg, operand, width: None };
            StmtKind::Update { register: Some(register.into()), access, update }
        }
        Kind::Fence => StmtKind::Fence(mode),
        Kind::Lock => StmtKind::Lock(access.address),
        Kind::Unlock => StmtKind::Unlock(access.address),
    })
}

/// The sample of `event`, and for a read-modify-write also a `cas` with each order for failure.
fn variants(event: Event, model: &Model) -> Vec<Stmt> {
    let fails_as = |&&(kind, mode): &&Event| {
        event.0 == Kind::Update
            && kind == Kind::Read
            && Kind::Update.modes().contains(&mode)
            && mode.is_asm() == event.1.is_asm()
    };
    let cas = model.kinds().iter().filter(fails_as).map(|&(_, failure)| {
        let update = Update::Cas { expected: Expr::register("e"), new: Expr::register("v"), failure };
        StmtKind::Update { register: Some("a".into()), access: Access::new(Expr::address("x"), event.1), update }.into()
    });
    std::iter::once(sample(event, 0)).chain(cas).collect()
}

fn of_table(table: &Table, reorder: bool, model: &Model) -> Vec<Instance> {
    let is_asm = |(first, second): (Event, Event)| first.1.is_asm() || second.1.is_asm();
    // A table that is silent on assembly is not too tight for that.
    let covers_asm = pairs(model).any(|pair| is_asm(pair) && table.admits(pair.0, pair.1));
    let instances = pairs(model).filter(|&pair| covers_asm || !is_asm(pair)).map(|(first, second)| {
        let source = vec![sample(first, 0), sample(second, 1)];
        let target = unordered(&source[0], &source[1], reorder);
        let label = cell_name((first, second));
        Instance { label, ..Instance::new(source, target, table.admits(first, second)) }
    });
    instances.collect()
}

/// What each variable ranges over. A location may be any earlier one. A value is an input register,
/// and if `where` speaks of it, also an earlier such value or a number near those in `where`.
fn domains(case: &Case, model: &Model) -> Vec<Vec<Bound>> {
    let mut taken: BTreeSet<Name> = case.temporaries.iter().cloned().collect();
    let (mut locations, mut values) = (Vec::new(), Vec::new());
    let near =
        case.guard.numbers().into_iter().flat_map(|number| [number.wrapping_sub(1), number, number.wrapping_add(1)]);
    let numbers: BTreeSet<i64> = near.chain(0..3).collect();
    let domains = case.variables.iter().map(|variable| {
        let bare = variable.name.trim_start_matches(['$', '_']);
        let mut name =
            format!("{}{}", if variable.is_dead() { "_" } else { "" }, if is_name(bare) { bare } else { "n" });
        while !taken.insert(name.as_str().into()) {
            name.push('1');
        }
        match variable.sort {
            Sort::Mode => {
                let used = |mode: &Mode| case.range.contains(*mode) && model.kinds().iter().any(|(_, own)| own == mode);
                variable.modes.iter().copied().filter(used).map(Bound::Mode).collect()
            }
            Sort::Operation => UpdateOp::ALL.map(|op| Bound::Operation(op, None)).to_vec(),
            Sort::Location => {
                locations.insert(0, Bound::Expr(Expr::address(name)));
                locations.clone()
            }
            Sort::Value if case.guard.mentions(&variable.name) => {
                values.insert(0, Bound::Expr(Expr::register(name)));
                values.iter().cloned().chain(numbers.iter().map(|&number| Bound::Expr(Expr::Int(number)))).collect()
            }
            Sort::Value | Sort::Register => vec![Bound::Expr(Expr::register(name))],
        }
    });
    domains.collect()
}

/// The instances that `where` admits, and those that differ from one of them in one variable.
fn of_case(case: &Case, domains: &[Vec<Bound>], model: &Model) -> Vec<Instance> {
    let choices = domains.iter().fold(vec![Vec::new()], |choices: Vec<Vec<usize>>, domain| {
        choices.iter().flat_map(|choice| (0..domain.len()).map(move |next| [&choice[..], &[next]].concat())).collect()
    });
    let candidates = choices.into_iter().filter_map(|choice| {
        let bounds: Vec<&Bound> = domains.iter().zip(&choice).map(|(domain, &index)| &domain[index]).collect();
        // A variable that shares a name does so with the one whose own it is, so that each partition comes up once.
        let named = |bound: &&Bound| matches!(bound, Bound::Expr(Expr::Address(_) | Expr::Register(_)));
        let owned =
            |bound: &Bound| domains.iter().zip(&choice).any(|(domain, &index)| index == 0 && domain[0] == *bound);
        if !bounds.iter().copied().filter(named).all(owned) {
            return None;
        }
        let binding: Binding =
            case.variables.iter().zip(bounds).map(|(variable, bound)| (variable.name.clone(), bound.clone())).collect();
        let (source, target) = (case.from.instantiate(&binding)?, case.to.instantiate(&binding)?);
        let mut known = true;
        walk(&source, &mut |stmt| known &= stmt.event().is_none_or(|(kind, mode)| model.has(kind, mode)));
        known.then(|| (choice, source, target, case.guard.holds(&binding)))
    });
    let candidates: Vec<_> = candidates.collect();
    let blanked = |choice: &Vec<usize>| {
        let blank = |at: usize| [&choice[..at], &[usize::MAX], &choice[at + 1..]].concat();
        (0..choice.len()).map(blank).collect::<Vec<Vec<usize>>>()
    };
    let near: BTreeSet<Vec<usize>> = candidates.iter().filter(|own| own.3).flat_map(|own| blanked(&own.0)).collect();
    let kept = candidates.into_iter().filter(|own| own.3 || blanked(&own.0).iter().any(|blank| near.contains(blank)));
    kept.map(|(_, source, target, admitted)| Instance::new(source, target, admitted)).collect()
}
