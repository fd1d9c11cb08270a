//! The statements that a binding of its variables makes of a pattern.

use deorder_checker::program::{Expr, Kind, Mode, Name, Stmt, StmtKind, UnaryOp, Update, UpdateOp, Width, walk_mut};
use deorder_checker::text::Span;

use super::guard::Term;
use super::{Binding, Bound, Pattern};

impl Pattern {
    /// The statements that `binding` makes of the pattern, or `None` if one would get a mode that it cannot have.
    /// Its runs stay as they are, for [`super::fill`].
    pub fn instantiate(&self, binding: &Binding) -> Option<Vec<Stmt>> {
        let (mut stmts, mut possible) = (self.stmts.clone(), true);
        let bound = |name: &Option<Name>| binding.get(name.as_ref()?);
        walk_mut(&mut stmts, &mut |stmt| {
            let slots = self.slots(stmt);
            let mut mode_of = |term: &Option<Term>| {
                let mode = term.as_ref()?.mode(binding);
                possible &= mode.is_some();
                mode
            };
            let (mode, given_failure) = (mode_of(&slots.mode), mode_of(&slots.failure));
            if let Some(mode) = mode {
                match &mut stmt.kind {
                    StmtKind::Load { access, .. }
                    | StmtKind::Store { access, .. }
                    | StmtKind::Update { access, .. } => {
                        possible &= !access.exclusive || Mode::Plain.at_most(mode);
                        access.mode = mode;
                    }
                    other => *other = StmtKind::Fence(mode),
                }
            }
            if let StmtKind::Update { access, update, .. } = &mut stmt.kind {
                match (update, bound(&slots.operation)) {
                    (Update::Fetch { op, width, .. }, Some(Bound::Operation(own, own_width))) => {
                        (*op, *width) = (*own, *own_width)
                    }
                    (Update::Cas { failure, .. }, _) => {
                        match given_failure {
                            Some(mode) => *failure = mode,
                            _ if slots.failure_follows => *failure = access.mode.read_part(),
                            _ => {}
                        }
                        possible &= failure.is_asm() == access.mode.is_asm()
                            && [Kind::Read, Kind::Update].iter().all(|kind| kind.modes().contains(failure));
                    }
                    _ => {}
                }
            }
            possible &= stmt.event().is_none_or(|(kind, mode)| kind.modes().contains(&mode));
            if let Some(register) = stmt.register_mut()
                && let Some(Bound::Expr(Expr::Register(name))) = binding.get(register)
            {
                *register = name.clone();
            }
            stmt.expressions_mut().into_iter().for_each(|expr| expr.walk_mut(&mut |part| substitute(part, binding)));
            stmt.span = Span::NONE;
        });
        possible.then_some(stmts)
    }
}

/// Fills in one node of an expression whose parts are filled in already, and works out what is constant.
fn substitute(expr: &mut Expr, binding: &Binding) {
    let filled = match (&*expr, Pattern::call(expr)) {
        (Expr::Register(name) | Expr::Address(name), _) => {
            if let Some(Bound::Expr(bound)) = binding.get(name) {
                *expr = bound.clone();
            }
            return;
        }
        (_, Some((name, old, operand))) => match binding.get(name) {
            Some(&Bound::Operation(op, width)) => Some(written(op, width, old.clone(), operand.clone())),
            _ => None,
        },
        (Expr::Select(parts), _) => parts[0].constant().map(|truth| parts[if truth != 0 { 1 } else { 2 }].clone()),
        _ => None,
    };
    let result = filled.unwrap_or_else(|| expr.clone());
    *expr = result.constant().map_or(result, Expr::Int);
}

/// What a read-modify-write writes after it has read `old`.
pub fn written(op: UpdateOp, width: Option<Width>, old: Expr, operand: Expr) -> Expr {
    let value = op.combine(old, operand);
    let value = if op == UpdateOp::Nand { Expr::unary(UnaryOp::Complement, value) } else { value };
    width
        .into_iter()
        .filter(|width| width.bits < 64)
        .fold(value, |value, width| Expr::unary(UnaryOp::Cast(width), value))
}
