//! Binds a case's variables so that its `from` is some given statements.

use std::collections::BTreeMap;
use std::mem::discriminant;

use deorder_checker::program::{Expr, Mode, Name, Stmt, StmtKind, Update, Width};
use deorder_checker::text::Span;

use super::scene::Scene;
use crate::rule::guard::Term;
use crate::rule::{Binding, Bound, Case, Pattern, Sort};

/// Statements that have the form of a case's `from`.
pub(super) struct Match<'a> {
    case: &'a Case,
    scene: &'a Scene<'a>,
    /// The lengths of the runs that are still to come.
    lengths: &'a [usize],
    /// Of all variables but the runs.
    pub binding: Binding,
    pub runs: BTreeMap<Name, Vec<&'a Stmt>>,
    /// For each outermost statement of `from`, the place of what it matched.
    pub spans: Vec<Span>,
    /// The register variables of read-modify-writes that keep no result.
    pub absent: Vec<Name>,
    /// Why they are no instance of it after all.
    pub mismatch: Option<String>,
}

impl<'a> Match<'a> {
    /// `lengths` says how many statements each run takes, in the order of the pattern's text.
    pub fn of(case: &'a Case, stmts: &[&'a Stmt], lengths: &'a [usize], scene: &'a Scene<'a>) -> Option<Match<'a>> {
        let (binding, runs) = (Binding::new(), BTreeMap::new());
        let mut found =
            Match { case, scene, lengths, binding, runs, spans: Vec::new(), absent: Vec::new(), mismatch: None };
        found.spans = found.block(&case.from.stmts, stmts)?;
        found.mismatch = found.mismatch.or_else(|| case.type_objection(&found.binding));
        Some(found)
    }

    /// If `pattern` takes all of `stmts`: where each of its statements starts.
    fn block(&mut self, pattern: &[Stmt], mut stmts: &[&'a Stmt]) -> Option<Vec<Span>> {
        let mut spans = Vec::new();
        for wanted in pattern {
            spans.push(stmts.first().map_or(Span::NONE, |stmt| stmt.span));
            if let Some(run) = Pattern::run(wanted) {
                let taken = stmts.split_off(..*self.lengths.split_off_first()?)?;
                if self.runs.entry(run.clone()).or_insert_with(|| taken.to_vec()) != taken {
                    self.object(|| format!("{run} cannot be two different runs"));
                }
            } else if !self.stmt(wanted, stmts.split_off_first()?) {
                return None;
            }
        }
        stmts.is_empty().then_some(spans)
    }

    fn object(&mut self, reason: impl FnOnce() -> String) {
        self.mismatch.get_or_insert_with(reason);
    }

    fn bind(&mut self, name: &Name, bound: Bound) {
        let Some(variable) = self.case.variable(name) else { return };
        match (&bound, self.binding.get(name).cloned()) {
            (Bound::Mode(mode), _) if !self.case.range.contains(*mode) || !variable.modes.contains(mode) => {
                self.object(|| format!("{name} does not stand for mode `{mode}`"));
            }
            (Bound::Expr(Expr::Register(own) | Expr::Address(own)), _) if own == name => {}
            _ if !name.starts_with('$') => self.object(|| format!("it is about `{name}`, not `{bound}`")),
            (Bound::Expr(new), Some(Bound::Expr(old))) if variable.sort == Sort::Location => {
                match self.scene.same(&old, new) {
                    Some(true) => {}
                    Some(false) => {
                        self.object(|| format!("[{}] and [{bound}] are different locations", Bound::Expr(old)))
                    }
                    None => self
                        .object(|| format!("[{}] and [{bound}] are not certain to be one location", Bound::Expr(old))),
                }
            }
            (_, Some(old)) if old != bound => self.object(|| format!("{name} cannot be both `{old}` and `{bound}`")),
            _ => {}
        }
        self.binding.entry(name.clone()).or_insert(bound);
    }

    fn mode(&mut self, term: Option<&Term>, wanted: Mode, found: Mode) {
        match term.and_then(Term::variable) {
            Some(name) => self.bind(name, Bound::Mode(found)),
            None if wanted != found => self.object(|| format!("it needs mode `{wanted}`, not `{found}`")),
            None => {}
        }
    }

    fn stmt(&mut self, pattern: &Stmt, stmt: &'a Stmt) -> bool {
        use StmtKind::*;
        let slots = self.case.from.slots(pattern);
        if let Some(((_, wanted), (_, found))) = pattern.event().zip(stmt.event()) {
            self.mode(slots.mode.as_ref(), wanted, found);
        }
        let alike = match (&pattern.kind, &stmt.kind) {
            (Load { access: a, .. }, Load { access: b, .. }) | (Store { access: a, .. }, Store { access: b, .. }) => {
                a.exclusive == b.exclusive
            }
            (Update { update: wanted, .. }, Update { update, access, .. }) => {
                self.update(pattern, wanted, update, access.mode)
            }
            (While { label: a, .. }, While { label: b, .. }) | (Break(a), Break(b)) | (Continue(a), Continue(b)) => {
                a == b
            }
            (Block { label: a, .. }, Block { label: b, .. }) => a == b,
            (a, b) => discriminant(a) == discriminant(b),
        };
        let (wanted, found) = (pattern.expressions(), stmt.expressions());
        if !alike || wanted.len() != found.len() || !wanted.into_iter().zip(found).all(|(a, b)| self.expr(a, b)) {
            return false;
        }
        match (pattern.register(), stmt.register()) {
            (Some(name), Some(register)) => self.bind(name, Bound::Expr(Expr::Register(register.clone()))),
            (Some(name), None) => {
                self.absent.push(name.clone());
                self.bind(name, Bound::Expr(Expr::Register(self.scene.temporary())));
            }
            (None, Some(register)) => self.object(|| format!("it needs no result, and `{register}` keeps one")),
            (None, None) => {}
        }
        let (wanted, found) = (pattern.blocks(), stmt.blocks());
        wanted.len() == found.len()
            && wanted.into_iter().zip(found).all(|(a, b)| self.block(a, &b.iter().collect::<Vec<&Stmt>>()).is_some())
    }

    fn update(&mut self, pattern: &Stmt, wanted: &Update<Expr>, found: &Update<Expr>, mode: Mode) -> bool {
        let slots = self.case.from.slots(pattern);
        match (wanted, found, &slots.operation) {
            (Update::Cas { failure: wanted, .. }, Update::Cas { failure, .. }, _) => {
                self.mode(
                    slots.failure.as_ref(),
                    if slots.failure_follows { mode.read_part() } else { *wanted },
                    *failure,
                );
                true
            }
            (Update::Fetch { .. }, Update::Fetch { op, width, .. }, Some(name)) => {
                if self.binding.values().any(|bound| matches!(bound, Bound::Operation(_, other) if other != width)) {
                    self.object(|| "the operations have different integer types".to_owned());
                }
                self.bind(name, Bound::Operation(*op, *width));
                true
            }
            (Update::Fetch { op: a, width: wanted, .. }, Update::Fetch { op: b, width, .. }, None) => {
                let narrow = |width: &Option<Width>| width.filter(|width| width.bits < 64);
                if narrow(wanted) != narrow(width) {
                    self.object(|| {
                        "the operation has another integer type; a variable such as `$f_$o` takes any".to_owned()
                    });
                }
                a == b
            }
            _ => false,
        }
    }

    fn expr(&mut self, pattern: &Expr, expr: &Expr) -> bool {
        match (pattern, expr) {
            (Expr::Register(name) | Expr::Address(name), _) => {
                self.bind(name, Bound::Expr(expr.clone()));
                true
            }
            (Expr::Int(wanted), _) => {
                if expr.constant() != Some(*wanted) {
                    self.object(|| format!("it needs the value {wanted}, not `{expr}`"));
                }
                true
            }
            (Expr::Unary(a, x), Expr::Unary(b, y)) => a == b && self.expr(x, y),
            (Expr::Binary(a, x, v), Expr::Binary(b, y, w)) => a == b && self.expr(x, y) && self.expr(v, w),
            (Expr::Select(xs), Expr::Select(ys)) => xs.iter().zip(ys.iter()).all(|(x, y)| self.expr(x, y)),
            _ => false,
        }
    }
}
