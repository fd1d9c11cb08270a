//! Which locations a value may point into, whatever the order of the statements.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{BinaryOp, Expr, Name, Program, Stmt, StmtKind, UnaryOp, walk};
use crate::text::{Result, Span};

/// Facts that the analysis may derive, counting repeats. It is cubic at worst.
const WORK: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Pointers {
    /// What a thread's register, or with no thread a location, may hold pointers into.
    held: BTreeMap<(Option<usize>, Name), BTreeSet<Name>>,
    changed: bool,
    work: usize,
}

/// `base + offset`, with a location's address first.
pub(super) fn offset(base: Expr, offset: Expr) -> Expr {
    match (base, offset) {
        (only, Expr::Int(0)) | (Expr::Int(0), only) => only,
        (offset, base @ Expr::Address(_)) | (base, offset) => Expr::binary(BinaryOp::Add, base, offset),
    }
}

/// Whether the value of `expr` is always 0 or 1, because it is a test.
pub(super) fn is_test(expr: &Expr) -> bool {
    use BinaryOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or, ULe, ULt};
    matches!(expr, Expr::Unary(UnaryOp::Not, _) | Expr::Binary(Or | And | Eq | Ne | Lt | Le | Gt | Ge | ULt | ULe, ..))
}

impl Pointers {
    pub fn of(program: &Program) -> Result<Pointers> {
        let mut pointers = Pointers::default();
        for location in &program.init {
            let targets = location.values.iter().flat_map(|value| pointers.targets(0, value)).collect();
            pointers.add(None, &location.name, &targets);
        }
        loop {
            pointers.changed = false;
            for (index, thread) in program.threads.iter().enumerate() {
                walk(&thread.body, &mut |stmt| pointers.follow(index, stmt));
            }
            if pointers.work > WORK {
                let error = program.origin.error(Span::NONE, "the test passes too many pointers around to follow them");
                return Err(error.help("split it into smaller tests"));
            }
            if !pointers.changed {
                return Ok(pointers);
            }
        }
    }

    /// Whether no register and no cell ever holds a pointer.
    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// The locations that `expr` may point into, in `thread`.
    pub fn targets(&self, thread: usize, expr: &Expr) -> BTreeSet<Name> {
        let both = |a, b| &self.targets(thread, a) | &self.targets(thread, b);
        match expr {
            _ if is_test(expr) => BTreeSet::new(),
            Expr::Int(_) => BTreeSet::new(),
            Expr::Address(name) => BTreeSet::from([name.clone()]),
            Expr::Register(name) => self.held.get(&(Some(thread), name.clone())).cloned().unwrap_or_default(),
            Expr::Unary(_, operand) => self.targets(thread, operand),
            // The idiom for a dependency that leaves the value alone.
            Expr::Binary(BinaryOp::BitXor | BinaryOp::Sub, left, right) if left == right => BTreeSet::new(),
            Expr::Binary(_, left, right) => both(left, right),
            Expr::Select(parts) => both(&parts[1], &parts[2]),
        }
    }

    /// The locations that a value read from `address` may point into.
    pub fn contents(&self, thread: usize, address: &Expr) -> BTreeSet<Name> {
        let held = self.targets(thread, address).into_iter().filter_map(|location| self.held.get(&(None, location)));
        held.flatten().cloned().collect()
    }

    fn add(&mut self, thread: Option<usize>, name: &Name, targets: &BTreeSet<Name>) {
        self.work += targets.len();
        if !targets.is_empty() && self.work <= WORK {
            let held = self.held.entry((thread, name.clone())).or_default();
            targets.iter().for_each(|target| self.changed |= held.insert(target.clone()));
        }
    }

    fn follow(&mut self, thread: usize, stmt: &Stmt) {
        self.work += 1;
        if self.work > WORK {
            return;
        }
        let mut operands = stmt.expressions().into_iter();
        let address = stmt.address().and_then(|_| operands.next());
        let given: BTreeSet<Name> = operands.flat_map(|operand| self.targets(thread, operand)).collect();
        if let Some(register) = stmt.register() {
            let read = address.map(|address| self.contents(thread, address));
            self.add(Some(thread), register, read.as_ref().unwrap_or(&given));
        }
        if let (StmtKind::Store { .. } | StmtKind::Update { .. }, Some(address)) = (&stmt.kind, address) {
            self.targets(thread, address).iter().for_each(|location| self.add(None, location, &given));
        }
    }
}
