//! The initial state and the threads of a C test.

use std::collections::{BTreeMap, BTreeSet};

use super::super::c::{ORDERS, function_for};
use super::super::rename::{renamed, replacements};
use super::super::types::INT;
use super::Test;
use super::c_types::{Types, name};
use crate::program::{Access, Expr, Location, Mode, Name, Names, Stmt, StmtKind, Update};
use crate::text::{Result, Span};

/// C's keywords that name no type, and the names that herd7 reserves in C.
pub(super) const KEYWORDS: &str = "auto case default do double enum extern float for goto inline return sizeof static \
                                   struct switch typedef union lock unlock SCAS WCAS __asm__";

/// A loop or a labelled block around the statement that is being written.
struct Exit {
    label: Option<Name>,
    is_loop: bool,
    /// The C labels at its end and at the end of its body, once a `goto` needs them.
    after: Option<String>,
    again: Option<String>,
}

pub(super) struct Writer<'a> {
    pub test: &'a Test<'a>,
    pub types: &'a Types,
    thread: usize,
    /// Every name in the test.
    taken: &'a mut BTreeSet<Name>,
    exits: Vec<Exit>,
    labels: usize,
    /// Where compare-exchanges keep the value that they expect: a location of the thread's own, or a variable.
    expected_cell: Option<Name>,
    variables: Vec<(String, Name)>,
}

pub(super) fn threads(test: &mut Test<'_>, mut taken: BTreeSet<Name>) -> Result<String> {
    let registers = replacements(test.names.registers.keys(), |name| test.is_legal(name), &mut taken);
    test.registers = vec![registers; test.program.threads.len()];
    let (test, types) = (&*test, Types::of(test)?);
    let mut text = String::from("{\n");
    let init: BTreeMap<&Name, &Location> = test.program.init.iter().map(|it| (&it.name, it)).collect();
    for (location, length) in &test.names.locations {
        let declared = init.get(location);
        let values = declared.iter().flat_map(|it| it.values.iter().map(|value| test.constant(value, it.span)));
        let values = values.collect::<Result<Vec<String>>>()?.join(", ");
        let head = format!("{} {}", name(types.width_of(location)), test.location(location));
        text += &match length {
            Some(length) => format!("  {head}[{length}] = {{{values}}};\n"),
            None if types.mutexes.contains(location) && declared.is_none() => continue,
            None => format!("  {head} = {};\n", if values.is_empty() { "0" } else { &values }),
        };
    }
    text += "}\n\n";
    for (thread, body) in test.program.threads.iter().map(|thread| &thread.body).enumerate() {
        let (exits, variables) = (Vec::new(), Vec::new());
        let writer =
            Writer { test, types: &types, thread, taken: &mut taken, exits, labels: 0, expected_cell: None, variables };
        text += &writer.thread(body)?;
    }
    Ok(text)
}

fn order(mode: Mode) -> &'static str {
    ORDERS.iter().find(|(_, known)| *known == mode).map_or("", |(name, _)| name)
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

impl Writer<'_> {
    pub fn register(&self, register: &Name) -> Name {
        renamed(&self.test.registers[self.thread], register)
    }

    fn fresh(&mut self, stem: &str) -> Name {
        let candidates = (self.variables.len()..).map(|count| format!("{stem}{}_{count}", self.thread));
        let name = candidates.map(Name::from).find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    fn thread(mut self, body: &[Stmt]) -> Result<String> {
        let (word, mut declared, mut lines) = (name(self.types.word), BTreeSet::new(), Vec::new());
        for stmt in body {
            let mut own = Vec::new();
            self.stmt(stmt, &mut own)?;
            // A variable is declared where it is first mentioned.
            let is_read = |register| stmt.expressions().iter().any(|expr| expr.registers().contains(&register));
            if let (Some(register), [only]) = (stmt.register(), own.as_mut_slice())
                && !is_read(register)
                && declared.insert(register.clone())
            {
                *only = format!("{word} {only}");
            }
            let mentioned = Names::of_block(std::slice::from_ref(stmt)).registers.into_keys();
            let new = mentioned.filter(|register| declared.insert(register.clone()));
            lines.extend(new.map(|register| format!("{word} {} = 0;", self.register(&register))));
            lines.append(&mut own);
        }
        let mut parameters: Vec<String> = Names::of_block(body).locations.keys().map(|it| self.parameter(it)).collect();
        parameters.extend(self.expected_cell.iter().map(|cell| format!("{word} *{cell}")));
        lines.splice(0..0, self.variables.iter().map(|(ty, variable)| format!("{ty} {variable};")));
        let lines: String = indented(lines).map(|line| line + "\n").collect();
        Ok(format!("P{}({}) {{\n{lines}}}\n\n", self.thread, parameters.join(", ")))
    }

    fn parameter(&self, location: &Name) -> String {
        let atomic = self.types.modes.get(location).is_some_and(|modes| modes.iter().any(|&mode| mode != Mode::Na));
        let ty = match (self.types.width_of(location), atomic) {
            _ if self.types.mutexes.contains(location) => "mtx_t".to_owned(),
            (INT, true) => "atomic_int".to_owned(),
            (width, true) => format!("_Atomic {}", name(width)),
            (width, false) => name(width),
        };
        format!("{ty} *{}", self.test.location(location))
    }

    fn block(&mut self, block: &[Stmt]) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        block.iter().try_for_each(|stmt| self.stmt(stmt, &mut lines)).map(|()| lines)
    }

    fn stmt(&mut self, stmt: &Stmt, out: &mut Vec<String>) -> Result<()> {
        // herd7 has no empty block.
        let inside = |lines: Vec<String>| indented(if lines.is_empty() { vec!["0;".to_owned()] } else { lines });
        match &stmt.kind {
            StmtKind::If { condition, then, otherwise } => {
                out.push(format!("if ({}) {{", self.expr(condition, stmt.span)?));
                out.extend(inside(self.block(then)?));
                if !otherwise.is_empty() {
                    out.push("} else {".to_owned());
                    out.extend(inside(self.block(otherwise)?));
                }
                out.push("}".to_owned());
            }
            StmtKind::While { label, condition, body } => {
                out.push(format!("while ({}) {{", self.expr(condition, stmt.span)?));
                let (lines, after) = self.exitable(label.clone(), true, body)?;
                out.extend(inside(lines).chain(["}".to_owned()]).chain(after));
            }
            StmtKind::Block { label, body } => {
                let (lines, after) = self.exitable(Some(label.clone()), false, body)?;
                out.extend(lines.into_iter().chain(after));
            }
            StmtKind::Break(label) | StmtKind::Continue(label) => {
                out.push(self.jump(label, matches!(stmt.kind, StmtKind::Break(_)), stmt.span)?);
            }
            _ => out.extend(self.effects(stmt, false)?.into_iter().map(|effect| effect + ";")),
        }
        Ok(())
    }

    /// The body of a loop or a block, and the label that must follow it.
    fn exitable(&mut self, label: Option<Name>, is_loop: bool, body: &[Stmt]) -> Result<(Vec<String>, Option<String>)> {
        self.exits.push(Exit { label, is_loop, after: None, again: None });
        let mut lines = self.block(body)?;
        let (again, after) = self.exits.pop().map_or((None, None), |exit| (exit.again, exit.after));
        lines.extend(again.map(|label| label + ": ;"));
        Ok((lines, after.map(|label| label + ": ;")))
    }

    fn jump(&mut self, label: &Option<Name>, is_break: bool, span: Span) -> Result<String> {
        let innermost = self.exits.iter().rposition(|exit| exit.is_loop);
        let target = if label.is_some() { self.exits.iter().rposition(|exit| exit.label == *label) } else { innermost };
        let index = target.ok_or_else(|| self.test.refuse(span, "a jump that is inside nothing that it can leave"))?;
        if target == innermost {
            return Ok(if is_break { "break;" } else { "continue;" }.to_owned());
        }
        let slot = if is_break { &mut self.exits[index].after } else { &mut self.exits[index].again };
        self.labels += usize::from(slot.is_none());
        Ok(format!("goto {};", slot.get_or_insert_with(|| format!("L{}", self.labels))))
    }

    /// A block of a `par` as one expression.
    fn sequence(&mut self, block: &[Stmt]) -> Result<String> {
        let mut parts = Vec::new();
        block.iter().try_for_each(|stmt| self.effects(stmt, true).map(|effects| parts.extend(effects)))?;
        parts.push("0".to_owned());
        Ok(format!("({})", parts.join(", ")))
    }

    /// The expressions that, one after the other, do what `stmt` does.
    fn effects(&mut self, stmt: &Stmt, in_par: bool) -> Result<Vec<String>> {
        let span = stmt.span;
        let target = stmt.register().map(|register| format!("{} = ", self.register(register))).unwrap_or_default();
        let pointer = stmt.address().map(|address| self.pointer(address, span)).transpose()?.unwrap_or_default();
        let cell = if matches!(stmt.address(), Some(Expr::Address(_))) {
            format!("*{pointer}")
        } else {
            format!("*({pointer})")
        };
        Ok(vec![match &stmt.kind {
            StmtKind::Skip => return Ok(Vec::new()),
            StmtKind::Assign { value, .. } => target + &self.expr(value, span)?,
            StmtKind::Load { access: Access { mode: Mode::Na, .. }, .. } => target + &cell,
            StmtKind::Load { access, .. } => format!("{target}atomic_load_explicit({pointer}, {})", order(access.mode)),
            StmtKind::Store { access: Access { mode: Mode::Na, .. }, value } => {
                format!("{cell} = {}", self.expr(value, span)?)
            }
            StmtKind::Store { access, value } => {
                format!("atomic_store_explicit({pointer}, {}, {})", self.expr(value, span)?, order(access.mode))
            }
            StmtKind::Update { access, update: Update::Fetch { op, operand, .. }, .. } => {
                let function = function_for(*op).ok_or_else(|| self.test.refuse(span, format!("`{}`", op.name())))?;
                format!("{target}{function}_explicit({pointer}, {}, {})", self.expr(operand, span)?, order(access.mode))
            }
            StmtKind::Update { access, update: Update::Cas { expected, new, failure }, .. } => {
                let (holder, value) = self.expected(&access.address, in_par);
                let (new, orders) = (self.expr(new, span)?, format!("{}, {}", order(access.mode), order(*failure)));
                let mut effects = vec![
                    format!("{value} = {}", self.expr(expected, span)?),
                    format!("atomic_compare_exchange_strong_explicit({pointer}, {holder}, {new}, {orders})"),
                ];
                effects.extend(stmt.register().map(|_| target + &value));
                return Ok(effects);
            }
            StmtKind::Fence(mode) => format!("atomic_thread_fence({})", order(*mode)),
            StmtKind::Lock(_) => format!("mtx_lock({pointer})"),
            StmtKind::Unlock(_) => format!("mtx_unlock({pointer})"),
            // The operands of `+` are unsequenced.
            StmtKind::Par(blocks) => {
                blocks.iter().map(|block| self.sequence(block)).collect::<Result<Vec<String>>>()?.join(" + ")
            }
            StmtKind::If { condition, then, otherwise } => {
                format!("({}) ? {} : {}", self.expr(condition, span)?, self.sequence(then)?, self.sequence(otherwise)?)
            }
            StmtKind::Assume(_) => return Err(self.test.refuse(span, "`assume`")),
            StmtKind::Choose { .. } => return Err(self.test.refuse(span, "`choose`")),
            _ => return Err(self.test.refuse(span, "a loop or a jump inside `par`")),
        }])
    }

    /// A pointer to where a compare-exchange keeps its expected value, and that place itself.
    ///
    /// herd7 needs a location. Accesses to one are more events, though: they would keep a loop from
    /// counting as a spin loop, and beside mixed SC accesses they add order (RC11's `scb`). There it is a variable.
    fn expected(&mut self, address: &Expr, in_par: bool) -> (String, String) {
        let width =
            if let Expr::Address(location) = address.base() { self.types.width_of(location) } else { self.types.word };
        let in_loop = self.exits.iter().any(|exit| exit.is_loop);
        if in_par || in_loop || self.types.mixes_sc || width != self.types.word {
            let variable = self.fresh("expected");
            self.variables.push((name(width), variable.clone()));
            return (format!("&{variable}"), variable.to_string());
        }
        let cell = self.expected_cell.take().unwrap_or_else(|| self.fresh("expected"));
        (self.expected_cell.insert(cell.clone()).to_string(), format!("*{cell}"))
    }
}
