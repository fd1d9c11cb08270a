//! Where a run meets other threads: the locations of a slice, and the function's own objects once they are published.
//!
//! A run keeps its own copy of every byte. A read of a shared location first gives that copy one of the location's
//! values, and a write passes on what the copy then holds.

use deorder_checker::frontend::llvm::read::ir::{Attributes, Op};
use deorder_checker::program::Mode;
use rustc_hash::FxHashMap;

use super::access::AccessFlags;
use super::machine::{Flow, Machine};
use super::memory::Blank;
use super::run::{Cell, End, Route, Step};
use super::scalar::Scalar;
use super::scenario::{Asked, EARLY_READS, Input, MOST_OBJECTS};
use super::slice::Location;

/// The context search takes no longer run.
const MOST_STEPS: usize = 20;
/// Spurious failures on one path. The state after a second is that after the first, unless the function counts them.
const MOST_FAILURES: usize = 1;

impl Machine<'_, '_, '_> {
    /// Adds a step to the slice's path.
    pub fn push(&mut self, step: Step) -> Flow {
        if let Some(slice) = self.slice {
            let is_unpublished = |location: &Location| {
                let object = &self.run.objects[location.cell.place().0];
                !object.is_public && self.scenario.is_escaped(location.cell.address)
            };
            let may_wait = matches!(step, Step::Load { mode, .. } | Step::Update { mode, .. } | Step::Blind { mode, .. } if mode != Mode::Na);
            if slice.is_early && may_wait && slice.locations.iter().any(is_unpublished) {
                return Err(End::Unknown);
            }
            // A second fence adds nothing to an equal one just before it.
            if matches!(step, Step::Fence(_)) && self.run.steps.last().is_some_and(|last| last.0 == step) {
                return Ok(());
            }
            self.run.steps.push((step, self.run.place));
            if self.surprises() > slice.most_surprises {
                return Err(End::Unknown);
            }
        }
        if self.run.steps.len() > MOST_STEPS { Err(End::Unknown) } else { Ok(()) }
    }

    /// How many reads so far have given another value than the run last saw at their locations.
    fn surprises(&self) -> usize {
        let (mut last, mut count) = (FxHashMap::default(), 0);
        for (step, _) in &self.run.steps {
            let (location, read, left) = match *step {
                Step::Load { location, value, .. } => (location, Some(value), Some(value)),
                Step::Update { location, read, written, .. } => (location, Some(read), written.or(Some(read))),
                Step::Store { location, value, .. } => (location, None, Some(value)),
                Step::Blind { location, .. } => (location, None, None),
                Step::Fence(_) | Step::Spurious(_) => continue,
            };
            count += usize::from(last.insert(location, left).flatten().zip(read).is_some_and(|(old, new)| old != new));
        }
        count
    }

    /// Whether accesses to an object's locations are steps by now.
    fn is_shared(&self, object: usize) -> bool {
        let object = &self.run.objects[object];
        !object.is_own || object.is_public || self.slice.is_some_and(|slice| slice.is_early)
    }

    /// The shared locations that an access to `cell` touches.
    pub fn locations_in(&self, cell: Cell) -> Flow<Vec<usize>> {
        let Some(slice) = self.slice.filter(|_| self.is_shared(cell.place().0)) else {
            return Ok(Vec::new());
        };
        let touched = slice.locations.iter().enumerate().filter(|(_, location)| location.cell.overlaps(cell));
        touched
            .map(|(index, location)| if cell.contains(location.cell) { Ok(index) } else { Err(End::Unknown) })
            .collect()
    }

    /// Whether the instruction at hand is a load or an update whose result nothing uses, and that promises nothing of it.
    pub fn is_blind(&self) -> bool {
        let (function, instruction) = (&self.frame().function, self.frame().instruction());
        matches!(instruction.op, Op::Load { .. } | Op::Rmw { .. })
            && !instruction.promised.noundef
            && instruction.result.is_some_and(|result| function.locals[result].uses == 0)
    }

    /// Whether a slice cannot say what a read of `cell` gives. Either it is a location that nothing has been stored to, or a
    /// callee has filled in an object that has another address in each version.
    pub fn is_beyond_slice(&self, cell: Cell) -> Flow<bool> {
        let (index, offset) = cell.place();
        let object = &self.run.objects[index];
        let is_blank = self.locations_in(cell)?.iter().any(|location| self.run.published_blank.contains(location));
        let is_unplaced = self.slice.is_some() && index >= MOST_OBJECTS && object.blank == Blank::Given;
        Ok(is_unplaced || is_blank && !object.bytes.contains_key(&offset))
    }

    /// Chooses what a read of a location gives: one of its values, or what this run last wrote there.
    pub fn refresh(&mut self, index: usize) -> i64 {
        let location = &self.slice.expect("only a slice has locations").locations[index];
        let own = self.run.steps.iter().rev().find_map(|(step, _)| match *step {
            Step::Store { location, value, .. } | Step::Update { location, written: Some(value), .. } => {
                (location == index).then_some(value)
            }
            _ => None,
        });
        let values: Vec<i64> =
            location.values.iter().copied().chain(own.filter(|it| !location.values.contains(it))).collect();
        let value = values[self.choose(values.len())];
        self.write(location.cell.address, Scalar::new(location.cell.size as u8 * 8, value as u128));
        value
    }

    /// What the run's own copy of a location holds.
    pub fn held(&mut self, location: usize) -> Flow<i64> {
        let cell = self.slice.expect("only a slice has locations").locations[location].cell;
        let value = self.read(cell.address, cell.size as u8 * 8, false, &Attributes::default());
        self.seen(value).map(|_| value.signed() as i64).ok_or(End::Unknown)
    }

    /// Outside a slice, lets the scenario change a location before an atomic read of it.
    pub fn interfere(&mut self, cell: Cell, is_pointer: bool, flags: AccessFlags) {
        let is_atomic = flags.mode != Mode::Na || flags.volatile;
        if self.slice.is_some() || !is_atomic || !self.run.objects[cell.place().0].is_shared() {
            return;
        }
        let (count, bits) = (self.reads.entry(cell.address).or_default(), cell.size as u8 * 8);
        let input = Input::Interference(cell.address, std::mem::replace(count, *count + 1));
        if let Some(value) = self.scenario.given(input) {
            self.write(cell.address, Scalar::new(bits, value));
        }
        // Before the first access, the scenario chooses what the cell starts with instead.
        let (index, offset) = cell.place();
        let is_later =
            self.run.objects[index].bytes.contains_key(&offset) || input != Input::Interference(cell.address, 0);
        if is_later && matches!(input, Input::Interference(_, ..EARLY_READS)) {
            let value = self.read(cell.address, bits, is_pointer, &Attributes::default()).value;
            self.run.asked.push(Asked { input, bits, is_pointer, value });
        }
    }

    /// The addresses whose next atomic read the scenario interferes with. A loop that reads one is not idle.
    pub fn pending_interference(&self) -> Vec<(u64, usize)> {
        let pending = self
            .reads
            .iter()
            .filter(|&(&address, &count)| self.scenario.given(Input::Interference(address, count)).is_some());
        pending.map(|(&address, &count)| (address, count)).collect()
    }

    /// How many steps so far may have changed a shared location.
    pub fn shared_changes(&self) -> usize {
        let changes = |step: &Step| match *step {
            Step::Update { read, written, .. } => written.is_some_and(|written| written != read),
            _ => matches!(step, Step::Store { .. } | Step::Blind { update: Some(_), .. }),
        };
        self.run.steps.iter().filter(|(step, _)| changes(step)).count()
    }

    pub fn fails_spuriously(&mut self) -> Flow<bool> {
        let failures = self.run.steps.iter().filter(|(step, _)| *step == Step::Spurious(true)).count();
        if self.slice.is_none() || failures == MOST_FAILURES {
            return Ok(false);
        }
        let fails = self.choose(2) == 1;
        self.push(Step::Spurious(fails)).map(|()| fails)
    }

    /// The shared locations in an object.
    fn locations_of(&self, object: usize) -> Vec<usize> {
        let locations = self.slice.filter(|_| self.is_shared(object)).map_or(&[][..], |slice| &slice.locations);
        (0..locations.len()).filter(|&index| locations[index].cell.place().0 == object).collect()
    }

    /// Writes to each shared location of an object whose life ends, so that an access that is not ordered before races.
    pub fn overwrite_shared(&mut self, object: usize) -> Flow {
        let mut locations = self.locations_of(object).into_iter();
        locations.try_for_each(|location| self.push(Step::Store { location, mode: Mode::Na, value: 0 }))
    }

    /// Finds the own objects that the rest of the program can reach from now on: those that the `roots` lead to, each
    /// with its way out and whether it may be kept there, and those whose addresses lie in memory that is public.
    pub fn publish(&mut self, roots: Vec<(Scalar, Route, bool)>) -> Flow {
        roots.into_iter().try_for_each(|(value, route, is_kept)| self.escape(value, route, is_kept))?;
        let mut escaped = usize::MAX;
        while std::mem::replace(&mut escaped, self.run.escapes.len()) != self.run.escapes.len() {
            for holder in self.holders.clone() {
                let object = &self.run.objects[Cell { address: holder, size: 1 }.place().0];
                if !object.is_own || object.has_escaped {
                    let value = self.read(holder, self.pointer_bits(), false, &Attributes::default());
                    self.escape(value, Route::Stored(holder), true)?;
                }
            }
        }
        Ok(())
    }

    fn escape(&mut self, value: Scalar, route: Route, is_kept: bool) -> Flow {
        let Some(index) = self.own_object(value) else { return Ok(()) };
        let object = &mut self.run.objects[index];
        if !std::mem::replace(&mut object.has_escaped, true) {
            self.run.escapes.push((object.site, route));
        }
        if !is_kept || std::mem::replace(&mut object.is_public, true) || self.slice.is_some_and(|slice| slice.is_early)
        {
            return Ok(());
        }
        // No other thread could touch the object before, so all that was written to it counts as written now.
        let blank = object.blank;
        for location in self.locations_of(index) {
            let cell = self.slice.expect("only a slice has locations").locations[location].cell;
            let offset = cell.place().1;
            let is_written = self.run.objects[index].bytes.range(offset..offset + cell.size as i64).next().is_some();
            if is_written || blank == Blank::Zero {
                let value = self.held(location)?;
                self.push(Step::Store { location, mode: Mode::Na, value })?;
            } else if blank == Blank::Undef {
                self.run.published_blank.insert(location);
            }
        }
        Ok(())
    }
}
