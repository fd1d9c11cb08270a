//! From the explorer's state to an execution in the user's names and lines. Each is first replayed against the cat model.

use super::row::{Ending, Row};
use super::state::{State, members};
use crate::machine::{Action, Address, Builtin, Op, Party, PlaceId, Step, Storage, Undefined};
use crate::program::{Kind, Mode};

/// One line of a trace.
#[derive(Clone, Debug)]
pub struct TraceEvent {
    pub thread: u8,
    /// Such as `W.rel top=&heap1` or `spawn thread 2`.
    pub label: String,
    /// For a read, the index of its write, or `None` for the value that was there before any atomic access.
    pub source: Option<Option<usize>>,
    pub place: PlaceId,
    /// Whether the finding is about it.
    pub is_culprit: bool,
}

/// The atomic events of an execution by thread, with the plain accesses and the stops that a finding is about.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub events: Vec<TraceEvent>,
    /// Each block of the heap that is named, with where it was allocated.
    pub blocks: Vec<(String, PlaceId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingKind {
    DataRace,
    UseAfterFree,
    DeadFrame,
    DoubleFree,
    BadFree,
    OutOfBounds,
    WriteToConstant,
    BadCall,
    Uninitialized,
    DivisionByZero,
    Unreachable,
    Misuse,
    BadOperation,
    Assertion,
    Hang,
    Deadlock,
    Outcome,
}

impl FindingKind {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        #[rustfmt::skip]
        const NAMES: [&str; 17] = [
            "data-race", "use-after-free", "dead-frame", "double-free", "bad-free", "out-of-bounds",
            "write-to-constant", "bad-call", "uninitialized", "division-by-zero", "unreachable", "misuse",
            "bad-operation", "assertion", "hang", "deadlock", "outcome",
        ];
        NAMES[self as usize]
    }
}

/// An execution that shows something.
#[derive(Clone, Debug)]
pub struct Finding {
    pub kind: FindingKind,
    /// What it shows, as a noun phrase, with the user's names.
    pub description: String,
    pub place: PlaceId,
    pub trace: Trace,
    /// Its outcome, unless it is undefined.
    pub row: Option<Row>,
}

/// A line that is no event of the graph. It comes before the thread's events from number `time` on.
struct Remark {
    thread: u8,
    time: usize,
    label: String,
    place: PlaceId,
}

/// Gives objects their names, and numbers the blocks of the heap as they are mentioned.
struct Names<'s, 'a, const N: usize> {
    state: &'s State<'a, N>,
    blocks: Vec<(u64, PlaceId)>,
}

impl<const N: usize> Names<'_, '_, N> {
    fn of(&mut self, address: u64) -> Option<String> {
        let (machine, (region, number, offset)) = (&self.state.machine, Address::split(address));
        if region == Address::FUNCTIONS {
            return machine.image.functions.get(number).map(|function| function.name.clone());
        }
        let (object, start) = (machine.memory.object(address)?, address - u64::from(offset));
        let name = match object.storage {
            Storage::Static | Storage::Constant | Storage::Missing => machine.image.globals[number].name.clone(),
            Storage::ThreadLocal => machine.image.thread_locals[object.name as usize].name.clone(),
            Storage::Stack => machine.image.texts[object.name as usize].clone(),
            Storage::Heap => {
                let index = self.blocks.iter().position(|block| block.0 == start).unwrap_or_else(|| {
                    self.blocks.push((start, object.place));
                    self.blocks.len() - 1
                });
                format!("heap{}", index + 1)
            }
        };
        Some(if offset == 0 { name } else { format!("{name}+{offset}") })
    }

    fn location(&mut self, address: u64) -> String {
        self.of(address).unwrap_or_else(|| if address == 0 { "null".to_owned() } else { format!("{address:#x}") })
    }

    fn value(&mut self, value: i64, bytes: u8) -> String {
        let unused = if bytes == 1 { 0 } else { 64 - 8 * u32::from(bytes) };
        self.of(value as u64).map_or_else(|| (value << unused >> unused).to_string(), |name| format!("&{name}"))
    }

    fn label(&mut self, id: usize) -> String {
        let state = self.state;
        let (event, graph) = (&state.graph.events[id], &state.graph);
        let (label, atomic) = match state.marks[id].step {
            Step::Atomic(atomic) => (event.label, atomic),
            Step::Fence(mode) => return Kind::Fence.dotted(mode),
            Step::Join(thread) => return format!("join thread {thread}"),
            Step::Spawn { function, .. } => {
                let is_child = |&thread: &u8| usize::from(state.strands[usize::from(thread)].twin.spawn) == id;
                let (child, function) =
                    (members(state.threads.started).find(is_child), &state.machine.image.functions[function as usize]);
                let named = if function.is_users { format!(" ({})", function.name) } else { String::new() };
                return format!("spawn thread {}{named}", child.unwrap_or(0));
            }
            _ => return format!("choose {}", event.source()),
        };
        let location = self.location(atomic.address);
        match atomic.action {
            Action::Lock if label.writes => format!("lock {location}"),
            Action::Lock => format!("find {location} locked"),
            Action::Unlock => format!("unlock {location}"),
            _ => {
                let read = label.reads.then(|| graph.value(label.cell as usize, event.source()));
                let values = read.into_iter().chain(label.writes.then_some(label.written));
                let values: Vec<String> = values.map(|value| self.value(value, atomic.bytes)).collect();
                format!("{} {location}={}", label.kind.unwrap_or(Kind::Read).dotted(label.mode), values.join("→"))
            }
        }
    }

    fn trace(mut self, remarks: Vec<Remark>, culprits: &[usize]) -> Trace {
        let events = &self.state.graph.events;
        // A remark sorts before the event with its number.
        let mut order: Vec<(u8, usize, Result<usize, usize>)> =
            (0..events.len()).map(|id| (events[id].entry.strand as u8, 2 * id + 1, Ok(id))).collect();
        order.extend(remarks.iter().enumerate().map(|(index, remark)| (remark.thread, 2 * remark.time, Err(index))));
        order.sort_unstable();
        let line = |&(thread, _, entry): &(u8, usize, Result<usize, usize>)| match entry {
            Ok(id) => {
                let write = || order.iter().position(|other| other.2 == Ok(events[id].source().into()));
                let (source, place) = (events[id].label.reads.then(write), self.state.marks[id].place);
                TraceEvent { thread, label: self.label(id), source, place, is_culprit: culprits.contains(&id) }
            }
            Err(index) => {
                let Remark { label, place, .. } = &remarks[index];
                TraceEvent { thread, label: label.clone(), source: None, place: *place, is_culprit: true }
            }
        };
        let events = order.iter().map(line).collect();
        Trace {
            events,
            blocks: (1..).zip(self.blocks).map(|(number, block)| (format!("heap{number}"), block.1)).collect(),
        }
    }
}

impl<const N: usize> State<'_, N> {
    /// The finding for undefined behaviour of `thread`, unless the cat model refuses the graph.
    pub fn undefined(&self, undefined: &Undefined, thread: u8, place: PlaceId) -> Option<Finding> {
        let mut names = Names { state: self, blocks: Vec::new() };
        let (mut remarks, mut culprits) = (Vec::new(), Vec::new());
        let storage = |address| self.machine.memory.object(address).map(|object| object.storage);
        let mut about =
            |kind, before: &str, address, after: &str| (kind, format!("{before}{}{after}", names.location(address)));
        // To end a lifetime counts as a write. This is the instruction at which the thread has stopped.
        let last = self.machine.image.code[self.machine.threads[usize::from(thread)].pc.saturating_sub(1) as usize].op;
        let ends_lifetime = matches!(undefined, Undefined::Race { later: Party::Plain { .. }, .. })
            && matches!(
                last,
                Op::Return(_)
                    | Op::Builtin(Builtin::Free | Builtin::Retire | Builtin::RestoreStack | Builtin::EndThread)
            );
        let (kind, description) = match *undefined {
            Undefined::Race { address, .. } if ends_lifetime && storage(address) == Some(Storage::Heap) => {
                about(FindingKind::UseAfterFree, "a use of ", address, " that races with its free")
            }
            Undefined::Race { address, .. } if ends_lifetime => {
                about(FindingKind::DeadFrame, "a use of ", address, " that races with the end of its lifetime")
            }
            Undefined::Race { address, .. } => about(FindingKind::DataRace, "a data race on ", address, ""),
            Undefined::Dangling(address) if storage(address) == Some(Storage::Heap) => {
                about(FindingKind::UseAfterFree, "a use of ", address, " after it was freed")
            }
            Undefined::Dangling(address) => {
                about(FindingKind::DeadFrame, "a use of ", address, " after its lifetime has ended")
            }
            Undefined::DoubleFree(address) => about(FindingKind::DoubleFree, "a second free of ", address, ""),
            Undefined::BadFree(address) => {
                about(FindingKind::BadFree, "a free of ", address, ", which is no block of the heap")
            }
            Undefined::WrongFree(address) => {
                about(FindingKind::BadFree, "a free of ", address, " that does not match its allocation")
            }
            Undefined::Overlap(address) => {
                about(FindingKind::BadOperation, "a `memcpy` to ", address, " that overlaps its source")
            }
            Undefined::BadOperation => {
                (FindingKind::BadOperation, "an undefined operation, such as a shift by too many bits".to_owned())
            }
            Undefined::OutOfBounds(address) => {
                about(FindingKind::OutOfBounds, "an access at ", address, ", outside every object")
            }
            Undefined::WriteToConstant(address) => {
                about(FindingKind::WriteToConstant, "a write to the constant ", address, "")
            }
            Undefined::BadCall(address) => about(FindingKind::BadCall, "a call of ", address, ", which is no function"),
            Undefined::Uninitialized => (FindingKind::Uninitialized, "a use of uninitialized memory".to_owned()),
            Undefined::DivisionByZero => (FindingKind::DivisionByZero, "a division by zero".to_owned()),
            Undefined::Unreachable => (FindingKind::Unreachable, "a path to code that it calls unreachable".to_owned()),
            Undefined::Misuse => {
                (FindingKind::Misuse, "a misuse of a mutex, a barrier or a thread's handle".to_owned())
            }
        };
        if let Undefined::Race { address, earlier, later } = *undefined {
            for party in [earlier, later] {
                match party {
                    Party::Atomic(id) => culprits.push(id),
                    Party::Plain { point, writes } => {
                        let kind = if writes { Kind::Write } else { Kind::Read };
                        let what =
                            if ends_lifetime && party == later { "end of".to_owned() } else { kind.dotted(Mode::Na) };
                        let label = format!("{what} {}", names.location(address));
                        remarks.push(Remark {
                            thread: point.thread,
                            time: point.time.into(),
                            label,
                            place: point.place,
                        });
                    }
                }
            }
        } else {
            remarks.push(Remark { thread, time: self.len(), label: kind.name().replace('-', " "), place });
        }
        self.is_allowed().then(|| Finding {
            kind,
            description,
            place,
            trace: names.trace(remarks, &culprits),
            row: None,
        })
    }

    /// The finding for an execution that has ended with `row`, unless the cat model refuses the graph.
    pub fn ended(&self, row: &Row) -> Option<Finding> {
        let remark = |thread: u8| {
            let own = &self.machine.threads[usize::from(thread)];
            let label = match (own.step, row.ending) {
                (Step::Failed, _) => "fails".to_owned(),
                (Step::Waiting(_), Ending::Hangs) => "waits for ever".to_owned(),
                (Step::Join(other), Ending::Hangs) => format!("waits for thread {other}"),
                _ => return None,
            };
            Some(Remark { thread, time: self.len(), label, place: own.place })
        };
        let remarks: Vec<Remark> = members(self.threads.started).filter_map(remark).collect();
        let on_lock = |id: usize| matches!(self.marks[id].step, Step::Atomic(atomic) if atomic.action == Action::Lock);
        let spins = self.idle_events().into_iter().any(|id| !on_lock(id) || self.graph.events[id].label.writes);
        let waiting = remarks.iter().find(|remark| matches!(self.step(remark.thread), Step::Waiting(_)));
        let place = waiting.or(remarks.first()).map_or(0, |remark| remark.place);
        let (kind, description, place) = match row.ending {
            Ending::Failed(place) => (FindingKind::Assertion, "a failed assertion, a panic or an abort", place),
            Ending::Hangs if spins || waiting.is_some() && self.idle_events().is_empty() => {
                (FindingKind::Hang, "a wait that can never end", place)
            }
            Ending::Hangs => (FindingKind::Deadlock, "a deadlock", place),
            Ending::Finished | Ending::Exited(_) => (FindingKind::Outcome, "an outcome", 0),
        };
        let trace = Names { state: self, blocks: Vec::new() }.trace(remarks, &[]);
        self.is_allowed().then(|| Finding {
            kind,
            description: description.to_owned(),
            place,
            trace,
            row: Some(row.clone()),
        })
    }
}
