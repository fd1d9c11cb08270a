//! Runs one thread up to its next event.

use super::header::Header;
use super::undefined::{Flow, Trouble, Undefined};
use super::{Action, Atomic, Instruction, Machine, Op, Operand, Order, Point, Step, Thread, Word};

/// Instructions of one thread in one execution. Past that it counts as a loop that has reached its bound.
const MOST_INSTRUCTIONS: u32 = 1 << 22;

/// One thread while it runs.
pub(super) struct Run<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub order: &'m dyn Order,
    pub id: u8,
    pub thread: Thread,
    /// See [`Point::time`].
    pub time: u16,
    /// The frames from here on were made or copied in this run.
    pub first_own_word: u32,
}

impl Machine<'_> {
    /// Starts `thread` at `function`, and runs it up to its first event. `time` is the number of events so far.
    pub fn start(&mut self, thread: u8, function: u32, argument: u64, order: &dyn Order, time: usize) -> Flow {
        self.memory.share(argument);
        self.passed.clear();
        self.passed.push(argument.into());
        let mut run = Run::new(self, thread, order, time);
        run.enter(function, None);
        run.finish()
    }

    /// Completes the step of `thread` with the value that it read, chose or was given, and runs it on.
    /// `written` is what an atomic access wrote.
    #[inline]
    pub fn resume(&mut self, thread: u8, value: Word, written: Option<u64>, order: &dyn Order, time: usize) -> Flow {
        let mut run = Run::new(self, thread, order, time);
        if let Step::Atomic(Atomic { action: Action::Lock, .. }) = run.thread.step
            && written.is_none()
        {
            run.machine.change(thread).step = Step::Waiting(time as u16 - 1);
            return Ok(());
        }
        run.note_event(value.bits, written);
        run.reopen(run.thread.frame);
        let Instruction { op, to, .. } = run.machine.image.code[run.thread.pc as usize - 1];
        run.set(to, value);
        let gives_success = matches!(run.thread.step, Step::Atomic(Atomic { action: Action::Exchange { .. }, .. }));
        if let Op::Builtin(builtin) = op {
            run.thread.woke_early |= builtin == super::Builtin::WakesEarly && value.bits != 0;
            run.thread.timeouts += u16::from(builtin == super::Builtin::TimesOut && value.bits != 0);
            run.thread.clock_runs |= builtin == super::Builtin::ClockRuns && value.bits != 0;
        }
        run.machine.passed.clear();
        run.machine.passed.push(if gives_success { u64::from(written.is_some()).into() } else { value });
        run.finish()
    }
}

impl<'m, 'a> Run<'m, 'a> {
    #[inline]
    fn new(machine: &'m mut Machine<'a>, id: u8, order: &'m dyn Order, time: usize) -> Self {
        let (thread, first_own_word) = (machine.threads[usize::from(id)], machine.words.len() as u32);
        Run { machine, order, id, thread, time: time as u16, first_own_word }
    }

    #[inline]
    fn finish(&mut self) -> Flow {
        let before = self.thread.instructions;
        let step = self.advance();
        self.count_changes();
        self.thread.touched_shared = self.machine.memory.touched_shared;
        self.machine.work += (self.thread.instructions - before) as usize;
        self.thread.step = *step.as_ref().unwrap_or(&Step::Assumed);
        *self.machine.change(self.id) = self.thread;
        step.map(drop)
    }

    #[inline]
    pub(super) fn point(&self) -> Point {
        Point { thread: self.id, time: self.time, place: self.thread.place }
    }

    #[inline(always)]
    pub(super) fn get(&self, operand: Operand) -> Word {
        match operand.split() {
            Ok(slot) => self.machine.words[(self.thread.frame + slot) as usize + Header::WORDS],
            Err(index) => self.machine.image.constants[index],
        }
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, value: Word) {
        self.machine.words[(self.thread.frame + slot) as usize + Header::WORDS] = value;
    }

    /// The value of an operand on which the course of the thread depends.
    #[inline(always)]
    fn known(&self, operand: Operand) -> Flow<u64> {
        let word = self.get(operand);
        if word.undefined == 0 { Ok(word.bits) } else { Err(Undefined::Uninitialized.into()) }
    }

    fn advance(&mut self) -> Flow<Step> {
        let image = self.machine.image;
        loop {
            let Instruction { op, to, operands: [a, b, c], place } = image.code[self.thread.pc as usize];
            self.thread.pc += 1;
            self.thread.instructions += 1;
            if place != 0 {
                self.thread.place = place;
            }
            let atomic = |run: &Self, action, bytes, mode| {
                Ok(Step::Atomic(Atomic { action, address: run.known(a)?, bytes, mode }))
            };
            let value = match op {
                Op::Move => self.get(a),
                Op::Compute(op, bits) => {
                    let (a, b) = (self.get(a), self.get(b));
                    self.note_comparison(a.bits, b.bits);
                    op.on_words(bits, a, b).ok_or(Undefined::DivisionByZero)?
                }
                Op::Select => match self.get(a) {
                    Word { undefined: 1.., .. } => Word { bits: 0, undefined: self.get(b).bits | self.get(c).bits },
                    condition => self.get(if condition.bits != 0 { b } else { c }),
                },
                Op::Index(bits) => {
                    let (base, index, unused) = (self.get(a), self.get(b), 64 - u32::from(bits));
                    let offset = ((index.bits << unused) as i64 >> unused).wrapping_mul(self.get(c).bits as i64);
                    let undefined = if base.undefined | index.undefined == 0 { 0 } else { u64::MAX };
                    Word { bits: base.bits.wrapping_add_signed(offset), undefined }
                }
                Op::Freeze => (self.get(a).bits & !self.get(a).undefined).into(),
                Op::Take(index) => self.machine.passed.get(index as usize).copied().unwrap_or_default(),
                Op::Allocate(name) => self.allocate_on_stack(self.known(a)?, name)?.into(),
                Op::ThreadLocal(index) => self.thread_local(index)?.into(),
                Op::Load(bytes) => self.machine.memory.load(self.order, self.point(), self.known(a)?, bytes)?,
                Op::AtomicLoad(bytes, mode) => return atomic(self, Action::Load, bytes, mode),
                Op::AtomicStore(bytes, mode) => return atomic(self, Action::Store(self.get(b).bits), bytes, mode),
                Op::Update(bytes, mode, op) => return atomic(self, Action::Update(op, self.get(b).bits), bytes, mode),
                Op::Exchange { bytes, success, failure, weak } => {
                    let (expected, new) = (self.get(b).bits, self.get(c).bits);
                    return atomic(self, Action::Exchange { expected, new, failure, weak }, bytes, success);
                }
                Op::Fence(mode) => return Ok(Step::Fence(mode)),
                _ => match self.perform(op, [a, b, c])? {
                    Some(step) => return Ok(step),
                    None => continue,
                },
            };
            self.set(to, value);
        }
    }

    /// Runs an instruction that gives no value, and says why the thread stops if it does.
    #[inline(always)]
    fn perform(&mut self, op: Op, operands: [Operand; 3]) -> Flow<Option<Step>> {
        let [a, b, _] = operands;
        match op {
            Op::Store(bytes) => {
                self.machine.memory.store(self.order, self.point(), self.known(a)?, bytes, self.get(b))?
            }
            Op::Require(true) => _ = self.known(a)?,
            Op::Require(false) if self.get(a).undefined == self.get(b).bits => {
                return Err(Undefined::Uninitialized.into());
            }
            Op::Jump(target) => self.thread.pc = target,
            Op::JumpIfEqual(target) if self.known(a)? == self.get(b).bits => self.thread.pc = target,
            Op::EnterLoop(_) | Op::RepeatLoop(_) | Op::Call if self.thread.instructions > MOST_INSTRUCTIONS => {
                return Ok(Some(Step::Bound));
            }
            Op::EnterLoop(head) => return Ok(self.start_iteration(head, false)),
            Op::RepeatLoop(head) => return Ok(self.start_iteration(head, true)),
            Op::Pass { count, first } => {
                if first {
                    self.machine.passed.clear();
                }
                for &operand in &operands[..usize::from(count)] {
                    let word = self.get(operand);
                    self.machine.passed.push(word);
                }
            }
            Op::ComputeWide(op, bits) => {
                let passed = &mut self.machine.passed;
                let joined = |low: Word, high: Word| {
                    [(low.bits, high.bits), (low.undefined, high.undefined)]
                        .map(|(low, high)| u128::from(low) | u128::from(high) << 64)
                };
                let (a, b) = (joined(passed[0], passed[1]), joined(passed[2], passed[3]));
                let result = op.apply(bits.into(), a[0], b[0]).ok_or(Undefined::DivisionByZero)?;
                let undefined = op.undefined(bits.into(), a, b);
                passed.clear();
                passed.extend(
                    [0, 64]
                        .map(|shift| Word { bits: (result >> shift) as u64, undefined: (undefined >> shift) as u64 }),
                );
            }
            Op::Call => self.enter(self.function_at(self.known(a)?)?, Some(self.thread.frame)),
            Op::Builtin(builtin) => return self.builtin(builtin),
            Op::Return(keeps_objects) => return self.leave(keeps_objects),
            Op::Unreachable => return Err(Undefined::Unreachable.into()),
            Op::Unsupported(text) => return Err(Trouble::unsupported(&self.machine.image.texts[text as usize])),
            _ => {}
        }
        Ok(None)
    }
}
