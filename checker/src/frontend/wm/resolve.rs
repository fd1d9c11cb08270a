//! Decides which names are registers and which are locations.

use std::collections::{BTreeMap, BTreeSet};

use super::expr::UNDECIDED;
use crate::program::{Expr, Name, Names, Program, Stmt, StmtKind, walk, walk_mut};
use crate::text::{Result, Span};

/// The leading name of an address is a register if `block` writes it, and otherwise a location.
pub(super) fn addresses(block: &mut [Stmt]) {
    let mut written: BTreeSet<Name> = BTreeSet::new();
    walk(block, &mut |stmt| written.extend(stmt.register().cloned()));
    walk_mut(block, &mut |stmt| {
        for expr in stmt.expressions_mut() {
            expr.walk_mut(&mut |part| {
                if let Expr::Register(marked) = part
                    && let Some(name) = marked.strip_prefix(UNDECIDED)
                {
                    *part = if written.contains(name) { Expr::register(name) } else { Expr::address(name) };
                }
            });
        }
    });
}

/// Turns each `init` entry that the threads use only as a register into their first assignment.
pub(super) fn initial_registers(program: &mut Program) {
    let mut as_address: BTreeSet<Name> = BTreeSet::new();
    program.walk(|stmt| {
        for expr in stmt.expressions() {
            expr.walk(&mut |part| {
                if let Expr::Address(name) = part {
                    as_address.insert(name.clone());
                }
            });
        }
        // `[x]` with `x` both declared and assigned is a slip, not a pointer.
        if let Some(Expr::Register(name)) = stmt.address().map(Expr::base) {
            as_address.insert(name.clone());
        }
    });
    let registers = Names::of(program).registers;
    let (moved, kept) = std::mem::take(&mut program.init).into_iter().partition(|location| {
        !location.array && registers.contains_key(&location.name) && !as_address.contains(&location.name)
    });
    program.init = kept;
    for location in Vec::into_iter(moved).rev() {
        for &thread in &registers[&location.name] {
            let assign = StmtKind::Assign { register: location.name.clone(), value: location.values[0].clone() };
            program.threads[thread].body.insert(0, Stmt::new(assign, location.span));
        }
    }
}

/// Holds the program to the rule that a name is a register or a location, never both.
pub(super) fn distinct(program: &Program) -> Result<()> {
    let names = Names::of(program);
    let mut clashes: BTreeMap<&Name, Span> = BTreeMap::new();
    program.walk(|stmt| {
        let read = stmt.expressions().into_iter().flat_map(Expr::registers);
        for name in stmt.register().into_iter().chain(read).filter(|name| names.locations.contains_key(*name)) {
            clashes.entry(name).or_insert(stmt.span);
        }
    });
    match clashes.into_iter().min_by_key(|(_, span)| span.start) {
        None => Ok(()),
        Some((name, span)) => Err(program
            .origin
            .error(span, format!("`{name}` is used as a register here, and as a location elsewhere"))
            .help(format!(
                "access the location as `[{name}]rlx`, take its address with `&{name}`, or rename the register"
            ))),
    }
}
