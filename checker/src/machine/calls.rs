//! Frames: calls, returns, and the start and the end of a thread.

use super::header::Header;
use super::interpret::Run;
use super::memory::NO_OBJECT;
use super::undefined::{Flow, Undefined};
use super::{Address, Step, Storage, Word};

impl Run<'_, '_> {
    /// The number of the function at `address`.
    #[inline]
    pub(super) fn function_at(&self, address: u64) -> Flow<u32> {
        match Address::split(address) {
            (Address::FUNCTIONS, number, 0) if number < self.machine.image.functions.len() => Ok(number as u32),
            _ => Err(Undefined::BadCall(address).into()),
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, function: u32, caller: Option<u32>) {
        let (function, words) = (&self.machine.image.functions[function as usize], &mut self.machine.words);
        let (thread, size) = (&mut self.thread, Header::WORDS as u32 + function.slots);
        let header = Header { caller, return_to: thread.pc, size, stack: thread.stack, iteration: thread.iteration };
        (thread.frame, thread.pc) = (words.len() as u32, function.start);
        words.extend(header.words());
        words.resize((thread.frame + size) as usize, Word::default());
    }

    /// Makes `frame` the running one. One that an earlier step left is copied, since a mark may need it as it is.
    #[inline]
    pub(super) fn reopen(&mut self, frame: u32) {
        let words = &mut self.machine.words;
        self.thread.frame = frame;
        if frame < self.first_own_word {
            self.thread.frame = words.len() as u32;
            words.extend_from_within(frame as usize..(frame + Header::read(words, frame as usize).size) as usize);
        }
    }

    /// Returns from the running function, and says what the thread does next if that was its first.
    #[inline]
    pub(super) fn leave(&mut self, keeps_objects: bool) -> Flow<Option<Step>> {
        let header = Header::read(&self.machine.words, self.thread.frame as usize);
        if keeps_objects {
            self.thread.stack = header.stack;
        }
        self.unwind_to(header.stack)?;
        self.machine.words.truncate(self.thread.frame as usize);
        (self.thread.pc, self.thread.iteration) = (header.return_to, header.iteration);
        match header.caller {
            Some(caller) => {
                self.reopen(caller);
                Ok(None)
            }
            None => self.end_thread(),
        }
    }

    /// Ends the thread with the first passed word as its result, once its last function has run.
    pub(super) fn end_thread(&mut self) -> Flow<Option<Step>> {
        self.unwind_to(NO_OBJECT)?;
        self.thread.iteration = 0;
        let last = std::mem::take(&mut self.thread.at_end);
        if last != 0 {
            // It takes the result, and returns it again.
            self.enter(self.function_at(last)?, None);
            return Ok(None);
        }
        // The first thread's thread-locals last as long as the process.
        let mut number = if self.id == 0 { NO_OBJECT } else { self.thread.thread_locals };
        while number != NO_OBJECT {
            let address = self.own_address(number);
            number = self.machine.memory.object(address).map_or(NO_OBJECT, |object| object.below);
            self.end_lifetime(address)?;
        }
        self.thread.result = self.machine.passed.first().map_or(0, |result| result.bits);
        self.machine.memory.share(self.thread.result);
        Ok(Some(Step::Done))
    }

    #[inline]
    pub(super) fn unwind_to(&mut self, stack: u32) -> Flow {
        while self.thread.stack != stack {
            let address = self.own_address(self.thread.stack);
            self.thread.stack = self.machine.memory.object(address).map_or(stack, |object| object.below);
            self.end_lifetime(address)?;
        }
        Ok(())
    }

    /// Ends the lifetime of the object that starts at `address`, which counts as a write to all of it.
    pub(super) fn end_lifetime(&mut self, address: u64) -> Flow {
        let (point, memory) = (self.point(), &mut self.machine.memory);
        let Some(&object) = memory.object(address).filter(|object| object.alive) else { return Ok(()) };
        if object.shared && object.size > 0 {
            memory.access(self.order, point, address, object.size.into(), true)?;
        }
        memory.set_state(address, false, object.shared);
        Ok(())
    }

    pub(super) fn own_address(&self, number: u32) -> u64 {
        Address::of(Address::FIRST_THREAD + usize::from(self.id), number as usize)
    }

    pub(super) fn allocate_on_stack(&mut self, size: u64, name: u32) -> Flow<u64> {
        let address = self.machine.memory.allocate(self.point(), size, Storage::Stack, name, self.thread.stack)?;
        self.thread.stack = Address::split(address).1 as u32;
        Ok(address)
    }

    /// The thread's instance of a thread-local variable, which is made when it is first used.
    pub(super) fn thread_local(&mut self, index: u32) -> Flow<u64> {
        let mut number = self.thread.thread_locals;
        while number != NO_OBJECT
            && let Some(object) = self.machine.memory.object(self.own_address(number))
        {
            if object.name == index {
                return Ok(self.own_address(number));
            }
            number = object.below;
        }
        let (point, global) = (self.point(), &self.machine.image.thread_locals[index as usize]);
        let memory = &mut self.machine.memory;
        let address = memory.allocate(
            point,
            global.bytes.len() as u64,
            Storage::ThreadLocal,
            index,
            self.thread.thread_locals,
        )?;
        memory.initialize(memory.locate(address, 0, false)?.1, global);
        // An iteration in which it was made must see later changes to it.
        memory.age();
        self.thread.thread_locals = Address::split(address).1 as u32;
        Ok(address)
    }
}
