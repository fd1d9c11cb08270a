//! The strands' registers and program counters, kept so that steps can be undone.
//!
//! A strand is a thread or a block of a `par`. Each stands just before its next event. In `a := x; b := a + 1; y := b`, adding
//! the load starts a step. The strand gets a new record on top of its old one, the registers `a` and `b` are saved as they
//! change, and the strand runs on to the store. When the search pops the load, `undo` drops the record and puts the two back.

use super::draft::Draft;
use super::plan::Plan;
use super::sites::{Pending, Shape};
use crate::bits::Set;
use crate::code::{Code, Op};
use crate::explore::fast::event::{Id, View};

#[derive(Clone, Copy)]
pub struct Strand<const N: usize> {
    pub view: View<N>,
    pub pending: Pending,
    /// Its instruction, as an index into [`Plan::sites`].
    pub site: u32,
    /// Which strand it is a record of, and where the record before it is.
    index: u32,
    previous: u32,
    /// How many of its blocks are still running.
    waiting: u16,
    /// Whether the next symmetric thread waits for its first event.
    pub leading: bool,
}

/// What changes with nearly every step, and so is saved whole.
#[derive(Clone, Copy)]
struct Schedule<const N: usize> {
    /// The strands whose next event reads nothing, and those whose next event reads.
    eager: Set<N>,
    reading: Set<N>,
    unfinished_threads: usize,
}

struct Mark<const N: usize> {
    schedule: Schedule<N>,
    records: u32,
    old_registers: u32,
    /// The register that the step's event wrote, and what it held.
    register: u32,
    old_value: i64,
}

pub struct Strands<'a, const N: usize> {
    code: &'a Code,
    plan: &'a Plan,
    /// The code's registers, and then a spare one.
    pub registers: Vec<i64>,
    pub draft: Draft,
    /// Counts instructions, as a measure of time.
    pub work: usize,
    records: Vec<Strand<N>>,
    /// Where the latest record of each strand is.
    latest: Vec<u32>,
    schedule: Schedule<N>,
    writers: Set<N>,
    /// Strands that can go on by themselves.
    runnable: Vec<usize>,
    marks: Vec<Mark<N>>,
    old_registers: Vec<(usize, i64)>,
    /// The run in which each register was last saved. A long loop saves each only once.
    register_saved_in: Vec<u64>,
    runs: u64,
}

impl<'a, const N: usize> Strands<'a, N> {
    /// Every thread, run up to its first event.
    pub fn new(code: &'a Code, plan: &'a Plan) -> Self {
        let mut strands = Strands {
            code,
            plan,
            registers: vec![0; code.registers + 1],
            draft: Draft::new(code),
            work: 0,
            records: Vec::with_capacity(code.strands.len() + 16),
            latest: (0..code.strands.len() as u32).collect(),
            schedule: Schedule { eager: Set::EMPTY, reading: Set::EMPTY, unfinished_threads: code.threads },
            writers: Set::EMPTY,
            runnable: Vec::new(),
            marks: Vec::with_capacity(16),
            old_registers: Vec::new(),
            register_saved_in: vec![0; code.registers],
            runs: 0,
        };
        let mut followers = Set::<N>::EMPTY;
        for (index, strand) in plan.strands.iter().enumerate() {
            let follower = plan.symmetry.follower(index);
            follower.into_iter().for_each(|follower| followers.insert(follower));
            strands.writers.assign(index, strand.writes);
            strands.records.push(Strand {
                view: View::EMPTY,
                pending: Pending::bare(Shape::Done),
                site: strand.first_site,
                index: index as u32,
                previous: 0,
                waiting: 0,
                leading: follower.is_some(),
            });
        }
        (0..code.threads).filter(|&thread| !followers.has(thread)).for_each(|thread| strands.run(thread));
        strands
    }

    #[inline]
    pub fn get(&self, strand: usize) -> &Strand<N> {
        &self.records[self.latest[strand] as usize]
    }

    /// The index of the instruction at which `strand` stands, among its own.
    pub fn pc(&self, strand: usize) -> usize {
        (self.get(strand).site - self.plan.strands[strand].first_site) as usize
    }

    /// The strand whose event comes next. Any choice that depends only on the graph would do. With
    /// stores first and pure readers last, few reads have to be revisited.
    #[inline]
    pub fn next(&self) -> Option<usize> {
        let Schedule { eager, reading, .. } = self.schedule;
        eager.least().or_else(|| (reading & self.writers).least()).or_else(|| reading.least())
    }

    #[inline]
    pub fn unfinished_threads(&self) -> usize {
        self.schedule.unfinished_threads
    }

    /// Completes the event of `strand` with `value`, and runs on, as one step that [`Strands::undo`] takes back. `view` is
    /// what precedes its next event, and `observed` is the write that it made or read. Says whether a thread has blocked by that.
    #[inline(always)]
    pub fn resume(&mut self, strand: usize, view: View<N>, value: i64, observed: Id) -> bool {
        let (previous, records) = (self.latest[strand], self.records.len() as u32);
        let Strand { site, leading, pending: Pending { shape, .. }, .. } = self.records[previous as usize];
        let (register, pending) = (self.plan.sites[site as usize].register, self.plan.sites[site as usize + 1].pending);
        let value = if shape == Shape::Choose { self.chosen(strand, value) } else { value };
        let old_value = self.set(register as usize, value);
        let old_registers = self.old_registers.len() as u32;
        self.marks.push(Mark { schedule: self.schedule, records, old_registers, register, old_value });
        let index = strand as u32;
        self.records.push(Strand { view, pending, site: site + 1, index, previous, waiting: 0, leading: false });
        self.latest[strand] = records;
        self.work += 1;
        self.schedule.eager.remove(strand);
        self.schedule.reading.remove(strand);
        if leading {
            // Twins can be sorted by `mo` instead, where that closes no cycle with `po ∪ rf`.
            let sorted = shape == Shape::Store || !self.writers.has(strand);
            self.release_follower(strand, sorted.then_some(observed));
        } else if self.schedule(strand, pending.shape) {
            return false;
        }
        self.run(strand);
        self.get(strand).pending.shape == Shape::Blocked && strand < self.code.threads
    }

    /// The value with this index of the `choose` at which `strand` stands.
    #[cold]
    fn chosen(&self, strand: usize, index: i64) -> i64 {
        let Op::Choose { values, .. } = &self.code.strands[strand].ops[self.pc(strand)] else { return 0 };
        // The strand has evaluated every choice on its arrival, so none of them faults here.
        values[index as usize].eval(&self.registers).unwrap_or(0)
    }

    #[inline(always)]
    pub fn undo(&mut self) {
        let Some(mark) = self.marks.pop() else { return };
        self.schedule = mark.schedule;
        while self.records.len() > mark.records as usize
            && let Some(Strand { index, previous, .. }) = self.records.pop()
        {
            self.latest[index as usize] = previous;
        }
        while self.old_registers.len() > mark.old_registers as usize
            && let Some((register, old)) = self.old_registers.pop()
        {
            self.set(register, old);
        }
        self.set(mark.register as usize, mark.old_value);
    }

    /// Changes a register, and gives what it held.
    #[inline(always)]
    pub fn set(&mut self, register: usize, value: i64) -> i64 {
        self.draft.set_register(register, value);
        std::mem::replace(&mut self.registers[register], value)
    }

    /// A record of `strand` that belongs to the present step.
    #[inline]
    fn change(&mut self, strand: usize) -> &mut Strand<N> {
        let previous = self.latest[strand];
        if self.marks.last().is_some_and(|mark| previous < mark.records) {
            self.latest[strand] = self.records.len() as u32;
            self.records.push(Strand { previous, ..self.records[previous as usize] });
        }
        &mut self.records[self.latest[strand] as usize]
    }

    #[inline]
    fn save(&mut self, register: usize) {
        if std::mem::replace(&mut self.register_saved_in[register], self.runs) != self.runs {
            self.old_registers.push((register, self.registers[register]));
        }
    }

    fn release_follower(&mut self, leader: usize, floor: Option<Id>) {
        self.change(leader).leading = false;
        if let Some(follower) = self.plan.symmetry.follower(leader) {
            let prefix = self.get(leader).view.prefix;
            let view = &mut self.change(follower).view;
            (view.prefix, view.floor) = (prefix, floor.unwrap_or(view.floor));
            self.runnable.push(follower);
        }
    }

    /// Takes note of a strand that stands at an event, or of a thread that has ended. Says whether it is one of those.
    #[inline(always)]
    fn schedule(&mut self, strand: usize, shape: Shape) -> bool {
        match shape {
            Shape::Load | Shape::Fetch | Shape::CompareAndSwap => self.schedule.reading.insert(strand),
            Shape::Store | Shape::Fence | Shape::Choose => self.schedule.eager.insert(strand),
            Shape::Done if strand < self.code.threads => self.schedule.unfinished_threads -= 1,
            _ => return false,
        }
        true
    }

    /// Runs `strand` up to its next event, and likewise all strands that it starts or lets go on.
    #[inline(never)]
    fn run(&mut self, mut strand: usize) {
        self.runs += 1;
        let saved = self.old_registers.len();
        loop {
            let (shape, leading) = self.advance(strand);
            let is_scheduled = self.schedule(strand, shape);
            if leading && (!is_scheduled || shape == Shape::Done) {
                self.release_follower(strand, None);
            }
            if !is_scheduled {
                self.stop(strand);
            }
            match self.runnable.pop() {
                Some(next) => strand = next,
                None => break,
            }
        }
        for &(register, _) in &self.old_registers[saved..] {
            self.draft.set_register(register, self.registers[register]);
        }
    }

    /// Runs `strand` alone. Gives what it is then about to do, and whether it leads.
    #[inline(always)]
    fn advance(&mut self, strand: usize) -> (Shape, bool) {
        let (plan, ops) = (self.plan, &self.code.strands[strand].ops);
        let (first, mut pc) = (plan.strands[strand].first_site as usize, self.pc(strand));
        let pending = loop {
            self.work += 1;
            let known = plan.sites[first + pc].pending;
            if known.shape != Shape::Unknown {
                break known;
            }
            match &ops[pc] {
                Op::Assign { register, .. } => self.save(*register),
                Op::Iterate(iteration) => {
                    let earlier = iteration.watched.iter().map(|&(_, earlier)| earlier);
                    let counters = [iteration.count, iteration.total];
                    counters
                        .into_iter()
                        .chain(iteration.effects)
                        .chain(earlier)
                        .for_each(|register| self.save(register));
                }
                _ => {}
            }
            if let Some(step) = self.code.step(strand, &mut pc, &mut self.registers) {
                break Pending::of(&step);
            }
        };
        let own = self.change(strand);
        (own.pending, own.site) = (pending, (first + pc) as u32);
        (pending.shape, own.leading)
    }

    /// Deals with a block that has ended, or a strand that has stopped short of an event.
    #[inline(never)]
    fn stop(&mut self, strand: usize) {
        let (Strand { view, pending, .. }, code) = (*self.get(strand), &self.code.strands[strand]);
        if let (Shape::Done, Some(parent)) = (pending.shape, code.parent) {
            let own = self.change(parent);
            own.view.join(&view);
            own.waiting -= 1;
            self.join(parent);
        } else if let (Shape::Fork, Some(Op::Fork(blocks))) = (pending.shape, code.ops.get(self.pc(strand))) {
            self.change(strand).waiting = blocks.len() as u16;
            for block in blocks.clone() {
                let site = self.plan.strands[block].first_site;
                let own = self.change(block);
                (own.view, own.site) = (view, site);
                self.runnable.push(block);
            }
            self.join(strand);
        }
    }

    /// Lets `strand` go on past its `par` once all the blocks have ended.
    fn join(&mut self, strand: usize) {
        if self.get(strand).waiting == 0 {
            self.change(strand).site += 1;
            self.runnable.push(strand);
        }
    }
}
