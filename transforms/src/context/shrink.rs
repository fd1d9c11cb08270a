//! Shrinks a counterexample that is a program of any form.

use deorder_checker::Program;
use deorder_checker::program::Stmt;

use super::Counterexample;

/// Drops threads and statements of `source` for as long as `confirm` gives a counterexample. It is `None` if `source` gives none.
pub fn shrink(source: &Program, confirm: &dyn Fn(&Program) -> Option<Counterexample>) -> Option<Counterexample> {
    let (mut program, mut example) = (source.clone(), confirm(source)?);
    // After a success the same step is next, since the statements behind it have moved up.
    let (mut step, mut changed) = (0, false);
    loop {
        match smaller(&program, step) {
            Some(smaller) => match confirm(&smaller) {
                Some(found) => (program, example, changed) = (smaller, found, true),
                None => step += 1,
            },
            None if changed => (step, changed) = (0, false),
            None => return Some(example),
        }
    }
}

/// `program` without one thread or one statement, counting the threads first.
fn smaller(program: &Program, step: usize) -> Option<Program> {
    let mut program = program.clone();
    let droppable = if program.threads.len() > 1 { program.threads.len() } else { 0 };
    match step.checked_sub(droppable) {
        None => _ = program.threads.remove(step),
        Some(mut left) => _ = program.threads.iter_mut().position(|thread| remove(&mut thread.body, &mut left))?,
    }
    Some(program)
}

/// `block` without the statement that has `number` others before it, if there are so many.
pub fn without_statement(block: &[Stmt], mut number: usize) -> Option<Vec<Stmt>> {
    let mut block = block.to_vec();
    remove(&mut block, &mut number).then_some(block)
}

/// Removes the statement that has `left` others before it, outer ones first.
fn remove(block: &mut Vec<Stmt>, left: &mut usize) -> bool {
    for index in 0..block.len() {
        let Some(fewer) = left.checked_sub(1) else {
            block.remove(index);
            return true;
        };
        *left = fewer;
        if block[index].blocks_mut().into_iter().any(|inner| remove(inner, left)) {
            return true;
        }
    }
    false
}
