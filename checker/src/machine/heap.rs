//! Allocating and freeing blocks, and noting what `reuse` needs to know.

use super::interpret::Run;
use super::memory::NO_OBJECT;
use super::undefined::{Flow, Undefined};
use super::{Address, Point, Storage};

impl Run<'_, '_> {
    /// Takes note of two values that an operation combines, if they would be equal but for the blocks that they point into.
    #[inline(always)]
    pub(super) fn note_comparison(&mut self, a: u64, b: u64) {
        let object_bits = Address::of(Address::FIRST_THREAD + Address::THREADS, 0) - Address::OBJECT_BYTES;
        if (a ^ b) & !object_bits == 0 && a != b && a.min(b) >= Address::of(Address::FIRST_THREAD, 0) {
            self.note_blocks(a & object_bits, b & object_bits);
        }
    }

    #[inline(never)]
    fn note_blocks(&mut self, a: u64, b: u64) {
        let is_block = |address| self.machine.memory.object(address).is_some_and(|it| it.storage == Storage::Heap);
        if is_block(a) && is_block(b) {
            self.machine.sightings.compared.insert((a, b));
        }
    }

    pub(super) fn allocate(&mut self, size: u64, family: u64) -> Flow<u64> {
        self.thread.effects += 1;
        self.machine.memory.allocate(self.point(), size, Storage::Heap, family as u32, NO_OBJECT)
    }

    /// Moves the block `new` to the address of the freed block with this flag, and gives that address.
    pub(super) fn reuse(&mut self, new: u64, flag: u64) -> u64 {
        let freed = self.machine.reuses.flagged[flag as usize];
        self.machine.memory.exchange_objects(new, freed);
        self.machine.memory.share(freed);
        freed
    }

    /// Frees a block, and gives its flag if it has one.
    pub(super) fn free(&mut self, address: u64, family: u64) -> Flow<Option<u64>> {
        self.thread.effects += 1;
        self.block_at(address)?;
        if self.machine.memory.object(address).is_some_and(|object| u64::from(object.name) != family) {
            return Err(Undefined::WrongFree(address).into());
        }
        self.end_lifetime(address)?;
        let (memory, order, own) = (&self.machine.memory, self.order, self.id);
        let threads = (0..Address::THREADS as u8).rfind(|&thread| !memory.objects_of(thread).is_empty()).unwrap_or(0);
        let older = (0..threads + 1).map(|thread| {
            let precedes = |time| thread == own || order.follows(Point { thread, time, place: 0 });
            memory.objects_of(thread).partition_point(|object| precedes(object.time)) as u32
        });
        self.machine.sightings.note_free(address, older);
        self.machine.sightings.frees_concurrently |= memory.concurrent;
        Ok(self.machine.reuses.flag_of(address))
    }

    /// The size of the live block that starts at `address`.
    pub(super) fn block_at(&self, address: u64) -> Flow<u64> {
        match self.machine.memory.object(address) {
            Some(object) if object.storage == Storage::Heap && Address::split(address).2 == 0 => {
                if object.alive {
                    Ok(object.size.into())
                } else {
                    Err(Undefined::DoubleFree(address).into())
                }
            }
            _ => Err(Undefined::BadFree(address).into()),
        }
    }
}
