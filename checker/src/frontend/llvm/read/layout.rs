//! The data layout, which gives integers, floats, pointers and vectors their sizes and alignments.

use super::types::{FloatKind, HUGE, Shape, Type};

/// The part of `target datalayout` that places values in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub big_endian: bool,
    /// Whether `getelementptr` changes only the low bits of a pointer of the default address space.
    pub has_narrow_indices: bool,
    /// Each address space that is described, with the bits of its pointers and their alignment in bytes.
    pointers: Vec<(u32, u32, u64)>,
    /// The alignment in bytes of integers (`i`), floats (`f`) and vectors (`v`) by their bits. A later entry wins.
    alignments: Vec<(char, u32, u64)>,
}

impl Default for Layout {
    fn default() -> Layout {
        let alignments = vec![('i', 8, 1), ('i', 16, 2), ('i', 32, 4), ('i', 64, 4)];
        Layout { big_endian: false, has_narrow_indices: false, pointers: vec![(0, 64, 8)], alignments }
    }
}

impl Layout {
    pub fn described(text: &str) -> Layout {
        let mut layout = Layout::default();
        for part in text.split('-') {
            let mut rest = part.chars();
            let letter = rest.next();
            let numbers: Vec<u32> = rest.as_str().split(':').map(|number| number.parse().unwrap_or(0)).collect();
            let bytes = |bits: u32| u64::from(bits / 8).max(1);
            layout.has_narrow_indices |=
                matches!((letter, &numbers[..]), (Some('p'), [0, bits, _, _, index]) if index != bits);
            match (letter, numbers.as_slice()) {
                (Some('E'), _) => layout.big_endian = true,
                (Some('p'), &[space, bits, align, ..]) => layout.pointers.push((space, bits, bytes(align))),
                (Some('p'), &[space, bits]) => layout.pointers.push((space, bits, bytes(bits))),
                (Some(letter @ ('i' | 'f' | 'v')), &[bits, align, ..]) => {
                    layout.alignments.push((letter, bits, bytes(align)))
                }
                _ => {}
            }
        }
        layout
    }

    /// Whether each pointer has a size, which a part that cannot be read does not give it.
    pub(super) fn has_sized_pointers(&self) -> bool {
        self.pointers.iter().all(|&(_, bits, _)| bits > 0)
    }

    fn given(&self, letter: char, bits: u64) -> Option<u64> {
        self.alignments.iter().rfind(|known| (known.0, u64::from(known.1)) == (letter, bits)).map(|known| known.2)
    }

    /// A type of so many bits. Unless it is given an alignment, that is its size, rounded up to a power of two.
    fn sized(shape: Shape, bits: u64, align: Option<u64>) -> Type {
        let bytes = bits.div_ceil(8).min(HUGE);
        let align = align.unwrap_or(bytes.next_power_of_two());
        Type::new(shape, bytes.next_multiple_of(align), align)
    }

    /// An integer is aligned as the next that the layout describes, or else as the widest.
    pub fn integer(&self, bits: u32) -> Type {
        let described = || self.alignments.iter().filter(|known| known.0 == 'i').map(|known| known.1);
        let nearest = described().filter(|&other| other >= bits).min().or(described().max());
        Layout::sized(Shape::Int(bits), bits.into(), nearest.and_then(|bits| self.given('i', bits.into())))
    }

    pub fn float(&self, kind: FloatKind) -> Type {
        Layout::sized(Shape::Float(kind), kind.bits().into(), self.given('f', kind.bits().into()))
    }

    /// A pointer into the default address space.
    pub fn pointer(&self) -> Type {
        self.pointer_into(0)
    }

    pub fn pointer_into(&self, space: u32) -> Type {
        let described = |space| self.pointers.iter().rfind(|known| known.0 == space);
        let (_, bits, align) = described(space).or(described(0)).copied().unwrap_or((0, 64, 8));
        Type::new(Shape::Pointer(space), u64::from(bits.div_ceil(8)), align)
    }

    pub fn vector(&self, count: u64, element: Type) -> Type {
        let bits = count.saturating_mul(element.bits().unwrap_or(0).into());
        Layout::sized(Shape::Vector(count, element), bits, self.given('v', bits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layout_places_fields() {
        let offsets = |layout: Layout, packed| {
            let fields = [8, 64, 16].map(|bits| layout.integer(bits));
            let whole = Type::structure(fields.to_vec(), packed);
            (whole.leaves().unwrap().iter().map(|leaf| leaf.offset).collect::<Vec<i64>>(), whole.size)
        };
        assert_eq!(offsets(Layout::default(), false), (vec![0, 4, 12], 16));
        assert_eq!(offsets(Layout::described("e-p270:32:32-i64:64"), false), (vec![0, 8, 16], 24));
        assert_eq!(offsets(Layout::default(), true), (vec![0, 1, 9], 11));
        assert_eq!(Layout::described("e-p270:32:32").pointer().size, 8);
        assert_eq!(Layout::described("e-p270:32:32").pointer_into(270).size, 4);
        assert_eq!(Layout::described("E-p:32:32").pointer().size, 4);
        assert_eq!(["i64:64", "i64:64-i128:128"].map(|text| Layout::described(text).integer(128).align), [8, 16]);
    }
}
