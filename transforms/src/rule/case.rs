//! One pattern with its replacement: its variables, and the statements that a binding of them gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use deorder_checker::program::{
    Expr, Kind, Mode, Name, Stmt, StmtKind, UnaryOp, Update, UpdateOp, Width, walk, walk_mut,
};
use deorder_checker::text::{Error, Result, Span, did_you_mean};

use super::{Guard, Pattern, Range, RuleKind};
use crate::yaml::Node;

/// What a variable stands for, which follows from where `from` uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    /// Any expression.
    Value,
    /// Any address.
    Location,
    /// A register that the statements write.
    Register,
    Mode,
    /// Any read-modify-write operation but `cas`.
    Operation,
}

impl Sort {
    pub fn noun(self) -> &'static str {
        ["a value", "a location", "a register", "a mode", "an operation"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// With its `$`. A name without one stands for itself.
    pub name: Name,
    pub sort: Sort,
    /// For a mode, those that are possible everywhere that it is used.
    pub modes: Vec<Mode>,
}

impl Variable {
    pub(super) fn mode(name: &str, modes: impl Iterator<Item = Mode>) -> Variable {
        Variable { name: name.into(), sort: Sort::Mode, modes: modes.collect() }
    }

    /// Whether it stands for a register whose final value nothing looks at.
    pub fn is_dead(&self) -> bool {
        self.sort == Sort::Register && self.name.trim_start_matches('$').starts_with('_')
    }
}

/// What one variable is bound to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bound {
    Mode(Mode),
    Operation(UpdateOp, Option<Width>),
    /// A value, an address, or a register.
    Expr(Expr),
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bound::Mode(mode) => write!(f, "{mode}"),
            Bound::Operation(op, None) => f.write_str(op.name()),
            Bound::Operation(op, Some(width)) => write!(f, "{}<{width}>", op.name()),
            Bound::Expr(Expr::Address(name)) => f.write_str(name),
            Bound::Expr(expr) => write!(f, "{expr}"),
        }
    }
}

pub type Binding = BTreeMap<Name, Bound>;

#[derive(Clone, Debug)]
pub struct Case {
    pub from: Pattern,
    pub to: Pattern,
    pub guard: Guard,
    /// Those of `from`, in order of appearance.
    pub variables: Vec<Variable>,
    /// The registers of `to` alone. Each rewrite gives them new names.
    pub temporaries: Vec<Name>,
    pub range: Range,
}

/// Each use of a variable in `pattern`, in order. A mode comes with the kinds of event that it must suit.
fn uses(pattern: &Pattern) -> Vec<(Name, Sort, Vec<Kind>)> {
    let mut uses = Vec::new();
    walk(&pattern.stmts, &mut |stmt| {
        let slots = pattern.slots(stmt);
        uses.extend(stmt.register().map(|name| (name.clone(), Sort::Register, Vec::new())));
        uses.extend(slots.operation.clone().map(|name| (name, Sort::Operation, Vec::new())));
        uses.extend(slots.mode.clone().zip(stmt.event()).map(|(name, (kind, _))| (name, Sort::Mode, vec![kind])));
        uses.extend(slots.failure.clone().map(|name| (name, Sort::Mode, vec![Kind::Read, Kind::Update])));
        for expr in stmt.expressions() {
            // A call shows its operation and its marker as the first two registers.
            let mut skip = 0;
            expr.walk(&mut |part| match (part, Pattern::call(part)) {
                (_, Some((name, ..))) => {
                    uses.push((name.clone(), Sort::Operation, Vec::new()));
                    skip = 2;
                }
                (Expr::Register(_), _) if skip > 0 => skip -= 1,
                (Expr::Register(name), _) => uses.push((name.clone(), Sort::Value, Vec::new())),
                (Expr::Address(name), _) => uses.push((name.clone(), Sort::Location, Vec::new())),
                _ => {}
            });
        }
    });
    uses
}

/// An error at the first whole `name` in the scalar.
fn at_name(node: Node<'_>, name: &str, message: String) -> Error {
    let text = node.text().unwrap_or_default();
    let whole = |(at, _): &(usize, &str)| !text[at + name.len()..].starts_with(|c: char| c.is_ascii_alphanumeric());
    let span = text.match_indices(name).find(whole).map(|(at, _)| node.span_within(Span::new(at, at + name.len())));
    Error::at(node.source(), span.unwrap_or_else(|| node.span()), message)
}

impl Case {
    /// `node` holds `from`, `to` and perhaps `where`.
    pub(super) fn compile(node: Node<'_>, asm: bool, kind: RuleKind) -> Result<Case> {
        let (from_node, to_node) = (node.get("from"), node.get("to"));
        let (from, to) = (Pattern::parse(from_node), Pattern::parse(to_node));
        let mut errors: Vec<Error> = to.as_ref().err().cloned().into_iter().collect();
        let from = match from {
            Ok(from) => from,
            Err(error) => return Error::all(errors.into_iter().chain([error.clone()])).and(Err(error)),
        };
        let mut variables = Vec::new();
        for (name, sort, kinds) in uses(&from) {
            errors.extend(declare(&mut variables, &name, sort, &kinds, from_node).err());
        }
        errors.extend(from_problem(&from, kind).map(|(problem, help)| from_node.error(problem).help(help)));
        let guard = Guard::parse(node.get("where"), &variables);
        errors.extend(guard.as_ref().err().cloned());
        let mut temporaries = BTreeSet::new();
        let to_uses = to.as_ref().map(uses).unwrap_or_default();
        for (name, sort, kinds) in &to_uses {
            let written = || to_uses.iter().any(|(other, sort, _)| other == name && *sort == Sort::Register);
            match variables.iter().find(|variable| variable.name == *name).map(|variable| variable.sort) {
                None if name.starts_with('_') && written() => _ = temporaries.insert(name.clone()),
                None => {
                    let known = did_you_mean(name, variables.iter().map(|variable| &variable.name));
                    let help =
                        if *sort == Sort::Register { "a new register is written `_t`".to_owned() } else { known };
                    errors.push(at_name(to_node, name, format!("`{name}` is not bound by `from`")).help(help));
                }
                Some(own) if own == *sort || (own <= Sort::Register && *sort < Sort::Register) => {
                    if own == Sort::Mode {
                        errors.extend(declare(&mut variables, name, own, kinds, to_node).err());
                    }
                }
                Some(own) => errors.push(two_sorts(to_node, name, own, *sort)),
            }
        }
        Error::all(errors)?;
        let guard = guard?;
        let (range, temporaries) = (Range::new(asm, &guard), temporaries.into_iter().collect());
        Ok(Case { from, to: to?, guard, variables, temporaries, range })
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| &*variable.name == name)
    }
}

fn from_problem(from: &Pattern, kind: RuleKind) -> Option<(&'static str, &'static str)> {
    let mut calls = false;
    walk(&from.stmts, &mut |stmt| {
        stmt.expressions().into_iter().for_each(|expr| expr.walk(&mut |part| calls |= Pattern::call(part).is_some()));
    });
    if from.stmts.is_empty() {
        Some(("`from` has no statement", "write what to find, as in \"fence_$o; fence_$o\""))
    } else if calls {
        Some(("`from` cannot compute with an operation variable", "`$f(a, b)` belongs in `to`"))
    } else if kind == RuleKind::Mapping && !matches!(from.stmts.as_slice(), [only] if only.event().is_some()) {
        Some(("a mapping's `from` is one access or fence", "give each statement a case, or write `kind: rewrite`"))
    } else {
        None
    }
}

fn two_sorts(node: Node<'_>, name: &str, known: Sort, here: Sort) -> Error {
    let message = format!("`{name}` is used as {}, but it is {}", here.noun(), known.noun());
    at_name(node, name, message).help("give each a variable of its own")
}

/// Adds one use to what is known of the variables.
fn declare(variables: &mut Vec<Variable>, name: &Name, sort: Sort, kinds: &[Kind], node: Node<'_>) -> Result<()> {
    let bare = name.strip_prefix('$').unwrap_or(name);
    if bare.is_empty() || bare.contains('$') {
        return Err(
            at_name(node, name, format!("`{name}` is no variable")).help("write `$` and then a name, as in `$x`")
        );
    }
    let index = variables.iter().position(|variable| variable.name == *name).unwrap_or_else(|| {
        variables.push(Variable { name: name.clone(), sort, modes: Mode::all().collect() });
        variables.len() - 1
    });
    let variable = &mut variables[index];
    if variable.sort != sort && variable.sort.max(sort) > Sort::Register {
        return Err(two_sorts(node, name, variable.sort, sort));
    }
    variable.sort = variable.sort.max(sort);
    variable.modes.retain(|mode| kinds.iter().all(|kind| kind.modes().contains(mode)));
    Ok(())
}

impl Pattern {
    /// The statements that `binding` makes of the pattern, or `None` if one would get a mode that it cannot have.
    pub fn instantiate(&self, binding: &Binding) -> Option<Vec<Stmt>> {
        let (mut stmts, mut possible) = (self.stmts.clone(), true);
        let bound = |name: &Option<Name>| binding.get(name.as_ref()?);
        walk_mut(&mut stmts, &mut |stmt| {
            let slots = self.slots(stmt);
            if let Some(Bound::Mode(mode)) = bound(&slots.mode) {
                match &mut stmt.kind {
                    StmtKind::Load { access, .. }
                    | StmtKind::Store { access, .. }
                    | StmtKind::Update { access, .. } => {
                        possible &= !access.exclusive || Mode::Plain.at_most(*mode);
                        access.mode = *mode;
                    }
                    other => *other = StmtKind::Fence(*mode),
                }
            }
            if let StmtKind::Update { access, update, .. } = &mut stmt.kind {
                match (update, bound(&slots.operation), bound(&slots.failure)) {
                    (Update::Fetch { op, width, .. }, Some(Bound::Operation(own, own_width)), _) => {
                        (*op, *width) = (*own, *own_width)
                    }
                    (Update::Cas { failure, .. }, _, given) => {
                        match given {
                            Some(Bound::Mode(mode)) => *failure = *mode,
                            _ if slots.failure_follows => *failure = access.mode.read_part(),
                            _ => {}
                        }
                        possible &= failure.is_asm() == access.mode.is_asm();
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
