//! Weakestmo by brute force: builds every consistent event structure up to a size, and extracts all that each holds.

use std::collections::{BTreeSet, HashMap, HashSet};

use deorder_checker::code::Code;
use deorder_checker::program::{Kind, Mode};

use super::literal::{Instruction, Label, Rel, Sets, initial_writes, is_atomic, is_coherent, product, runs};

/// An event, by what it is built from. Events are numbered once for all structures. Thread 0 has the initial writes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Event {
    thread: usize,
    parent: Option<usize>,
    label: Label,
    jf: Option<usize>,
    ends_rmw: bool,
    /// The instructions of its branch, its own among them.
    run: Vec<Instruction>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Structure {
    events: Vec<usize>,
    /// For each cell, the classes of `ew` in the order of `co`.
    co: Vec<Vec<BTreeSet<usize>>>,
}

#[derive(Default)]
struct Search {
    runs: Vec<Vec<Vec<Instruction>>>,
    events: Vec<Event>,
    numbers: HashMap<Event, usize>,
    executions: HashSet<(Vec<Label>, Rel, Rel, Rel)>,
}

impl Search {
    fn with(&mut self, structure: &Structure, event: Event) -> Option<(Structure, usize)> {
        let number = *self.numbers.entry(event.clone()).or_insert(self.events.len());
        self.events.extend((number == self.events.len()).then_some(event));
        let mut structure = structure.clone();
        structure.events.insert(structure.events.binary_search(&number).err()?, number);
        Some((structure, number))
    }

    /// The structures with `event` added: a read justified from any write, a write in any class or between any two.
    fn add(&mut self, structure: &Structure, event: &Event) -> Vec<(Structure, usize)> {
        let Some(cell) = event.label.cell else { return Vec::from_iter(self.with(structure, event.clone())) };
        if event.label.kind == Kind::Read {
            let writes = structure.co[cell]
                .iter()
                .flatten()
                .filter(|&&write| self.events[write].label.value == event.label.value);
            let reads: Vec<Event> = writes.map(|&write| Event { jf: Some(write), ..event.clone() }).collect();
            return reads.into_iter().filter_map(|read| self.with(structure, read)).collect();
        }
        let Some((structure, number)) = self.with(structure, event.clone()) else { return Vec::new() };
        let mut added = Vec::new();
        for (place, class) in structure.co[cell].iter().enumerate() {
            let (mut after, mut equal) = (structure.clone(), structure.clone());
            after.co[cell].insert(place + 1, BTreeSet::from([number]));
            equal.co[cell][place].insert(number);
            added.push((after, number));
            let alike =
                class.iter().all(|&write| self.events[write].label == event.label && event.label.mode != Mode::Rel);
            added.extend(alike.then_some((equal, number)));
        }
        added
    }

    fn successors(&mut self, structure: &Structure) -> Vec<Structure> {
        let mut successors = Vec::new();
        let mut tips: Vec<(usize, Option<usize>)> = (1..=self.runs.len()).map(|thread| (thread, None)).collect();
        tips.extend(
            structure.events.iter().filter(|&&tip| self.can_end(tip)).map(|&tip| (self.events[tip].thread, Some(tip))),
        );
        for (thread, tip) in tips {
            let done = tip.map_or(Vec::new(), |tip| self.events[tip].run.clone());
            let longer = self.runs[thread - 1]
                .iter()
                .filter(|run| run.starts_with(&done))
                .filter_map(|run| run.get(..=done.len()));
            for run in longer.map(<[_]>::to_vec).collect::<BTreeSet<_>>() {
                let mut partial = vec![(structure.clone(), tip)];
                for (&label, ends_rmw) in run[done.len()].iter().zip([false, true]) {
                    let event = |parent| Event { thread, parent, label, jf: None, ends_rmw, run: run.clone() };
                    let added = partial.iter().flat_map(|(structure, parent)| self.add(structure, &event(*parent)));
                    partial = added.map(|(structure, event)| (structure, Some(event))).collect();
                }
                successors.extend(partial.into_iter().map(|(structure, _)| structure));
            }
        }
        successors
    }

    /// Whether it is the last event of an instruction.
    fn can_end(&self, event: usize) -> bool {
        let event = &self.events[event];
        event.run.last().is_some_and(|instruction| instruction.len() == 1 || event.ends_rmw)
    }

    /// Whether the structure is consistent (Definition 5). If it is, notes what can be extracted (Definition 7).
    fn examine(&mut self, structure: &Structure) -> bool {
        let (ids, size) = (&structure.events, structure.events.len());
        let events: Vec<&Event> = ids.iter().map(|&id| &self.events[id]).collect();
        let sets = Sets::new(&events.iter().map(|event| event.label).collect::<Vec<Label>>());
        let immediate = Rel::of(size, |a, b| {
            events[b].parent.map_or(events[a].thread == 0 && events[b].thread > 0, |parent| parent == ids[a])
        });
        let (po, jf) = (immediate.plus(), Rel::of(size, |a, b| events[b].jf == Some(ids[a])));
        let (rmw, related) = (immediate * Rel::set(size, |e| events[e].ends_rmw), (po | po.inverse()).opt());
        let cf = Rel::of(size, |a, b| events[a].thread > 0 && events[a].thread == events[b].thread) - related;
        let class: Vec<_> =
            ids.iter().map(|id| structure.co.iter().flatten().position(|class| class.contains(id))).collect();
        let on_writes = |test: fn(&Option<usize>, &Option<usize>) -> bool| {
            sets.w * (sets.loc & Rel::of(size, |a, b| test(&class[a], &class[b]))) * sets.w
        };
        let (ew, co, hb) = (on_writes(PartialEq::eq), on_writes(PartialOrd::lt), sets.hb(po, jf, rmw, po & sets.loc));
        let (rf, ecf, icf) = (ew * jf - cf, hb.inverse().opt() * cf * hb.opt(), cf & (immediate.inverse() * immediate));
        let hidden = (cf & ((jf - po) * (po | jf).plus().opt())) - ew * related;
        let invisible = Rel::set(size, |e| (0..size).any(|w| hidden.has(w, e)));
        let consistent = (ew - cf.opt()).is_empty()
            && icf == sets.r * icf
            && (jf * icf * jf.inverse() * ew).is_irreflexive()
            && ecf.is_irreflexive()
            && (jf & ecf).is_empty()
            && (invisible * (jf - po)).is_empty()
            && is_coherent(hb, rf, co);
        let ends = |thread: usize| {
            let is_end = |&e: &usize| {
                events[e].thread == thread && self.can_end(ids[e]) && self.runs[thread - 1].contains(&events[e].run)
            };
            (0..size).filter(is_end).collect()
        };
        for ends in
            product(&(1..=self.runs.len()).map(ends).collect::<Vec<Vec<usize>>>()).into_iter().filter(|_| consistent)
        {
            let mut x: Vec<usize> = (0..size).filter(|&e| ends.iter().any(|&end| e == end || po.has(e, end))).collect();
            x.sort_by_key(|&e| events[e].thread);
            let inside = Rel::set(size, |e| x.contains(&e));
            let complete = x.iter().all(|&r| !sets.r.has(r, r) || x.iter().any(|&w| rf.has(w, r)));
            let [po, rf, mo, rmw] = [po, rf, co, rmw].map(|relation| Rel::of(x.len(), |a, b| relation.has(x[a], x[b])));
            let labels: Vec<Label> = x.iter().map(|&e| events[e].label).collect();
            let own = Sets::new(&labels);
            let extracted = complete && (inside & invisible).is_empty() && hb * inside == inside * hb * inside;
            if extracted && is_coherent(own.hb(po, rf, rmw, po & own.loc), rf, mo) && is_atomic(rmw, rf, mo) {
                self.executions.insert((labels, po, rf, mo));
            }
        }
        consistent
    }
}

/// The number of finished executions in structures of at most `size` events, apart from the initial ones.
pub fn executions(code: &Code, size: usize) -> u64 {
    let mut search = Search { runs: (0..code.threads).map(|thread| runs(code, thread)).collect(), ..Search::default() };
    let initial = |label| Event { thread: 0, parent: None, label, jf: None, ends_rmw: false, run: Vec::new() };
    search.events.extend(initial_writes(code).into_iter().map(initial));
    let cells = search.events.len();
    let start =
        Structure { events: (0..cells).collect(), co: (0..cells).map(|write| vec![BTreeSet::from([write])]).collect() };
    let (mut seen, mut pending) = (HashSet::new(), vec![start]);
    while let Some(structure) = pending.pop() {
        if search.examine(&structure) && structure.events.len() < cells + size {
            let successors = search.successors(&structure).into_iter().filter(|next| next.events.len() <= cells + size);
            pending.extend(successors.filter(|next| seen.insert(next.clone())));
        }
    }
    search.executions.len() as u64
}
