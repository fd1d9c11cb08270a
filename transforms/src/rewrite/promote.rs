//! Register promotion: a location that one thread has to itself becomes a register of the same name.

use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::program::{BinaryOp, Expr, Location, Name, Stmt, StmtKind, Update, walk};

use super::edit::{Edit, Site};
use super::scene::{Scene, location};
use super::{Change, Places, Refusal, Rewrite};
use crate::rule::{Class, event_name, written};

pub(super) fn find(scene: &Scene<'_>, except: &[Class], places: &mut Places) {
    let mut accesses: BTreeMap<&Name, Vec<Site<'_>>> = BTreeMap::new();
    let mut unordered = BTreeSet::new();
    for site in &scene.sites {
        if let Some(name) = site.rest[0].address().and_then(location) {
            accesses.entry(name).or_default().push(*site);
        }
        if let StmtKind::Par(blocks) = &site.rest[0].kind {
            let mut owners = BTreeMap::new();
            for (index, block) in blocks.iter().enumerate() {
                walk(block, &mut |stmt| {
                    unordered.extend(
                        stmt.address().and_then(location).filter(|name| *owners.entry(*name).or_insert(index) != index),
                    );
                });
            }
        }
    }
    let declared: BTreeMap<&Name, &Location> =
        scene.program.init.iter().map(|location| (&location.name, location)).collect();
    let mut accesses: Vec<(&Name, Vec<Site<'_>>)> = accesses.into_iter().collect();
    accesses.sort_by_key(|(_, sites)| (sites[0].thread, sites[0].at));
    for (name, sites) in accesses {
        let (first, declaration) = (&sites[0].rest[0], declared.get(name));
        let whole = if scene.escaped.contains(name) {
            Some(format!("the address of `{name}` is taken, so its accesses are not statically known"))
        } else if unordered.contains(name) {
            Some(format!("two blocks of one `par` access `{name}`, in no order"))
        } else {
            declaration.filter(|location| location.array).map(|_| format!("`{name}` is an array"))
        };
        let refusal = sites.iter().find_map(|site| {
            Some(Refusal { span: site.rest[0].span, reason: objection(scene, name, *site, sites[0], except)? })
        });
        if let Some(refusal) = refusal.or(whole.map(|reason| Refusal { span: first.span, reason })) {
            places.add(Err(refusal));
            continue;
        }
        let initial = declaration.filter(|location| location.values[0] != Expr::Int(0)).map(|location| {
            let assign = StmtKind::Assign { register: name.clone(), value: location.values[0].clone() };
            Edit { thread: sites[0].thread, at: 0, replaced: Vec::new(), with: vec![Stmt::new(assign, location.span)] }
        });
        let edits = sites.iter().map(|site| site.replace(1, in_register(scene, name, &site.rest[0])));
        let edits = initial.into_iter().chain(edits).collect();
        places.add(Ok(Rewrite { span: first.span, edits, change: Change::Promote(name.clone()) }));
    }
}

/// Why the access at `site` keeps the location in memory. `first` is the location's first access.
fn objection(scene: &Scene<'_>, name: &Name, site: Site<'_>, first: Site<'_>, except: &[Class]) -> Option<String> {
    let stmt = &site.rest[0];
    if site.thread != first.thread {
        let other = scene.cite(&first.rest[0]);
        return Some(format!(
            "thread {} accesses `{name}` here, and thread {} does in {other}",
            site.thread, first.thread
        ));
    }
    if stmt.address().and_then(Expr::static_cell).is_none() {
        return Some(format!("the address in `{stmt}` is not statically known"));
    }
    match &stmt.kind {
        StmtKind::Load { access, .. } | StmtKind::Store { access, .. } | StmtKind::Update { access, .. }
            if !access.exclusive =>
        {
            let beyond = access.address.static_cell().is_some_and(|(_, index)| index != 0);
            let barred = stmt.event().filter(|&event| except.iter().any(|class| class.contains(event)));
            let barred = barred
                .map(|event| format!("`{name}` has an access of kind {}, which the rule excepts", event_name(event)));
            barred.or(beyond.then(|| format!("`{name}` is accessed as an array")))
        }
        _ => Some(format!("`{stmt}` has no counterpart on a register")),
    }
}

/// What the access `stmt` does, as assignments to and from the register `name`.
fn in_register(scene: &Scene<'_>, name: &Name, stmt: &Stmt) -> Vec<Stmt> {
    let assign =
        |register: &Name, value: Expr| Stmt::new(StmtKind::Assign { register: register.clone(), value }, stmt.span);
    let old = || Expr::Register(name.clone());
    match &stmt.kind {
        StmtKind::Load { register, .. } => vec![assign(register, old())],
        StmtKind::Store { value, .. } => vec![assign(name, value.clone())],
        StmtKind::Update { register, update, .. } => {
            let new = match update.clone() {
                Update::Fetch { op, operand, width } => written(op, width, old(), operand),
                Update::Cas { expected, new, .. } => {
                    Expr::select(Expr::binary(BinaryOp::Eq, old(), expected), new, old())
                }
            };
            match register {
                None => vec![assign(name, new)],
                Some(register) if !new.registers().contains(&register) => {
                    vec![assign(register, old()), assign(name, new)]
                }
                Some(register) => {
                    let copy = scene.temporary();
                    vec![assign(&copy, old()), assign(name, new), assign(register, Expr::Register(copy))]
                }
            }
        }
        _ => vec![stmt.clone()],
    }
}
