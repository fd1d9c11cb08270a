//! The statements that a lowering has written so far, and the registers that it has made up.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::super::read::Module;
use super::super::read::ir::{Instruction, Node};
use crate::program::{BinaryOp, Expr, Name, Program, Stmt, StmtKind, Thread};
use crate::text::Span;

/// The register that a statement with undefined behaviour writes.
pub const UNDEFINED: &str = "_undefined";

/// What a hidden register is for. Its name tells, since the later passes of this front end see only statements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The context sets it.
    Input,
    /// It holds what was read.
    Read,
    /// It only carries a value: assigning to it is no use of that value.
    Carrier,
    /// It holds an arbitrary value.
    Arbitrary,
    Temporary,
}

impl Role {
    pub fn prefix(self) -> &'static str {
        match self {
            Role::Input => "_in_",
            Role::Read => "_r",
            Role::Carrier => "_v",
            Role::Arbitrary => "_any",
            Role::Temporary => "_t",
        }
    }

    pub fn is_of(self, register: &str) -> bool {
        register.starts_with(self.prefix())
    }
}

#[derive(Default)]
pub struct Output {
    /// The statements since the last fork.
    pub block: Vec<Stmt>,
    /// The instruction at hand, to which new statements point.
    pub span: Span,
    /// The registers of loads that go if nothing uses them.
    pub removable: FxHashSet<Name>,
    registers: usize,
    /// The `!dbg` node of each instruction that was run, by its span.
    debug_nodes: BTreeMap<(u32, u32), Node>,
}

impl Output {
    pub fn at(span: Span) -> Output {
        Output { span, ..Output::default() }
    }

    /// Makes `instruction` the place of what follows.
    pub fn move_to(&mut self, instruction: &Instruction<'_>) {
        self.span = instruction.span;
        self.debug_nodes.extend(instruction.attached.debug.map(|node| ((self.span.start, self.span.end), node)));
    }

    pub fn push(&mut self, kind: StmtKind) {
        self.block.push(Stmt::new(kind, self.span));
    }

    /// A register that no statement has yet.
    pub fn register(&mut self, role: Role) -> Name {
        self.registers += 1;
        format!("{}{}", role.prefix(), self.registers).into()
    }

    /// Undefined behaviour, which `.wm` has as a division by zero.
    pub fn undefined(&self) -> Stmt {
        let value = Expr::binary(BinaryOp::Div, Expr::Int(1), Expr::Int(0));
        Stmt::new(StmtKind::Assign { register: UNDEFINED.into(), value }, self.span)
    }

    /// The fragment whose one thread is `thread`, with the lines in `module`'s source that it came from.
    pub fn fragment(&self, thread: Thread, module: &Module<'_>) -> Program {
        let (mut program, mut starts) = (Program::new(vec![thread]), FxHashSet::default());
        program.walk(|stmt| _ = starts.insert(stmt.span.start));
        let used = self.debug_nodes.iter().filter(|(span, _)| starts.contains(&span.0));
        program.origin.debug_lines =
            used.filter_map(|(&(start, end), node)| Some((Span { start, end }, module.debug_line(*node)?))).collect();
        (program.origin.source, program.origin.faults_are_undefined) = (Some(module.source.clone()), true);
        program
    }
}
