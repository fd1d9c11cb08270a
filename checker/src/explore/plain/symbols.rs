//! Values that hang on a read whose write does not exist yet.
//!
//! In a cycle of `po | rf`, some read must go ahead of its write. It returns a symbol. A branch on a symbol
//! is taken both ways, each with its assumption, and the assumptions are checked as values arrive.

use rustc_hash::FxHashMap;

use super::choices::Dead;
use crate::code::Memory;
use crate::program::{BinaryOp, UnaryOp, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Val {
    Known(i64),
    /// An index into the symbols.
    Open(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// What a read returns: the value of its write, once it has one.
    Read(Option<Val>),
    Unary(UnaryOp, Val),
    Binary(BinaryOp, Val, Val),
    /// What a fetch-and-modify writes after it has read the value.
    Written(Update<Val>, Val),
    IsAddress(Val),
}

struct Entry {
    symbol: Symbol,
    /// Computed or assumed.
    value: Option<i64>,
    /// Whether the value has been computed from the operands.
    checked: bool,
}

pub struct Symbols<'a> {
    memory: &'a Memory,
    entries: Vec<Entry>,
    known: FxHashMap<Symbol, usize>,
}

impl<'a> Symbols<'a> {
    pub fn new(memory: &'a Memory) -> Symbols<'a> {
        Symbols { memory, entries: Vec::new(), known: FxHashMap::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.known.clear();
    }

    #[inline]
    pub fn get(&self, val: Val) -> Option<i64> {
        match val {
            Val::Known(value) => Some(value),
            Val::Open(index) => self.entries[index].value,
        }
    }

    /// `val`, as a known value if it has become one.
    pub fn settled(&self, val: Val) -> Val {
        self.get(val).map_or(val, Val::Known)
    }

    pub fn fresh(&mut self) -> Val {
        self.entries.push(Entry { symbol: Symbol::Read(None), value: None, checked: false });
        Val::Open(self.entries.len() - 1)
    }

    /// The value of `symbol`. One that is the same whatever its operands are, such as `a ^ a`, is known at once.
    #[inline]
    pub fn make(&mut self, symbol: Symbol) -> Val {
        if let Some(value) = self.compute(&symbol) {
            return Val::Known(value);
        }
        let next = self.entries.len();
        let index = *self.known.entry(symbol.clone()).or_insert(next);
        if index == next {
            self.entries.push(Entry { symbol, value: None, checked: false });
        }
        self.settled(Val::Open(index))
    }

    /// 1 if `val` is not 0, and otherwise 0.
    pub fn truth(&mut self, val: Val) -> Val {
        use BinaryOp::*;
        let Val::Open(index) = val else { return Val::Known(i64::from(val != Val::Known(0))) };
        match self.entries[index].symbol {
            Symbol::Binary(Eq | Ne | Lt | Le | Gt | Ge | ULt | ULe, ..) | Symbol::Unary(UnaryOp::Not, _) => val,
            _ => self.make(Symbol::Binary(Ne, val, Val::Known(0))),
        }
    }

    #[inline]
    fn compute(&self, symbol: &Symbol) -> Option<i64> {
        use BinaryOp::*;
        match *symbol {
            Symbol::Read(source) => self.get(source?),
            Symbol::Unary(op, operand) => Some(op.apply(self.get(operand)?)),
            Symbol::Binary(op, left, right) => match (op, self.get(left), self.get(right)) {
                // A run that divides by a symbol has assumed that it is not 0, and dies of that if it is.
                (_, Some(left), Some(right)) => Some(op.apply(left, right).unwrap_or(0)),
                (Mul | BitAnd, Some(0), _) | (Mul | BitAnd, _, Some(0)) => Some(0),
                (BitXor | Sub | Eq | Ne | Lt | Le | Gt | Ge | ULt | ULe, ..) if left == right => op.apply(0, 0),
                _ => None,
            },
            Symbol::Written(ref update, old) => {
                update.try_map(|&operand| self.get(operand).ok_or(())).ok()?.written(self.get(old)?)
            }
            Symbol::IsAddress(address) => Some(i64::from(self.memory.cell_at(self.get(address)?).is_some())),
        }
    }

    /// Gives the read that returned `read` a write of `value`.
    pub fn bind(&mut self, read: Val, value: Val) -> Result<(), Dead> {
        if let Val::Open(index) = read {
            self.entries[index].symbol = Symbol::Read(Some(value));
        }
        self.propagate()
    }

    pub fn assume(&mut self, val: Val, value: i64) -> Result<(), Dead> {
        self.set(val, value)?;
        self.propagate()
    }

    /// Returns whether that was news.
    fn set(&mut self, val: Val, value: i64) -> Result<bool, Dead> {
        match (self.get(val), val) {
            (None, Val::Open(index)) => Ok(self.entries[index].value.replace(value).is_none()),
            (known, _) if known == Some(value) => Ok(false),
            _ => Err(Dead),
        }
    }

    fn propagate(&mut self) -> Result<(), Dead> {
        let mut news = true;
        while std::mem::take(&mut news) {
            for index in 0..self.entries.len() {
                let entry = &self.entries[index];
                if entry.checked {
                    continue;
                } else if let Some(value) = self.compute(&entry.symbol) {
                    self.entries[index].checked = true;
                    news |= self.set(Val::Open(index), value)?;
                } else if let Some((operand, value)) = entry.value.and_then(|value| self.implied(&entry.symbol, value))
                {
                    news |= self.set(operand, value)?;
                }
            }
        }
        Ok(())
    }

    /// An operand of `symbol` that can have only one value if `symbol` has `value`.
    fn implied(&self, symbol: &Symbol, value: i64) -> Option<(Val, i64)> {
        use BinaryOp::*;
        match *symbol {
            Symbol::Read(source) => Some((source?, value)),
            Symbol::Unary(UnaryOp::Not, operand) if value != 0 => Some((operand, 0)),
            Symbol::Binary(op, left, right) => {
                let (open, known) =
                    self.get(right).map(|known| (left, known)).or(self.get(left).map(|known| (right, known)))?;
                match (op, value) {
                    (Eq, 1) | (Ne, 0) => Some((open, known)),
                    (Add, _) => Some((open, value.wrapping_sub(known))),
                    (Sub, _) if open == left => Some((open, value.wrapping_add(known))),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Once every read has its write: a read whose value hangs on itself, if there is one.
    /// It is the end of the run if the value would have to be itself plus a constant.
    pub fn self_justified(&self) -> Result<Option<Val>, Dead> {
        let Some(mut at) = self.entries.iter().position(|entry| entry.value.is_none()) else { return Ok(None) };
        let mut path = Vec::new();
        let mut places = vec![None; self.entries.len()];
        while places[at].is_none() {
            places[at] = Some(path.len());
            let (next, shift) = self.cause(&self.entries[at].symbol).ok_or(Dead)?;
            path.push((std::mem::replace(&mut at, next), shift));
        }
        let cycle = &path[places[at].unwrap_or(0)..];
        match cycle.iter().try_fold(0_i64, |sum, (_, shift)| Some(sum.wrapping_add((*shift)?))) {
            Some(sum) if sum != 0 => Err(Dead),
            _ => {
                let reads = cycle.iter().filter(|(index, _)| matches!(self.entries[*index].symbol, Symbol::Read(_)));
                Ok(reads.map(|&(index, _)| index).min().map(Val::Open))
            }
        }
    }

    /// An operand for lack of which `symbol` has no value, and the constant that it adds if that is all it does.
    fn cause(&self, symbol: &Symbol) -> Option<(usize, Option<i64>)> {
        let (operands, shift) = match *symbol {
            Symbol::Read(source) => (vec![source?], Some(0)),
            Symbol::Unary(_, operand) | Symbol::IsAddress(operand) => (vec![operand], None),
            Symbol::Binary(BinaryOp::Add, left, right) => (vec![left, right], self.get(left).or(self.get(right))),
            Symbol::Binary(BinaryOp::Sub, left, right) => (vec![left, right], self.get(right).map(i64::wrapping_neg)),
            Symbol::Binary(_, left, right) => (vec![left, right], None),
            Symbol::Written(ref update, old) => (update.operands().into_iter().copied().chain([old]).collect(), None),
        };
        operands.into_iter().find_map(|operand| match self.settled(operand) {
            Val::Open(index) => Some((index, shift)),
            Val::Known(_) => None,
        })
    }
}
