//! Lowers Rust by running it: calls are inlined, and pointers, closures and handles are followed at once.
//! What depends on memory is left behind as statements.
//!
//! Some things show only later in the text, such as the type of a literal or that a variable is shared.
//! They are kept as [`Facts`], and the lowering starts over until it learns nothing new.
//!
//! Take `let mut n = 0; let p = &raw mut n; thread::spawn(move || *p = 1)`. The first pass keeps `n` in a register, until
//! the other thread writes it. That pass notes the [`Fact`] that `n` is in memory, and its result is thrown away. The second
//! gives `n` a location from the start, learns nothing, and is the program.

mod arithmetic;
mod asm;
mod assignment;
mod atomics;
mod calls;
mod casts;
mod closures;
mod coercions;
mod control;
mod defaults;
mod drops;
mod expr;
mod fragment;
mod heap;
mod library;
mod locals;
mod locks;
mod loops;
mod macros;
mod methods;
mod options;
mod panics;
mod patterns;
mod places;
mod pointers;
mod sequences;
mod signatures;
mod state;
mod threads;
mod types;
mod unreached;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use self::fragment::{Fragment, Shared, fragment};
use self::state::emitter::{Emitter, Subject};
use self::state::errors::{Errors, Flow, reached};
use self::state::facts::{Fact, Facts};
pub use self::state::finish::Lowered;
use self::state::loans::Loans;
use self::state::value::{Ty, Val};
use self::state::variables::Variables;
use super::items::Items;
use super::syntax::span;
use crate::program::{Expr, Stmt};
use crate::text::{Error, Result, Source, Span};

const PASSES: usize = 32;

/// What the inlining of calls keeps track of.
#[derive(Default)]
struct Inlining {
    /// The functions that were called.
    called: FxHashSet<usize>,
    /// The call that is the whole body of a thread, whose variables therefore count as the thread's.
    delegate: Option<std::ops::Range<usize>>,
}

/// One pass: the walk over the syntax. Its data is in the parts of [`state`], each with the methods that need no other part.
///
/// What is left here needs several parts, and most of it can reach any expression: a call runs a body, a drop runs a
/// destructor, `*p` may run a `Deref`, and even a type may hold a constant to compute. Each of the other modules has one
/// construct of the language, or one part of the standard library.
struct Lower<'a> {
    items: &'a Items<'a>,
    facts: &'a mut Facts,
    code: Emitter<'a>,
    variables: Variables<'a>,
    loans: Loans,
    inlining: Inlining,
}

impl Errors for Lower<'_> {
    fn source(&self) -> &Arc<Source> {
        self.items.source
    }
}

/// Lowers the program whose `main` is `items.functions[main]`.
pub fn program(items: &Items<'_>, main: usize) -> Result<Lowered> {
    settle(items, Subject::Program, |mut lower| {
        let place = span(&items.functions[main].signature.ident);
        reached((0..items.statics.len()).try_for_each(|index| lower.static_place(index).map(drop)))?;
        lower.run_thread(place, |lower| {
            let returned = lower.call_function(main, Vec::new(), true, place)?;
            lower.exit_status(&returned, place)
        })?;
        lower.code.finish(&mut lower.facts.types)
    })
}

/// Repeats `pass` until it learns nothing new.
fn settle<T>(items: &Items<'_>, subject: Subject, pass: impl Fn(Lower<'_>) -> Result<T>) -> Result<T> {
    let mut facts = Facts::new(items.source);
    for _ in 0..PASSES {
        let before = (facts.known.len(), facts.doubts.surveys);
        facts.denoted.clear();
        let result = pass(Lower {
            items,
            code: Emitter::new(items, subject, facts.knows(Fact::Panics)),
            facts: &mut facts,
            variables: Variables::new(items),
            loans: Loans::default(),
            inlining: Inlining::default(),
        });
        let objection = facts.objection.take();
        if facts.types.settle(before == (facts.known.len(), facts.doubts.surveys)) {
            let result = objection.map_or(result, Err)?;
            return facts.check_doubts().map(|()| result);
        }
    }
    Err(Error::at(items.source, Span::NONE, "too many loops spawn threads or build vectors").help("split the program"))
}

impl Lower<'_> {
    /// Runs one level of a recursion that the input drives.
    fn deeper<T>(&mut self, place: impl Fn() -> Span, work: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.code.spend(1, &place)?;
        if !self.code.fuel.descend() {
            let message = "calls and expressions are nested too deeply here";
            return Err(self.error(place(), message, "calls are inlined, so write recursion as a loop"));
        }
        let result = work(self);
        self.code.fuel.ascend();
        result
    }

    /// Runs `work` with its statements going to the end of `block`.
    fn within<T>(&mut self, block: &mut Vec<Stmt>, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.code.thread().block, block);
        let result = work(self);
        std::mem::swap(&mut self.code.thread().block, block);
        result
    }

    /// The result of an operation.
    fn int(&mut self, expr: Expr, ty: Ty, place: Span) -> Val {
        self.facts.depends_on_width(ty, place);
        Val::Int(self.code.small(expr, place), ty)
    }
}
