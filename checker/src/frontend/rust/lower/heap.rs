//! `Box` and `Arc`, and the dropping of what they hold.

use super::super::scaffolding::Flag;
use super::super::scalar::{Scalar, equal};
use super::Lower;
use super::state::errors::{Errors, Flow};
use super::state::value::{Place, Pointer, Val};
use super::state::variables::Heap;
use crate::program::{Expr, Mode, UpdateOp};
use crate::text::Span;

impl Lower<'_> {
    pub(super) fn allocate(&mut self, kind: Pointer, mut contents: Val, place: Span) -> Flow {
        self.code.freeze(&mut contents, place);
        let heap = match (self.variables.droppables(&contents), kind) {
            (0, _) => None,
            (_, Pointer::Box) => Some(Heap::Owned),
            _ => Some(Heap::Counted(self.code.new_flag(Flag::Count, place)?)),
        };
        let slot = self.slot(contents, place, 1)?;
        self.variables.slots[slot.slot].heap = heap;
        Ok(Val::Pointer(kind, slot))
    }

    /// `Box::from_raw`.
    pub(super) fn reclaim(&mut self, pointer: &Val, place: Span) -> Flow {
        let pointee = self.pointee(pointer.clone(), place)?;
        let (is_fragment, slot) = (self.code.is_fragment(), &mut self.variables.slots[pointee.slot]);
        if !pointee.path.is_empty() || pointee.view.is_some() || slot.origin.2 != 1 || is_fragment {
            return Err(self.refuse(
                place,
                "a `Box` from this pointer",
                "make the pointer with `Box::into_raw` or `Box::leak`",
            ));
        }
        slot.heap = Some(Heap::Reclaimed);
        Ok(Val::Pointer(Pointer::Box, pointee))
    }

    /// Counts a new clone of an `Arc`.
    pub(super) fn retain(&mut self, pointee: &Place, place: Span) {
        if let Some(Heap::Counted(count)) = self.variables.slots[pointee.slot].heap.clone() {
            self.code.update(count, Scalar::USIZE, Mode::Rlx, UpdateOp::Add, Expr::Int(1), place);
        }
    }

    /// Drops a `Box` or an `Arc`.
    pub(super) fn release(&mut self, pointee: &Place, place: Span) -> Flow<()> {
        match self.variables.slots[pointee.slot].heap.clone() {
            Some(Heap::Counted(count)) => {
                let clones =
                    self.code.update(count.clone(), Scalar::USIZE, Mode::Rel, UpdateOp::Sub, Expr::Int(1), place);
                self.when(equal(clones, Expr::Int(0)), place, |this| {
                    this.code.load(count, Scalar::USIZE, Mode::Acq, place);
                    this.drop_place(pointee, place)
                })
            }
            Some(Heap::Reclaimed) => {
                self.drop_place(pointee, place)?;
                self.fetch(pointee, place).map(|contents| self.free(&contents, place))
            }
            _ => self.drop_place(pointee, place),
        }
    }

    /// Frees each cell of `contents`.
    fn free(&mut self, contents: &Val, place: Span) {
        if let Val::Cell(address, ty) = contents {
            self.code.free(address, self.facts.scalar(*ty), place);
        }
        contents.fields().iter().for_each(|field| self.free(field, place));
    }
}
