//! The threads that a listing's `main` starts.

use std::collections::BTreeSet;

use crate::frontend::litmus::asm::library::{ARGUMENTS, ENDED, FUNCTIONS, Role, STATUS};
use crate::frontend::litmus::header::Arch;
use crate::frontend::litmus::state::{Declared, State};
use crate::program::{Expr, Name, Origin, Stmt, StmtKind, Thread, Width, walk};
use crate::text::{Result, Span};

/// One call that starts a thread.
pub struct Start {
    /// The address of the thread's function.
    pub function: i64,
    pub role: Role,
    /// The variable that is given the thread's identity, unless that is on the stack.
    pub handle: Option<Name>,
    pub span: Span,
}

/// The word of `array` that `stmt` stores to, and the value.
fn stored<'s>(stmt: &'s Stmt, array: &str, arch: Arch) -> Option<(usize, &'s Expr)> {
    let StmtKind::Store { access, value } = &stmt.kind else { return None };
    let (_, offset) = access.address.static_cell().filter(|(name, _)| ***name == *array)?;
    Some((usize::try_from(offset).ok()? / usize::from(arch.bits() / 8), value))
}

pub fn starts(main: &Thread, arch: Arch, origin: &Origin) -> Result<Vec<Start>> {
    let (mut all, mut repeated) = (Vec::new(), BTreeSet::new());
    walk(&main.body, &mut |stmt| {
        all.push(stmt);
        if let StmtKind::While { body, .. } = &stmt.kind {
            walk(body, &mut |inner| repeated.extend(stored(inner, FUNCTIONS, arch).map(|(thread, _)| thread)));
        }
    });
    let mut starts = Vec::new();
    // What `main` stores as it ends has the place of its label, and no argument goes with that.
    for (at, stmt) in all.iter().enumerate() {
        let Some((thread, argument)) = stored(stmt, ARGUMENTS, arch) else { continue };
        let mut functions = all[at..].iter().filter_map(|later| stored(later, FUNCTIONS, arch));
        let function = functions.next().and_then(|(_, function)| function.constant());
        let Some(function) = function.filter(|_| !repeated.contains(&thread)) else {
            let error = origin.error(stmt.span, "this may start more than one thread, or more than one function");
            return Err(error.help("write one call for each thread, outside any loop"));
        };
        let before = at.checked_sub(1).map(|before| all[before]).filter(|before| before.span.start == stmt.span.start);
        let handle = before.and_then(Stmt::address).and_then(Expr::static_cell).map(|(name, _)| name.clone());
        let role = Role::Started(thread, Some(argument.clone()).filter(|argument| argument.registers().is_empty()));
        starts.push(Start { function, role, handle, span: stmt.span });
    }
    Ok(starts)
}

/// Gives the library's own locations their sizes.
pub fn declare(state: &mut State, starts: &[Start], arch: Arch) {
    let number = |start: &Start| if let Role::Started(thread, _) = start.role { thread } else { 0 };
    let length = Some(1 + starts.iter().map(number).max().unwrap_or(0));
    for (name, length) in [(FUNCTIONS, length), (ARGUMENTS, length), (ENDED, length), (STATUS, None)] {
        let ty = Width { bits: arch.bits(), signed: true }.into();
        state.locations.insert(name.into(), Declared { ty, length, ..Declared::default() });
    }
}
