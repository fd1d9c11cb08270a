//! Gives everything a name that `.wm` can spell, and that is a register or a location but not both.
//!
//! Until then a name is as the test has it, and the names that lowering invents start with `%`.

use std::collections::{BTreeMap, BTreeSet};

use crate::frontend::wm::is_name;
use crate::program::{Expr, Name, Names, Program, Stmt, StmtKind, walk_mut};

/// The names that had to change.
pub(super) struct Renaming {
    locations: BTreeMap<Name, Name>,
    registers: BTreeMap<Name, Name>,
}

/// New names for those of `names` that are not `legal`. None is in `taken`, which they join.
pub(super) fn replacements<'a>(
    names: impl IntoIterator<Item = &'a Name>,
    legal: impl Fn(&Name) -> bool,
    taken: &mut BTreeSet<Name>,
) -> BTreeMap<Name, Name> {
    let mut count = 0;
    let mut replace = |name: &Name| {
        let mut stem = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        // A listing's label may be a number. A leading `_` would hide it from the outcome.
        if stem.starts_with(|c: char| c.is_ascii_digit()) {
            stem.insert(0, 'n');
        }
        let mut new: Name = if stem == **name { format!("{stem}_").into() } else { stem.as_str().into() };
        while !taken.insert(new.clone()) {
            count += 1;
            new = format!("{stem}_{count}").into();
        }
        new
    };
    names.into_iter().filter(|name| !legal(name)).map(|name| (name.clone(), replace(name))).collect()
}

/// `name`, or what replaces it.
pub(super) fn renamed(replacements: &BTreeMap<Name, Name>, name: &Name) -> Name {
    replacements.get(name).unwrap_or(name).clone()
}

fn label(stmt: &mut Stmt) -> Option<&mut Name> {
    match &mut stmt.kind {
        StmtKind::Block { label, .. } => Some(label),
        StmtKind::While { label, .. } | StmtKind::Break(label) | StmtKind::Continue(label) => label.as_mut(),
        _ => None,
    }
}

pub(super) fn legalize(program: &mut Program) -> Renaming {
    let Names { registers, locations } = Names::of(program);
    let mut taken = registers.keys().chain(locations.keys()).cloned().collect();
    let renaming = Renaming {
        locations: replacements(locations.keys(), |name| is_name(name), &mut taken),
        registers: replacements(registers.keys(), |name| is_name(name) && !locations.contains_key(name), &mut taken),
    };
    for location in &mut program.init {
        location.name = renaming.location(&location.name);
        location.values.iter_mut().for_each(|value| renaming.apply(value));
    }
    for thread in &mut program.threads {
        let mut labels = BTreeSet::new();
        walk_mut(&mut thread.body, &mut |stmt| labels.extend(label(stmt).cloned()));
        let labels = replacements(&labels, |name| is_name(name), &mut labels.clone());
        walk_mut(&mut thread.body, &mut |stmt| {
            stmt.expressions_mut().into_iter().for_each(|expr| renaming.apply(expr));
            stmt.register_mut().into_iter().for_each(|name| *name = renaming.register(name));
            label(stmt).into_iter().for_each(|name| *name = renamed(&labels, name));
        });
    }
    renaming
}

impl Renaming {
    pub fn location(&self, name: &Name) -> Name {
        renamed(&self.locations, name)
    }

    pub fn register(&self, name: &Name) -> Name {
        renamed(&self.registers, name)
    }

    pub fn apply(&self, expr: &mut Expr) {
        expr.walk_mut(&mut |part| match part {
            Expr::Register(name) => *name = self.register(name),
            Expr::Address(name) => *name = self.location(name),
            _ => {}
        });
    }
}
