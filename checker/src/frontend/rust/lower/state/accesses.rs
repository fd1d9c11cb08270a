//! The statements for accesses to memory: plain, atomic and non-temporal.

use super::emitter::Emitter;
use super::errors::{Errors, Flow};
use super::value::{Ty, Val};
use crate::frontend::rust::scaffolding::{FREE, Flag, WEAK};
use crate::frontend::rust::scalar::{Scalar, binary, equal};
use crate::program::{Access, BinaryOp, Expr, Mode, Name, StmtKind, Update, UpdateOp};
use crate::text::Span;

/// The operands of a compare-exchange.
pub struct Exchange {
    pub expected: Expr,
    pub new: Expr,
    pub success: Mode,
    pub failure: Mode,
}

impl Emitter<'_> {
    pub fn access(&mut self, kind: StmtKind, scalar: Scalar, place: Span) {
        self.names.accesses.insert((place.start, place.end), scalar);
        self.emit(kind, place);
    }

    /// What a load left in `register`. A context knows no types, and may have stored any number in a `bool`.
    fn received(&mut self, register: Name, scalar: Scalar) -> Expr {
        let value = Expr::Register(register);
        if self.is_fragment() && scalar == Scalar::BOOL { Scalar::BOOL.wrap(value) } else { value }
    }

    pub fn load(&mut self, address: Expr, scalar: Scalar, mode: Mode, place: Span) -> Expr {
        let register = self.names.hidden("t");
        self.access(StmtKind::Load { register: register.clone(), access: Access::new(address, mode) }, scalar, place);
        self.received(register, scalar)
    }

    pub fn store(&mut self, address: Expr, scalar: Scalar, mode: Mode, value: Expr, place: Span) {
        self.access(StmtKind::Store { access: Access::new(address, mode), value }, scalar, place);
    }

    /// Writes a cell with what it holds. That races with any access that is not ordered, and the outcome still shows the value.
    pub fn free(&mut self, address: &Expr, scalar: Scalar, place: Span) {
        let register: Name = format!("{FREE}{}", self.names.number()).into();
        let access = Access::new(address.clone(), Mode::Na);
        self.access(StmtKind::Load { register: register.clone(), access }, scalar, place);
        self.store(address.clone(), scalar, Mode::Na, Expr::Register(register), place);
    }

    /// A read-modify-write, which gives the old value.
    pub fn update(
        &mut self,
        address: Expr,
        scalar: Scalar,
        mode: Mode,
        op: UpdateOp,
        operand: Expr,
        place: Span,
    ) -> Expr {
        use UpdateOp::*;
        let (register, width) = (self.names.hidden("t"), scalar.width);
        let op = match op {
            Min if !width.signed => UMin,
            Max if !width.signed => UMax,
            op => op,
        };
        let width = (matches!(op, Add | Sub | Nand) && width.bits < 64).then_some(width);
        let (access, update) = (Access::new(address, mode), Update::Fetch { op, operand, width });
        self.access(StmtKind::Update { register: Some(register.clone()), access, update }, scalar, place);
        self.received(register, scalar)
    }

    /// Gives the old value, and whether it was replaced. A `weak` exchange may fail whatever it reads.
    pub fn exchange(
        &mut self,
        address: Expr,
        scalar: Scalar,
        exchange: Exchange,
        weak: bool,
        place: Span,
    ) -> (Expr, Expr) {
        let Exchange { expected, new, success, failure } = exchange;
        let register = if weak { format!("{WEAK}{}", self.names.number()).into() } else { self.names.hidden("t") };
        let mut succeeded = equal(Expr::Register(register.clone()), expected.clone());
        let mut kind = StmtKind::Update {
            register: Some(register.clone()),
            access: Access::new(address.clone(), success),
            update: Update::Cas { expected, new, failure },
        };
        if weak {
            let tries = self.names.hidden("tries");
            self.emit(StmtKind::Choose { register: tries.clone(), values: vec![Expr::Int(1), Expr::Int(0)] }, place);
            let reads = StmtKind::Load { register: register.clone(), access: Access::new(address, failure) };
            let [then, otherwise] = [kind, reads].map(|kind| vec![crate::program::Stmt::new(kind, place)]);
            kind = StmtKind::If { condition: Expr::Register(tries.clone()), then, otherwise };
            succeeded = binary(BinaryOp::And, Expr::Register(tries), succeeded);
        }
        self.access(kind, scalar, place);
        (self.received(register, scalar), succeeded)
    }

    pub fn fence(&mut self, mode: Mode, place: Span) -> Val {
        self.emit(StmtKind::Fence(mode), place);
        Val::UNIT
    }

    /// A new flag, which starts as 0.
    pub fn new_flag(&mut self, flag: Flag, place: Span) -> Flow<Expr> {
        if self.is_fragment() || self.is_in_loop() {
            let what = format!("a new {} in a loop or in a file without `main`", flag.owner());
            return Err(self.refuse(place, &what, "declare it at the start of `main`"));
        }
        Ok(self.names.flag(flag))
    }

    pub fn new_state(&mut self, flag: Flag, place: Span) -> Flow {
        self.new_flag(flag, place).map(|address| Val::Cell(address, Ty::BOOL))
    }

    /// Tries to change a flag from 0 to 1. Gives whether it did.
    pub fn take_flag(&mut self, flag: &Expr, place: Span) -> Expr {
        let exchange = Exchange { expected: Expr::Int(0), new: Expr::Int(1), success: Mode::Acq, failure: Mode::Rlx };
        self.exchange(flag.clone(), Scalar::USIZE, exchange, false, place).1
    }

    /// Arrives at a barrier for `threads` threads, and waits for the last arrival of the same round.
    pub fn wait(&mut self, arrivals: &Expr, threads: i64, place: Span) -> Val {
        let (scalar, threads) = (Scalar::I64, Expr::Int(threads));
        let earlier = self.update(arrivals.clone(), scalar, Mode::Rel, UpdateOp::Add, Expr::Int(1), place);
        let now = self.load(arrivals.clone(), scalar, Mode::Acq, place);
        let [mine, reached] = [earlier, now].map(|count| binary(BinaryOp::Div, count, threads.clone()));
        self.emit(StmtKind::Assume(binary(BinaryOp::Lt, mine, reached)), place);
        Val::Opaque(place.start)
    }

    /// Adds a volatile access of `cell` to a digest that the function gives as an output, so that the number, order,
    /// addresses and written values of such accesses count.
    pub fn count_volatile(&mut self, cell: &Val, written: Option<&Val>, place: Span) -> Flow<()> {
        let (Some(name), None | Some(Val::Int(..))) = (self.names.final_name(cell), written) else {
            return Err(self.unknown(place, "comparing volatile accesses of anything but an integer that is shared"));
        };
        let known = self.thread().volatile.clone();
        let register = known.unwrap_or_else(|| self.names.visible("volatile", Some(0)));
        self.thread().volatile = Some(register.clone());
        let mut parts = vec![Expr::Int(1 + i64::from(written.is_some())), Expr::Address(name)];
        parts.extend(written.and_then(|value| if let Val::Int(value, _) = value { Some(value.clone()) } else { None }));
        let mix = |digest, part| Expr::binary(BinaryOp::Add, Expr::binary(BinaryOp::Mul, digest, Expr::Int(31)), part);
        let value = parts.into_iter().fold(Expr::Register(register.clone()), mix);
        self.emit(StmtKind::Assign { register, value }, place);
        Ok(())
    }
}
