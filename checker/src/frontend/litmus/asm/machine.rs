//! One thread's instructions as they are lowered: what all the architectures have in common.
//!
//! No expression is simplified, since `r ^ r` is how a test says that something depends on `r`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::constant::Constants;
use super::image::{Constant, Image};
use super::item::{Item, Run, UNKNOWN_FLAG};
use crate::frontend::flags::{Condition, Flag, Flags, Values};
use crate::frontend::litmus::cursor::Cursor;
use crate::frontend::litmus::pointers::is_test;
use crate::frontend::litmus::registers::{Register, extend};
use crate::frontend::litmus::types::negation;
use crate::frontend::x86::Refusal;
use crate::program::{Access, BinaryOp, Dependence, Expr, Mode, Name, Stmt, StmtKind, Update};
use crate::text::{Error, Result, Source, Span, did_you_mean};

/// The registers that hold [`Flag::ALL`].
pub const FLAGS: [&str; 4] = ["%zero", "%sign", "%less", "%below"];
/// The address at which a store-conditional may succeed, or 0.
const RESERVED: &str = "%reserved";
const STORED: &str = "%stored";

/// Where a branch or a call leads.
pub enum Target {
    Instruction(usize),
    /// To a function that is defined elsewhere.
    External(Name),
}

/// What comes after an instruction. A condition is 0 or 1.
pub enum Next {
    Onward,
    Jump(Option<Expr>, Target),
    Call(Target),
    Return(Option<Expr>),
}

/// Expressions as values. Conditions come out as one comparison where they can.
pub struct Exprs;

impl Values for Exprs {
    type Value = Expr;

    fn number(&mut self, number: i64) -> Expr {
        Expr::Int(number)
    }

    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        use BinaryOp::{BitOr, Eq, Le, Lt, ULe, ULt};
        match (op, left, right) {
            (Eq, test, Expr::Int(0)) if is_test(&test) => negation(test),
            (BitOr, Expr::Binary(less @ (Lt | ULt), a, b), Expr::Binary(Eq, c, d)) if a == c && b == d => {
                Expr::Binary(if less == Lt { Le } else { ULe }, a, b)
            }
            (op, left, right) => Expr::binary(op, left, right),
        }
    }

    fn extend(&mut self, value: Expr, bits: u8, signed: bool) -> Expr {
        extend(value, bits, signed)
    }

    fn select(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::select(condition, then, otherwise)
    }
}

/// `value`, with a pick dependency on `condition`.
pub fn picked(value: Expr, condition: Expr) -> Expr {
    Expr::binary(BinaryOp::Add, value, Exprs.with(BinaryOp::BitAnd, Dependence::Picked.of(condition), 0))
}

pub struct Machine<'a> {
    source: &'a Arc<Source>,
    pub image: &'a mut Image,
    /// The instruction that is being lowered: its index and its text.
    pub index: usize,
    pub span: Span,
    pub items: Vec<Item>,
    /// The size in bits of each instruction's access, by where it starts.
    pub sizes: BTreeMap<u32, u8>,
    /// Each register that is written, and whether the last write was of 32 bits or fewer.
    pub narrow: BTreeMap<Name, bool>,
    /// What some of the invented registers were set to, while no label or write has come since.
    recent: BTreeMap<Name, Expr>,
    invented: usize,
    /// The run of predicated instructions that this one belongs to, and the last run before it.
    pub run: Option<Run>,
    pub last_run: Option<Run>,
    /// Where the instruction returns to, if it has loaded that from the stack.
    pub popped_return: Option<Expr>,
}

impl<'a> Machine<'a> {
    pub fn new(source: &'a Arc<Source>, image: &'a mut Image, span: Span) -> Machine<'a> {
        let (items, sizes, narrow, recent, run, last_run, popped_return) = Default::default();
        Machine {
            source,
            image,
            index: 0,
            span,
            items,
            sizes,
            narrow,
            recent,
            invented: 0,
            run,
            last_run,
            popped_return,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.source, self.span, message)
    }

    pub fn emit(&mut self, kind: StmtKind) {
        let stmt = Stmt::new(kind, self.span);
        if let Some(written) = stmt.register() {
            self.recent.retain(|name, value| name != written && !value.registers().contains(&written));
        }
        self.items.push(Item::Stmt(stmt));
    }

    pub fn fence(&mut self, mode: Mode) {
        self.emit(StmtKind::Fence(mode));
    }

    /// A name for a register or a label that no other has.
    pub fn invent(&mut self, stem: &str) -> Name {
        self.invented += 1;
        format!("%{stem}{}", self.invented).into()
    }

    /// Sets one of the registers that lowering invents.
    pub fn set(&mut self, name: &str, value: Expr) {
        self.emit(StmtKind::Assign { register: name.into(), value: value.clone() });
        if !value.registers().iter().any(|used| ***used == *name) {
            self.recent.insert(name.into(), value);
        }
    }

    /// What [`Machine::set`] left in a register, in terms of what it was computed from if those still stand.
    pub fn get(&self, name: &str) -> Expr {
        self.recent.get(name).cloned().unwrap_or_else(|| Expr::register(name))
    }

    /// `value` as it is now, whatever is written next.
    pub fn hold(&mut self, value: Expr) -> Expr {
        let register = self.invent("held");
        self.emit(StmtKind::Assign { register: register.clone(), value });
        Expr::Register(register)
    }

    /// Writing 32 bits clears the upper half.
    pub fn write(&mut self, register: &Register, value: Expr) {
        if !register.is_zero {
            self.narrow.insert(register.name.clone(), register.bits <= 32);
            self.emit(StmtKind::Assign { register: register.name.clone(), value: extend(value, register.bits, false) });
        }
    }

    /// Emits the access of `bits` that `make` builds around a register, and gives what it read.
    /// That goes straight into `target` where it can.
    fn read(&mut self, target: Option<&Register>, bits: u8, make: impl FnOnce(Name) -> StmtKind) -> Expr {
        let register: Name = target.filter(|target| !target.is_zero).map_or("%read".into(), |it| it.name.clone());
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
        self.set(RESERVED, address.unwrap_or(Expr::Int(0)));
    }

    /// A store-conditional at `address`, which may always fail, and otherwise does `store`. That is given the register
    /// that says so. Gives 1 if it stored, and otherwise 0.
    pub fn conditionally(&mut self, address: &Expr, store: impl FnOnce(&mut Self, &str)) -> Expr {
        self.emit(StmtKind::Choose { register: STORED.into(), values: vec![Expr::Int(1), Expr::Int(0)] });
        let stored = Expr::register(STORED);
        if self.get(RESERVED) != *address {
            // One that fails is no access, so nothing waits for its address.
            let is_reserved =
                Dependence::Independent.of(Expr::binary(BinaryOp::Eq, Expr::register(RESERVED), address.clone()));
            self.emit(StmtKind::Assume(Expr::binary(BinaryOp::Le, stored.clone(), is_reserved)));
        }
        self.when(stored.clone(), |machine| store(machine, STORED));
        self.reserve(None);
        stored
    }

    pub fn store_conditional(&mut self, address: Expr, mode: Mode, value: Expr, bits: u8) -> Expr {
        let access = Access { address: address.clone(), mode, exclusive: true };
        self.conditionally(&address, |machine, _| machine.store(access, value, bits))
    }

    /// Lowers `body` so that it runs only if `condition` holds.
    pub fn when(&mut self, condition: Expr, body: impl FnOnce(&mut Self)) {
        let after = self.invent("skip");
        self.jump(Some(negation(condition)), after.clone());
        body(self);
        self.label(after, self.span);
    }

    /// Gives `target` one of two values. It depends on that one, and on `condition` only as on what picked it.
    pub fn pick(&mut self, target: &Register, condition: Expr, [then, otherwise]: [Expr; 2]) {
        let (condition, value) = (self.hold(condition), self.invent("picked"));
        self.emit(StmtKind::Assign { register: value.clone(), value: otherwise });
        self.when(Dependence::Independent.of(condition.clone()), |machine| {
            machine.emit(StmtKind::Assign { register: value.clone(), value: then });
        });
        self.write(target, picked(Expr::Register(value), condition));
    }

    /// The number of zeros above the highest bit that is set in the low `bits` of `value`, by halving.
    pub fn leading_zeros(&mut self, value: Expr, bits: u8) -> Expr {
        let (mut rest, mut count) = (self.hold(extend(value, bits, false)), Expr::Int(i64::from(bits)));
        for step in [32, 16, 8, 4, 2, 1].into_iter().filter(|&step| step < i64::from(bits)) {
            let upper = Exprs.with(BinaryOp::UShr, rest.clone(), step);
            let is_set = Exprs.with(BinaryOp::Ne, upper, 0);
            let shift = self.hold(Exprs.with(BinaryOp::Mul, is_set, step));
            rest = self.hold(Expr::binary(BinaryOp::UShr, rest, shift.clone()));
            count = Expr::binary(BinaryOp::Sub, count, shift);
        }
        Expr::binary(BinaryOp::Sub, count, rest)
    }

    pub fn flags(&self) -> Flags<Expr> {
        FLAGS.map(|name| Some(self.get(name)).filter(|value| *value != Expr::register(UNKNOWN_FLAG)))
    }

    pub fn flag(&self, flag: Flag) -> Expr {
        self.get(FLAGS[flag as usize])
    }

    /// None of the new values may mention another flag's register.
    pub fn set_flags(&mut self, flags: Flags<Expr>) {
        for (name, value) in FLAGS.into_iter().zip(flags) {
            let value = value.unwrap_or_else(|| Expr::register(UNKNOWN_FLAG));
            if value != self.get(name) {
                self.set(name, value);
            }
        }
    }

    pub fn test(&mut self, condition: Condition) -> Result<Expr> {
        condition.value(&mut Exprs, &self.flags()).ok_or_else(|| self.error(Refusal::UnknownFlag.message()))
    }

    pub fn label(&mut self, name: Name, span: Span) {
        self.recent.clear();
        self.items.push(Item::Label(name, span));
    }

    pub fn jump(&mut self, condition: Option<Expr>, target: Name) {
        self.items.push(Item::Jump { condition, before: None, target, span: self.span });
    }

    /// Reads an assembler's expression.
    pub fn constant(&mut self, cursor: &mut Cursor<'_>) -> Result<Constant> {
        Constants { image: self.image, here: Image::address_of_instruction(self.index) }.read(cursor)
    }

    /// Reads where a branch leads.
    pub fn target(&mut self, cursor: &mut Cursor<'_>) -> Result<Target> {
        if cursor.at_relative_branch()
            && (!cursor.arch.has_fixed_length() || self.image.instructions[self.index].is_thumb)
        {
            let error = self.error("a branch by a number of bytes needs instructions of one length");
            return Err(error.help("branch to a label"));
        }
        match self.constant(cursor)? {
            Constant { base: Some(name), offset: 0 } => Ok(Target::External(name)),
            address => self.image.instruction_at(&address).map(Target::Instruction).ok_or_else(|| {
                self.error("this leads to no instruction").help("branch to a label, or to `.+4` and the like")
            }),
        }
    }

    pub fn no_such_label(&self, name: &str) -> Error {
        let guess = did_you_mean(name, self.image.labels.iter().map(|(name, ..)| name));
        self.error(format!("this thread has no label `{name}`")).help(guess)
    }
}
