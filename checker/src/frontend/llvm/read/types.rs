//! Types, with the sizes and offsets that the data layout gives them.

use std::rc::Rc;

/// The part of `target datalayout` that places fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub big_endian: bool,
    pointer_bits: u32,
    /// The alignment in bytes of the integers and floats whose alignment is not their size.
    alignments: Vec<(char, u32, u64)>,
}

impl Default for Layout {
    fn default() -> Layout {
        Layout { big_endian: false, pointer_bits: 64, alignments: vec![('i', 64, 4)] }
    }
}

impl Layout {
    pub fn described(text: &str) -> Layout {
        let mut layout = Layout::default();
        for part in text.split('-') {
            let mut rest = part.chars();
            let letter = rest.next();
            let numbers: Vec<u32> = rest.as_str().split(':').map(|number| number.parse().unwrap_or(0)).collect();
            match (letter, numbers.as_slice()) {
                (Some('E'), _) => layout.big_endian = true,
                (Some('p'), &[0, bits, ..]) => layout.pointer_bits = bits,
                (Some(letter @ ('i' | 'f')), &[bits, align, ..]) => {
                    layout.alignments.push((letter, bits, u64::from(align / 8).max(1)))
                }
                _ => {}
            }
        }
        layout
    }

    /// An integer (`i`) or a float (`f`).
    pub fn number(&self, letter: char, bits: u32) -> Type {
        let natural = u64::from(bits.div_ceil(8)).next_power_of_two();
        let given = |bits| self.alignments.iter().rfind(|known| (known.0, known.1) == (letter, bits));
        let widest = || given(64).filter(|_| letter == 'i' && bits > 64);
        let align = given(bits).or_else(widest).map_or(natural, |known| known.2);
        let shape = match (letter, u8::try_from(bits)) {
            ('i', Ok(bits @ 1..=64)) => Shape::Int(bits),
            (_, Ok(bits @ 1..=64)) => Shape::Float(bits),
            ('i', _) => Shape::Other(format!("the type `i{bits}`")),
            _ => Shape::Other(format!("a floating-point type of {bits} bits")),
        };
        Type::new(shape, u64::from(bits.div_ceil(8)).next_multiple_of(align), align)
    }

    pub fn pointer(&self) -> Type {
        match self.pointer_bits {
            32 => Type::new(Shape::Pointer(32), 4, 4),
            64 => Type::new(Shape::Pointer(64), 8, 8),
            bits => Type::other(format!("a pointer of {bits} bits")),
        }
    }
}

#[derive(Debug)]
pub enum Shape {
    Int(u8),
    /// Its bits may be moved about, but not computed with.
    Float(u8),
    Pointer(u8),
    Array(u64, Type),
    Vector(u64, Type),
    /// The fields with their offsets. `void` has none.
    Struct(Vec<(u64, Type)>),
    /// A type that has no values here, as a noun phrase.
    Other(String),
}

#[derive(Debug)]
pub struct TypeData {
    pub shape: Shape,
    /// The distance in bytes between the elements of an array of it.
    pub size: u64,
    align: u64,
    /// The types inside one another, itself included.
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Type(Rc<TypeData>);

impl std::ops::Deref for Type {
    type Target = TypeData;

    fn deref(&self) -> &TypeData {
        &self.0
    }
}

/// One integer, float or pointer in a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub offset: i64,
    pub bits: u8,
}

/// Sizes stop growing here, so that sums of them cannot overflow.
const HUGE: u64 = 1 << 40;

impl Type {
    fn new(shape: Shape, size: u64, align: u64) -> Type {
        let inner = match &shape {
            Shape::Array(_, element) | Shape::Vector(_, element) => element.depth,
            Shape::Struct(fields) => fields.iter().map(|(_, field)| field.depth).max().unwrap_or(0),
            _ => 0,
        };
        Type(Rc::new(TypeData { shape, size: size.min(HUGE), align: align.min(HUGE), depth: inner + 1 }))
    }

    pub fn other(what: impl Into<String>) -> Type {
        Type::new(Shape::Other(what.into()), 0, 1)
    }

    pub fn array(count: u64, element: Type) -> Type {
        let (size, align) = (element.size.saturating_mul(count), element.align);
        Type::new(Shape::Array(count, element), size, align)
    }

    pub fn vector(count: u64, element: Type) -> Type {
        let size = element.size.saturating_mul(count).min(HUGE).next_power_of_two();
        match element.bits() {
            Some(8 | 16 | 32 | 64) => Type::new(Shape::Vector(count, element), size, size),
            _ => Type::other("a vector whose elements are not whole bytes"),
        }
    }

    pub fn structure(types: Vec<Type>, packed: bool) -> Type {
        let (mut fields, mut end, mut align) = (Vec::new(), 0_u64, 1);
        for field in types {
            let own = if packed { 1 } else { field.align };
            let offset = end.next_multiple_of(own);
            (end, align) = ((offset + field.size).min(HUGE), align.max(own));
            fields.push((offset, field));
        }
        Type::new(Shape::Struct(fields), end.next_multiple_of(align), align)
    }

    /// Its width, if it is a single integer, float or pointer.
    pub fn bits(&self) -> Option<u8> {
        match self.shape {
            Shape::Int(bits) | Shape::Float(bits) | Shape::Pointer(bits) => Some(bits),
            _ => None,
        }
    }

    /// The offset and the type of a field or an element.
    pub fn part(&self, index: u64) -> Option<(u64, &Type)> {
        match &self.shape {
            Shape::Struct(fields) => fields.get(usize::try_from(index).ok()?).map(|(offset, field)| (*offset, field)),
            Shape::Array(count, element) | Shape::Vector(count, element) if index < *count => {
                Some((element.size.saturating_mul(index).min(HUGE), element))
            }
            _ => None,
        }
    }

    /// What the index at `position` of a `getelementptr` does in this type: the offset that it adds, the offset that
    /// it adds for each unit of its value, and the type that it leads to. The index of a field must be `known`.
    pub fn step(&self, position: usize, known: Option<i64>) -> Option<(i64, i64, &Type)> {
        match (&self.shape, position) {
            (_, 0) => Some((0, self.size as i64, self)),
            (Shape::Array(_, element) | Shape::Vector(_, element), _) => Some((0, element.size as i64, element)),
            _ => self.part(known? as u64).map(|(offset, field)| (offset as i64, 0, field)),
        }
    }

    /// The scalars of a value of this type, in order, or what keeps it from having any.
    pub fn leaves(&self) -> Result<Vec<Leaf>, String> {
        const MOST_PARTS: usize = 256;
        let (mut leaves, mut pending, mut parts) = (Vec::new(), vec![(0, self)], 0);
        while let Some((offset, part)) = pending.pop() {
            if let Shape::Other(what) = &part.shape {
                return Err(what.clone());
            }
            leaves.extend(part.bits().map(|bits| Leaf { offset: offset as i64, bits }));
            let inner: Vec<(u64, &Type)> = (0..=MOST_PARTS as u64).map_while(|index| part.part(index)).collect();
            parts += inner.len();
            if parts > MOST_PARTS {
                return Err(format!("a value of more than {MOST_PARTS} parts"));
            }
            pending.extend(inner.into_iter().rev().map(|(own, field)| (offset + own, field)));
        }
        Ok(leaves)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layout_places_fields() {
        let offsets = |layout: Layout, packed| {
            let fields = [8, 64, 16].map(|bits| layout.number('i', bits));
            let whole = Type::structure(fields.to_vec(), packed);
            (whole.leaves().unwrap().iter().map(|leaf| leaf.offset).collect::<Vec<i64>>(), whole.size)
        };
        assert_eq!(offsets(Layout::default(), false), (vec![0, 4, 12], 16));
        assert_eq!(offsets(Layout::described("e-p270:32:32-i64:64"), false), (vec![0, 8, 16], 24));
        assert_eq!(offsets(Layout::default(), true), (vec![0, 1, 9], 11));
        assert_eq!(Layout::described("e-p270:32:32").pointer().size, 8);
        assert_eq!(Layout::described("E-p:32:32").pointer().size, 4);
    }
}
