//! Finds what differs between two versions of a block, and moves the text to match.
//!
//! Text only ever moves up. A statement of the program that is a whole statement in Rust moves as it
//! is, with its comments. One that is part of a larger statement is first given a `let` of its own.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::super::scaffolding::is_scaffolding;
use super::super::scalar::Scalar;
use super::super::syntax::contains;
use super::Editor;
use super::outline::Statement;
use crate::program::{Expr, Name, Stmt, StmtKind};
use crate::text::{Error, Result, Span};

/// A statement of the new block.
struct Entry<'p> {
    new: &'p Stmt,
    /// The old statement that it stands for, with its number.
    old: Option<(usize, &'p Stmt)>,
    /// Whether it needs a statement of its own, right where it is.
    hoisted: bool,
    /// Whether it goes before the next statement that stays.
    moved: bool,
}

/// Pairs statements that have the same span: equal ones first, and then those that write the same register.
fn paired<'p>(old: &'p [Stmt], new: &'p [Stmt], promoted: &FxHashMap<Name, bool>) -> (Vec<Entry<'p>>, Vec<&'p Stmt>) {
    let mut unpaired: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    old.iter().enumerate().for_each(|(number, stmt)| unpaired.entry(stmt.span.range()).or_default().push_back(number));
    let is_idle = |stmt: &Stmt| match &stmt.kind {
        StmtKind::Assign { register, value } => *value == Expr::Register(register.clone()),
        kind => *kind == StmtKind::Skip,
    };
    let mut entries = Vec::from_iter(new.iter().filter(|new| !is_idle(new)).map(|new| Entry {
        new,
        old: None,
        hoisted: false,
        moved: false,
    }));
    let alike = |old: &Stmt, new: &Stmt| {
        let written = new.register().filter(|register| !promoted.contains_key(*register));
        old.register() == written && old.blocks().len() == new.blocks().len()
    };
    for test in [&Stmt::eq as &dyn Fn(&Stmt, &Stmt) -> bool, &alike] {
        for entry in entries.iter_mut().filter(|entry| entry.old.is_none()) {
            let Some(numbers) = unpaired.get_mut(&entry.new.span.range()) else { continue };
            let found = numbers.iter().position(|&number| test(&old[number], entry.new));
            entry.old = found.and_then(|at| numbers.remove(at)).map(|number| (number, &old[number]));
        }
    }
    let mut removed = Vec::from_iter(unpaired.into_values().flatten());
    removed.sort_unstable();
    (entries, removed.into_iter().map(|number| &old[number]).collect())
}

impl<'a> Editor<'a> {
    /// `boundary` is the text of what holds the block. No statement that holds that is part of the block.
    pub(super) fn block(&mut self, old: &'a [Stmt], new: &'a [Stmt], boundary: Span) -> Result<()> {
        if old == new {
            return Ok(());
        }
        let (mut entries, removed) = paired(old, new, &self.promoted);
        self.plan(&mut entries, &removed, boundary);
        let (mut pending, mut previous) = (Vec::new(), None);
        for (number, entry) in entries.iter().enumerate() {
            let Some((_, old)) = entry.old else {
                self.culprit =
                    previous.or(entries.get(number + 1).map(|next| next.new)).map_or(boundary, |near: &Stmt| near.span);
                pending.push((Span::NONE, self.inserted(entry.new)?));
                continue;
            };
            if old != entry.new || entry.moved || entry.hoisted {
                self.culprit = old.span;
            }
            if old != entry.new && !self.respell_compound(old, new)? {
                self.change(old, entry.new)?;
            }
            if entry.moved || entry.hoisted {
                pending.push((old.span, self.take(old, entry.hoisted, boundary)?));
            }
            if !entry.moved {
                let is_inside = self.home(old.span, boundary).is_some() && old.span.range() != boundary.range();
                if is_inside || previous.is_some() {
                    self.put(std::mem::take(&mut pending), is_inside.then_some(old), previous, boundary)?;
                }
                previous = is_inside.then_some(old);
            }
        }
        self.put(pending, None, previous, boundary)?;
        removed.into_iter().try_for_each(|stmt| self.delete(stmt, boundary))
    }

    /// Decides which statements move, and which need a `let`.
    fn plan(&self, entries: &mut [Entry<'a>], removed: &[&Stmt], boundary: Span) {
        let mut rewritten = Vec::from_iter(removed.iter().filter(|stmt| stmt.event().is_some()).map(|stmt| stmt.span));
        for number in 0..entries.len() {
            let Entry { new, old, .. } = entries[number];
            if old.is_some_and(|(_, old)| old == new || !old.blocks().is_empty()) {
                continue;
            }
            if old.is_some_and(|(_, old)| old.expressions() != new.expressions()) {
                rewritten.push(new.span);
            }
            entries[number].hoisted |= self.cautious
                && old.is_some_and(|(_, old)| self.has_value(old))
                && matches!(new.kind, StmtKind::Assign { .. });
            let was_used = |register| {
                old.is_some_and(|(_, old)| {
                    old.expressions() == new.expressions()
                        && old.expressions().into_iter().any(|expr| expr.registers().contains(&register))
                })
            };
            for register in new
                .expressions()
                .into_iter()
                .flat_map(Expr::registers)
                .filter(|register| !was_used(*register) && !self.promoted.contains_key(*register))
            {
                let writer = entries[..number].iter_mut().rfind(|entry| entry.new.register() == Some(register));
                if let Some(writer) = writer.filter(|writer| writer.old.is_some() && writer.new.event().is_some()) {
                    let is_named = self.lowered.variables.contains_key(&(self.thread, register.clone()));
                    writer.hoisted |= !is_named || self.whole(writer.new, boundary).is_none();
                }
            }
        }
        // An access inside text that is written anew must be saved from it.
        for entry in entries.iter_mut().filter(|entry| entry.old.is_some() && entry.new.event().is_some()) {
            entry.hoisted |= rewritten
                .iter()
                .any(|outer| contains(*outer, entry.new.span) && outer.range() != entry.new.span.range());
        }
        // The next statement that stays: its number, its span, and whether something goes before it.
        let mut next = (usize::MAX, Span::NONE, false);
        for entry in entries.iter_mut().rev() {
            let is_overtaken = |old: &Stmt| {
                let shares = self.home(next.1, boundary).is_some_and(|home| contains(home.span, old.span));
                shares && old.event().is_some() && !is_scaffolding(old)
            };
            match entry.old {
                Some((number, old)) if number < next.0 && !(next.2 && is_overtaken(old)) => {
                    next = (number, old.span, entry.hoisted)
                }
                _ => (entry.moved, next.2) = (true, true),
            }
        }
    }

    /// The statements around `place` that are inside the boundary, from the inside out.
    fn around(&self, place: Span, boundary: Span) -> impl Iterator<Item = &'a Statement> + use<'a> {
        self.outline.around(place).take_while(move |statement| !contains(statement.span, boundary))
    }

    fn home(&self, place: Span, boundary: Span) -> Option<&'a Statement> {
        self.around(place, boundary).next()
    }

    /// The Rust statement that does `stmt` and nothing else.
    fn whole(&self, stmt: &Stmt, boundary: Span) -> Option<&'a Statement> {
        let is_whole = |statement: &&Statement| {
            let is_core = statement.cores.iter().chain([&statement.span]).any(|core| core.range() == stmt.span.range());
            let gives_value = statement.is_bare || statement.is_tail && stmt.register().is_some();
            let is_alone = self
                .statements
                .iter()
                .all(|other| !contains(statement.span, other.span) || contains(stmt.span, other.span));
            (is_core || !stmt.blocks().is_empty()) && !gives_value && (is_alone || !stmt.blocks().is_empty())
        };
        let around = self.around(stmt.span, boundary);
        if stmt.blocks().is_empty() { around.filter(is_whole).last() } else { around.take(1).find(is_whole) }
    }

    fn change(&mut self, old: &'a Stmt, new: &'a Stmt) -> Result<()> {
        if !old.blocks().is_empty() {
            if old.expressions() != new.expressions() {
                return Err(Error::new("it changes a condition"));
            }
            // The body of an inlined function is elsewhere, and that of a loop is inside it.
            return old.blocks().into_iter().zip(new.blocks()).try_for_each(|(inner, own)| {
                self.block(
                    inner,
                    own,
                    if matches!(old.kind, StmtKind::Block { .. }) { self.boundary } else { old.span },
                )
            });
        }
        if is_scaffolding(old) {
            return Err(Error::new("it changes what a spawn, a join, a mutex or a panic does"));
        }
        if !self.adjust(old, new)? {
            let (text, _) = self.expression(new, Some(old))?;
            let is_core = self
                .outline
                .around(old.span)
                .next()
                .is_some_and(|home| home.cores.iter().any(|core| core.range() == old.span.range()));
            let is_tight =
                text.chars().all(|c| c.is_alphanumeric() || c == '_') || text.ends_with(')') && !text.contains(" as ");
            self.patch.replace(old.span.range(), if is_core || is_tight { text } else { format!("({text})") });
        }
        Ok(())
    }

    fn inserted(&mut self, stmt: &Stmt) -> Result<String> {
        if matches!(stmt.kind, StmtKind::Par(_)) {
            self.culprit = if stmt.span.is_none() { self.culprit } else { stmt.span };
            return Err(Error::new("Rust has no `par`, since it gives all statements an order"));
        }
        let (text, scalar) = self.expression(stmt, None)?;
        let Some(register) = stmt.register() else { return Ok(format!("{text};")) };
        if let Some(is_declared) = self.promoted.get_mut(register) {
            let declaration = format!("let mut {};", text.replacen(" =", &format!(": {} =", scalar.name), 1));
            return Ok(if std::mem::replace(is_declared, true) { format!("{text};") } else { declaration });
        }
        let known = self.lowered.variables.get(&(self.thread, register.clone())).map(|(variable, _)| variable.clone());
        let variable = known.unwrap_or_else(|| self.temporary(stmt, scalar));
        Ok(format!("let {variable} = {text};"))
    }

    /// A new variable for what `stmt` writes. Its `_` keeps it out of the outcome.
    fn temporary(&mut self, stmt: &Stmt, scalar: Scalar) -> String {
        let is_new = |name: &String| !self.outline.words.contains(name) && !self.taken.contains(name);
        let name = (1..).map(|number| format!("_t{number}")).find(is_new).unwrap_or_default();
        self.taken.push(name.clone());
        self.temporaries.extend(stmt.register().map(|register| (register.clone(), (name.clone(), scalar))));
        name
    }

    /// Takes the text of `stmt` from where it is, and gives it as a statement.
    fn take(&mut self, stmt: &Stmt, needs_name: bool, boundary: Span) -> Result<String> {
        if let Some(statement) = self.whole(stmt, boundary).filter(|_| !needs_name) {
            let range = self.patch.with_comments(statement.span.range());
            let parts = [range.start..statement.span.end as usize, statement.span.end as usize..range.end]
                .map(|part| self.patch.show(part));
            self.patch.remove(range);
            let is_ended = parts[0].ends_with(';') || !statement.is_tail;
            return Ok(parts.join(if is_ended { "" } else { ";" }));
        }
        if stmt.event().is_none() && !needs_name || is_scaffolding(stmt) {
            return Err(Error::new("it moves a part of a statement that is no access"));
        }
        let (mut text, has_value) = (self.patch.show(stmt.span.range()), self.has_value(stmt));
        if self.outline.is_unsafe(stmt.span)
            && stmt.event().is_some_and(|(_, mode)| super::super::scalar::ordering(mode).is_none())
        {
            text = format!("unsafe {{ {text} }}");
        }
        if !has_value {
            self.patch.replace(stmt.span.range(), "()");
            return Ok(format!("{text};"));
        }
        let variable = self.temporary(stmt, self.scalar(stmt).unwrap_or(Scalar::I64));
        self.patch.replace(stmt.span.range(), variable.clone());
        Ok(format!("let {variable} = {text};"))
    }

    fn has_value(&self, stmt: &Stmt) -> bool {
        !matches!(stmt.kind, StmtKind::Store { .. } | StmtKind::Fence(_))
    }

    fn delete(&mut self, stmt: &Stmt, boundary: Span) -> Result<()> {
        self.culprit = stmt.span;
        match (self.whole(stmt, boundary), self.scalar(stmt)) {
            _ if is_scaffolding(stmt) => return Err(Error::new("it removes a spawn, a join, a mutex or a panic")),
            (Some(statement), _) => self.patch.remove(statement.span.range()),
            // An assignment may have been dead, and the final check tells.
            _ if stmt.event().is_none() => {}
            (_, Some(Scalar::BOOL)) if self.has_value(stmt) => self.patch.replace(stmt.span.range(), "false"),
            (_, Some(scalar)) if self.has_value(stmt) => {
                self.patch.replace(stmt.span.range(), format!("0_{}", scalar.name))
            }
            _ => self.patch.replace(stmt.span.range(), "()"),
        }
        Ok(())
    }

    /// Puts statements, each with the span that it came from, between `previous` and `next`.
    fn put(
        &mut self,
        pending: Vec<(Span, String)>,
        next: Option<&Stmt>,
        previous: Option<&Stmt>,
        boundary: Span,
    ) -> Result<()> {
        if pending.is_empty() {
            return Ok(());
        }
        let nowhere = || Error::new("there is no statement beside which to put the code");
        let near = next.or(previous).ok_or_else(nowhere)?;
        // A `let` must not end up in a block that its uses are outside of.
        let is_apart = |statement: &&Statement| {
            let holds = |other: Span| contains(statement.span, other);
            !pending.iter().any(|(from, _)| holds(*from))
                && !previous.filter(|_| next.is_some()).is_some_and(|previous| holds(previous.span))
        };
        let mut around = self.around(near.span, boundary);
        let home = around.next().ok_or_else(nowhere)?;
        let home = around.take_while(is_apart).filter(|outer| !outer.is_bare).last().unwrap_or(home);
        let needs_unsafe = |(from, text): &(Span, String)| {
            let is_unsafe = self.outline.around(*from).next().is_some_and(|own| own.is_unsafe);
            is_unsafe && !home.is_unsafe && !text.contains("unsafe")
        };
        let texts = Vec::from_iter(
            pending.iter().map(|part| if needs_unsafe(part) { in_unsafe(&part.1) } else { part.1.clone() }),
        );
        let (range, mut separator) = (home.span.range(), self.patch.separator(home.span.start as usize));
        let with_comments = self.patch.with_comments(range.clone());
        if texts.iter().any(|text| text.contains("//")) && separator == " " {
            separator = "\n".to_owned();
        }
        let (text, [open, close]) = (texts.join(&separator), if home.is_bare { ["{ ", " }"] } else { ["", ""] });
        let (before, after) = match (next, home.is_tail) {
            (Some(_), _) => (format!("{text}{separator}"), String::new()),
            (None, false) => (String::new(), format!("{separator}{text}")),
            (None, true) if self.whole(near, boundary).is_some() => (String::new(), format!(";{separator}{text}")),
            (None, true) => {
                let variable = self.temporary(&StmtKind::Skip.into(), Scalar::I64);
                (format!("let {variable} = "), format!(";{separator}{text}{separator}{variable}"))
            }
        };
        self.patch.insert(if next.is_some() { with_comments.start } else { range.start }, format!("{open}{before}"));
        self.patch.insert(if home.is_tail { range.end } else { with_comments.end }, format!("{after}{close}"));
        Ok(())
    }
}

/// A statement that has left its `unsafe` block, with one of its own.
fn in_unsafe(statement: &str) -> String {
    let start = statement.len()
        - statement
            .lines()
            .skip_while(|line| line.trim_start().starts_with("//"))
            .collect::<Vec<_>>()
            .join("\n")
            .trim_start()
            .len();
    let (comments, code) = statement.split_at(start);
    let (head, rest) =
        if code.starts_with("let ") { code.split_at(code.find('=').map_or(0, |at| at + 1)) } else { ("", code) };
    let (expr, tail) = rest.split_once(';').unwrap_or((rest, ""));
    format!("{comments}{head}{}unsafe {{ {} }};{tail}", if head.is_empty() { "" } else { " " }, expr.trim())
}
