//! The statements that a local rule takes for neighbours. Assignments between them are moved out of the way.

use deorder_checker::program::{Stmt, StmtKind};

use super::edit::Site;
use super::registers::dependency;
use super::{Refusal, Rewrite};

/// The most assignments that are moved for one rewrite, which keeps the search linear.
const MOST_MOVED: usize = 8;

pub(super) struct Window<'a> {
    site: Site<'a>,
    pub matched: Vec<&'a Stmt>,
    /// The assignments in between, each with the number of matched statements before it.
    between: Vec<(usize, &'a Stmt)>,
}

pub(super) fn is_assignment(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Assign { .. } | StmtKind::Skip)
}

impl<'a> Window<'a> {
    /// One statement for each of `skips`, which says whether to pass over assignments to reach it.
    pub fn at(site: Site<'a>, skips: impl Iterator<Item = bool>) -> Option<Window<'a>> {
        let (mut window, mut rest) = (Window { site, matched: Vec::new(), between: Vec::new() }, site.rest.iter());
        for skip in skips {
            let mut next = rest.next()?;
            while skip && is_assignment(next) && !window.matched.is_empty() && window.between.len() < MOST_MOVED {
                window.between.push((window.matched.len(), next));
                next = rest.next()?;
            }
            window.matched.push(next);
        }
        Some(window)
    }

    pub fn refuse(&self, reason: String) -> Refusal {
        Refusal { span: self.matched[0].span.to(self.matched[self.matched.len() - 1].span), reason }
    }

    /// Puts `with` in place of the matched statements, with the other assignments after it or else before it.
    pub fn replace(&self, with: Vec<Stmt>) -> Result<Rewrite, Refusal> {
        let blocker = |stmt: &Stmt, passed: &[&Stmt]| passed.iter().find_map(|other| dependency(stmt, other));
        let stuck = self.between.iter().rposition(|&(before, stmt)| blocker(stmt, &self.matched[before..]).is_some());
        let (raised, sunk) = self.between.split_at(stuck.map_or(0, |last| last + 1));
        for &(before, stmt) in raised {
            if let Some(register) = blocker(stmt, &self.matched[..before]) {
                return Err(self.refuse(format!(
                    "`{stmt}` stands between the statements, and cannot move because of register `{register}`"
                )));
            }
        }
        let moved = |part: &[(usize, &Stmt)]| part.iter().map(|(_, stmt)| (*stmt).clone()).collect::<Vec<Stmt>>();
        let with = [moved(raised), with, moved(sunk)].concat();
        Ok(Rewrite::local(self.site.replace(self.matched.len() + self.between.len(), with)))
    }
}
