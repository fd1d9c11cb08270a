//! Plain accesses, and the races among them and with atomic ones.
//!
//! Each byte knows its last plain write and the plain reads since. A new access must happen after the
//! write, and after the reads too if it writes. Earlier accesses happen before that write, or there would
//! have been a race already.
//!
//! Bytes that are accessed atomically also belong to a *cell* of the execution graph, whose initial value is what
//! they held. A plain write ends the cell: all its accesses happen before the write and all later ones after it,
//! so the next atomic access can start a new cell. This is how `atomic_init`, `get_mut` and a move work.

use super::access::{Access, AccessId, Order, Party, Point};
use super::memory::{Change, Object};
use super::undefined::{Flow, Trouble, Undefined};
use super::{Address, Memory, Storage, Word};

impl Memory {
    /// What stands for `address` in [`Memory::written_concurrently`]: its word, and its whole object.
    pub fn keys(address: u64) -> [u64; 2] {
        [address & !7, address | (Address::OBJECT_BYTES - 1)]
    }

    #[inline]
    pub(super) fn note_write(&mut self, point: Point, address: u64) -> AccessId {
        let id = self.accesses.len() as AccessId;
        self.accesses.push(Access { point, address, writes: true, previous: 0, write: id, cell: None });
        id
    }

    /// The latest access of the byte at `at`, and how many bytes up to `end` have the same.
    #[inline]
    fn run(&self, at: u32, end: u32) -> (AccessId, u32) {
        let bytes = &self.latest[at as usize..end as usize];
        (bytes[0], bytes.iter().take_while(|&&access| access == bytes[0]).count() as u32)
    }

    #[inline]
    fn relabel(&mut self, at: u32, len: u32, old: AccessId, new: AccessId) {
        if at < self.fresh {
            self.trail.push(Change::History { at, len, old });
        }
        self.latest[at as usize..][..len as usize].fill(new);
    }

    /// A plain access at or before `latest` that conflicts with a new one by `thread` and does not happen before it.
    #[inline]
    fn conflict(&self, order: &dyn Order, thread: u8, latest: AccessId, writes: bool) -> Option<Party> {
        let mut id = if writes { latest } else { self.accesses[latest as usize].write };
        loop {
            let Access { point, writes, previous, .. } = self.accesses[id as usize];
            if point.thread != thread && point.thread != Access::NONE.point.thread && !order.follows(point) {
                return Some(Party::Plain { point, writes });
            }
            if writes {
                return None;
            }
            id = previous;
        }
    }

    /// Checks and notes a plain access of `len` bytes, of which there is at least one.
    #[inline]
    pub(super) fn access(
        &mut self,
        order: &dyn Order,
        point: Point,
        address: u64,
        len: u64,
        writes: bool,
    ) -> Flow<(Object, u32)> {
        let (mut object, start) = self.locate(address, len, writes)?;
        if object.storage == Storage::Constant {
            return Ok((object, start));
        }
        if !object.shared && Address::split(address).0 != Address::FIRST_THREAD + usize::from(point.thread) {
            // The pointer came here in some disguise.
            self.share(address);
            object.shared = true;
        }
        if object.shared {
            self.touched_shared = true;
            if writes && self.concurrent {
                self.written_concurrently.insert(Memory::keys(address)[usize::from(address % 8 + len > 8)]);
            }
        }
        let (mut at, end, mut write) = (start, start + len as u32, None);
        while at < end {
            let (latest, len) = self.run(at, end);
            let last = self.accesses[latest as usize];
            if object.shared {
                let atomic = || order.unordered(last.cell?, writes).map(Party::Atomic);
                if let Some(earlier) = self.conflict(order, point.thread, latest, writes).or_else(atomic) {
                    let address = address + u64::from(at - start);
                    return Err(Undefined::Race { address, earlier, later: Party::Plain { point, writes } }.into());
                }
            }
            if writes {
                let write = *write.get_or_insert_with(|| self.note_write(point, address));
                self.relabel(at, len, latest, write);
            } else if (last.point.thread, last.point.time) != (point.thread, point.time) {
                self.accesses.push(Access { point, address, writes, previous: latest, ..last });
                self.relabel(at, len, latest, self.accesses.len() as AccessId - 1);
            }
            at += len;
        }
        Ok((object, start))
    }

    #[inline]
    pub(super) fn load(&mut self, order: &dyn Order, point: Point, address: u64, len: u8) -> Flow<Word> {
        self.access(order, point, address, len.into(), false).map(|(_, at)| self.get(at, len))
    }

    #[inline]
    pub(super) fn store(&mut self, order: &dyn Order, point: Point, address: u64, len: u8, value: Word) -> Flow {
        let (object, at) = self.access(order, point, address, len.into(), true)?;
        self.store_at(point.thread, &object, address, at, len, value);
        Ok(())
    }

    /// The part of a plain write that comes after [`Memory::access`].
    #[inline]
    pub(super) fn store_at(&mut self, thread: u8, object: &Object, address: u64, at: u32, len: u8, value: Word) {
        if self.set(thread, address, at, len, value) && object.shared {
            self.changed_shared = true;
            self.share(value.bits);
        }
    }

    /// The cell that the byte at `at` belongs to.
    #[inline]
    pub fn cell_at(&self, at: u32) -> Option<u16> {
        self.accesses[self.latest[at as usize] as usize].cell
    }

    /// Makes `len` bytes a new cell. A cell of another extent that has some of them ends, as by a plain write.
    pub fn claim(&mut self, order: &dyn Order, mut at: u32, len: u8, cell: u16) -> Flow {
        let end = at + u32::from(len);
        while at < end {
            let (latest, len) = self.run(at, end);
            let last = self.accesses[latest as usize];
            if last.cell.is_some_and(|old| order.unordered(old, true).is_some()) {
                return Err(Trouble::unsupported("concurrent atomic accesses of different sizes to the same bytes"));
            }
            self.accesses.push(Access { cell: Some(cell), ..last });
            self.relabel(at, len, latest, self.accesses.len() as AccessId - 1);
            at += len;
        }
        Ok(())
    }

    /// Whether all `len` bytes at `at` still belong to `cell`.
    #[inline]
    pub fn is_cell(&self, at: u32, len: u8, cell: u16) -> bool {
        let bytes = &self.latest[at as usize..][..usize::from(len)];
        bytes.iter().all(|&access| access == bytes[0]) && self.cell_at(at) == Some(cell)
            || (at..at + u32::from(len)).all(|at| self.cell_at(at) == Some(cell))
    }

    /// A plain access of the `len` bytes at `at` that races with an atomic one that `thread` has just made.
    #[inline]
    pub fn race_with_atomic(&self, order: &dyn Order, thread: u8, mut at: u32, len: u8, writes: bool) -> Option<Party> {
        let end = at + u32::from(len);
        while at < end {
            let (latest, len) = self.run(at, end);
            if let found @ Some(_) = self.conflict(order, thread, latest, writes) {
                return found;
            }
            at += len;
        }
        None
    }
}
