//! A proptest strategy for programs, which shrinks a failing one to a few statements.
//!
//! A program is drawn by one of the generators, which lean towards the shapes that tell models apart. It is shrunk as a
//! program: by dropping a thread or a statement, or by putting a block in the place of the statement around it.

use std::fmt;
use std::ops::Deref;

use deorder_checker::code::Code;
use deorder_checker::program::Stmt;
use deorder_checker::{Program, Source, read};
use proptest::prelude::*;
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

/// The programs that `draw` gives for random seeds.
pub fn programs(draw: impl Fn(u64) -> Program) -> impl Strategy<Value = Drawn> {
    Programs(draw, is_valid)
}

/// As [`programs`], for a property of printing or reading. It also shrinks to programs that do not read back.
#[allow(dead_code, reason = "the tests of both libraries include this file")]
pub fn any_programs(draw: impl Fn(u64) -> Program) -> impl Strategy<Value = Drawn> {
    Programs(draw, compiles)
}

/// A `break` may have lost its loop, a pointer its load, or the filter its register.
fn is_valid(program: &Program) -> bool {
    read(&Source::new("smaller.wm", program.to_string())).is_ok_and(|again| again == *program) && compiles(program)
}

fn compiles(program: &Program) -> bool {
    !program.threads.is_empty() && Code::compile(program, None, false).is_ok()
}

/// A program, which a failing property prints as `.wm`.
#[derive(Clone)]
pub struct Drawn(pub Program);

impl Deref for Drawn {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

impl fmt::Display for Drawn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl fmt::Debug for Drawn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.0)
    }
}

/// What draws a program, and which smaller ones may be tried.
struct Programs<F>(F, fn(&Program) -> bool);

impl<F> fmt::Debug for Programs<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Programs")
    }
}

impl<F: Fn(u64) -> Program> Strategy for Programs<F> {
    type Tree = Shrinker;
    type Value = Drawn;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let failing = (self.0)(any::<u64>().new_tree(runner)?.current());
        Ok(Shrinker { failing, candidate: None, untried: Vec::new(), is_minimal: false, admits: self.1 })
    }
}

struct Shrinker {
    /// The smallest program that is known to fail.
    failing: Program,
    /// The smaller one that is being tried, and those that are next.
    candidate: Option<Program>,
    untried: Vec<Program>,
    is_minimal: bool,
    admits: fn(&Program) -> bool,
}

impl Shrinker {
    fn try_next(&mut self) {
        self.candidate = self.untried.pop();
        self.is_minimal = self.candidate.is_none();
    }
}

impl ValueTree for Shrinker {
    type Value = Drawn;

    fn current(&self) -> Drawn {
        Drawn(self.candidate.as_ref().unwrap_or(&self.failing).clone())
    }

    /// The current program has failed.
    fn simplify(&mut self) -> bool {
        if !self.is_minimal {
            self.failing = self.current().0;
            self.untried = smaller(&self.failing);
            self.untried.retain(self.admits);
            self.try_next();
        }
        !self.is_minimal
    }

    /// The current program has passed.
    fn complicate(&mut self) -> bool {
        let was_trying = self.candidate.is_some();
        if was_trying {
            self.try_next();
        }
        was_trying
    }
}

/// The programs that are one step smaller. Those that lose a thread come last, and so are tried first.
fn smaller(program: &Program) -> Vec<Program> {
    let mut all = Vec::new();
    for (index, thread) in program.threads.iter().enumerate() {
        for body in smaller_blocks(&thread.body) {
            all.push(program.clone());
            all.last_mut().unwrap().threads[index].body = body;
        }
    }
    for index in 0..program.threads.len() {
        all.push(program.clone());
        all.last_mut().unwrap().threads.remove(index);
    }
    all
}

fn smaller_blocks(block: &[Stmt]) -> Vec<Vec<Stmt>> {
    let mut all = Vec::new();
    for (at, stmt) in block.iter().enumerate() {
        let mut replace = |new: &[Stmt]| all.push([&block[..at], new, &block[at + 1..]].concat());
        for (number, inner) in stmt.blocks().into_iter().enumerate() {
            for smaller in smaller_blocks(inner) {
                let mut changed = stmt.clone();
                *changed.blocks_mut().swap_remove(number) = smaller;
                replace(&[changed]);
            }
            replace(inner);
        }
        replace(&[]);
    }
    all
}
