//! Seeded random programs, for property tests and for trying a pipeline on many programs.

pub use fastrand::Rng;

use crate::program::{Access, BinaryOp, Expr, Kind, Mode, Name, Program, Stmt, StmtKind, Thread, Update, UpdateOp};

/// The class of programs to draw from.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The kinds of events to use, such as those of a model. A kind listed twice comes up twice as often.
    pub kinds: Vec<(Kind, Mode)>,
    /// The most threads, of which there are at least two.
    pub threads: usize,
    /// The most events in all.
    pub events: usize,
    /// At most four.
    pub locations: usize,
    /// Whether to use `if`, `assume`, and stores of values that were read.
    pub dependencies: bool,
    pub par: bool,
}

impl Shape {
    /// Litmus-sized programs over `kinds`.
    pub fn new(kinds: &[(Kind, Mode)]) -> Shape {
        Shape { kinds: kinds.to_vec(), threads: 3, events: 7, locations: 2, dependencies: true, par: false }
    }

    /// The program that `seed` stands for.
    pub fn program(&self, seed: u64) -> Program {
        let mut draw = Draw { shape: self, rng: Rng::with_seed(seed), values: 0, registers: 0 };
        let threads = draw.rng.usize(2..=self.threads.max(2));
        let mut sizes = vec![1; threads];
        for turn in threads..draw.rng.usize(self.events.saturating_sub(2)..=self.events) {
            // Mostly in turn: the interesting cycles have about two events in each thread.
            sizes[if draw.rng.u8(..4) == 0 { draw.rng.usize(..threads) } else { turn % threads }] += 1;
        }
        Program::new(sizes.into_iter().map(|size| Thread::new(draw.block(size, &mut Vec::new()))).collect())
    }
}

struct Draw<'a> {
    shape: &'a Shape,
    rng: Rng,
    values: i64,
    registers: usize,
}

impl Draw<'_> {
    /// A block of `size` events, which may use the registers in `loaded` and adds its own.
    fn block(&mut self, mut size: usize, loaded: &mut Vec<Name>) -> Vec<Stmt> {
        let mut block = Vec::new();
        while size > 0 {
            let (roll, taken) = (self.rng.u8(..12), self.rng.usize(1..=size));
            let test = self.rng.choice(loaded.iter()).filter(|_| self.shape.dependencies).map(|register| {
                let op = if self.rng.bool() { BinaryOp::Eq } else { BinaryOp::Ne };
                Expr::binary(op, Expr::Register(register.clone()), Expr::Int(self.rng.i64(0..=self.values.min(2))))
            });
            let (kind, used) = match (roll, test) {
                (0..=2, Some(condition)) => {
                    (StmtKind::If { condition, then: self.block(taken, loaded), otherwise: Vec::new() }, taken)
                }
                (3, Some(condition)) if self.rng.bool() => (StmtKind::Assume(condition), 0),
                (4..=6, _) if self.shape.par && taken >= 2 => {
                    let (left, mut right) = (self.rng.usize(1..taken), loaded.clone());
                    (StmtKind::Par(vec![self.block(left, loaded), self.block(taken - left, &mut right)]), taken)
                }
                _ => (self.event(loaded), 1),
            };
            block.push(kind.into());
            size -= used;
        }
        block
    }

    fn event(&mut self, loaded: &mut Vec<Name>) -> StmtKind {
        let Some(&(kind, mode)) = self.rng.choice(&self.shape.kinds) else { return StmtKind::Skip };
        let address = Expr::address(["x", "y", "z", "w"][self.rng.usize(..self.shape.locations.clamp(1, 4))]);
        let access = Access::new(address.clone(), mode);
        match kind {
            Kind::Read => StmtKind::Load { register: self.register(loaded), access },
            Kind::Write => StmtKind::Store { access, value: self.value(loaded) },
            Kind::Update => {
                let operand = self.value(loaded);
                let update = match self.rng.u8(..3) {
                    0 => Update::Cas {
                        expected: Expr::Int(self.rng.i64(0..=1)),
                        new: operand,
                        failure: mode.read_part(),
                    },
                    1 => Update::Fetch { op: UpdateOp::Add, operand, width: None },
                    _ => Update::Fetch { op: UpdateOp::Xchg, operand, width: None },
                };
                StmtKind::Update { register: Some(self.register(loaded)), access, update }
            }
            Kind::Fence => StmtKind::Fence(mode),
            Kind::Lock => StmtKind::Lock(address),
            Kind::Unlock => StmtKind::Unlock(address),
        }
    }

    fn register(&mut self, loaded: &mut Vec<Name>) -> Name {
        let name = Name::from(format!("r{}", self.registers));
        self.registers += 1;
        loaded.push(name.clone());
        name
    }

    fn value(&mut self, loaded: &[Name]) -> Expr {
        match self.rng.choice(loaded) {
            Some(register) if self.shape.dependencies && self.rng.u8(..4) == 0 => Expr::Register(register.clone()),
            _ => {
                self.values += 1;
                Expr::Int(self.values)
            }
        }
    }
}
