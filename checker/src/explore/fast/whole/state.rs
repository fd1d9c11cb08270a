//! A graph together with the machine that has run up to it.

use super::Context;
use crate::bits::{Set, word};
use crate::explore::fast::event::{Id, NO_EVENT, View};
use crate::explore::fast::graph::Graph;
use crate::machine::{Action, Address, Machine, Order, PlaceId, Point, Step, Trouble, Word};

/// What the explorer keeps of a thread.
#[derive(Clone, Copy)]
pub struct Strand<const N: usize> {
    pub view: View<N>,
    /// Its events, and the join that ended it.
    pub events: Set<N>,
    /// The cell that its next event accesses.
    pub cell: u16,
    pub children: u8,
    pub joined: bool,
    pub twin: Twin,
}

/// What `twins` keeps of a thread.
#[derive(Clone, Copy)]
pub struct Twin {
    /// The event that spawned the thread.
    pub spawn: Id,
    /// The thread's first event, once it has one.
    pub first: Id,
    /// The first of its class, which is the thread itself if it leads all others. `None` if it has no twin.
    pub class: Option<u8>,
    pub follower: Option<u8>,
    /// The class of which the thread has joined some twins and not yet all.
    pub joining: Option<u8>,
}

impl Twin {
    pub const NONE: Twin = Twin { spawn: NO_EVENT, first: NO_EVENT, class: None, follower: None, joining: None };
}

/// The bytes that a cell of the graph stands for.
#[derive(Clone, Copy)]
pub struct Extent {
    pub address: u64,
    /// Where they are in the machine's memory.
    pub at: u32,
    pub bytes: u8,
    /// The bits of its initial value that were never written.
    pub undefined: u64,
}

/// Sets of threads, as bits.
#[derive(Clone, Copy, Default)]
pub struct Threads {
    pub started: u64,
    /// Those whose next event reads nothing, those whose next event reads, and those that wait to join.
    pub eager: u64,
    pub reading: u64,
    pub joining: u64,
    /// Those that wait for the first event of a twin.
    pub held_back: u64,
    pub unjoined: u64,
}

/// What it takes to undo an event, and to show it.
pub struct Mark {
    threads: Threads,
    strands: u32,
    cells: u32,
    pub step: Step,
    pub place: PlaceId,
}

/// Undefined behaviour, or what the machine cannot do. Nothing is added after it.
pub struct Incident {
    pub trouble: Box<Trouble>,
    pub thread: u8,
    pub place: PlaceId,
    /// How many events there were.
    len: usize,
}

pub struct State<'a, const N: usize> {
    pub context: &'a Context<'a>,
    pub graph: Graph<N>,
    pub machine: Machine<'a>,
    pub strands: Vec<Strand<N>>,
    pub extents: Vec<Extent>,
    pub threads: Threads,
    pub incident: Option<Incident>,
    pub marks: Vec<Mark>,
    old_strands: Vec<(u8, Strand<N>)>,
    /// What [`Context::thread_number`] has answered, for each parent.
    numbers: Vec<Vec<u8>>,
}

/// Happens-before, as one thread sees it.
pub struct Seen<'s, const N: usize> {
    pub graph: &'s Graph<N>,
    pub strands: &'s [Strand<N>],
    pub thread: u8,
}

impl<const N: usize> Order for Seen<'_, N> {
    /// A path of `hb` leaves the other thread by one of its events after the point.
    fn follows(&self, point: Point) -> bool {
        let known = self.strands[usize::from(self.thread)].view.hb & self.strands[usize::from(point.thread)].events;
        known.greatest().is_some_and(|event| event >= point.time.into())
    }

    fn unordered(&self, cell: u16, reads: bool) -> Option<usize> {
        let own = &self.strands[usize::from(self.thread)];
        let others = self.graph.cells[usize::from(cell)].accesses - own.view.hb - own.events;
        if reads { others } else { others & self.graph.writes }.least()
    }
}

/// The members of a set of threads, from the least up.
pub fn members(threads: u64) -> impl Iterator<Item = u8> {
    word::members(threads).map(|thread| thread as u8)
}

impl<'a, const N: usize> State<'a, N> {
    /// The first thread, run up to its first event.
    pub fn new(context: &'a Context<'a>) -> Self {
        let strand =
            Strand { view: View::EMPTY, events: Set::EMPTY, cell: 0, children: 0, joined: false, twin: Twin::NONE };
        let mut state = State {
            context,
            graph: Graph::new(context.axioms),
            machine: Machine::new(context.task.image, context.policy, &context.reuses),
            strands: vec![strand; Address::THREADS],
            extents: Vec::new(),
            threads: Threads::default(),
            incident: None,
            marks: Vec::new(),
            old_strands: Vec::new(),
            numbers: vec![Vec::new(); Address::THREADS],
        };
        state.start(0, context.task.image.entry as u32, 0);
        state
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.graph.events.len()
    }

    #[inline]
    pub fn step(&self, thread: u8) -> Step {
        self.machine.threads[usize::from(thread)].step
    }

    /// Starts on the next event of `thread`. The caller adds just one to the graph.
    #[inline]
    pub fn begin(&mut self, thread: u8) {
        let own = &self.machine.threads[usize::from(thread)];
        let (strands, cells) = (self.old_strands.len() as u32, self.extents.len() as u32);
        self.marks.push(Mark { threads: self.threads, strands, cells, step: own.step, place: own.place });
        self.machine.begin();
        self.change(thread);
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.len() > len
            && let Some(mark) = self.marks.pop()
        {
            self.graph.pop();
            self.machine.undo();
            self.threads = mark.threads;
            self.extents.truncate(mark.cells as usize);
            self.graph.cells.truncate(mark.cells as usize);
            while self.old_strands.len() > mark.strands as usize
                && let Some((thread, old)) = self.old_strands.pop()
            {
                self.strands[usize::from(thread)] = old;
            }
        }
        self.incident.take_if(|incident| incident.len > len);
    }

    /// The strand of `thread`, saved so that it may be changed.
    #[inline]
    pub fn change(&mut self, thread: u8) -> &mut Strand<N> {
        self.old_strands.push((thread, self.strands[usize::from(thread)]));
        &mut self.strands[usize::from(thread)]
    }

    #[cold]
    pub fn report(&mut self, thread: u8, trouble: Box<Trouble>) {
        let (place, len) = (self.machine.threads[usize::from(thread)].place, self.len());
        self.incident.get_or_insert(Incident { trouble, thread, place, len });
    }

    /// The number of the next child of `parent`.
    pub fn child_of(&mut self, parent: u8) -> Option<u8> {
        let (known, earlier) = (&mut self.numbers[usize::from(parent)], self.strands[usize::from(parent)].children);
        if known.len() == usize::from(earlier) {
            known.push(self.context.thread_number(parent, earlier)?);
        }
        Some(known[usize::from(earlier)])
    }

    pub fn start(&mut self, thread: u8, function: u32, argument: u64) {
        self.threads.started |= 1 << thread;
        self.threads.unjoined |= 1 << thread;
        self.machine.memory.concurrent = self.threads.unjoined.count_ones() > 1;
        let seen = Seen { graph: &self.graph, strands: &self.strands, thread };
        let ran = self.machine.start(thread, function, argument, &seen, self.graph.events.len());
        self.settle(thread, ran);
    }

    /// Completes the event of `thread`, and runs it up to its next.
    #[inline]
    pub fn resume(&mut self, thread: u8, value: Word, written: Option<u64>) {
        self.machine.memory.concurrent = self.threads.unjoined.count_ones() > 1;
        self.machine.memory.touched_shared = false;
        let seen = Seen { graph: &self.graph, strands: &self.strands, thread };
        let ran = self.machine.resume(thread, value, written, &seen, self.graph.events.len());
        self.settle(thread, ran);
    }

    /// Schedules a thread that has stopped, and finds the cell of its next event.
    #[inline]
    fn settle(&mut self, thread: u8, mut ran: Result<(), Box<Trouble>>) {
        let (bit, step) = (1 << thread, self.step(thread));
        if let Step::Atomic(atomic) = step {
            ran = self
                .cell_for(thread, atomic.address, atomic.bytes)
                .map(|cell| self.strands[usize::from(thread)].cell = cell);
        }
        let Threads { eager, reading, joining, .. } = &mut self.threads;
        (*eager, *reading, *joining) = (*eager & !bit, *reading & !bit, *joining & !bit);
        match step {
            _ if ran.is_err() => {}
            Step::Atomic(atomic) if !matches!(atomic.action, Action::Store(_) | Action::Unlock) => *reading |= bit,
            Step::Atomic(_) | Step::Fence(_) | Step::Choose(_) | Step::Spawn { .. } => *eager |= bit,
            Step::Join(_) => *joining |= bit,
            _ => {}
        }
        if let Err(trouble) = ran {
            self.report(thread, trouble);
        }
    }

    #[inline]
    fn cell_for(&mut self, thread: u8, address: u64, bytes: u8) -> Result<u16, Box<Trouble>> {
        let memory = &mut self.machine.memory;
        let at = memory.locate(address, bytes.into(), false)?.1;
        let fits = |&cell: &u16| {
            let extent = &self.extents[usize::from(cell)];
            (extent.at, extent.bytes) == (at, bytes) && memory.is_cell(at, bytes, cell)
        };
        if let Some(cell) = memory.cell_at(at).filter(fits) {
            return Ok(cell);
        }
        let (cell, initial) = (self.extents.len() as u16, memory.get(at, bytes));
        memory.claim(&Seen { graph: &self.graph, strands: &self.strands, thread }, at, bytes, cell)?;
        self.extents.push(Extent { address, at, bytes, undefined: initial.undefined });
        self.graph.add_cell(initial.bits as i64, false);
        Ok(cell)
    }
}
