//! Stronger modes.

use deorder_checker::program::{Kind, Mode, Stmt, StmtKind, Update};

use super::scene::Scene;
use super::{Places, Refusal, Rewrite};
use crate::rule::{Bound, Event, Guard, Range};

/// A statement with a stronger mode.
pub struct Strengthening {
    pub stmt: Stmt,
    /// Whether the rule's `where` lets it be made.
    pub admitted: bool,
}

/// `stmt` with each stronger mode that `kinds` has, weakest first. The two orders of a `cas` change one at a time.
pub fn strengthenings(stmt: &Stmt, (guard, range): (&Guard, Range), kinds: &[Event]) -> Vec<Strengthening> {
    let admits = |from: Mode, to: Mode| {
        guard.holds(&[("$from".into(), Bound::Mode(from)), ("$to".into(), Bound::Mode(to))].into())
    };
    let above = |kind: Kind, from: Mode| {
        let stronger =
            move |to: &Mode| from.at_most(*to) && !to.at_most(from) && range.contains(from) && range.contains(*to);
        kinds.iter().filter(move |(own, _)| *own == kind).map(|&(_, to)| to).filter(stronger)
    };
    let mut found = Vec::new();
    let Some((kind, from)) = stmt.event() else { return found };
    for to in above(kind, from) {
        let (mut stmt, mut admitted) = (stmt.clone(), admits(from, to));
        match &mut stmt.kind {
            // Assembly has one order for both outcomes.
            StmtKind::Update { access, update: Update::Cas { failure, .. }, .. } if to.is_asm() => {
                if !failure.at_most(to) {
                    continue;
                }
                admitted &= admits(*failure, to);
                (access.mode, *failure) = (to, to);
            }
            StmtKind::Load { access, .. } | StmtKind::Store { access, .. } | StmtKind::Update { access, .. } => {
                access.mode = to
            }
            other => *other = StmtKind::Fence(to),
        }
        found.push(Strengthening { stmt, admitted });
    }
    if let StmtKind::Update { update: Update::Cas { failure: from, .. }, .. } = stmt.kind {
        for to in above(Kind::Read, from).filter(|to| !to.is_asm() && Kind::Update.modes().contains(to)) {
            let mut stmt = stmt.clone();
            if let StmtKind::Update { update: Update::Cas { failure, .. }, .. } = &mut stmt.kind {
                *failure = to;
            }
            found.push(Strengthening { stmt, admitted: admits(from, to) });
        }
    }
    found
}

pub(super) fn find(scene: &Scene<'_>, rule: (&Guard, Range), kinds: &[Event], places: &mut Places) {
    for site in &scene.sites {
        let (stmt, before) = (&site.rest[0], places.rewrites.len());
        let all = strengthenings(stmt, rule, kinds);
        let reason = if all.is_empty() { "the model has no mode above" } else { "`where` admits no mode above" };
        for stronger in all.into_iter().filter(|stronger| stronger.admitted) {
            places.add(Ok(Rewrite::local(site.replace(1, vec![stronger.stmt]))));
        }
        if let Some((_, mode)) = stmt.event().filter(|_| places.rewrites.len() == before) {
            places.add(Err(Refusal { span: stmt.span, reason: format!("{reason} `{mode}`") }));
        }
    }
}
