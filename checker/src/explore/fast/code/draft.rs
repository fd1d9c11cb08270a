//! The outcome that the state would give if the execution ended now, kept up to date as registers and cells change.
//!
//! An event changes one or two values of a row that may have dozens. So the row is held as [`Rows`] stores it, one byte for each
//! value, and is looked up as it stands.

use crate::code::{Code, Final};
use crate::explore::Rows;

pub struct Draft {
    /// The row, and then a byte for what it does not have.
    bytes: Vec<u8>,
    /// Where each register is in it, the spare one too, and from `cells` on each cell.
    columns: Vec<u32>,
    cells: usize,
    /// Whether no value has two columns.
    is_exact: bool,
}

impl Draft {
    pub fn new(code: &Code) -> Draft {
        let (width, cells) = (code.row_width, code.registers + 1);
        let (mut columns, mut is_exact) = (vec![width as u32; cells + code.memory.cells.len()], true);
        let mut bytes = vec![0; width + 1];
        for (column, source) in code.finals[..width].iter().enumerate() {
            let (index, value) = match *source {
                Final::Register(register) => (register, 0),
                Final::Cell(cell) => (cells + cell, code.memory.cells[cell].initial),
            };
            is_exact &= std::mem::replace(&mut columns[index], column as u32) == width as u32;
            bytes[column] = Rows::byte(value);
        }
        Draft { bytes, columns, cells, is_exact }
    }

    #[inline(always)]
    pub fn set_register(&mut self, register: usize, value: i64) {
        self.bytes[self.columns[register] as usize] = Rows::byte(value);
    }

    #[inline(always)]
    pub fn set_cell(&mut self, cell: usize, value: i64) {
        self.set_register(self.cells + cell, value);
    }

    #[inline(always)]
    pub fn row(&self) -> Option<&[u8]> {
        self.is_exact.then(|| &self.bytes[..self.bytes.len() - 1])
    }
}
