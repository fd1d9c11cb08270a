//! One thread's instructions as they are lowered: what all the architectures have in common.
//!
//! No expression is simplified, since `r ^ r` is how a test says that something depends on `r`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::super::header::Arch;
use super::super::state::State;
use super::super::types::{INT, cast};
use super::flow::{self, Item};
use super::layout::Layout;
use super::registers::{Register, extend};
use crate::program::{Access, BinaryOp, Expr, Mode, Name, Stmt, StmtKind, Thread, Update};
use crate::text::{Error, Result, Source, Span};

/// The registers that hold the flags, as the two values last compared.
const FLAGS: [&str; 2] = ["%left", "%right"];
/// The address at which a store-conditional may succeed, or 0.
const RESERVED: &str = "%reserved";
/// The label after the last instruction.
const END: &str = "%end";

/// A branch's condition, on the two values that were compared.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Holds(BinaryOp),
    /// Holds of the two the other way round.
    Reversed(BinaryOp),
}

pub(super) struct Machine<'a> {
    source: &'a Arc<Source>,
    name: Span,
    /// The instruction that is being lowered.
    pub span: Span,
    items: Vec<Item>,
    /// The size in bits of each instruction's access, by where it starts.
    sizes: BTreeMap<u32, u8>,
    /// Each register that is written, and whether the last write was of 32 bits or fewer.
    narrow: BTreeMap<Name, bool>,
    /// The values in the flags, while no label or write has come since they were set.
    compared: Option<[Expr; 2]>,
    /// Whether the flags say which value is less. Some instructions only say whether they are equal.
    /// After a label this is unknown.
    ordered: Option<bool>,
    ever_unordered: bool,
    /// A branch that needs ordered flags, where that was unknown.
    needs_order: Option<Span>,
    /// The address that is certainly reserved.
    reserved: Option<Expr>,
    /// Whether the registers of `FLAGS` and `RESERVED` are read. Mostly they are not, and are left out.
    reads_flags: bool,
    reads_reserved: bool,
    /// Whether an AArch64 atomic that returns nothing has come.
    pub no_return: bool,
}

impl<'a> Machine<'a> {
    pub fn new(source: &'a Arc<Source>, name: Span) -> Machine<'a> {
        Machine {
            source,
            name,
            span: name,
            items: Vec::new(),
            sizes: BTreeMap::new(),
            narrow: BTreeMap::new(),
            compared: None,
            ordered: None,
            ever_unordered: false,
            needs_order: None,
            reserved: None,
            reads_flags: false,
            reads_reserved: false,
            no_return: false,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.source, self.span, message)
    }

    pub fn emit(&mut self, kind: StmtKind) {
        let stmt = Stmt::new(kind, self.span);
        let mentions = |value: &Expr| value.registers().into_iter().any(|name| Some(name) == stmt.register());
        self.compared.take_if(|values| values.iter().any(mentions));
        self.reserved.take_if(|address| mentions(address));
        self.items.push(Item::Stmt(stmt));
    }

    /// Sets one of the registers that lowering invents.
    pub fn set(&mut self, name: &str, value: Expr) -> Expr {
        self.emit(StmtKind::Assign { register: name.into(), value });
        Expr::register(name)
    }

    /// Writing 32 bits clears the upper half, and writing fewer keeps the rest.
    pub fn write(&mut self, register: &Register, value: Expr) {
        let mut value = extend(value, register.bits, false);
        if register.bits < 32 {
            let rest = Expr::binary(BinaryOp::BitAnd, register.whole(), Expr::Int(-1 << register.bits));
            value = Expr::binary(BinaryOp::BitOr, rest, value);
        }
        if !register.is_zero() {
            self.narrow.insert(register.name.clone(), register.bits <= 32);
            self.emit(StmtKind::Assign { register: register.name.clone(), value });
        }
    }

    /// Writes all 64 bits for an instruction of 32 that may leave the register as it was, and as wide.
    pub fn write_whole(&mut self, register: &Register, value: Expr) {
        self.narrow.entry(register.name.clone()).or_insert(true);
        self.emit(StmtKind::Assign { register: register.name.clone(), value });
    }

    /// Emits the access of `bits` that `make` builds around a register, and gives what it read.
    /// That goes straight into `target` where it can.
    fn read(&mut self, target: Option<&Register>, bits: u8, make: impl FnOnce(Name) -> StmtKind) -> Expr {
        let direct = target.filter(|target| target.bits >= 32 && !target.is_zero());
        let register: Name = direct.map_or("%read".into(), |target| target.name.clone());
        self.sizes.insert(self.span.start, bits);
        self.emit(make(register.clone()));
        Expr::Register(register)
    }

    /// Loads `bits`. The caller extends the result into `target`.
    pub fn load(&mut self, target: Option<&Register>, access: Access, bits: u8) -> Expr {
        if access.exclusive {
            self.reserve(Some(access.address.clone()));
        }
        self.read(target, bits, |register| StmtKind::Load { register, access })
    }

    pub fn load_into(&mut self, target: &Register, access: Access, bits: u8, signed: bool) {
        let value = self.load(Some(target), access, bits);
        self.write(target, if bits == target.bits { value } else { extend(value, bits, signed) });
    }

    pub fn update(&mut self, target: Option<&Register>, access: Access, update: Update<Expr>, bits: u8) -> Expr {
        self.read(target, bits, |register| StmtKind::Update { register: Some(register), access, update })
    }

    pub fn store(&mut self, access: Access, value: Expr, bits: u8) {
        self.sizes.insert(self.span.start, bits);
        self.emit(StmtKind::Store { access, value });
    }

    pub fn reserve(&mut self, address: Option<Expr>) {
        self.set(RESERVED, address.clone().unwrap_or(Expr::Int(0)));
        self.reserved = address;
    }

    /// A store-conditional, which may always fail. Gives 1 if it stored, and otherwise 0.
    pub fn store_conditional(&mut self, address: Expr, mode: Mode, value: Expr, bits: u8) -> Expr {
        self.emit(StmtKind::Choose { register: "%stored".into(), values: vec![Expr::Int(1), Expr::Int(0)] });
        let stored = Expr::register("%stored");
        if self.reserved.as_ref() != Some(&address) {
            self.reads_reserved = true;
            let is_reserved = Expr::binary(BinaryOp::Eq, Expr::register(RESERVED), address.clone());
            self.emit(StmtKind::Assume(Expr::binary(BinaryOp::Le, stored.clone(), is_reserved)));
        }
        self.sizes.insert(self.span.start, bits);
        let store = Stmt::new(StmtKind::Store { access: Access { address, mode, exclusive: true }, value }, self.span);
        self.emit(StmtKind::If { condition: stored.clone(), then: vec![store], otherwise: Vec::new() });
        self.reserve(None);
        stored
    }

    /// Sets the flags. `ordered` says whether they tell which value is less.
    pub fn compare(&mut self, values: [Expr; 2], ordered: bool) {
        FLAGS.iter().zip(values.clone()).for_each(|(name, value)| _ = self.set(name, value));
        self.compared = Some(values);
        self.ordered = Some(ordered);
        self.ever_unordered |= !ordered;
    }

    pub fn test(&mut self, condition: Condition) -> Result<Expr> {
        if !matches!(condition, Condition::Holds(BinaryOp::Eq | BinaryOp::Ne)) {
            match self.ordered {
                Some(true) => {}
                Some(false) => return Err(self.unordered(self.span)),
                None => self.needs_order = Some(self.span),
            }
        }
        self.reads_flags |= self.compared.is_none();
        let [left, right] = self.compared.clone().unwrap_or(FLAGS.map(Expr::register));
        Ok(match condition {
            Condition::Holds(op) => Expr::binary(op, left, right),
            Condition::Reversed(op) => Expr::binary(op, right, left),
        })
    }

    fn unordered(&self, span: Span) -> Error {
        Error::at(self.source, span, "this branch needs flags that only a comparison sets")
            .help("compare just before it, or branch on equality")
    }

    pub fn label(&mut self, name: Name, span: Span) {
        (self.compared, self.ordered, self.reserved) = (None, None, None);
        self.items.push(Item::Label(name, span));
    }

    pub fn jump(&mut self, condition: Option<Expr>, target: &str) {
        self.items.push(Item::Jump { condition, before: None, target: target.into(), span: self.span });
    }

    /// Returns from the thread.
    pub fn leave(&mut self) {
        self.jump(None, END);
    }

    pub fn finish(mut self, index: usize, arch: Arch, state: &State, layout: &mut Layout) -> Result<Thread> {
        if let Some(span) = self.needs_order.filter(|_| self.ever_unordered) {
            return Err(self.unordered(span));
        }
        let unread =
            |name: &str| (FLAGS.contains(&name) && !self.reads_flags) || (name == RESERVED && !self.reads_reserved);
        self.items.retain(|item| !matches!(item, Item::Stmt(stmt) if stmt.register().is_some_and(|name| unread(name))));
        if self.reads_flags {
            // The flags start out clear, as after comparing 1 with 0.
            self.items
                .insert(0, Item::Stmt(StmtKind::Assign { register: FLAGS[0].into(), value: Expr::Int(1) }.into()));
        }
        self.items.push(Item::Label(END.into(), self.name));
        let mut body = flow::structure(self.source, self.items)?;
        // herd7 shows a register in its declared type, which by default is `int`.
        let words = arch == Arch::Power && self.sizes.values().all(|&bits| bits <= 32);
        for (register, narrow) in self.narrow {
            let declared = state.registers.get(&(Some(index), register.clone())).and_then(|it| it.ty.width());
            if let Some(view) = declared.or((narrow || words).then_some(INT)) {
                layout.views.push((index, register.clone(), view));
                let value = cast(view, Expr::Register(register.clone()));
                body.push(StmtKind::Assign { register, value }.into());
            }
        }
        layout.sizes.append(&mut self.sizes);
        Ok(Thread { body, span: self.name })
    }
}
