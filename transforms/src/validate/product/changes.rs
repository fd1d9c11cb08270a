//! What a round of a loop does to memory, and which bytes must therefore be slots.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::invariant::Head;
use super::joint::Joint;
use super::stretch::differs;
use super::template::{Changes, Template, WIDEST};
use crate::validate::Side;
use crate::validate::session::{Halt, Run, SIDES, Step};
use crate::validate::state::memory::{Content, Entry, Log, Range, Reader, Scope};
use crate::validate::state::objects::{Place, Set, union};
use crate::validate::state::scalar::{Scalar, zip};
use crate::values::Term;

impl Changes {
    pub fn scope(&self, published: &Set) -> Scope {
        Scope {
            visible: union(published, &self.reached),
            through: (!self.is_wide).then(|| self.roots.iter().copied().collect()),
        }
    }
}

impl<'a> Head<'a> {
    /// Widens the template to what a round has done to memory, and tells whether it had to.
    pub fn check_changes(&self, run: &Run<'_, 'a>, template: &mut Template, back: &Joint<'a>) -> Step<bool> {
        let (objects, own, new) = (&run.memory.objects, &self.general.stretch, &back.stretch);
        let summary = |it: &Template| (it.changes.clone(), [it.frees, it.has_events, it.releases, it.forgets_fence]);
        let before = summary(template);
        template.forgets_fence |= own.fence.is_some() && own.fence != new.fence;
        template.frees |= own.era != new.era;
        template.has_events |= own.world != new.world;
        template.releases |= !own.owned.iter().all(|write| new.owned.iter().any(|kept| Rc::ptr_eq(write, kept)));
        for entry in [0, 1]
            .into_iter()
            .flat_map(|side| run.memory.since(back.threads[side].shared, self.general.threads[side].shared))
        {
            let scope = match entry {
                Entry::Write(_, _, Content::Seen(_), _) => continue,
                Entry::Write(_, range, ..) => {
                    Scope { visible: objects.reach(range.at.root), through: Some([range.at.root].into()) }
                }
                Entry::Changed(_, _, scope) | Entry::Released(_, _, scope) => scope,
                Entry::Merge(..) => continue,
                Entry::Blank | Entry::Unknown(_) => unreachable!("a round only adds to the log"),
            };
            let changes = template.changes.get_or_insert_default();
            changes.reached = union(&changes.reached, &self.fixed(run, &scope.visible));
            match scope.through.filter(|roots| roots.iter().all(|&root| self.is_fixed(run, root))) {
                Some(roots) => changes.roots.extend(roots.iter()),
                None => changes.is_wide = true,
            }
        }
        if run.strategy.relates && before.0.is_none() && template.changes.is_some() {
            template.cells.extend(
                self.entry
                    .stretch
                    .lifted
                    .iter()
                    .filter(|range| range.bytes(run.t).is_some_and(|bytes| bytes <= WIDEST)),
            );
        }
        let mut learned = before != summary(template);
        for side in SIDES {
            let threads = [&self.general, back].map(|joint| &joint.threads[side as usize]);
            for root in threads.iter().flat_map(|thread| thread.private.keys().copied()).collect::<BTreeSet<Term>>() {
                learned |= self.cut(run, template, (side, root), threads.map(|thread| thread.private_log(root)))?;
            }
        }
        Ok(learned)
    }

    /// Makes slots of the parts of a private object that a round has changed.
    fn cut(&self, run: &Run<'_, 'a>, template: &mut Template, object: (Side, Term), logs: [Log; 2]) -> Step<bool> {
        const LARGEST: u64 = 256;
        let (t, root) = (run.t, object.1);
        let size = run.memory.objects.get(root).map_or(0, |object| object.size);
        let is_indexed = |entry: &Entry| matches!(entry, Entry::Write(_, range, ..) if t.value(range.at.offset).and(t.value(range.size)).is_none());
        if logs[0] == logs[1] {
            return Ok(false);
        }
        if size > LARGEST || run.memory.since(logs[1], logs[0]).iter().any(is_indexed) {
            run.expose([root]);
            return Err(Halt::Learned);
        }
        let [old, new] = logs.map(|log| {
            run.memory.read(log, Range::sized(t, Place { root, offset: run.word(0) }, size, 1), Reader::Plain(None))
        });
        let (seams, mut start, mut learned) = (template.seams.entry(object).or_default(), 0, false);
        for (old, new) in zip(t, &old, &new) {
            let end = start + u64::from(old.width(t) / 8);
            learned |= old != new && (seams.insert(start) | seams.insert(end));
            start = end;
        }
        Ok(learned)
    }

    /// Checks that the memories agree wherever the general state forgets them, or else learns a cell.
    pub fn settle(&self, run: &Run<'_, 'a>, template: &mut Template, joint: &mut Joint<'a>) -> Step<bool> {
        joint.cover(run, None)?;
        let Some(changes) = &template.changes else { return Ok(false) };
        let singles: Vec<_> = changes.reached.iter().filter_map(|&root| run.single(root)).collect();
        if singles.iter().any(|&own| own.0 == Side::Source && run.pair(own, |other| singles.contains(&other))) {
            return Err(Halt::Learned);
        }
        let blank =
            |log, cell: &Range| run.memory.write(log, Term::TRUE, *cell, Content::Fill(Scalar::number(run.t, 0, 8)));
        let logs = joint.logs().map(|log| template.cells.iter().fold(log, blank));
        // What is born in a round is known to the next only through unknown pointers.
        let born = Rc::new(
            run.memory.objects.hiding().iter().copied().filter(|&object| !self.is_fixed(run, object)).collect(),
        );
        let mut scope = changes.scope(&union(&template.published, &born));
        let different = joint.compare(run, logs, &mut scope, |range| run.single(range.at.root).is_some())?;
        for &range in &different {
            let is_cell =
                range.bytes(run.t).is_some_and(|bytes| bytes <= WIDEST) && self.is_fixed(run, range.at.address(run.t));
            if !is_cell || !template.cells.insert(range) {
                return Err(differs().into());
            }
        }
        Ok(!different.is_empty())
    }
}
