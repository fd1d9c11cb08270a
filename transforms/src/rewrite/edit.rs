//! Replaces runs of statements, any number of them in one pass.

use std::iter::Peekable;

use deorder_checker::Program;
use deorder_checker::program::{Expr, Location, Names, Resolved, Stmt, StmtKind, walk};

/// The replacement of some neighbouring statements.
#[derive(Clone, Debug)]
pub struct Edit {
    pub thread: usize,
    /// How many statements of the thread, nested ones included, come before the first that is replaced.
    pub at: usize,
    /// Consecutive statements of one block. If there are none, the new ones go at the thread's start.
    pub replaced: Vec<Stmt>,
    /// Each has the span of the statement that it stands for.
    pub with: Vec<Stmt>,
}

impl Edit {
    pub(super) fn end(&self) -> usize {
        let mut end = self.at;
        walk(&self.replaced, &mut |_| end += 1);
        end
    }
}

/// The statements from one statement to the end of its block.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub thread: usize,
    /// As [`Edit::at`].
    pub at: usize,
    /// Never empty.
    pub rest: &'a [Stmt],
}

impl Site<'_> {
    pub fn replace(&self, count: usize, with: Vec<Stmt>) -> Edit {
        Edit { thread: self.thread, at: self.at, replaced: self.rest[..count].to_vec(), with }
    }
}

/// The site of every statement, in the order of the program.
pub(super) fn sites(program: &Program) -> Vec<Site<'_>> {
    fn collect<'a>(thread: usize, block: &'a [Stmt], at: &mut usize, sites: &mut Vec<Site<'a>>) {
        for (index, stmt) in block.iter().enumerate() {
            sites.push(Site { thread, at: *at, rest: &block[index..] });
            *at += 1;
            stmt.blocks().into_iter().for_each(|inner| collect(thread, inner, at, sites));
        }
    }
    let mut sites = Vec::new();
    program.threads.iter().enumerate().for_each(|(thread, own)| collect(thread, &own.body, &mut 0, &mut sites));
    sites
}

pub(super) fn make(program: &mut Program, mut edits: Vec<&Edit>) {
    edits.sort_by_key(|edit| (edit.thread, edit.at, edit.replaced.len()));
    for own in edits.chunk_by(|a, b| a.thread == b.thread) {
        splice(&mut program.threads[own[0].thread].body, &mut 0, &mut own.iter().copied().peekable());
    }
}

fn splice<'a>(block: &mut Vec<Stmt>, at: &mut usize, edits: &mut Peekable<impl Iterator<Item = &'a Edit>>) {
    let mut old = std::mem::take(block).into_iter();
    loop {
        if let Some(edit) = edits.next_if(|edit| edit.at == *at && edit.replaced.len() <= old.len()) {
            old.by_ref().take(edit.replaced.len()).for_each(drop);
            block.extend_from_slice(&edit.with);
            *at = edit.end();
            continue;
        }
        let Some(mut stmt) = old.next() else { return };
        *at += 1;
        stmt.blocks_mut().into_iter().for_each(|inner| splice(inner, at, edits));
        block.push(stmt);
    }
}

/// A name exists only while a program mentions it. This mentions again each that the edits dropped and an outcome needs.
pub(super) fn keep_names(before: &Program, after: &mut Program) {
    let (old, mut new) = (Names::of(before), Names::of(after));
    let conditions = before.filter.iter().chain(before.question.as_ref().map(|question| &question.condition));
    let asked: Vec<_> = conditions.flat_map(Expr::registers).cloned().collect();
    let mut prologues = vec![Vec::new(); after.threads.len()];
    for name in before.observed(&old).into_iter().map(|observed| observed.name).chain(asked) {
        match old.resolve(&name) {
            Some(Resolved::Register { thread, name })
                if !new.registers.get(&name).is_some_and(|own| own.contains(&thread)) =>
            {
                new.registers.entry(name.clone()).or_default().insert(thread);
                prologues[thread].push(StmtKind::Assign { value: Expr::Register(name.clone()), register: name }.into());
            }
            Some(Resolved::Cell { location, .. }) if !new.contains(&location) => {
                new.locations.insert(location.clone(), None);
                after.init.push(Location::scalar(location, Expr::Int(0)));
            }
            _ => {}
        }
    }
    for (thread, prologue) in after.threads.iter_mut().zip(prologues) {
        thread.body.splice(..0, prologue);
    }
}
