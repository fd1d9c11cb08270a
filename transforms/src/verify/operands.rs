//! A rule's variables stand for expressions, which may fault and may depend on a load.
//!
//! An instance binds `$x` to a location and `$v` to a register, which do neither. That hides the fault of a rule that hoists
//! `[$x]` out of `if $c { … }`, since `$c` may be the test for null. So where it can matter, an instance is checked once more
//! with `x + i` for the location and `v + 0 / d` for the value. The inputs `i` and `d` make them fault, and carry dependencies.

use deorder_checker::Program;
use deorder_checker::program::{BinaryOp, Expr, Name, Names, Stmt, StmtKind, walk, walk_mut};

use crate::rule::{Body, Rule};

/// The locations and registers of an instance's source that stand for any expression.
fn variables(rule: &Rule, source: &Program) -> Vec<Expr> {
    let cases = if let Body::Rewrite(cases) = &rule.body { &cases[..] } else { &[] };
    // A name without a `$` stands for itself, and a register that is written is no expression.
    let mut fixed: Vec<&Name> = cases.iter().flat_map(|case| &case.variables).map(|variable| &variable.name).collect();
    source.walk(|stmt| fixed.extend(stmt.register()));
    let Names { registers, locations } = Names::of(source);
    let is_free = |name: &Name| !fixed.contains(&name);
    let locations = locations.into_keys().filter(is_free).map(Expr::Address);
    locations.chain(registers.into_keys().filter(is_free).map(Expr::Register)).collect()
}

fn is_speculated(variable: &Expr, source: &[Evaluation<'_>], target: &[Evaluation<'_>]) -> bool {
    let is_excused = |own: &Evaluation<'_>| source.iter().any(|theirs| theirs.covers(own));
    target.iter().any(|own| own.operand == variable && !is_excused(own))
}

/// Whether `target` may evaluate one of its variables in a run in which `source` does not.
pub fn speculates(rule: &Rule, source: &Program, target: &Program) -> bool {
    let [theirs, own] = [source, target].map(|program| evaluations(&program.threads[0].body));
    variables(rule, target).iter().any(|variable| is_speculated(variable, &theirs, &own))
}

/// The instance with such expressions for its variables, unless that cannot change the verdict.
pub fn exposed(rule: &Rule, pair: &(Program, Program), dependencies: bool) -> Option<(Program, Program)> {
    let variables = variables(rule, &pair.0);
    let [source, target] = [&pair.0, &pair.1].map(|program| evaluations(&program.threads[0].body));
    let is_exposed = |variable: &&Expr| {
        is_speculated(variable, &source, &target) || dependencies && matches!(variable, Expr::Address(_))
    };
    let (mut names, mut replacements) = (Names::of(&pair.0), Vec::new());
    names.registers.append(&mut Names::of(&pair.1).registers);
    for variable in variables.iter().filter(is_exposed) {
        let is_location = matches!(variable, Expr::Address(_));
        let name = names.fresh(if is_location { "i" } else { "d" });
        names.registers.entry(name.clone()).or_default();
        let input = Expr::Register(name);
        let zero = if is_location { input } else { Expr::binary(BinaryOp::Div, Expr::Int(0), input) };
        replacements.push((variable, Expr::binary(BinaryOp::Add, variable.clone(), zero)));
    }
    let replaced = |program: &Program| {
        let mut program = program.clone();
        let mut replace = |part: &mut Expr| {
            replacements.iter().find(|(old, _)| *old == part).into_iter().for_each(|(_, new)| *part = new.clone());
        };
        walk_mut(&mut program.threads[0].body, &mut |stmt| {
            stmt.expressions_mut().into_iter().for_each(|expr| expr.walk_mut(&mut replace));
        });
        program
    };
    (!replacements.is_empty()).then(|| (replaced(&pair.0), replaced(&pair.1)))
}

/// A place at which a location or a register is evaluated.
struct Evaluation<'a> {
    operand: &'a Expr,
    /// Conditions with the truth that they have there. They mention no register that the fragment has written by then.
    tests: Vec<(&'a Expr, bool)>,
    /// Whether each run that passes the tests gets there.
    certain: bool,
}

impl Evaluation<'_> {
    /// Whether the operand is evaluated here in each run that evaluates it at `other`.
    fn covers(&self, other: &Evaluation<'_>) -> bool {
        self.operand == other.operand && self.certain && self.tests.iter().all(|test| other.tests.contains(test))
    }
}

fn evaluations(body: &[Stmt]) -> Vec<Evaluation<'_>> {
    let mut scan = Scan { found: Vec::new(), written: Vec::new(), may_have_stopped: false };
    scan.block(body, &[], true);
    scan.found
}

struct Scan<'a> {
    found: Vec<Evaluation<'a>>,
    written: Vec<&'a Name>,
    /// Whether an earlier statement can block, loop or jump.
    may_have_stopped: bool,
}

impl<'a> Scan<'a> {
    fn block(&mut self, block: &'a [Stmt], tests: &[(&'a Expr, bool)], certain: bool) {
        for stmt in block {
            stmt.expressions().into_iter().for_each(|expr| self.expression(expr, tests, certain));
            for (index, inner) in stmt.blocks().into_iter().enumerate() {
                match &stmt.kind {
                    StmtKind::If { condition, .. } | StmtKind::While { condition, .. } => {
                        let is_stable = condition.registers().iter().all(|name| !self.written.contains(name));
                        let test = is_stable.then_some((condition, index == 0));
                        if matches!(stmt.kind, StmtKind::While { .. }) {
                            // A later round tests what an earlier one wrote.
                            walk(inner, &mut |stmt| self.written.extend(stmt.register()));
                        }
                        self.block(inner, &[tests, test.as_slice()].concat(), certain && is_stable);
                    }
                    _ => self.block(inner, tests, certain),
                }
            }
            self.written.extend(stmt.register());
            use StmtKind::{Assume, Break, Continue, Lock, While};
            self.may_have_stopped |= matches!(stmt.kind, Assume(_) | While { .. } | Break(_) | Continue(_) | Lock(_));
        }
    }

    fn expression(&mut self, expr: &'a Expr, tests: &[(&'a Expr, bool)], certain: bool) {
        let (first, lazy): (Option<&Expr>, Vec<&Expr>) = match expr {
            Expr::Int(_) => return,
            Expr::Register(_) | Expr::Address(_) => {
                let certain = certain && !self.may_have_stopped;
                return self.found.push(Evaluation { operand: expr, tests: tests.to_vec(), certain });
            }
            Expr::Unary(_, operand) => (Some(operand), Vec::new()),
            Expr::Binary(BinaryOp::And | BinaryOp::Or, left, right) => (Some(left), vec![right]),
            Expr::Binary(_, left, right) => {
                self.expression(left, tests, certain);
                (Some(right), Vec::new())
            }
            Expr::Select(parts) => (parts.first(), parts[1..].iter().collect()),
        };
        first.into_iter().for_each(|part| self.expression(part, tests, certain));
        lazy.into_iter().for_each(|part| self.expression(part, tests, false));
    }
}
