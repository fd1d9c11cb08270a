//! Objects and their bytes, with a trail by which changes are undone.
//!
//! An object is *private* until a pointer to it is stored where another thread could find it, and *shared*
//! from then on. That only steers the treatment of spin loops: every access is noted in the history either way.

use rustc_hash::FxHashSet;

use super::access::{Access, AccessId, Point};
use super::undefined::{Flow, Trouble, Undefined};
use super::{Address, Global, Image, PlaceId, Storage, Word};

/// The bytes of all objects of one execution.
const MOST_BYTES: usize = 1 << 25;
/// Stands for no object, where objects are linked by their numbers.
pub const NO_OBJECT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Object {
    /// Where its bytes start in [`Memory::data`].
    pub start: u32,
    pub size: u32,
    pub storage: Storage,
    pub alive: bool,
    pub shared: bool,
    /// An index into the image's globals, thread-locals or texts, as its storage says.
    pub name: u32,
    /// Where it was allocated, and the [`Point::time`] at which its address was first given out.
    pub place: PlaceId,
    pub time: u16,
    /// The object before it on its thread's stack, or among its thread's thread-locals.
    pub below: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// Up to 8 bytes had this value before the thread wrote them.
    Bytes {
        address: u64,
        at: u32,
        len: u8,
        thread: u8,
        old: Word,
    },
    History {
        at: u32,
        len: u32,
        old: AccessId,
    },
    State {
        address: u64,
        alive: bool,
        shared: bool,
    },
    Allocated {
        region: u8,
    },
    /// The objects at these addresses have changed places.
    Exchanged(u64, u64),
}

/// A state of memory that can be returned to.
#[derive(Clone, Copy)]
pub struct Mark {
    bytes: u32,
    accesses: u32,
    trail: u32,
}

pub struct Memory {
    regions: Vec<Vec<Object>>,
    data: Vec<u8>,
    undefined: Vec<u8>,
    /// For each byte, its latest access.
    pub(super) latest: Vec<AccessId>,
    pub accesses: Vec<Access>,
    pub(super) trail: Vec<Change>,
    /// The bytes from here on were allocated since the last mark or loop head, so nothing asks for their old values.
    pub(super) fresh: u32,
    /// Whether a shared object was accessed, and whether one was changed, since these were last cleared.
    pub touched_shared: bool,
    pub(super) changed_shared: bool,
    /// Whether other threads may be running.
    pub concurrent: bool,
    /// What plain writes and frees touched while that was so, in any execution. See [`Memory::keys`].
    pub written_concurrently: FxHashSet<u64>,
}

#[inline]
pub fn byte_mask(len: u8) -> u64 {
    u64::MAX >> (64 - 8 * u32::from(len))
}

impl Memory {
    pub fn new(image: &Image) -> Memory {
        let mut memory = Memory {
            regions: vec![Vec::new(); Address::FIRST_THREAD + Address::THREADS],
            data: Vec::new(),
            undefined: Vec::new(),
            latest: Vec::new(),
            accesses: vec![Access::NONE],
            trail: Vec::new(),
            fresh: 0,
            touched_shared: false,
            changed_shared: false,
            concurrent: false,
            written_concurrently: FxHashSet::default(),
        };
        for (name, global) in (0..).zip(&image.globals) {
            let (size, storage) = (global.bytes.len() as u32, global.storage);
            let start = memory.grow(size, 0);
            memory.initialize(start, global);
            let object =
                Object { start, size, storage, alive: true, shared: true, name, place: 0, time: 0, below: NO_OBJECT };
            memory.regions[Address::GLOBALS].push(object);
        }
        memory
    }

    /// Adds undefined bytes, with room to move a whole word at the last of them.
    #[inline]
    fn grow(&mut self, size: u32, access: AccessId) -> u32 {
        let (start, end) = (self.data.len(), self.data.len() + size as usize + 7);
        self.data.resize(end, 0);
        self.undefined.resize(end, u8::MAX);
        self.latest.resize(end, access);
        start as u32
    }

    pub(super) fn initialize(&mut self, start: u32, Global { bytes, undefined, .. }: &Global) {
        self.data[start as usize..][..bytes.len()].copy_from_slice(bytes);
        self.undefined[start as usize..][..bytes.len()].fill(0);
        for part in undefined {
            self.undefined[start as usize..][..bytes.len()].get_mut(part.clone()).unwrap_or_default().fill(u8::MAX);
        }
    }

    /// Makes an object. That counts as a write to all of it.
    pub(super) fn allocate(&mut self, point: Point, size: u64, storage: Storage, name: u32, below: u32) -> Flow<u64> {
        let region = Address::FIRST_THREAD + usize::from(point.thread);
        let number = self.regions[region].len();
        if size >= Address::OBJECT_BYTES {
            return Err(Trouble::unsupported(format!("an object of {size} bytes")));
        }
        if number == Address::OBJECTS || self.data.len() > MOST_BYTES {
            return Err(Trouble::unsupported("an execution that allocates this much"));
        }
        let (address, size) = (Address::of(region, number), size as u32);
        let access = self.note_write(point, address);
        let start = self.grow(size, access);
        self.regions[region].push(Object {
            start,
            size,
            storage,
            alive: true,
            shared: false,
            name,
            place: point.place,
            time: point.time,
            below,
        });
        self.trail.push(Change::Allocated { region: region as u8 });
        Ok(address)
    }

    #[inline]
    pub fn object(&self, address: u64) -> Option<&Object> {
        let (region, number, _) = Address::split(address);
        self.regions.get(region)?.get(number)
    }

    /// All that `thread` has allocated, in order.
    pub(super) fn objects_of(&self, thread: u8) -> &[Object] {
        &self.regions[Address::FIRST_THREAD + usize::from(thread)]
    }

    pub(super) fn exchange_objects(&mut self, a: u64, b: u64) {
        self.trail.push(Change::Exchanged(a, b));
        self.swap(a, b);
    }

    fn swap(&mut self, a: u64, b: u64) {
        let [a, b] = [a, b].map(Address::split);
        let (first, second) = (self.regions[a.0][a.1], self.regions[b.0][b.1]);
        self.regions[a.0][a.1] = Object { time: first.time, ..second };
        self.regions[b.0][b.1] = Object { time: second.time, ..first };
    }

    pub(super) fn set_state(&mut self, address: u64, alive: bool, shared: bool) {
        let (region, number, _) = Address::split(address);
        let object = &mut self.regions[region][number];
        self.trail.push(Change::State { address, alive: object.alive, shared: object.shared });
        (object.alive, object.shared) = (alive, shared);
    }

    /// The object that has `len` bytes at `address`, and where they are.
    #[inline]
    pub fn locate(&self, address: u64, len: u64, writes: bool) -> Flow<(Object, u32)> {
        let offset = Address::split(address).2;
        let Some(&object) = self.object(address) else { return Err(Undefined::OutOfBounds(address).into()) };
        if !object.alive {
            Err(Undefined::Dangling(address).into())
        } else if len.saturating_add(offset.into()) > object.size.into() {
            Err(Undefined::OutOfBounds(address).into())
        } else if writes && object.storage == Storage::Constant {
            Err(Undefined::WriteToConstant(address).into())
        } else {
            Ok((object, object.start + offset))
        }
    }

    /// The `len` bytes at `at`, with no check of who may see them.
    #[inline]
    pub fn get(&self, at: u32, len: u8) -> Word {
        let word = |bytes: &[u8]| bytes[at as usize..].first_chunk().map_or(0, |&chunk| u64::from_le_bytes(chunk));
        Word { bits: word(&self.data) & byte_mask(len), undefined: word(&self.undefined) & byte_mask(len) }
    }

    #[inline]
    fn put(&mut self, at: u32, len: u8, value: Word) {
        for (bytes, new) in [(&mut self.data, value.bits), (&mut self.undefined, value.undefined)] {
            if let Some(chunk) = bytes[at as usize..].first_chunk_mut() {
                *chunk = (u64::from_le_bytes(*chunk) & !byte_mask(len) | new & byte_mask(len)).to_le_bytes();
            }
        }
    }

    /// Changes the `len` bytes of `address`, which are at `at`. Says whether they were different.
    #[inline]
    pub fn set(&mut self, thread: u8, address: u64, at: u32, len: u8, value: Word) -> bool {
        let old = self.get(at, len);
        if old != value {
            if at < self.fresh {
                self.trail.push(Change::Bytes { address, at, len, thread, old });
            }
            self.put(at, len, value);
        }
        old != value
    }

    /// Notes that other threads may get to see `value`. If it is a pointer, all that it leads to is shared.
    #[inline]
    pub fn share(&mut self, value: u64) {
        // The top 16 bits may hold a tag.
        let address = value & u64::MAX >> 16;
        if self.object(address).is_some_and(|object| !object.shared) {
            self.share_all(address);
        }
    }

    fn share_all(&mut self, address: u64) {
        let mut pending = vec![address];
        while let Some(address) = pending.pop() {
            let Some(&Object { start, size, alive, shared: false, .. }) = self.object(address) else { continue };
            self.set_state(address, alive, true);
            pending.extend((0..size / 8).map(|word| self.get(start + 8 * word, 8).bits & u64::MAX >> 16));
        }
    }

    #[inline]
    pub(super) fn mark(&mut self) -> Mark {
        self.age();
        Mark { bytes: self.fresh, accesses: self.accesses.len() as u32, trail: self.trail.len() as u32 }
    }

    /// From now on, changes to every object that exists go on the trail.
    #[inline]
    pub(super) fn age(&mut self) {
        self.fresh = self.data.len() as u32;
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail as usize
            && let Some(change) = self.trail.pop()
        {
            match change {
                Change::Bytes { at, len, old, .. } => self.put(at, len, old),
                Change::History { at, len, old } => self.latest[at as usize..][..len as usize].fill(old),
                Change::State { address, alive, shared } => {
                    let (region, number, _) = Address::split(address);
                    (self.regions[region][number].alive, self.regions[region][number].shared) = (alive, shared);
                }
                Change::Exchanged(a, b) => self.swap(a, b),
                Change::Allocated { region } => _ = self.regions[usize::from(region)].pop(),
            }
        }
        self.data.truncate(mark.bytes as usize);
        self.undefined.truncate(mark.bytes as usize);
        self.latest.truncate(mark.bytes as usize);
        self.accesses.truncate(mark.accesses as usize);
    }
}
