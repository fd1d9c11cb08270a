//! Looks for an event structure from which one execution is extracted (ECOOP 2020, §3.3 and §3.5).
//!
//! The structure grows on demand. A read takes a write that is there, or waits while another thread
//! runs a branch up to a new one. The search allows ever more such branches, and has shown that
//! there is no structure once it fails without having wanted another.

use super::offers::Offers;
use super::structure::Structure;
use crate::explore::growth::graph::{CAPACITY, Graph, INITIAL, Set, has, members, set_of};
use crate::explore::growth::grow::Grower;
use crate::explore::growth::traces::{Trace, Traces, WriteId, acquires, releases};
use crate::explore::growth::{Halt, Meter, scan};
use crate::program::Kind;

/// The most branches that a structure may have outside the execution.
const BRANCHES: usize = 12;

/// The most steps for one execution.
const STEPS: u64 = 200_000;

pub enum Construction {
    Found(Structure),
    Impossible,
    Unknown(Halt),
}

/// Why the search ends before it has tried everything.
enum Exit {
    Found(Structure),
    OutOfSteps,
    Halt(Halt),
}

type Flow = Result<(), Exit>;

/// What to do with each structure, and the event that was asked for.
type Then<'t, 's, 'a> = &'t mut dyn FnMut(&mut Search<'s, 'a>, &State, u8) -> Flow;

#[derive(Clone)]
struct State {
    structure: Structure,
    /// How many more branches may be run.
    branches: usize,
}

/// An event that must be visible, and that depends on all that is added while its branch waits.
#[derive(Clone, Copy)]
struct Need<'n> {
    trace: Trace,
    /// Whether it is a write that justifies a read, which could as well be justified from an equal write that this one
    /// depends on. Structures in which it is equal to such a write are then left out.
    irredundant: bool,
    outer: Option<&'n Need<'n>>,
}

#[derive(Clone, Copy, Default)]
struct Context<'n> {
    need: Option<&'n Need<'n>>,
    /// The threads whose branch in the execution waits at a read.
    waiting: Set,
    /// The writes that cannot justify anything yet, because they wait to become visible.
    hidden: Set,
}

impl<'n> Context<'n> {
    fn needs(&self) -> impl Iterator<Item = &'n Need<'n>> + use<'n> {
        std::iter::successors(self.need, |need| need.outer)
    }
}

struct Search<'s, 'a> {
    traces: &'s Traces<'a>,
    meter: &'s mut Meter<'a>,
    offers: &'s Offers,
    execution: &'s Graph,
    /// The threads that may synchronize with others, if any can.
    acquiring: Option<Set>,
    last_step: u64,
    /// Whether a bound on the size has cut the search short.
    cut: bool,
}

pub fn construct(grower: &mut Grower<'_>, offers: &Offers, execution: &Graph) -> Result<Construction, Halt> {
    let Grower { traces, meter, .. } = grower;
    let (code, last_step) = (traces.code, meter.steps + STEPS);
    let acquiring =
        (0..code.threads).filter(|&thread| code.strands[thread].ops.iter().flat_map(scan::modes).any(acquires));
    let acquiring = Some(set_of(acquiring)).filter(|&threads| threads != 0 && scan::has_mode(code, releases));
    let mut search = Search { traces, meter, offers, execution, acquiring, last_step, cut: false };
    let unknown = |clause: String| Ok(Construction::Unknown(Halt::limit(clause)));
    for branches in 0..=BRANCHES {
        search.cut = false;
        let structure = Structure { vertices: Vec::new(), image: vec![INITIAL; execution.events.len()] };
        match search.extract(&State { structure, branches }, 0) {
            Err(Exit::Found(structure)) => return Ok(Construction::Found(structure)),
            Err(Exit::Halt(halt)) => return Err(halt),
            Err(Exit::OutOfSteps) => {
                return unknown(format!("the search for one event structure took over {STEPS} steps"));
            }
            Ok(()) if search.cut => {}
            // Idle iterations let a thread branch in more ways.
            Ok(()) if traces.nodes().iter().any(|node| node.spin.is_some()) => {
                return unknown(
                    "a spin loop's idle iterations, which are left out, may matter to an event structure".to_owned(),
                );
            }
            Ok(()) => return Ok(Construction::Impossible),
        }
    }
    unknown(format!("an event structure reached the bound of {BRANCHES} extra branches or {CAPACITY} events"))
}

impl<'s, 'a> Search<'s, 'a> {
    /// Adds the execution's threads from `thread` on, and then tests Definition 7.
    fn extract(&mut self, state: &State, thread: usize) -> Flow {
        let structure = &state.structure;
        if thread == self.traces.code.threads {
            let events = set_of(structure.image.iter().map(|&event| usize::from(event)));
            let closed = structure.happens_before(events) == events;
            return if closed { Err(Exit::Found(structure.clone())) } else { Ok(()) };
        }
        let Some(last) = self.execution.thread(thread).last() else { return self.extract(state, thread + 1) };
        // If a thread's last event is visible, so are the others.
        self.follow(state, last, Context::default(), &mut |this, state, last| {
            this.reveal(state, usize::from(last), Context::default(), &mut |this, state, _| {
                this.extract(state, thread + 1)
            })
        })
    }

    /// Adds the execution's event `goal`, and those before it in its thread.
    fn follow(&mut self, state: &State, goal: usize, context: Context<'_>, then: Then<'_, 's, 'a>) -> Flow {
        let (image, thread) = (&state.structure.image, usize::from(self.execution.events[goal].thread));
        let events = self.execution.thread(thread);
        let Some(next) = (events.start..=goal).find(|&event| image[event] == INITIAL) else {
            return then(self, state, image[goal]);
        };
        let (event, parent) =
            (self.execution.events[next], (next > events.start).then(|| usize::from(image[next - 1])));
        let whole = Need { trace: self.execution.trace(thread), irredundant: false, outer: context.need };
        let inner = Context { need: Some(&whole), waiting: context.waiting | 1 << thread, ..context };
        let mut add =
            |this: &mut Self, state: &State, source: u8| match this.add(state, parent, event.trace(), source)? {
                Some((mut state, index)) => match this.place(&mut state.structure, next, index) {
                    true => this.follow(&state, goal, context, then),
                    false => Ok(()),
                },
                None => Ok(()),
            };
        let Some(source) = event.source() else { return add(self, state, INITIAL) };
        let write = self.execution.events[source];
        if write.thread == event.thread {
            return add(self, state, image[source]);
        }
        if image[source] == INITIAL && !has(inner.waiting, usize::from(write.thread)) {
            self.follow(state, source, inner, &mut |this, state, write| {
                this.justify_from(state, write, inner, &mut add)
            })?;
        }
        let twin = |trace: Trace, traces: &Traces<'_>| {
            if write.releases { trace == write.trace() } else { traces.node(trace).write == write.write(traces) }
        };
        self.justify(state, event.trace(), &twin, inner, &mut add)
    }

    /// Makes `index` the execution's event `event`: its `co` is the execution's `mo`, and `ew; jf` has its `rf`.
    fn place(&self, structure: &mut Structure, event: usize, index: usize) -> bool {
        structure.image[event] = index as u8;
        let own = self.execution.events[event];
        (0..self.execution.events.len()).all(|other| {
            let (theirs, Some(placed)) =
                (self.execution.events[other], structure.image.get(other).filter(|&&at| at != INITIAL))
            else {
                return true;
            };
            let placed = usize::from(*placed);
            let mut reads = |read: usize, write: usize| {
                structure.vertices[read].event.source().is_some_and(|source| structure.equate(source, write))
            };
            let rf = (own.source() != Some(other) || reads(index, placed))
                && (theirs.source() != Some(event) || reads(placed, index));
            let (first, second) = if own.rank < theirs.rank { (index, placed) } else { (placed, index) };
            let ordered = other != event && own.writes() && theirs.writes() && own.cell == theirs.cell;
            rf && (!ordered || structure.order(Some(first), Some(second), true))
        })
    }

    /// Adds the events of `path` after `parent`, its reads justified in any way.
    fn run(
        &mut self,
        state: &State,
        parent: Option<usize>,
        path: &[Trace],
        context: Context<'_>,
        then: Then<'_, 's, 'a>,
    ) -> Flow {
        let Some((&trace, rest)) = path.split_last() else {
            return then(self, state, parent.map_or(INITIAL, |event| event as u8));
        };
        let mut add = |this: &mut Self, state: &State, source: u8| match this.add(state, parent, trace, source)? {
            Some((state, index)) if this.fits(&state, index, context) => {
                this.run(&state, Some(index), rest, context, then)
            }
            _ => Ok(()),
        };
        let (traces, structure) = (self.traces, &state.structure);
        let (thread, label) = (traces.node(trace).thread, traces.node(trace).label);
        if !label.reads() {
            return add(self, state, INITIAL);
        }
        let gives = |other: Trace| {
            let other = traces.node(other).label;
            other.writes() && (other.cell, other.written) == (label.cell, label.read)
        };
        let own = structure.branch(parent)
            & structure.select(|vertex| vertex.write.is_some() && vertex.event.cell == label.cell);
        match members(own).last() {
            Some(write) if gives(structure.vertices[write].event.trace()) => add(self, state, write as u8)?,
            None if traces.initial(label.cell) == label.read => add(self, state, INITIAL)?,
            _ => {}
        }
        self.justify(state, trace, &|other, _| gives(other) && traces.node(other).thread != thread, context, &mut add)
    }

    /// Offers the read that ends `reader` each visible write whose trace is `wanted`: first those that are there, then new ones.
    fn justify(
        &mut self,
        state: &State,
        reader: Trace,
        wanted: &dyn Fn(Trace, &Traces<'_>) -> bool,
        context: Context<'_>,
        then: Then<'_, 's, 'a>,
    ) -> Flow {
        let (traces, known) = (self.traces, state.structure.vertices.len());
        for write in members(state.structure.select(|vertex| wanted(vertex.event.trace(), traces))) {
            self.justify_from(state, write as u8, context, then)?;
        }
        for (trace, supports) in self.offers.visible.iter().filter(|(trace, _)| wanted(*trace, traces)) {
            let hosted = |support: &Vec<WriteId>| support.iter().all(|&write| self.is_hosted(write, context));
            if !supports.iter().any(hosted) || !self.has_room(*trace, context) {
                continue;
            }
            let Some(state) = self.spend(state) else { continue };
            let need = Need { trace: *trace, irredundant: self.is_replaceable(*trace, reader), outer: context.need };
            let path: Vec<Trace> = traces.prefixes(*trace).collect();
            self.run(&state, None, &path, Context { need: Some(&need), ..context }, &mut |this, state, write| {
                if usize::from(write) < known { Ok(()) } else { this.justify_from(state, write, context, then) }
            })?;
        }
        Ok(())
    }

    /// jfe-visible.
    fn justify_from(&mut self, state: &State, write: u8, context: Context<'_>, then: Then<'_, 's, 'a>) -> Flow {
        let index = usize::from(write);
        let hosted = state.structure.vertices[index].write.is_some_and(|id| self.is_hosted(id, context));
        if hosted && !has(context.hidden, index) && self.fits(state, index, context) {
            self.reveal(state, index, context, then)
        } else {
            Ok(())
        }
    }

    /// Makes `event` visible, by making writes equal, and if need be by running its thread on to more writes.
    fn reveal(&mut self, state: &State, event: usize, context: Context<'_>, then: Then<'_, 's, 'a>) -> Flow {
        let structure = &state.structure;
        let Some(write) = structure.hidden_by(event) else { return then(self, state, event as u8) };
        let (id, trace, known) =
            (structure.vertices[write].write, structure.vertices[event].event.trace(), structure.vertices.len());
        let mut equate = |this: &mut Self, state: &State, host: u8| {
            let mut state = state.clone();
            if state.structure.equate(write, usize::from(host)) {
                this.reveal(&state, event, context, then)
            } else {
                Ok(())
            }
        };
        for host in members(structure.related(event) & structure.select(|vertex| vertex.write == id)) {
            equate(self, state, host as u8)?;
        }
        let (traces, offers) = (self.traces, self.offers);
        for later in id.into_iter().flat_map(|id| offers.later(traces, trace, id)) {
            let Some(state) = self.spend(state) else { continue };
            let path: Vec<Trace> = traces.prefixes(later).take_while(|&prefix| prefix != trace).collect();
            // The equal write need not be visible, and nothing that waits depends on it.
            let apart = Context { need: None, hidden: context.hidden | 1 << event, ..context };
            self.run(&state, Some(event), &path, apart, &mut |this, state, host| {
                if usize::from(host) < known { Ok(()) } else { equate(this, state, host) }
            })?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        state: &State,
        parent: Option<usize>,
        trace: Trace,
        source: u8,
    ) -> Result<Option<(State, usize)>, Exit> {
        self.meter.tick().map_err(Exit::Halt)?;
        if self.meter.steps > self.last_step {
            return Err(Exit::OutOfSteps);
        }
        if state.structure.vertices.len() == CAPACITY {
            self.cut = true;
            return Ok(None);
        }
        let mut state = state.clone();
        Ok(state.structure.add(self.traces, parent, trace, source).map(|index| (state, index)))
    }

    fn spend(&mut self, state: &State) -> Option<State> {
        self.cut |= state.branches == 0;
        state.branches.checked_sub(1).map(|branches| State { branches, ..state.clone() })
    }

    /// Whether all that waits can be visible although it depends on `write`.
    fn is_hosted(&self, write: WriteId, context: Context<'_>) -> bool {
        context.needs().all(|need| self.offers.hosts(self.traces, need.trace, write))
    }

    fn fits(&self, state: &State, event: usize, context: Context<'_>) -> bool {
        let vertices = &state.structure.vertices;
        members(vertices[event].support)
            .filter_map(|write| vertices[write].write)
            .all(|write| self.is_hosted(write, context))
    }

    /// Whether a new write with this trace can have an equal write in each branch of its thread that waits for it.
    /// Irredundant writes that depend on one another are unequal, so each takes up an equal write of its own.
    fn has_room(&self, trace: Trace, context: Context<'_>) -> bool {
        let (traces, node, mut taken) = (self.traces, self.traces.node(trace), 1);
        context.needs().filter(|need| traces.node(need.trace).thread == node.thread).all(|need| {
            taken += usize::from(need.irredundant && traces.node(need.trace).write == node.write);
            let earlier = traces.prefixes(need.trace).filter(|&prefix| traces.node(prefix).write == node.write).count();
            let later = node.write.is_some_and(|write| self.offers.later(traces, need.trace, write).next().is_some());
            !node.label.releases() && (taken <= earlier || later)
        })
    }

    /// Whether justifying `reader` from another write of the writer's thread leaves `hb` and `ecf` as they are.
    fn is_replaceable(&self, writer: Trace, reader: Trace) -> bool {
        let (writer, reader) = (self.traces.node(writer), self.traces.node(reader));
        self.acquiring.is_none_or(|threads| {
            !has(threads, writer.thread) && !has(threads, reader.thread) && reader.label.kind == Kind::Read
        })
    }
}
