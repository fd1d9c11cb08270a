//! Lowers an expression to the statements that are its side effects, and a value without any.

use std::collections::BTreeSet;

use super::super::types::{Type, negation};
use super::arithmetic::Value;
use super::syntax::{Form, Node};
use super::{Binding, Lowering};
use crate::program::{BinaryOp, Expr, Mode, Name, Names, Stmt, StmtKind, walk};
use crate::text::{Result, Span, did_you_mean};

/// An expression, lowered.
pub(super) type Evaluated = (Vec<Stmt>, Value);

impl Lowering<'_> {
    /// Lowers an expression whose value is not used.
    pub fn effects(&mut self, node: &Node<'_>, out: &mut Vec<Stmt>) -> Result<()> {
        let value = match &node.form {
            Form::Assign { op, sides, .. } => self.assignment(*op, sides, false, node.span, out)?,
            Form::Cast(_, operand) => return self.effects(operand, out),
            Form::Comma(parts) => return parts.iter().try_for_each(|part| self.effects(part, out)),
            _ => self.value(node, out)?,
        };
        if matches!(node.form, Form::Call(..))
            && self.is_last_temporary(&value.expr)
            && let Some(Stmt { kind: StmtKind::Update { register, .. }, .. }) = out.last_mut()
        {
            *register = None;
        }
        Ok(())
    }

    pub fn evaluate(&mut self, node: &Node<'_>) -> Result<Evaluated> {
        let mut effects = Vec::new();
        let value = self.value(node, &mut effects)?;
        Ok((effects, value))
    }

    pub fn value(&mut self, node: &Node<'_>, out: &mut Vec<Stmt>) -> Result<Value> {
        let span = node.span;
        Ok(match &node.form {
            Form::Number(value, width) => Value { expr: Expr::Int(*value), ty: (*width).into() },
            Form::Name(name) => match self.binding(name, span)? {
                Binding::Parameter(ty) => Value { expr: Expr::address(*name), ty },
                Binding::Local(ty) => Value { expr: Expr::register(*name), ty },
            },
            Form::Call(function, arguments) => self.call(function, arguments, span, out)?,
            Form::Unary(op, operand) => self.value(operand, out)?.unary(*op),
            Form::Cast(ty, operand) => {
                let value = self.value(operand, out)?;
                self.uses.has_forged_pointer |= ty.pointers > 0 && value.ty.pointers == 0;
                Value { expr: value.to(*ty), ty: *ty }
            }
            Form::Dereference(pointer) => {
                let pointer = self.value(pointer, out)?;
                self.load(pointer, Mode::Na, span, out)
            }
            Form::AddressOf(operand) => {
                let Form::Dereference(pointer) = &operand.form else {
                    let help = "a parameter already is an address, and `&local` is only for the expected value of a \
                                compare-exchange";
                    return Err(self.error(span, "this has no address in shared memory").help(help));
                };
                self.value(pointer, out)?
            }
            Form::Binary(op @ (BinaryOp::And | BinaryOp::Or), sides) => self.short_circuit(*op, sides, span, out)?,
            Form::Binary(op, sides) => {
                let [left, right] = self.operands([&sides[0], &sides[1]], span, out)?;
                self.binary(left, *op, right, span)
            }
            Form::Conditional(parts) => self.conditional(parts, span, out)?,
            Form::Comma(parts) => {
                self.effects(&parts[0], out)?;
                self.value(&parts[1], out)?
            }
            Form::Assign { op, sides, postfix } => self.assignment(*op, sides, *postfix, span, out)?,
        })
    }

    /// What a parameter, a declaration, an assignment or the initial state has made of `name`.
    fn known(&self, name: &str) -> Option<Binding> {
        let initialized = || self.state.registers.get(&(Some(self.thread), name.into()));
        self.names.get(name).copied().or_else(|| Some(Binding::Local(initialized()?.ty)))
    }

    fn binding(&self, name: &str, span: Span) -> Result<Binding> {
        self.known(name).ok_or_else(|| {
            let error = self.error(span, format!("P{} has no variable `{name}`", self.thread));
            match self.state.locations.contains_key(name) {
                true => error.help(format!("to use the location, add the parameter `int *{name}`")),
                false => error.help(did_you_mean(name, self.names.keys())),
            }
        })
    }

    /// Evaluates operands between which C has no order (C11, 6.5p3).
    pub fn operands<const N: usize>(
        &mut self,
        nodes: [&Node<'_>; N],
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<[Value; N]> {
        let mut parts: [Evaluated; N] = std::array::from_fn(|_| (Vec::new(), Value::int(Expr::Int(0))));
        for (part, node) in parts.iter_mut().zip(nodes) {
            *part = self.evaluate(node)?;
        }
        self.unsequenced(parts, span, out)
    }

    fn unsequenced<const N: usize>(
        &self,
        parts: [Evaluated; N],
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<[Value; N]> {
        for (index, (effects, _)) in parts.iter().enumerate() {
            let mut written = BTreeSet::new();
            walk(effects, &mut |stmt| written.extend(stmt.register()));
            for (_, (effects, value)) in parts.iter().enumerate().filter(|(other, _)| *other != index) {
                let used = Names::of_block(effects).registers;
                if let Some(name) = used.keys().chain(value.expr.registers()).find(|name| written.contains(name)) {
                    let error = self.error(span, format!("one operand changes `{name}` while another uses it"));
                    return Err(error.help("C gives the two no order; write two statements"));
                }
            }
        }
        let mut blocks = Vec::new();
        let values = parts.map(|(effects, value)| {
            let mut touches_memory = false;
            walk(&effects, &mut |stmt| touches_memory |= stmt.event().is_some());
            if touches_memory {
                blocks.push(effects)
            } else {
                out.extend(effects)
            }
            value
        });
        match blocks.len() {
            0 | 1 => out.extend(blocks.into_iter().flatten()),
            _ => out.push(Stmt::new(StmtKind::Par(blocks), span)),
        }
        Ok(values)
    }

    pub fn load(&mut self, pointer: Value, mode: Mode, span: Span, out: &mut Vec<Stmt>) -> Value {
        let (register, ty) = (self.temporary(), pointer.ty.pointee());
        let access = self.access(pointer, mode, span);
        out.push(Stmt::new(StmtKind::Load { register: register.clone(), access }, span));
        Value { expr: Expr::Register(register), ty }
    }

    /// Stores `value`, and gives it as it was stored.
    pub fn store(&mut self, pointer: Value, value: Value, mode: Mode, span: Span, out: &mut Vec<Stmt>) -> Value {
        let ty = pointer.ty.pointee();
        let (access, expr) = (self.access(pointer, mode, span), value.to(ty));
        out.push(Stmt::new(StmtKind::Store { access, value: expr.clone() }, span));
        Value { expr, ty }
    }

    /// `register := value`. A value that was just loaded goes straight into the register.
    pub fn assign(&mut self, register: Name, value: Expr, span: Span, out: &mut Vec<Stmt>) {
        let last = out.last_mut().and_then(Stmt::register_mut);
        match last.filter(|last| self.is_last_temporary(&value) && value == Expr::Register((*last).clone())) {
            Some(last) => *last = register,
            None => out.push(Stmt::new(StmtKind::Assign { register, value }, span)),
        }
    }

    /// A new register that holds what `value` is now.
    pub fn keep(&mut self, value: Expr, span: Span, out: &mut Vec<Stmt>) -> Expr {
        let register = self.temporary();
        out.push(Stmt::new(StmtKind::Assign { register: register.clone(), value }, span));
        Expr::Register(register)
    }

    fn short_circuit(&mut self, op: BinaryOp, sides: &[Node<'_>; 2], span: Span, out: &mut Vec<Stmt>) -> Result<Value> {
        let left = self.value(&sides[0], out)?;
        let (mut then, right) = self.evaluate(&sides[1])?;
        if then.is_empty() {
            return Ok(Value::int(Expr::binary(op, left.expr, right.expr)));
        }
        let register = self.temporary();
        let (so_far, result) = (left.truth(), Expr::Register(register.clone()));
        out.push(Stmt::new(StmtKind::Assign { register: register.clone(), value: so_far }, span));
        then.push(Stmt::new(StmtKind::Assign { register, value: right.truth() }, span));
        let condition = if op == BinaryOp::And { result.clone() } else { negation(result.clone()) };
        out.push(Stmt::new(StmtKind::If { condition, then, otherwise: Vec::new() }, span));
        Ok(Value::int(result))
    }

    fn conditional(&mut self, parts: &[Node<'_>; 3], span: Span, out: &mut Vec<Stmt>) -> Result<Value> {
        let condition = self.value(&parts[0], out)?.expr;
        let ((mut then, first), (mut otherwise, second)) = (self.evaluate(&parts[1])?, self.evaluate(&parts[2])?);
        let ty = first.common(&second);
        if then.is_empty() && otherwise.is_empty() {
            return Ok(Value { expr: Expr::select(condition, first.to(ty), second.to(ty)), ty });
        }
        let register = self.temporary();
        for (block, value) in [(&mut then, first), (&mut otherwise, second)] {
            block.push(Stmt::new(StmtKind::Assign { register: register.clone(), value: value.to(ty) }, span));
        }
        out.push(Stmt::new(StmtKind::If { condition, then, otherwise }, span));
        Ok(Value { expr: Expr::Register(register), ty })
    }

    /// The type of a local that is about to be written. As in herd7, an assignment may introduce one.
    pub fn local(&mut self, name: &str, span: Span) -> Result<Type> {
        match self.known(name).unwrap_or(Binding::Local(Type::default())) {
            Binding::Local(ty) => {
                self.names.insert(name.into(), Binding::Local(ty));
                Ok(ty)
            }
            Binding::Parameter(_) => Err(self
                .error(span, format!("`{name}` is a parameter, which always points at its location"))
                .help(format!("store with `*{name} = …`, or give the variable another name"))),
        }
    }

    fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        [target, source]: &[Node<'_>; 2],
        postfix: bool,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<Value> {
        match (&target.form, op) {
            (Form::Name(name), _) => {
                let value = match op {
                    Some(op) => {
                        self.operands([target, source], span, out).map(|[old, by]| self.binary(old, op, by, span))?
                    }
                    None => self.value(source, out)?,
                };
                let (ty, register) = (self.local(name, target.span)?, Expr::register(*name));
                let old = postfix.then(|| self.keep(register.clone(), span, out));
                self.assign((*name).into(), value.to(ty), span, out);
                Ok(Value { expr: old.unwrap_or(register), ty })
            }
            (Form::Dereference(pointer), None) => {
                let [pointer, value] = self.operands([pointer, source], span, out)?;
                Ok(self.store(pointer, value, Mode::Na, span, out))
            }
            (Form::Dereference(pointer), Some(op)) => {
                let (mut effects, pointer) = self.evaluate(pointer)?;
                if pointer.ty.atomic {
                    let error = self.error(span, "an operator cannot update an atomic location");
                    return Err(error.help("call `atomic_fetch_add` or the like, or load and then store"));
                }
                let old = self.load(pointer.clone(), Mode::Na, target.span, &mut effects);
                let by = self.evaluate(source)?;
                let [old, by] = self.unsequenced([(effects, old), by], span, out)?;
                let new = self.binary(old.clone(), op, by, span);
                let new = self.store(pointer, new, Mode::Na, span, out);
                Ok(if postfix { old } else { new })
            }
            _ => Err(self.error(target.span, "this cannot be assigned to").help("assign to a variable or to `*x`")),
        }
    }
}
