//! The threads of a C test.

mod arithmetic;
mod calls;
mod expression;
mod pointer_uses;
mod statement;
mod syntax;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) use calls::{ORDERS, function_for};
pub(super) use pointer_uses::PointerUses;

use super::cursor::Cursor;
use super::state::State;
use super::types::Type;
use crate::program::{Expr, Name, Thread};
use crate::text::{Error, Result, Source, Span, limits};

/// What a name stands for in a thread.
#[derive(Clone, Copy)]
enum Binding {
    /// A pointer to the location of the same name.
    Parameter(Type),
    Local(Type),
}

/// Lowers one thread. As in herd7, a thread has one scope: a name is one register throughout.
struct Lowering<'a> {
    source: &'a Arc<Source>,
    state: &'a State,
    uses: &'a mut PointerUses,
    thread: usize,
    names: BTreeMap<Name, Binding>,
    temporaries: usize,
    /// For each loop around this point, the label of the block that `continue` leaves, if it needs one.
    loops: Vec<Option<Name>>,
    /// The jumps whose label is still to come, each with where the first is.
    jumps: BTreeMap<Name, Span>,
    /// The labels so far. Each may add a level of nesting.
    labels: usize,
}

impl Lowering<'_> {
    fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.source, span, message)
    }

    fn temporary(&mut self) -> Name {
        self.temporaries += 1;
        format!("%t{}", self.temporaries).into()
    }

    fn is_last_temporary(&self, value: &Expr) -> bool {
        *value == Expr::register(format!("%t{}", self.temporaries))
    }
}

pub(super) fn threads(cursor: &mut Cursor<'_>, state: &mut State, uses: &mut PointerUses) -> Result<Vec<Thread>> {
    let mut threads = Vec::new();
    while threads.is_empty() || !cursor.at_finals() {
        let start = cursor.span();
        if cursor.eat("void") {
            cursor.eat("*");
        }
        if cursor.thread_name() != Some(threads.len()) {
            let help = "threads are P0, P1 and so on, as in `P0(int *x) { … }`, and the condition follows them";
            return Err(cursor.expected(&format!("`P{}`", threads.len())).help(help));
        }
        if threads.len() == limits::THREADS {
            return Err(cursor.error(start, format!("the test passes the limit of {} threads", limits::THREADS)));
        }
        cursor.take();
        let names = parameters(cursor, state)?;
        let mut lowering = Lowering {
            source: cursor.source,
            state,
            uses,
            thread: threads.len(),
            names,
            temporaries: 0,
            loops: Vec::new(),
            jumps: BTreeMap::new(),
            labels: 0,
        };
        threads.push(Thread { body: lowering.body(cursor)?, span: cursor.since(start) });
    }
    Ok(threads)
}

fn parameters(cursor: &mut Cursor<'_>, state: &mut State) -> Result<BTreeMap<Name, Binding>> {
    let mut names = BTreeMap::new();
    cursor.expect("(")?;
    if cursor.ahead(1).text == ")" {
        cursor.eat("void");
    }
    while !cursor.eat(")") {
        let start = cursor.span();
        let mut ty = cursor.type_name()?;
        let name: Name = cursor.word("a parameter's name")?.into();
        if cursor.eat("[") {
            if cursor.at_number() {
                cursor.number()?;
            }
            cursor.expect("]")?;
            ty = ty.pointer();
        }
        let span = cursor.since(start);
        if ty.pointers == 0 {
            let error = cursor.error(span, format!("the parameter `{name}` is no pointer"));
            return Err(error.help(format!("a parameter points at the location of its name: write `int *{name}`")));
        }
        let location = state.location(&name, span);
        match (location.ty.width(), ty.pointee().width()) {
            (Some(known), Some(here)) if known != here => {
                let error = cursor.error(span, format!("`{name}` is {here} here, and {known} elsewhere"));
                return Err(error.help("give a location one type; mixed-size accesses are not supported"));
            }
            (None, _) if location.ty.pointers == 0 => location.ty = ty.pointee(),
            _ => {}
        }
        names.insert(name, Binding::Parameter(ty));
        if !cursor.at(")") {
            cursor.expect(",")?;
        }
    }
    Ok(names)
}
