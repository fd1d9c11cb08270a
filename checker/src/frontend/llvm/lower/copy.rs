//! `memcpy`, `memmove` and `memset`.

use super::super::world::{Object, Origin};
use super::access::AccessFlags;
use super::pointer::Spot;
use super::scalar::Scalar;
use super::{Flow, Lowering};

const LONGEST_COPY: i64 = 1024;

impl<'a> Lowering<'_, 'a> {
    /// Does the intrinsic of this `family`, as a plain access to each cell.
    pub(super) fn copy(&mut self, family: &str, [to, from, length]: [Scalar; 3], flags: AccessFlags) -> Flow {
        let length = match self.known(length.term) {
            Some(0) => return Ok(()),
            Some(length @ 1..=LONGEST_COPY) => length,
            _ => {
                return Err(
                    self.unsupported(format!("a `{family}` whose length is variable or over {LONGEST_COPY} bytes"))
                );
            }
        };
        let (to, origin) =
            (self.locate(to, length)?, (family != "memset").then(|| self.locate(from, length)).transpose()?);
        if flags.volatile && origin.iter().chain([&to]).any(|spot| matches!(spot, Spot::Stack(..))) {
            // A pass may turn it into any number of volatile accesses.
            return Err(self.unsupported(format!("a volatile `{family}` of an `alloca`")));
        }
        let (mut stores, mut done) = (Vec::new(), 0);
        while done < length {
            let sizes = origin.into_iter().chain([to]).map(|spot| self.chunk(spot.plus(done), length, length - done));
            let Some((_, size)) = sizes
                .collect::<Option<Vec<_>>>()
                .and_then(|sizes| sizes.into_iter().max_by_key(|&(shared, size)| (shared, -size)))
            else {
                return Err(self.unsupported(format!(
                    "a `{family}` of shared memory that is not otherwise accessed field by field"
                )));
            };
            let bits = size as u8 * 8;
            let value = match origin {
                Some(origin) => self.load(origin.plus(done), bits, flags)?,
                None => {
                    let (byte, ones) =
                        (self.terms.resized(from, bits, false), self.terms.literal(bits, i64::from_le_bytes([1; 8])));
                    self.terms.plain("mul", byte, ones)
                }
            };
            stores.push((to.plus(done), value));
            done += size;
        }
        stores.into_iter().try_for_each(|(spot, value)| self.store(spot, value, flags))
    }

    /// Whether `spot` is shared, and how many of the `left` bytes of a copy of `length` to move there at once.
    fn chunk(&self, spot: Spot, length: i64, left: i64) -> Option<(bool, i64)> {
        match spot {
            Spot::Stack(alloca, offset) => {
                let next = self.path.stack[alloca].pieces.range(offset..).next();
                let size = next.map_or(8, |(&at, piece)| if at == offset { piece.size() } else { at - offset });
                Some((false, size.min(left).min(8)))
            }
            Spot::Object(object, offset) => match &self.world.objects[object] {
                Object { invariant: true, origin: Origin::Global(_), .. } => Some((false, left.min(8))),
                object => {
                    let whole = matches!(length, 1 | 2 | 4 | 8).then_some(length);
                    object
                        .cells
                        .get(&offset)
                        .map(|cell| cell.size)
                        .or(whole)
                        .filter(|&size| size <= left)
                        .map(|size| (true, size))
                }
            },
        }
    }
}
