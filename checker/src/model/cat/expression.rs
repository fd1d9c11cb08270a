//! Evaluates the expressions of cat to nodes and compile-time values.

use super::syntax::{Binary, Bindings, Case, Expr, ExprKind, Name, Unary};
use super::value::{Body, Closure, Compiler, Primitive, Scope, Value};
use super::{RECURSION_NAMES, RECURSION_NESTING, standard};
use crate::model::dag::Op;
use crate::text::{Result, Span, did_you_mean};

/// A misspelt one of these is read as a name.
const CHECKS: [&str; 4] = ["acyclic", "irreflexive", "empty", "undefined_unless"];

/// Whether `value` may yet serve as a set or as a relation.
fn is_untyped(value: &Value) -> bool {
    matches!(value, Value::Empty | Value::Universe)
}

/// A union, intersection or difference of such values.
fn combine_untyped(op: Binary, values: &[Value]) -> Value {
    let is_full = match op {
        Binary::Union => values.contains(&Value::Universe),
        Binary::Intersection => !values.contains(&Value::Empty),
        _ => values[0] == Value::Universe && !values[1..].contains(&Value::Universe),
    };
    if is_full { Value::Universe } else { Value::Empty }
}

impl Compiler<'_> {
    pub fn eval(&mut self, expr: &Expr, scope: Scope) -> Result<Value> {
        let span = expr.span;
        self.nested(span, |this| match &expr.kind {
            ExprKind::Name(name) => this.look_up(name, scope, span),
            ExprKind::Tag(tag) => Ok(Value::Tag(tag.clone())),
            ExprKind::Zero => Ok(Value::Empty),
            ExprKind::Universe => Ok(Value::Universe),
            ExprKind::Tuple(parts) => this.eval_all(parts, scope).map(|values| {
                this.lists.push(values);
                Value::Tuple(this.lists.len() - 1)
            }),
            ExprKind::Collection(parts) => this.eval_all(parts, scope).and_then(|values| this.collection(values, span)),
            ExprKind::Unary(op, operand) => {
                this.eval(operand, scope).and_then(|value| this.unary(*op, &value, operand.span))
            }
            ExprKind::Chain(op, operands) => this.chain(*op, operands, scope),
            ExprKind::Apply(parts) => this.applications(parts, scope),
            ExprKind::Function(function) => Ok(this.closure(Body::Function(function.clone()), scope)),
            ExprKind::Let(bindings, body) => this.define(bindings, scope).and_then(|inner| this.eval(body, inner)),
            ExprKind::Try(first, second) => this
                .eval(first, scope)
                .or_else(|error| if this.is_fatal { Err(error) } else { this.eval(second, scope) }),
            ExprKind::Match(subject, cases) => this.select(subject, cases, scope),
        })
    }

    fn eval_all(&mut self, exprs: &[Expr], scope: Scope) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.eval(expr, scope)).collect()
    }

    pub fn look_up(&mut self, name: &Name, scope: Scope, span: Span) -> Result<Value> {
        let mut passed = 0;
        let found = self.visible(scope).inspect(|_| passed += 1).find(|(known, ..)| known == name);
        let found = found.map(|(_, value, _)| value.clone());
        self.spend(span, passed)?;
        if let Some(value) = found.map_or_else(|| self.standard(name, span), |value| Ok(Some(value)))? {
            return Ok(value);
        }
        // Working out the suggestion is dear, and `try` may ask for it again and again.
        self.spend(span, 100 * (passed + 100))?;
        let known = self
            .visible(scope)
            .map(|(name, ..)| name.to_string())
            .chain(standard::names().chain(CHECKS).map(str::to_owned));
        let guess = Some(did_you_mean(name, known)).filter(|guess| guess.starts_with("did"));
        let help = guess.unwrap_or_else(|| "define it with `let` before this line".to_owned());
        Err(self.error(span, format!("`{name:.60}` is not defined")).help(help))
    }

    fn unary(&mut self, op: Unary, value: &Value, span: Span) -> Result<Value> {
        match (op, value) {
            (Unary::Complement, Value::Empty) => return Ok(Value::Universe),
            (Unary::Complement, Value::Universe) => return Ok(Value::Empty),
            _ => {}
        }
        let is_set = op == Unary::Identity || (op == Unary::Complement && self.is_set(value));
        let operand = self.node(value, is_set, span)?;
        let op = match op {
            Unary::Plus => Op::Plus(operand),
            Unary::Star => Op::Optional(self.builder.add(Op::Plus(operand))),
            Unary::Optional => Op::Optional(operand),
            Unary::Inverse => Op::Inverse(operand),
            Unary::Complement => Op::Complement(operand),
            Unary::Identity => Op::Identity(operand),
        };
        Ok(self.add(op))
    }

    fn chain(&mut self, op: Binary, operands: &[Expr], scope: Scope) -> Result<Value> {
        let (mut values, span) = (self.eval_all(operands, scope)?, operands[0].span);
        if op == Binary::Add {
            let rest = values.pop().map_or(Ok(Vec::new()), |last| self.members(&last, operands[values.len()].span))?;
            return self.collection([values, rest].concat(), span);
        }
        let is_boolean = matches!(op, Binary::Union | Binary::Intersection | Binary::Difference);
        let is_set = match values.iter().find(|value| !is_untyped(value)) {
            None if is_boolean => return Ok(combine_untyped(op, &values)),
            Some(Value::Collection(_)) if is_boolean => return self.combine(op, &values, span),
            Some(first) if is_boolean => self.is_set(first),
            _ => op == Binary::Product,
        };
        if let (Binary::Product, Some(third)) = (op, operands.get(2)) {
            return Err(self
                .error(third.span, "a product is of two sets")
                .help("put parentheses, or `;` after a closure"));
        }
        let mut result = self.node(&values[0], is_set, span)?;
        for (value, operand) in values.iter().zip(operands).skip(1) {
            let next = self.node(value, is_set, operand.span)?;
            result = self.builder.add(match op {
                Binary::Union | Binary::Add => Op::Union(result, next),
                Binary::Sequence => Op::Sequence(result, next),
                Binary::Difference => Op::Difference(result, next),
                Binary::Intersection => Op::Intersection(result, next),
                Binary::Product => Op::Product(result, next),
            });
        }
        Ok(Value::Node(result))
    }

    /// A union, intersection or difference of collections.
    fn combine(&mut self, op: Binary, values: &[Value], span: Span) -> Result<Value> {
        let mut result = self.members(&values[0], span)?;
        for value in &values[1..] {
            let members = self.members(value, span)?;
            self.spend(span, (result.len() + 1) * (members.len() + 1))?;
            if op == Binary::Union {
                result.extend(members);
            } else if result.iter().chain(&members).all(|member| matches!(member, Value::Tag(_))) {
                result.retain(|member| members.contains(member) == (op == Binary::Intersection));
            } else {
                // Whether two relations are equal hangs on the execution.
                let message = "deorder does not support comparing the members of these sets".to_owned();
                return Err(self.fatal(span, message, "only sets of tags can be intersected or subtracted"));
            }
        }
        self.collection(result, span)
    }

    fn applications(&mut self, parts: &[Expr], scope: Scope) -> Result<Value> {
        let mut result = self.eval(&parts[0], scope)?;
        for argument in &parts[1..] {
            let value = self.eval(argument, scope)?;
            result = match result {
                Value::Primitive(primitive) => self.primitive(primitive, value, parts[0].span.to(argument.span))?,
                Value::Closure(index) if matches!(self.closures[index].body, Body::Function(_)) => {
                    self.enter(index, value, argument.span)?
                }
                Value::Unsupported(_) => return Err(self.mismatch(&result, "a function", parts[0].span)),
                other => {
                    let error = self.mismatch(&other, "a function", parts[0].span);
                    return Err(error.help("is an operator or a keyword missing after it?"));
                }
            };
        }
        Ok(result)
    }

    /// Runs a function or a procedure.
    pub fn enter(&mut self, closure: usize, argument: Value, span: Span) -> Result<Value> {
        let Closure { body, scope, source } = self.closures[closure].clone();
        let parameter = match &body {
            Body::Function(function) => &function.parameter,
            Body::Procedure(procedure) => &procedure.parameter,
        };
        let scope = self.bind_pattern(scope, parameter, argument, span)?;
        self.inside(&source, span, |this| match &body {
            Body::Function(function) => this.eval(&function.body, scope),
            Body::Procedure(procedure) => this.run(&procedure.body, scope).map(|_| Value::Empty),
        })
    }

    fn primitive(&mut self, primitive: Primitive, argument: Value, span: Span) -> Result<Value> {
        match (primitive, &argument) {
            (Primitive::Domain, _) => self.node(&argument, false, span).map(|id| self.add(Op::Domain(id))),
            (Primitive::Range, _) => self.node(&argument, false, span).map(|id| self.add(Op::Range(id))),
            (_, &Value::Tuple(list)) if self.lists[list].len() == 2 => {
                let pair = self.lists[list].clone();
                let (set, within) = (self.node(&pair[0], true, span)?, self.node(&pair[1], false, span)?);
                Ok(Value::Orders { set, within, per_location: primitive == Primitive::GenerateOrders })
            }
            _ => Err(self.mismatch(&argument, "a set and a relation in parentheses", span)),
        }
    }

    fn select(&mut self, subject: &Expr, cases: &[(Case, Expr)], scope: Scope) -> Result<Value> {
        let (value, span) = (self.eval(subject, scope)?, subject.span);
        let members = if matches!(value, Value::Tag(_)) { None } else { Some(self.members(&value, span)?) };
        self.spend(span, cases.len())?;
        for (case, body) in cases {
            let scope = match (case, members.as_deref()) {
                (Case::Any, _) | (Case::Empty, Some([])) => scope,
                (Case::Tag(tag), _) if value == Value::Tag(tag.clone()) => scope,
                (Case::Split(first, rest), Some([head, tail @ ..])) => {
                    let (scope, tail) = (self.bind(scope, first, head.clone()), self.collection(tail.to_vec(), span)?);
                    self.bind(scope, rest, tail)
                }
                _ => continue,
            };
            return self.eval(body, scope);
        }
        Err(self.error(span, "no case of the `match` fits this").help("add a case `|| _ -> ...`"))
    }

    /// `scope` with `bindings` added.
    pub fn define(&mut self, bindings: &Bindings, scope: Scope) -> Result<Scope> {
        let functions = bindings.each.iter().all(|(_, expr)| matches!(expr.kind, ExprKind::Function(_)));
        if bindings.recursive && !functions {
            self.recursions += 1;
            let solved = self.recursion(bindings, scope);
            self.recursions -= 1;
            return solved;
        }
        let (mut inner, first_closure) = (scope, self.closures.len());
        for (pattern, expr) in &bindings.each {
            let value = self.eval(expr, scope)?;
            inner = self.bind_pattern(inner, pattern, value, expr.span)?;
        }
        if bindings.recursive {
            self.closures[first_closure..].iter_mut().for_each(|closure| closure.scope = inner);
        }
        Ok(inner)
    }

    fn recursion(&mut self, bindings: &Bindings, scope: Scope) -> Result<Scope> {
        let (each, span) = (&bindings.each, bindings.each[0].1.span);
        self.limit(span, self.recursions, RECURSION_NESTING, "`let rec`s inside one another")?;
        self.limit(span, each.len(), RECURSION_NAMES, "names in one `let rec`")?;
        let bind = |this: &mut Self, values: Vec<Value>| {
            let mut bound = each.iter().zip(values);
            bound.try_fold(scope, |scope, ((pattern, expr), value)| this.bind_pattern(scope, pattern, value, expr.span))
        };
        let bodies = |this: &mut Self, values: Vec<Value>| {
            let inner = bind(this, values)?;
            each.iter().map(|(_, expr)| this.eval(expr, inner)).collect::<Result<Vec<Value>>>()
        };
        // Which unknowns are sets shows from what the bodies give when the unknowns are empty.
        let mut values = vec![Value::Empty; each.len()];
        for _ in 0..each.len() {
            if values.iter().any(is_untyped) {
                values = bodies(self, values)?;
            }
        }
        let are_sets: Vec<bool> = values.iter().map(|value| self.is_set(value) || *value == Value::Universe).collect();
        let recursion = self.builder.open_recursion(&are_sets);
        let variables = self.builder.dag.recursions[recursion].variables.clone();
        let values = bodies(self, variables.iter().copied().map(Value::Node).collect())?;
        let typed = values.iter().zip(are_sets).zip(each);
        let nodes =
            typed.map(|((value, is_set), (_, expr))| self.node(value, is_set, expr.span)).collect::<Result<_>>()?;
        self.spend(span, each.len() * (self.builder.dag.nodes.len() - variables[0]))?;
        if !self.builder.close_recursion(recursion, nodes) {
            let message = "deorder does not support a `let rec` that subtracts what it defines".to_owned();
            return Err(self.fatal(span, message, "keep its names out of `~` and of the right side of `\\`"));
        }
        let solutions = self.builder.dag.recursions[recursion].solutions.iter().copied().map(Value::Node).collect();
        bind(self, solutions)
    }
}
