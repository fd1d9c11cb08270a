//! Looks for an event structure from which one execution is extracted (ECOOP 2020, §3.3 and §3.5).
//!
//! The structure grows on demand. A read takes a write that is there, or waits while another thread
//! runs a branch up to a new one. The search allows ever more such branches, and has shown that
//! there is no structure once it fails without having wanted another.
//!
//! For `a=1 b=1` in `a := x; y := 1` beside `b := y; x := b`:
//!
//! 1. `follow` starts on the first thread. Its load reads from the second thread, so it waits, and that thread is followed.
//! 2. The load of `y` reads from a thread that waits. So `justify` spends a branch, and `run` adds `a := x` reading 0, and
//!    `y := 1`. The load of `y` is justified from that store, and `x := 1` follows.
//! 3. The first thread goes on: its load is justified from `x := 1`, in conflict with the load of step 2.
//! 4. Its store depends on the store of step 2, through the second thread. `place` makes the two equal, which gives the
//!    execution its `rf` and makes the store visible.
//!
//! Each step passes what it has built to a continuation, and backtracks when that returns.

use super::justifiers::{Justifiers, Support};
use super::structure::Structure;
use super::visibility::{Pending, Visibility};
use crate::bits::word::{has, members, set_of};
use crate::explore::growth::graph::{CAPACITY, Graph, INITIAL, Set};
use crate::explore::growth::grow::Grower;
use crate::explore::growth::traces::{Trace, Traces};
use crate::explore::growth::{Halt, Meter};

/// The most branches that a structure may have outside the execution.
const BRANCHES: usize = 12;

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

#[derive(Clone, Copy, Default)]
struct Context<'n> {
    /// The innermost event that waits for a justification.
    pending: Option<&'n Pending<'n>>,
    /// The threads whose branch in the execution waits at a read.
    waiting: Set,
    /// The writes that cannot justify anything yet, because they wait to become visible.
    invisible: Set,
}

struct Search<'s, 'a> {
    traces: &'s Traces<'a>,
    meter: &'s mut Meter<'a>,
    visibility: Visibility<'s, 'a>,
    execution: &'s Graph,
    last_step: u64,
    /// Whether a bound on the size has cut the search short.
    cut: bool,
}

/// Searches for at most `steps` steps.
pub fn construct(
    grower: &mut Grower<'_>,
    justifiers: &Justifiers,
    execution: &Graph,
    steps: u64,
) -> Result<Construction, Halt> {
    let Grower { traces, meter, .. } = grower;
    let (visibility, last_step) = (Visibility::new(traces, justifiers), meter.steps + steps);
    let mut search = Search { traces, meter, visibility, execution, last_step, cut: false };
    let unknown = |clause: String| Ok(Construction::Unknown(Halt::limit(clause)));
    for branches in 0..=BRANCHES {
        search.cut = false;
        let structure = Structure { vertices: Vec::new(), image: vec![INITIAL; execution.events.len()] };
        match search.extract(&State { structure, branches }, 0) {
            Err(Exit::Found(structure)) => return Ok(Construction::Found(structure)),
            Err(Exit::Halt(halt)) => return Err(halt),
            Err(Exit::OutOfSteps) => {
                return unknown(format!("the search for one event structure took over {steps} steps"));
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
            debug_assert!(structure.is_conflict_free(events), "each thread of the execution is one branch");
            let is_hb_closed = structure.happens_before(events) == events;
            return if is_hb_closed { Err(Exit::Found(structure.clone())) } else { Ok(()) };
        }
        let Some(last) = self.execution.thread(thread).last() else { return self.extract(state, thread + 1) };
        // If a thread's last event is visible, so are the others.
        self.follow(state, last, Context::default(), &mut |this, state, last| {
            this.make_visible(state, usize::from(last), Context::default(), &mut |this, state, _| {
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
        let (trace, branch) = (self.execution.trace(thread), state.structure.branch(parent));
        let whole = Pending { trace, branch, reader: None, outer: context.pending };
        let inner = Context { pending: Some(&whole), waiting: context.waiting | 1 << thread, ..context };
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
        let source_can_come_first = image[source] == INITIAL && !has(inner.waiting, usize::from(write.thread));
        if source_can_come_first {
            self.follow(state, source, inner, &mut |this, state, write| {
                this.justify_from(state, write, inner, &mut add)
            })?;
        }
        let may_equal_source = |trace: Trace, traces: &Traces<'_>| {
            if write.releases { trace == write.trace() } else { traces.node(trace).write == write.write(traces) }
        };
        self.justify(state, (parent, event.trace()), &may_equal_source, inner, &mut add)
    }

    /// Makes `index` the execution's event `event`: its `co` is the execution's `mo`, and `ew; jf` has its `rf`.
    fn place(&self, structure: &mut Structure, event: usize, index: usize) -> bool {
        debug_assert!(structure.image[event] == INITIAL, "an event of the execution is placed once");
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
            let has_rf = (own.source() != Some(other) || reads(index, placed))
                && (theirs.source() != Some(event) || reads(placed, index));
            let (first, second) = if own.rank < theirs.rank { (index, placed) } else { (placed, index) };
            let is_in_mo = other != event && own.writes() && theirs.writes() && own.cell == theirs.cell;
            has_rf && (!is_in_mo || structure.order(Some(first), Some(second), true))
        })
    }

    /// Adds the events of `path` after `parent`, and tries every justification of its reads. `path` lists the last event first.
    /// That one is the innermost pending event, if there is any.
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
        let own = context.pending.map(|pending| Pending { branch: state.structure.branch(parent), ..*pending });
        let inner = Context { pending: own.as_ref(), ..context };
        let mut add = |this: &mut Self, state: &State, source: u8| match this.add(state, parent, trace, source)? {
            Some((state, index)) => this.run(&state, Some(index), rest, context, then),
            None => Ok(()),
        };
        let (traces, structure) = (self.traces, &state.structure);
        let (thread, label) = (traces.node(trace).thread, traces.node(trace).label);
        if !label.reads() {
            return add(self, state, INITIAL);
        }
        let gives = |other: Trace| {
            let other = traces.node(other).label;
            other.writes() && (other.cell, other.value) == (label.cell, label.value)
        };
        let own = structure.branch(parent)
            & structure.select(|vertex| vertex.write.is_some() && vertex.event.cell == label.cell);
        match members(own).last() {
            Some(write) if gives(structure.vertices[write].event.trace()) => add(self, state, write as u8)?,
            None if traces.initial(label.cell) == label.value => add(self, state, INITIAL)?,
            _ => {}
        }
        self.justify(
            state,
            (parent, trace),
            &|other, _| gives(other) && traces.node(other).thread != thread,
            inner,
            &mut add,
        )
    }

    /// Tries each visible write whose trace is `wanted` as the justification of a read: first those that the structure has,
    /// then new ones. The read ends the trace `reader`, and comes after the event `parent`.
    fn justify(
        &mut self,
        state: &State,
        (parent, reader): (Option<usize>, Trace),
        wanted: &dyn Fn(Trace, &Traces<'_>) -> bool,
        context: Context<'_>,
        then: Then<'_, 's, 'a>,
    ) -> Flow {
        let (traces, known) = (self.traces, state.structure.vertices.len());
        for write in members(state.structure.select(|vertex| wanted(vertex.event.trace(), traces))) {
            self.justify_from(state, write as u8, context, then)?;
        }
        let (structure, justifiers) = (&state.structure, self.visibility.justifiers);
        let observed = structure.happens_before(set_of(parent));
        for (trace, supports) in justifiers.visible.iter().filter(|(trace, _)| wanted(*trace, traces)) {
            let is_allowed = |support: &Support| {
                support.iter().all(|&write| self.visibility.allows_dependency(structure, context.pending, write))
            };
            let may_be_visible =
                supports.iter().any(is_allowed) && self.visibility.has_enough_equal_writes(context.pending, *trace);
            if !may_be_visible {
                continue;
            }
            let Some(state) = self.spend(state) else { continue };
            let thread = structure.select(|vertex| usize::from(vertex.event.thread) == traces.node(*trace).thread);
            let pending = Pending {
                trace: *trace,
                branch: 0,
                reader: (observed & thread == 0).then_some(reader),
                outer: context.pending,
            };
            let path: Vec<Trace> = traces.prefixes(*trace).collect();
            self.run(
                &state,
                None,
                &path,
                Context { pending: Some(&pending), ..context },
                &mut |this, state, write| {
                    if usize::from(write) < known { Ok(()) } else { this.justify_from(state, write, context, then) }
                },
            )?;
        }
        Ok(())
    }

    /// Offers `write` to a read of another thread, once it is visible, as the axiom jfe-visible demands.
    fn justify_from(&mut self, state: &State, write: u8, context: Context<'_>, then: Then<'_, 's, 'a>) -> Flow {
        let (index, structure) = (usize::from(write), &state.structure);
        let is_allowed =
            self.visibility.allows_support(structure, context.pending, structure.vertices[index].support | 1 << index);
        if is_allowed && !has(context.invisible, index) {
            self.make_visible(state, index, context, then)
        } else {
            Ok(())
        }
    }

    /// Makes `event` visible, by making writes equal, and if need be by running its thread on to more writes.
    fn make_visible(&mut self, state: &State, event: usize, context: Context<'_>, then: Then<'_, 's, 'a>) -> Flow {
        let structure = &state.structure;
        let Some(write) = structure.hidden_by(event) else { return then(self, state, event as u8) };
        let (id, trace, known) =
            (structure.vertices[write].write, structure.vertices[event].event.trace(), structure.vertices.len());
        let mut equate = |this: &mut Self, state: &State, equal: u8| {
            let mut state = state.clone();
            if state.structure.equate(write, usize::from(equal)) {
                this.make_visible(&state, event, context, then)
            } else {
                Ok(())
            }
        };
        for equal in members(structure.related(event) & structure.select(|vertex| vertex.write == id)) {
            equate(self, state, equal as u8)?;
        }
        let (traces, justifiers) = (self.traces, self.visibility.justifiers);
        for &later in id.into_iter().flat_map(|id| justifiers.extensions(trace, id)) {
            let Some(state) = self.spend(state) else { continue };
            let path: Vec<Trace> = traces.prefixes(later).take_while(|&prefix| prefix != trace).collect();
            // The new write only has to exist. So it need not be visible itself, and no pending event depends on it.
            let apart = Context { pending: None, invisible: context.invisible | 1 << event, ..context };
            self.run(&state, Some(event), &path, apart, &mut |this, state, equal| {
                if usize::from(equal) < known { Ok(()) } else { equate(this, state, equal) }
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

    /// The state with one more branch taken from its allowance, if any is left.
    fn spend(&mut self, state: &State) -> Option<State> {
        self.cut |= state.branches == 0;
        state.branches.checked_sub(1).map(|branches| State { branches, ..state.clone() })
    }
}
