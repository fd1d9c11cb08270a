//! Memory as a log of what happened to it, and what a read gives.
//!
//! A read walks back through the log. After `store 1, p; store 2, q`, a load from `p` is
//! `if p == q then 2 else 1`, or just 1 if the two cannot meet. At the bottom, and wherever others may
//! have changed memory, each byte is an unknown function of its address.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::Causes;
use super::objects::{Kind, Objects, Place, Set};
use super::scalar::{Scalar, Value, choose_parts, slice};
use crate::values::{Symbol, Term, Terms, signed};

/// The longest write that a read at an unknown distance is held against unit by unit, and not byte by byte.
const LONGEST_IN_UNITS: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Log(pub u32);

impl Log {
    /// Every byte is `undef`.
    pub const BLANK: Log = Log(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Range {
    pub at: Place,
    pub size: Term,
    /// What its address is known to be a multiple of.
    pub align: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Value(Scalar),
    /// The value of an `unordered` store, and whether another thread writes there too. Then a plain load races.
    Unordered(Scalar, Term),
    /// One byte, over and over.
    Fill(Scalar),
    Copy(Log, Range),
    /// No write: an atomic load has found this value, so an `unordered` load through the same root may find it again.
    Seen(Scalar),
}

/// The memory that a call, a synchronization or a loop may change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    /// Of the objects that can hide, those that it reaches.
    pub visible: Set,
    /// If it goes only through certain pointers, their roots.
    pub through: Option<Rc<[Term]>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Blank,
    Unknown(Symbol),
    Write(Log, Range, Content, Tag),
    /// Others have changed the bytes in the scope.
    Changed(Log, Symbol, Scope),
    /// Others may have been given the bytes in the scope, so a plain read of them may race.
    Released(Log, Symbol, Scope),
    Merge(Term, Log, Log),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reader {
    /// A plain load, which gives `undef` if it races.
    Plain(Tag),
    /// What the bytes hold, races apart.
    Exact,
}

/// The types that enclose an access, from the outermost to the root: a digest of each, and the offset in it.
pub type Path = Rc<[(u64, i128)]>;

/// The type that an access says it has, if any. Equal types of the two modules have one number.
pub type Tag = Option<usize>;

pub struct Memory<'t> {
    tags: RefCell<Vec<Path>>,
    t: &'t Terms,
    pub objects: Objects<'t>,
    pub causes: Causes<'t>,
    entries: RefCell<Vec<Entry>>,
    known: RefCell<FxHashMap<Entry, Log>>,
    reads: RefCell<FxHashMap<(Log, Range, Reader), Value>>,
}

impl Range {
    pub fn sized(t: &Terms, at: Place, bytes: u64, align: u64) -> Range {
        Range { at, size: t.constant(bytes.into(), t.width(at.root)), align }
    }

    pub fn bytes(self, t: &Terms) -> Option<u64> {
        t.value(self.size).and_then(|size| size.try_into().ok())
    }

    /// What the address so many bytes into it is known to be a multiple of.
    pub fn align_at(self, offset: u64) -> u64 {
        1 << (self.align | offset).trailing_zeros()
    }

    /// Whether it has the byte at this address.
    pub fn has(self, t: &Terms, address: Term) -> Term {
        t.ult(t.sub(address, self.at.address(t)), self.size)
    }

    /// Whether the two share a byte.
    pub fn meets(self, t: &Terms, other: Range) -> Term {
        let (a, b) = (self.min(other), self.max(other));
        let (first, second) = (a.at.address(t), b.at.address(t));
        match (a.bytes(t), b.bytes(t)) {
            (Some(0), _) | (_, Some(0)) => Term::FALSE,
            (Some(n), Some(m)) if n == m && a.align.min(b.align) >= n => t.eq(first, second),
            (Some(n), Some(m)) => {
                let reach = t.constant(u128::from(n) + u128::from(m) - 1, t.width(first));
                t.ult(t.offset(t.sub(first, second), i128::from(n) - 1), reach)
            }
            _ => t.all([t.or(a.has(t, second), b.has(t, first)), t.nonzero(a.size), t.nonzero(b.size)]),
        }
    }
}

impl<'t> Memory<'t> {
    pub fn new(t: &'t Terms, objects: Objects<'t>) -> Memory<'t> {
        let (tags, entries, known, reads) = Default::default();
        let memory = Memory { t, objects, causes: Causes::new(t), tags, entries, known, reads };
        assert_eq!(memory.add(Entry::Blank), Log::BLANK);
        memory
    }

    pub fn add(&self, entry: Entry) -> Log {
        match entry {
            Entry::Merge(condition, a, b) if a == b || condition == Term::TRUE => a,
            Entry::Merge(Term::FALSE, _, b) => b,
            _ => *self.known.borrow_mut().entry(entry).or_insert_with_key(|entry| {
                let mut entries = self.entries.borrow_mut();
                entries.push(entry.clone());
                Log(entries.len() as u32 - 1)
            }),
        }
    }

    fn entry(&self, log: Log) -> Entry {
        self.entries.borrow()[log.0 as usize].clone()
    }

    /// The log after a write that happens if the guard holds.
    pub fn write(&self, log: Log, guard: Term, range: Range, content: Content) -> Log {
        self.write_as(log, guard, range, content, None)
    }

    pub fn write_as(&self, log: Log, guard: Term, range: Range, content: Content, tag: Tag) -> Log {
        self.add(Entry::Merge(guard, self.add(Entry::Write(log, range, content, tag)), log))
    }

    pub fn tag(&self, path: &Path) -> Tag {
        let mut tags = self.tags.borrow_mut();
        path.first()?;
        tags.iter().position(|known| known == path).or_else(|| {
            tags.push(path.clone());
            Some(tags.len() - 1)
        })
    }

    /// Whether a read may pass over a write through another root, since their types keep them apart.
    fn is_apart(&self, reader: Reader, written: Tag) -> bool {
        let (Reader::Plain(Some(read)), Some(written), tags) = (reader, written, self.tags.borrow()) else {
            return false;
        };
        let (a, b) = (&tags[read], &tags[written]);
        !a.contains(&b[0]) && !b.contains(&a[0]) && a[a.len() - 1].0 == b[b.len() - 1].0
    }

    /// What has happened since the log was `old`, in no order.
    pub fn since(&self, log: Log, old: Log) -> Vec<Entry> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::from_iter([old]), vec![log]);
        while let Some(log) = pending.pop() {
            if seen.insert(log) {
                let entry = self.entry(log);
                match entry {
                    Entry::Write(before, ..) | Entry::Changed(before, ..) | Entry::Released(before, ..) => {
                        pending.push(before)
                    }
                    Entry::Merge(_, a, b) => pending.extend([a, b]),
                    Entry::Blank | Entry::Unknown(_) => {}
                }
                found.push(entry);
            }
        }
        found
    }

    /// Whether the bytes at a root are in the scope, or `None` if that depends on where the root points.
    pub fn is_in(&self, scope: &Scope, root: Term) -> Option<bool> {
        let objects = &self.objects;
        let hides = |object: &Term| objects.can_hide(*object) && !scope.visible.contains(object);
        match &scope.through {
            _ if hides(&root) => Some(false),
            Some(roots) if roots.contains(&root) && objects.get(root).is_some() => Some(true),
            Some(roots) if !roots.iter().any(|&other| objects.may_meet(root, other)) => Some(false),
            Some(roots) if !roots.contains(&root) => None,
            _ => (!objects.reach(root).iter().any(hides)).then_some(true),
        }
    }

    /// As [`Memory::is_in`], for changes: nothing changes what a `noalias readonly` parameter points at.
    fn changes(&self, scope: &Scope, epoch: Symbol, root: Term) -> Term {
        match self.is_in(scope, root) {
            _ if matches!(self.objects.kind(root), Some(Kind::Argument { is_frozen: true, .. })) => Term::FALSE,
            Some(known) => self.t.truth(known),
            None => self.t.apply(epoch, &[root, Term::FALSE], 1),
        }
    }

    /// The bytes of a range of fixed size, in parts that are each poison as a whole or not at all.
    pub fn read(&self, mut log: Log, range: Range, reader: Reader) -> Rc<[Scalar]> {
        let t = self.t;
        // Most entries are beside the point, and passing them must not use up the stack.
        loop {
            log = match self.entry(log) {
                Entry::Write(before, written, Content::Seen(_), _)
                    if reader != Reader::Exact || written.at.root != range.at.root =>
                {
                    before
                }
                Entry::Write(before, written, _, tag)
                    if written.at.root != range.at.root && self.is_apart(reader, tag) =>
                {
                    before
                }
                Entry::Write(before, written, ..) if self.meet(range, written) == Term::FALSE => before,
                Entry::Released(before, ..) if reader == Reader::Exact => before,
                Entry::Changed(before, epoch, scope) | Entry::Released(before, epoch, scope)
                    if self.changes(&scope, epoch, range.at.root) == Term::FALSE =>
                {
                    before
                }
                _ => break,
            };
        }
        if let Some(known) = self.reads.borrow().get(&(log, range, reader)) {
            return known.clone();
        }
        let (size, older) =
            (range.bytes(t).expect("a read has a fixed size") as u32, |log| self.read(log, range, reader));
        let parts: Rc<[Scalar]> = match self.entry(log) {
            Entry::Blank => self.filled(Scalar::undefined(t, 8), size).into(),
            Entry::Unknown(epoch) => self.unknown(epoch, range.at, size, reader).into(),
            Entry::Merge(condition, a, b) => choose_parts(t, condition, &older(a), &older(b)).into(),
            Entry::Write(before, written, content, _) => {
                let content = match content {
                    Content::Unordered(value, races) if reader != Reader::Exact => {
                        Content::Value(Scalar { taint: t.or(value.taint, t.repeat(races, value.width(t))), ..value })
                    }
                    content => content,
                };
                self.after_write(before, written, &content, range, reader).into()
            }
            Entry::Changed(before, epoch, scope) => {
                let (changes, new) =
                    (self.changes(&scope, epoch, range.at.root), self.unknown(epoch, range.at, size, reader));
                if changes == Term::TRUE { new.into() } else { choose_parts(t, changes, &new, &older(before)).into() }
            }
            Entry::Released(before, epoch, _) => {
                let lost = self.unknown(epoch, range.at, size, Reader::Plain(None));
                let parts = super::scalar::zip(t, &older(before), &lost);
                parts.into_iter().map(|(old, lost)| Scalar { taint: t.or(old.taint, lost.taint), ..old }).collect()
            }
        };
        self.reads.borrow_mut().insert((log, range, reader), parts.clone());
        parts
    }

    /// Whether two ranges share a byte.
    pub fn meet(&self, a: Range, b: Range) -> Term {
        if self.objects.may_meet(a.at.root, b.at.root) { a.meets(self.t, b) } else { Term::FALSE }
    }

    /// Parts are words, so that a pointer stays in one.
    fn words(size: u32) -> impl Iterator<Item = std::ops::Range<u32>> {
        (0..size).step_by(8).map(move |start| start..size.min(start + 8))
    }

    fn filled(&self, byte: Scalar, size: u32) -> Vec<Scalar> {
        Memory::words(size).map(|word| Scalar::join(self.t, &vec![byte; word.len()])).collect()
    }

    fn unknown(&self, epoch: Symbol, at: Place, size: u32, reader: Reader) -> Vec<Scalar> {
        let (t, start) = (self.t, at.address(self.t));
        let byte = |index: u32| {
            let address = t.offset(start, index.into());
            // A byte may be undefined for a plain load alone, or for every reader.
            let for_all = if reader == Reader::Exact { t.apply(epoch, &[address, Term::TRUE], 1) } else { Term::TRUE };
            let taint = t.repeat(t.and(self.causes.add(t.apply(epoch, &[address], 1)), for_all), 8);
            Scalar { taint, ..Scalar::defined(t, t.apply(epoch, &[address], 8)) }
        };
        Memory::words(size).map(|word| Scalar::join(t, &word.map(byte).collect::<Vec<Scalar>>())).collect()
    }

    /// The `size` bytes of what was written, from byte `from` on.
    fn content(&self, content: &Content, from: Term, size: u32) -> Vec<Scalar> {
        let t = self.t;
        match (content, t.value(from)) {
            (Content::Value(value) | Content::Seen(value) | Content::Unordered(value, _), Some(from)) => {
                slice(t, &[*value], from as u32 * 8, size * 8)
            }
            (Content::Value(value) | Content::Seen(value) | Content::Unordered(value, _), None) => {
                let mut bytes = (0..value.width(t) / 8).map(|index| (index, value.extract(t, index * 8, 8)));
                let (first, low) = (bytes.next().expect("a value has a byte").1, t.extract(from, 0, 4));
                assert_eq!(size, 1, "only bytes are read at an unknown distance");
                vec![bytes.fold(first, |rest, (index, byte)| {
                    Scalar::choose(t, t.eq(low, t.constant(index.into(), 4)), byte, rest)
                })]
            }
            (Content::Fill(byte), _) => self.filled(*byte, size),
            // A copy is a plain read, whoever reads the copy.
            (Content::Copy(log, range), offset) => {
                let align = offset.map_or(1, |offset| range.align_at(offset as u64));
                self.read(*log, Range::sized(t, range.at.plus(t, from), size.into(), align), Reader::Plain(None))
                    .to_vec()
            }
        }
    }

    fn after_write(&self, before: Log, written: Range, content: &Content, range: Range, reader: Reader) -> Vec<Scalar> {
        let (t, width) = (self.t, self.t.width(range.size));
        let size = range.bytes(t).unwrap_or(0) as i128;
        let distance = t.sub(range.at.address(t), written.at.address(t));
        let older = |from: i128, to: i128| {
            let part = Range::sized(t, range.at.shifted(t, from), (to - from) as u64, range.align_at(from as u64));
            if from < to { self.read(before, part, reader).to_vec() } else { Vec::new() }
        };
        if let (Some(distance), Some(length)) = (t.value(distance).map(|it| signed(it, width)), written.bytes(t)) {
            let (from, to) = ((-distance).clamp(0, size), (i128::from(length) - distance).clamp(0, size));
            let inside = self.content(content, t.constant((distance + from) as u128, width), (to - from) as u32);
            return [older(0, from), inside, older(to, size)].concat();
        }
        let (old, meets) = (older(0, size), range.meets(t, written));
        if written.size == range.size && i128::from(written.align.min(range.align)) >= size {
            return choose_parts(t, meets, &self.content(content, t.constant(0, width), size as u32), &old);
        }
        // Two units of one size that are aligned to it either coincide or do not meet.
        let fits = |unit: &u64| *unit <= written.align.min(range.align) && (size as u64).is_multiple_of(*unit);
        let units = written.bytes(t).filter(|&length| length <= LONGEST_IN_UNITS).and_then(|length| {
            Some(([8, 4, 2].into_iter().filter(fits).find(|&unit| length.is_multiple_of(unit))?, length))
        });
        if let Some((unit, length)) = units {
            let read_unit = |index: u64| {
                let address = range.at.shifted(t, index.into()).address(t);
                (0..length).step_by(unit as usize).fold(
                    slice(t, &old, index as u32 * 8, unit as u32 * 8),
                    |rest, from| {
                        let coincides = t.eq(address, written.at.shifted(t, from.into()).address(t));
                        choose_parts(
                            t,
                            coincides,
                            &self.content(content, t.constant(from.into(), width), unit as u32),
                            &rest,
                        )
                    },
                )
            };
            return (0..size as u64).step_by(unit as usize).flat_map(read_unit).collect();
        }
        let byte = |index: i128| {
            let (from, old) = (t.offset(distance, index), slice(t, &old, index as u32 * 8, 8)[0]);
            let inside = t.ult(from, written.size);
            if inside == Term::FALSE { old } else { Scalar::choose(t, inside, self.content(content, from, 1)[0], old) }
        };
        choose_parts(t, meets, &(0..size).map(byte).collect::<Vec<Scalar>>(), &old)
    }
}
