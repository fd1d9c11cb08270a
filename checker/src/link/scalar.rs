//! Values as lists of scalars.

use crate::machine::Operand;

/// An integer, a float or a pointer. `high` has the bits from 64 up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scalar {
    pub low: Operand,
    pub high: Operand,
    pub bits: u8,
}

/// The leaves of a struct, an array or a vector, or just one scalar.
pub type Value = Vec<Scalar>;

impl Scalar {
    pub fn narrow(low: Operand, bits: u8) -> Scalar {
        Scalar { low, high: Operand::ZERO, bits }
    }

    /// The words in which a value is passed.
    pub fn words(value: &[Scalar]) -> Vec<Operand> {
        value
            .iter()
            .flat_map(|scalar| [scalar.low, scalar.high].into_iter().take(scalar.bits.div_ceil(64).into()))
            .collect()
    }
}
