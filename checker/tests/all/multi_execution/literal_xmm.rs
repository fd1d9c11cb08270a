//! XC20 by brute force: lists every C20-consistent graph, and tries every choice that Re-Execute has.

use std::collections::BTreeSet;

use deorder_checker::code::Code;
use deorder_checker::program::Kind;

use super::literal::{Label, Rel, Sets, initial_writes, is_atomic, is_coherent, permutations, product, runs};

/// Which relation into a thread's uncommitted events must respect the order on threads.
#[derive(Clone, Copy)]
pub enum Ordered {
    /// Definition 8.
    Viewfront,
    /// Only its corollary, that `rf` into an uncommitted read does.
    ReadsFrom,
}

struct Graph {
    labels: Vec<Label>,
    /// Each event's thread and place in it. Thread 0 has the initial writes.
    places: Vec<(usize, usize)>,
    finished: bool,
    po: Rel,
    rf: Rel,
    mo: Rel,
    rmw: Rel,
    rpo: Rel,
    hb: Rel,
    vf: Rel,
}

/// A thread's labels, each with whether it ends a read-modify-write, and whether the thread is done.
type Prefix = (Vec<(Label, bool)>, bool);

fn prefixes(code: &Code, thread: usize) -> Vec<Prefix> {
    let mut prefixes = BTreeSet::new();
    for run in runs(code, thread) {
        let labels: Vec<(Label, bool)> =
            run.into_iter().flat_map(|labels| labels.into_iter().zip([false, true])).collect();
        prefixes.extend((0..=labels.len()).map(|length| (labels[..length].to_vec(), length == labels.len())));
    }
    prefixes.into_iter().collect()
}

fn consistent_graphs(code: &Code) -> Vec<Graph> {
    let mut graphs = Vec::new();
    let mut choices = vec![vec![(initial_writes(code).into_iter().map(|label| (label, false)).collect(), true)]];
    choices.extend((0..code.threads).map(|thread| prefixes(code, thread)));
    for threads in product(&choices) {
        let places: Vec<(usize, usize)> = threads
            .iter()
            .enumerate()
            .flat_map(|(thread, prefix)| (0..prefix.0.len()).map(move |at| (thread, at)))
            .collect();
        let (labels, paired): (Vec<Label>, Vec<bool>) = threads.iter().flat_map(|prefix| prefix.0.clone()).unzip();
        let (size, finished) = (labels.len(), threads.iter().all(|prefix| prefix.1));
        let writes = |cell| {
            (0..size).filter(|&w| labels[w].kind == Kind::Write && labels[w].cell == cell).collect::<Vec<usize>>()
        };
        let sources = |label: &Label| match label.kind {
            Kind::Read => {
                writes(label.cell).into_iter().filter(|&w| labels[w].value == label.value).map(Some).collect()
            }
            _ => vec![None],
        };
        let sources = product(&labels.iter().map(sources).collect::<Vec<_>>());
        if sources.is_empty() {
            continue;
        }
        let Sets { r, w, f, acq, rel, loc } = Sets::new(&labels);
        let po = Rel::of(size, |a, b| a < b && places[b].0 > 0 && [0, places[b].0].contains(&places[a].0));
        let rmw = Rel::of(size, |a, b| a + 1 == b && paired[b]);
        let rpo = ((r * po * f * acq) | (acq * po) | (po * rel) | (f * rel * po * w)).plus();
        let orders: Vec<_> = (0..code.memory.cells.len()).map(|cell| permutations(&writes(Some(cell))[1..])).collect();
        for source in sources {
            let rf = Rel::of(size, |a, b| source[b] == Some(a));
            let hb = Sets { r, w, f, acq, rel, loc }.hb(po, rf, rmw, Rel::default());
            for order in product(&orders) {
                let rank = |event: usize| order.iter().flatten().position(|&other| other == event);
                let mo = w * (loc & Rel::of(size, |a, b| rank(a) < rank(b))) * w;
                if is_coherent(hb, rf, mo) && is_atomic(rmw, rf, mo) {
                    let (labels, places, vf) = (labels.clone(), places.clone(), w * rf.opt() * hb.opt());
                    graphs.push(Graph { labels, places, finished, po, rf, mo, rmw, rpo, hb, vf });
                }
            }
        }
    }
    graphs
}

impl Graph {
    fn size(&self) -> usize {
        self.labels.len()
    }

    /// Whether some `f` embeds the `committed` events in `old`, fixing the `determined` ones (Definition 7).
    fn embeds(&self, old: &Graph, committed: &[usize], determined: &[usize], f: &mut Vec<usize>) -> bool {
        let Some(&event) = committed.get(f.len()) else { return true };
        (0..old.size()).any(|image| {
            let fixed = !determined.contains(&event) || old.places[image] == self.places[event];
            if !fixed
                || old.labels[image] != self.labels[event]
                || old.places[image].0 != self.places[event].0
                || f.contains(&image)
            {
                return false;
            }
            let relations = [(&self.rpo, &old.rpo), (&self.rf, &old.rf), (&self.mo, &old.mo), (&self.rmw, &old.rmw)];
            let preserved = committed.iter().zip(f.iter()).all(|(&other, &theirs)| {
                relations.iter().all(|(new, old)| {
                    new.has(event, other) <= old.has(image, theirs) && new.has(other, event) <= old.has(theirs, image)
                })
            });
            f.push(image);
            let embeds = preserved && self.embeds(old, committed, determined, f);
            f.pop();
            embeds
        })
    }

    fn is_executed_from(&self, old: &Graph) -> bool {
        old.size() + 1 == self.size()
            && (0..self.size()).filter(|&last| (0..self.size()).all(|other| !(self.po | self.rf).has(last, other))).any(
                |last| {
                    let others: Vec<usize> = (0..self.size()).filter(|&event| event != last).collect();
                    self.embeds(old, &others, &others, &mut Vec::new())
                },
            )
    }

    fn is_reexecuted_from(&self, reached: &[&Graph], ordered: Ordered) -> bool {
        let (size, thread) = (self.size(), |event: usize| self.places[event].0);
        let (same_thread, initial) =
            (Rel::of(size, |a, b| thread(a) == thread(b)), (0..size).filter(|&e| thread(e) == 0).count());
        (0..1_u32 << (size - initial)).map(|set| !(!set << initial)).any(|set| {
            let committed: Vec<usize> = (0..size).filter(|event| set >> event & 1 == 1).collect();
            let is_determined =
                |event: &usize| (0..size).all(|other| !self.po.has(other, *event) || committed.contains(&other));
            let determined: Vec<usize> = committed.iter().copied().filter(is_determined).collect();
            let (uncommitted, again) =
                (Rel::set(size, |e| !committed.contains(&e)), Rel::set(size, |e| !determined.contains(&e)));
            let into = match ordered {
                Ordered::Viewfront => self.vf * same_thread * uncommitted,
                Ordered::ReadsFrom => self.rf * uncommitted,
            };
            let kept = |old: &Graph, event: usize| {
                determined.iter().any(|&d| self.places[d] == old.places[event])
                    || (0..size).any(|other| again.has(other, other) && thread(other) == old.places[event].0)
            };
            (uncommitted * self.rf - self.rf * uncommitted).is_empty()
                && (again * self.rpo * again).is_empty()
                && (self.po | (self.rf * uncommitted)).plus().is_irreflexive()
                && ((into - same_thread) * same_thread).plus().is_irreflexive()
                && reached.iter().any(|old| {
                    self.embeds(old, &committed, &determined, &mut Vec::new())
                        && (0..old.size()).all(|event| kept(old, event))
                })
        })
    }
}

/// The number of finished executions.
pub fn executions(code: &Code, ordered: Ordered) -> u64 {
    let graphs = consistent_graphs(code);
    let (mut reached, mut others): (Vec<&Graph>, Vec<&Graph>) =
        graphs.iter().partition(|graph| (graph.po | graph.rf).plus().is_irreflexive());
    let mut tried = 0;
    while tried < reached.len() {
        let new = reached[tried..].to_vec();
        tried = reached.len();
        let follows = |graph: &mut &Graph| {
            new.iter().any(|old| graph.is_executed_from(old)) || graph.is_reexecuted_from(&new, ordered)
        };
        reached.extend(others.extract_if(.., follows));
    }
    reached.iter().filter(|graph| graph.finished).count() as u64
}

/// Whether an acyclic graph has a load-buffering race (Definition 15).
pub fn has_load_buffering_race(code: &Code) -> bool {
    consistent_graphs(code).iter().any(|graph| {
        let (Sets { r, w, loc, .. }, porf) = (Sets::new(&graph.labels), (graph.po | graph.rf).plus());
        porf.is_irreflexive() && !(((r * porf * w) & loc) - graph.hb).is_empty()
    })
}
