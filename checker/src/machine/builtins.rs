//! What the machine does for the run-time library.

use super::interpret::Run;
use super::memory::byte_mask;
use super::thread::Printed;
use super::undefined::{Flow, Trouble, Undefined};
use super::{Action, Atomic, Builtin, Point, Step, Word};
use crate::program::Mode;

/// How many futexes `runtime.ll` has room for.
const FUTEXES: usize = 128;

/// The time at which the clock stops, so that no sum of two times overflows.
const LATEST: u64 = 1 << 62;

impl Run<'_, '_> {
    /// The passed word at `index`, which must be defined.
    pub(super) fn argument(&self, index: usize) -> Flow<u64> {
        match self.machine.passed.get(index).copied().unwrap_or_default() {
            Word { bits, undefined: 0 } => Ok(bits),
            _ => Err(Undefined::Uninitialized.into()),
        }
    }

    /// Runs `builtin`, and says why the thread stops if it does.
    pub(super) fn builtin(&mut self, builtin: Builtin) -> Flow<Option<Step>> {
        let first = if matches!(builtin, Builtin::EndThread | Builtin::Succeed | Builtin::Fail) {
            0
        } else {
            self.argument(0)?
        };
        let handle = u64::from(self.id) + 1;
        let mutex = |action, mode| Ok(Some(Step::Atomic(Atomic { action, address: first, bytes: 4, mode })));
        let mut result = 0;
        match builtin {
            Builtin::Allocate => result = self.allocate(first, self.argument(1)?)?,
            Builtin::Reusable => result = self.machine.reuses.flags_for(first).count() as u64,
            Builtin::FlagOf => {
                result = self.machine.reuses.flags_for(first).nth(self.argument(1)? as usize).unwrap_or(0)
            }
            Builtin::Reuse if self.argument(2)? == 0 => return Ok(Some(Step::Assumed)),
            Builtin::Reuse => result = self.reuse(first, self.argument(1)?),
            Builtin::Free if first != 0 => result = self.free(first, self.argument(1)?)?.map_or(0, |flag| flag + 1),
            Builtin::SizeOf if first != 0 => result = self.block_at(first)?,
            Builtin::Copy => self.copy(first, self.argument(1)?, self.argument(2)?)?,
            Builtin::CopyApart => {
                let (from, size) = (self.argument(1)?, self.argument(2)?);
                self.copy(first, from, size)?;
                if (1..size).contains(&first.abs_diff(from)) {
                    return Err(Undefined::Overlap(first).into());
                }
            }
            Builtin::SaveStack => result = self.thread.stack.into(),
            Builtin::RestoreStack => self.unwind_to(first as u32)?,
            Builtin::Fill => {
                // rustc fills an array of `MaybeUninit` with an undefined byte.
                let byte = self.machine.passed.get(1).copied().unwrap_or_default();
                let [bits, undefined] = [byte.bits, byte.undefined].map(|part| (part & 0xff) * (u64::MAX / 0xff));
                let word = Word { bits, undefined };
                self.write_words(first, self.argument(2)?, |_| word)?;
            }
            Builtin::Revive => self.revive(first)?,
            Builtin::Retire => self.end_lifetime(first)?,
            Builtin::Spawn => {
                let argument = self.machine.passed.get(1).map_or(0, |word| word.bits);
                return Ok(Some(Step::Spawn { function: self.function_at(first)?, argument }));
            }
            Builtin::Join => return Ok(Some(Step::Join(self.thread_of(first)?))),
            Builtin::GiveUp => {
                let thread =
                    if first == handle { &mut self.thread } else { self.machine.change(self.thread_of(first)?) };
                if std::mem::replace(&mut thread.is_given_up, true) {
                    return Err(Undefined::Misuse.into());
                }
            }
            Builtin::ResultOf => {
                let joined = self.thread_of(first)?;
                result = self.machine.threads[usize::from(joined)].result;
                self.machine.change(joined).distinct = true;
            }
            Builtin::Handle => (result, self.thread.distinct) = (handle, true),
            Builtin::AtThreadEnd => self.thread.at_end = first,
            Builtin::EndThread => return self.end_thread(),
            Builtin::Exit => return Ok(Some(Step::Exited(first as u8))),
            Builtin::Lock => return mutex(Action::Lock, Mode::Acq),
            Builtin::TryLock => {
                self.machine.has_tried_lock = true;
                return mutex(
                    Action::Exchange { expected: 0, new: handle, failure: Mode::Rlx, weak: false },
                    Mode::Acq,
                );
            }
            Builtin::Unlock if self.holds(first)? => return mutex(Action::Unlock, Mode::Rel),
            Builtin::Holds => result = self.holds(first)?.into(),
            Builtin::Choose if first > 1 => return Ok(Some(Step::Choose(first.min(256) as u32))),
            Builtin::WakesEarly if !self.thread.woke_early => return Ok(Some(Step::Choose(2))),
            Builtin::ClockRuns if !self.thread.clock_runs => return Ok(Some(Step::Choose(2))),
            Builtin::ClockRuns => result = 1,
            Builtin::PassTime => {
                let later = self.now().saturating_add(first).max(self.argument(1)?).min(LATEST);
                self.note_time(later);
            }
            Builtin::Now => (result, self.thread.distinct) = (self.now(), true),
            Builtin::Futex => result = self.futex(first)?,
            Builtin::Catch => self.thread.catching = self.thread.catching.wrapping_add(first as u8),
            Builtin::Fail | Builtin::Succeed | Builtin::Panic if self.thread.catching > 0 => {
                return Err(Trouble::unsupported("a panic that `catch_unwind` catches"));
            }
            Builtin::Succeed => return Ok(Some(Step::Exited(0))),
            Builtin::Panic => {
                let message = self.bytes(first, self.argument(1)?, false)?;
                let is_expected = |part: &String| String::from_utf8_lossy(&message).contains(part);
                let passes = self.machine.image.expected_panic.as_ref().is_some_and(is_expected);
                return Ok(Some(if passes { Step::Exited(0) } else { Step::Failed }));
            }
            Builtin::WrongFree => return Err(Undefined::WrongFree(first).into()),
            Builtin::BadOperation => return Err(Undefined::BadOperation.into()),
            Builtin::Assume if first == 0 => return Ok(Some(Step::Assumed)),
            Builtin::Fail => return Ok(Some(Step::Failed)),
            Builtin::Misuse | Builtin::Unlock => return Err(Undefined::Misuse.into()),
            Builtin::Print => {
                let text = self.bytes(first, self.argument(1)?, false)?;
                self.print(&text);
            }
            Builtin::PrintFormatted => {
                let text = self.formatted(0)?;
                self.print(&text);
                result = text.len() as u64;
            }
            Builtin::Format => result = self.format_into(first, u64::MAX, 1)?,
            Builtin::FormatBounded => result = self.format_into(first, self.argument(1)?, 2)?,
            Builtin::HasDestructors => result = self.machine.has_destructors.into(),
            Builtin::TimesOut => return Ok(Some(Step::Choose(2))),
            Builtin::Free | Builtin::SizeOf | Builtin::Choose | Builtin::WakesEarly | Builtin::Assume => {}
            Builtin::Model => {}
        }
        self.machine.passed.clear();
        self.machine.passed.push(result.into());
        Ok(None)
    }

    /// While a thread holds a mutex, its lock is the last write in `mo`. So this needs no event.
    fn holds(&self, mutex: u64) -> Flow<bool> {
        let at = self.machine.memory.locate(mutex, 4, true)?.1;
        Ok(self.machine.memory.get(at, 4) == (u64::from(self.id) + 1).into())
    }

    /// The other thread that `handle` stands for.
    fn thread_of(&self, handle: u64) -> Flow<u8> {
        let thread = handle.wrapping_sub(1);
        let exists = self.machine.threads.get(thread as usize).is_some_and(|other| other.step != Step::NotStarted);
        if exists && thread != self.id.into() { Ok(thread as u8) } else { Err(Undefined::Misuse.into()) }
    }

    /// The latest time that happens before the thread's point.
    fn now(&self) -> u64 {
        let precedes = |(point, _): &&(Point, u64)| point.thread == self.id || self.order.follows(*point);
        self.machine.times.iter().filter(precedes).map(|&(_, time)| time).max().unwrap_or(0)
    }

    fn note_time(&mut self, time: u64) {
        // A long loop without events keeps just one entry.
        let point = self.point();
        self.machine.times.pop_if(|(last, _)| (last.thread, last.time) == (point.thread, point.time));
        self.machine.times.push((point, time));
    }

    fn futex(&mut self, word: u64) -> Flow<u64> {
        let futexes = &mut self.machine.futexes;
        let number = futexes.iter().position(|&known| known == word).unwrap_or_else(|| {
            futexes.push(word);
            futexes.len() - 1
        });
        if number < FUTEXES { Ok(number as u64) } else { Err(Trouble::unsupported("a program with this many futexes")) }
    }

    /// Starts the lifetime of a variable again, with undefined contents.
    pub(super) fn revive(&mut self, address: u64) -> Flow {
        let Some(&object) = self.machine.memory.object(address).filter(|object| !object.alive) else { return Ok(()) };
        self.machine.memory.set_state(address, true, object.shared);
        self.write_words(address, object.size.into(), |_| Word { bits: 0, undefined: u64::MAX })
    }

    fn copy(&mut self, to: u64, from: u64, size: u64) -> Flow {
        if size == 0 {
            return Ok(());
        }
        let (point, memory) = (self.point(), &mut self.machine.memory);
        let at = memory.access(self.order, point, from, size, false)?.1;
        // The two may overlap.
        let mut words = std::mem::take(&mut self.machine.passed);
        words.clear();
        words.extend((0..size as u32).step_by(8).map(|offset| memory.get(at + offset, 8)));
        let written = self.write_words(to, size, |index| words[index]);
        self.machine.passed = words;
        written
    }

    /// Writes `size` bytes at `to`, eight at a time.
    fn write_words(&mut self, to: u64, size: u64, word: impl Fn(usize) -> Word) -> Flow {
        if size == 0 {
            return Ok(());
        }
        let (point, memory) = (self.point(), &mut self.machine.memory);
        let (object, at) = memory.access(self.order, point, to, size, true)?;
        for (index, offset) in (0..size).step_by(8).enumerate() {
            let (len, Word { bits, undefined }) = ((size - offset).min(8) as u8, word(index));
            let value = Word { bits: bits & byte_mask(len), undefined: undefined & byte_mask(len) };
            memory.store_at(self.id, &object, to + offset, at + offset as u32, len, value);
        }
        self.thread.instructions += (size / 8) as u32;
        Ok(())
    }

    /// Reads `most` bytes, or fewer if it is a C `string` that ends sooner.
    pub(super) fn bytes(&mut self, address: u64, most: u64, string: bool) -> Flow<Vec<u8>> {
        let mut bytes = Vec::new();
        for offset in 0..most {
            match self.machine.memory.load(self.order, self.point(), address.wrapping_add(offset), 1)? {
                Word { undefined: 1.., .. } => return Err(Undefined::Uninitialized.into()),
                Word { bits: 0, .. } if string => break,
                byte => bytes.push(byte.bits as u8),
            }
        }
        Ok(bytes)
    }

    /// Writes at most `room` bytes of a formatted text and its final 0, and gives the length of the whole text.
    fn format_into(&mut self, to: u64, room: u64, format: usize) -> Flow<u64> {
        let mut text = self.formatted(format)?;
        let length = text.len() as u64;
        text.truncate(room.saturating_sub(1) as usize);
        text.extend((room > 0).then_some(0));
        let word =
            |index: usize| u64::from_le_bytes(std::array::from_fn(|byte| *text.get(8 * index + byte).unwrap_or(&0)));
        self.write_words(to, text.len() as u64, |index| word(index).into()).map(|()| length)
    }

    fn print(&mut self, text: &[u8]) {
        let machine = &mut *self.machine;
        let start = machine.text.len() as u32;
        machine.text.extend_from_slice(text);
        machine.printed.push(Printed { previous: self.thread.printed, text: (start, machine.text.len() as u32) });
        (self.thread.printed, self.thread.distinct) = (machine.printed.len() as u32, true);
    }
}
