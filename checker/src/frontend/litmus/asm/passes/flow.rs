//! From labels and jumps to blocks and loops.
//!
//! A label ends a block that the jumps before it leave, and starts a loop that the jumps after it continue.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::frontend::litmus::asm::item::{Item, labels};
use crate::frontend::litmus::cursor::too_deep;
use crate::frontend::litmus::lexer::NESTING;
use crate::frontend::litmus::types::negation;
use crate::program::{BinaryOp, Expr, Name, Stmt, StmtKind};
use crate::text::{Result, Source, Span};

/// A label and the jumps to it, all by their positions.
#[derive(Default)]
struct Target {
    at: usize,
    forward: Vec<usize>,
    last_backward: Option<usize>,
}

/// A statement, with the position of its last item and how deep it nests.
struct Built {
    stmt: Stmt,
    end: usize,
    depth: usize,
}

/// The thread, or a loop that is still open.
#[derive(Default)]
struct Frame {
    label: Option<(Name, Span)>,
    start: usize,
    end: usize,
    body: Vec<Built>,
}

pub(super) fn structure(source: &Arc<Source>, mut items: Vec<Item>) -> Result<Vec<Stmt>> {
    loop {
        let targets = targets(&items);
        match nest(source, &items, &targets)? {
            Some(body) => return Ok(body),
            // With one loop that starts the thread, no jump can enter a loop.
            None => items = with_one_loop(items, &targets),
        }
    }
}

fn targets(items: &[Item]) -> BTreeMap<Name, Target> {
    let unreached = |(name, at)| (name, Target { at, ..Target::default() });
    let mut targets: BTreeMap<Name, Target> = labels(items).into_iter().map(unreached).collect();
    for (at, item) in items.iter().enumerate() {
        let Item::Jump { target, .. } = item else { continue };
        match targets.get_mut(target).expect("each jump has its label") {
            target if at < target.at => target.forward.push(at),
            target => target.last_backward = Some(at),
        }
    }
    targets
}

/// The statements, or `None` if some jump enters the middle of a loop.
fn nest(source: &Arc<Source>, items: &[Item], targets: &BTreeMap<Name, Target>) -> Result<Option<Vec<Stmt>>> {
    let enclose = |inner: Vec<Built>, end: usize, span: Span, make: &dyn Fn(Vec<Stmt>) -> StmtKind| {
        let depth = 1 + inner.iter().map(|built| built.depth).max().unwrap_or(0);
        let stmt = Stmt::new(make(inner.into_iter().map(|built| built.stmt).collect()), span);
        if depth > NESTING { Err(too_deep(source, span)) } else { Ok(Built { stmt, end, depth }) }
    };
    let (mut frame, mut outer) = (Frame::default(), Vec::new());
    for (at, item) in items.iter().enumerate() {
        match item {
            Item::Stmt(stmt) => frame.body.push(Built { stmt: stmt.clone(), end: at, depth: 0 }),
            Item::Jump { condition, before, target, span } => {
                let jump = if at < targets[target].at { StmtKind::Break } else { StmtKind::Continue };
                let mut taken: Vec<Stmt> =
                    before.iter().cloned().chain([Stmt::new(jump(Some(target.clone())), *span)]).collect();
                if let Some(condition) = condition.clone() {
                    taken = vec![Stmt::new(StmtKind::If { condition, then: taken, otherwise: Vec::new() }, *span)];
                }
                frame.body.extend(taken.into_iter().map(|stmt| Built { stmt, end: at, depth: 0 }));
            }
            Item::Label(label, span) => {
                let target = &targets[label];
                if let Some(&first) = target.forward.first() {
                    if first < frame.start {
                        return Ok(None);
                    }
                    let inner = frame.body.split_off(frame.body.partition_point(|built| built.end < first));
                    let start = inner.first().map_or(*span, |built| built.stmt.span);
                    frame.body.push(enclose(inner, at, start, &|body| block(label, body, target.forward.len()))?);
                }
                if let Some(end) = target.last_backward {
                    let opened = Frame { label: Some((label.clone(), *span)), start: at, end, body: Vec::new() };
                    outer.push(std::mem::replace(&mut frame, opened));
                }
            }
        }
        while frame.end <= at
            && let Some((label, span)) = frame.label.take()
        {
            let inner = std::mem::replace(&mut frame, outer.pop().unwrap_or_default()).body;
            frame.body.push(enclose(inner, at, span, &|mut body| {
                body.push(Stmt::new(StmtKind::Break(None), span));
                StmtKind::While { label: Some(label.clone()), condition: Expr::Int(1), body }
            })?);
        }
    }
    Ok(Some(frame.body.into_iter().map(|built| built.stmt).collect()))
}

/// The block that `label` ends. If its one jump is its first statement, it reads better as an `if`.
fn block(label: &Name, mut body: Vec<Stmt>, jumps: usize) -> StmtKind {
    if jumps == 1
        && let Some(Stmt { kind: StmtKind::If { condition, then, .. }, .. }) = body.first()
        && matches!(then.as_slice(), [only] if only.kind == StmtKind::Break(Some(label.clone())))
    {
        let condition = negation(condition.clone());
        return StmtKind::If { condition, then: body.split_off(1), otherwise: Vec::new() };
    }
    StmtKind::Block { label: label.clone(), body }
}

/// Sends every backward jump to the start of the thread, and from there forward to its label. The
/// register that says where to go holds only constants, so this adds no dependency.
fn with_one_loop(items: Vec<Item>, targets: &BTreeMap<Name, Target>) -> Vec<Item> {
    let (top, register): (Name, Name) = ("%top".into(), "%goto".into());
    let number = |target: &Target| Expr::Int(target.at as i64 + 1);
    let mut result = vec![Item::Label(top.clone(), Span::NONE)];
    for (name, target) in targets.iter().filter(|(_, target)| target.last_backward.is_some()) {
        let condition = Some(Expr::binary(BinaryOp::Eq, Expr::Register(register.clone()), number(target)));
        result.push(Item::Jump { condition, before: None, target: name.clone(), span: Span::NONE });
    }
    result.extend(items.into_iter().enumerate().map(|(at, item)| match item {
        Item::Jump { condition, target, span, .. } if targets[&target].at < at => {
            let note = StmtKind::Assign { register: register.clone(), value: number(&targets[&target]) };
            Item::Jump { condition, before: Some(Stmt::new(note, span)), target: top.clone(), span }
        }
        other => other,
    }));
    result
}
