//! What is known of a whole program without running it: aliasing, unused registers, and what rules may require.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, BTreeSet};

use deorder_checker::Program;
use deorder_checker::program::{BinaryOp, Expr, Kind, Mode, Name, Names, Resolved, Stmt, StmtKind, Update, walk};

use super::Refusal;
use super::edit::{Site, sites};
use crate::condition::Condition;
use crate::rule::Event;

pub(super) struct Scene<'a> {
    pub program: &'a Program,
    pub sites: Vec<Site<'a>>,
    pub names: Names,
    /// The locations whose address is used as a value. A pointer can reach no others.
    pub escaped: BTreeSet<&'a Name>,
    /// How often each register of each thread is read, where being observed counts too.
    reads: OnceCell<BTreeMap<(usize, Name), usize>>,
    /// The number of the next temporary.
    pub temporaries: Cell<usize>,
    /// Whether the model lets a plain load race as long as its value goes unread.
    pub excuses_unread_loads: bool,
}

/// The events that a statement can give: two for a `cas`, which may fail.
pub(super) fn events(stmt: &Stmt) -> impl Iterator<Item = Event> {
    let failed = match &stmt.kind {
        StmtKind::Update { update: Update::Cas { failure, .. }, .. } if !failure.is_asm() => {
            Some((Kind::Read, *failure))
        }
        _ => None,
    };
    stmt.event().into_iter().chain(failed)
}

/// The location in which `address` lies, unless it comes from a pointer.
pub(super) fn location(address: &Expr) -> Option<&Name> {
    if let Expr::Address(name) = address.base() { Some(name) } else { None }
}

/// `address` as an expression and a constant that is added to it.
fn split(address: &Expr) -> (&Expr, i64) {
    if let Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) = address
        && let (base, offset) = split(left)
        && let Some(offset) = right.constant().and_then(|step| op.apply(offset, step))
    {
        return (base, offset);
    }
    (address, 0)
}

impl<'a> Scene<'a> {
    pub fn new(program: &'a Program) -> Scene<'a> {
        let sites = sites(program);
        let mut escaped = BTreeSet::new();
        let mut scan = |expr: &'a Expr, base: Option<&Expr>| {
            expr.walk(&mut |part| match part {
                Expr::Address(name) if !base.is_some_and(|base| std::ptr::eq(base, part)) => _ = escaped.insert(name),
                _ => {}
            });
        };
        let conditions = program.filter.iter().chain(program.question.as_ref().map(|question| &question.condition));
        program.init.iter().flat_map(|location| &location.values).chain(conditions).for_each(|expr| scan(expr, None));
        for stmt in sites.iter().map(|site| &site.rest[0]) {
            stmt.expressions().into_iter().for_each(|expr| scan(expr, stmt.address().map(Expr::base)));
        }
        let (names, (reads, temporaries)) = (Names::of(program), Default::default());
        Scene { program, sites, names, escaped, reads, temporaries, excuses_unread_loads: false }
    }

    /// Whether the register gets the value of a plain load that is free to race, because nothing reads it.
    pub fn has_excused_load(&self, thread: usize, register: &Name) -> bool {
        let is_loaded = |site: &Site<'_>| {
            site.rest[0].event() == Some((Kind::Read, Mode::Na)) && site.rest[0].register() == Some(register)
        };
        self.excuses_unread_loads && self.is_unused(thread, register, &[]) && self.sites.iter().any(is_loaded)
    }

    /// The location that `address` certainly lies in. Once the address of `y` is a value, `y + d` may be a pointer to anything
    /// else whose address is one.
    fn location<'b>(&self, address: &'b Expr) -> Option<&'b Name> {
        location(address).filter(|name| address.static_cell().is_some() || !self.escaped.contains(name))
    }

    /// Whether two addresses are the same, if that is certain. Their registers must hold the same values in both.
    pub fn same(&self, first: &Expr, second: &Expr) -> Option<bool> {
        let ((base, offset), (other, other_offset)) = (split(first), split(second));
        match (self.location(first), self.location(second)) {
            _ if base == other => Some(offset == other_offset),
            (Some(a), Some(b)) if a != b => Some(false),
            (Some(known), None) | (None, Some(known)) if !self.escaped.contains(known) => Some(false),
            _ => None,
        }
    }

    /// A register that the program does not have, and that no outcome holds.
    pub fn temporary(&self) -> Name {
        loop {
            let number = self.temporaries.replace(self.temporaries.get() + 1);
            let name = if number == 0 { "_t".to_owned() } else { format!("_t{number}") };
            if !self.names.contains(&name) {
                return name.into();
            }
        }
    }

    /// Whether nothing but the statements `within` looks at the register.
    pub fn is_unused(&self, thread: usize, register: &Name, within: &[&Stmt]) -> bool {
        let reads = self.reads.get_or_init(|| {
            let (program, mut reads) = (self.program, BTreeMap::new());
            for site in &self.sites {
                for name in site.rest[0].expressions().into_iter().flat_map(Expr::registers) {
                    *reads.entry((site.thread, name.clone())).or_default() += 1;
                }
            }
            let conditions = program.filter.iter().chain(program.question.as_ref().map(|question| &question.condition));
            let observed = program.observed(&self.names).into_iter().map(|observed| observed.name);
            for name in observed.chain(conditions.flat_map(Expr::registers).cloned()) {
                if let Some(Resolved::Register { thread, name }) = self.names.resolve(&name) {
                    *reads.entry((thread, name)).or_default() += 1;
                }
            }
            reads
        });
        let mut inside = 0;
        for stmt in within {
            walk(std::slice::from_ref(*stmt), &mut |stmt| {
                inside +=
                    stmt.expressions().into_iter().flat_map(Expr::registers).filter(|name| *name == register).count();
            });
        }
        reads.get(&(thread, register.clone())).copied().unwrap_or(0) == inside
    }

    /// A statement in quotes, with its line if it has one.
    pub fn cite(&self, stmt: &Stmt) -> String {
        format!(
            "`{stmt}`{}",
            self.program.origin.line(stmt.span).map(|line| format!(" (line {line})")).unwrap_or_default()
        )
    }

    /// Where the program may break `condition`.
    pub fn objection(&self, condition: Condition) -> Option<Refusal> {
        match condition {
            Condition::NoMixedSc => self.mixed_sc(),
            Condition::NoAsm => {
                let stmt = self
                    .sites
                    .iter()
                    .map(|site| &site.rest[0])
                    .find(|stmt| events(stmt).any(|(_, mode)| mode.is_asm()))?;
                Some(Refusal {
                    span: stmt.span,
                    reason: format!("it requires `no-asm`, and `{stmt}` is inline assembly"),
                })
            }
        }
    }

    fn mixed_sc(&self) -> Option<Refusal> {
        /// Memory that an access may touch.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        enum Area<'a> {
            Cell(&'a Name, i64),
            SomeCellOf(&'a Name),
            AnyCellOf(&'a Name),
            Escaped,
            Pointer,
        }
        let mut first: BTreeMap<(Area<'_>, bool), &Stmt> = BTreeMap::new();
        for stmt in self.sites.iter().map(|site| &site.rest[0]) {
            let Some(address) = stmt.address() else { continue };
            // An access is filed under `own`, and may meet those that are filed under `met`.
            let (mut own, mut met) = match (address.static_cell(), self.location(address)) {
                (Some((name, index)), _) => (
                    vec![Area::Cell(name, index), Area::AnyCellOf(name)],
                    vec![Area::Cell(name, index), Area::SomeCellOf(name)],
                ),
                (_, Some(name)) => (vec![Area::SomeCellOf(name), Area::AnyCellOf(name)], vec![Area::AnyCellOf(name)]),
                _ => (vec![Area::Pointer, Area::Escaped], vec![Area::Escaped]),
            };
            if self.location(address).is_some_and(|name| self.escaped.contains(name)) {
                own.push(Area::Escaped);
                met.push(Area::Pointer);
            }
            for sc in events(stmt).map(|(_, mode)| mode == Mode::Sc) {
                if let Some(other) = met.iter().find_map(|&area| first.get(&(area, !sc))) {
                    let reason = match std::ptr::eq(*other, stmt) {
                        true => format!("only one of the two orders of `{stmt}` is SC"),
                        false => {
                            format!("`{stmt}` and {} may touch one location, and only one is SC", self.cite(other))
                        }
                    };
                    return Some(Refusal {
                        span: stmt.span,
                        reason: format!("it requires `no-mixed-sc`, but {reason}"),
                    });
                }
                own.iter().for_each(|&area| _ = first.entry((area, sc)).or_insert(stmt));
            }
        }
        None
    }
}
