//! The initial state and the table of an assembly test.

use std::collections::BTreeMap;

use super::super::header::Arch;
use super::super::pointers::{Pointers, is_test};
use super::super::range::fits_int;
use super::super::registers::Register;
use super::super::types::negation;
use super::Test;
use super::dialect::{Address, Operand};
use crate::program::{Access, BinaryOp, Expr, Mode, Name, Names, Stmt, StmtKind, UnaryOp, Update, walk};
use crate::text::{Error, Result, Span};

/// x86's `eax`, which `cmpxchg` needs.
const ACCUMULATOR: usize = 0;

struct Writer<'a> {
    test: &'a Test<'a>,
    arch: Arch,
    thread: usize,
    /// The statement that is being written.
    stmt: Option<&'a Stmt>,
    /// The machine's register for each of the program's, and for each location's address.
    registers: BTreeMap<Name, usize>,
    bases: BTreeMap<Name, usize>,
    /// The other registers, and how many of them the current statement uses.
    spare: Vec<usize>,
    used: usize,
    labels: usize,
    /// Each loop and block around this point: its label, its head if it is a loop, and its end.
    exits: Vec<(Option<Name>, Option<String>, String)>,
    /// Where the thread goes if a store-conditional fails that the program takes to succeed.
    failed: Option<String>,
    lines: Vec<String>,
}

pub(super) fn threads(test: &mut Test<'_>) -> Result<String> {
    let program = test.program;
    let mut state = Vec::new();
    for location in &program.init {
        if location.array {
            return Err(test.refuse(location.span, "arrays"));
        }
        state.push(format!(
            "{}={};",
            test.location(&location.name),
            test.constant(&location.values[0], location.span)?
        ));
    }
    if !Pointers::of(program)?.is_empty() || !fits_int(program) {
        return Err(test.refuse(Span::NONE, "values that may be pointers or outgrow 32 bits"));
    }
    let (mut columns, mut registers, mut filters) = (Vec::new(), Vec::new(), Vec::new());
    for (index, thread) in program.threads.iter().enumerate() {
        let mut writer = Writer::new(test, index, &thread.body)?;
        writer.block(&thread.body)?;
        filters.extend(writer.finish()?);
        let bases = writer
            .bases
            .iter()
            .map(|(name, &rank)| format!("{index}:{}={};", test.arch.whole(rank), test.location(name)));
        state.extend(Some(bases.collect::<Vec<String>>().join(" ")).filter(|line| !line.is_empty()));
        registers
            .push(writer.registers.iter().map(|(name, &rank)| (name.clone(), test.arch.whole(rank).into())).collect());
        columns.push(writer.lines);
    }
    (test.registers, test.filters) = (registers, filters);
    let mut text = format!("{{\n{}}}\n", state.iter().map(|line| format!("{line}\n")).collect::<String>());
    let widths: Vec<usize> = columns.iter().map(|lines| lines.iter().map(String::len).max().unwrap_or(0)).collect();
    for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
        let cell = |(lines, width): (&Vec<String>, &usize)| {
            let line = lines.get(row).map_or("", String::as_str);
            format!(" {line}{} ", " ".repeat(width - line.len()))
        };
        text += &format!("{};\n", columns.iter().zip(&widths).map(cell).collect::<Vec<String>>().join("|"));
    }
    Ok(text)
}

impl<'a> Writer<'a> {
    /// A register keeps its name if that is one of the machine's.
    fn new(test: &'a Test<'a>, thread: usize, body: &[Stmt]) -> Result<Writer<'a>> {
        let (arch, names, mut spare) = (test.arch, Names::of_block(body), test.arch.usable());
        walk(body, &mut |stmt| {
            if arch == Arch::X86_64 && matches!(stmt.kind, StmtKind::Update { update: Update::Cas { .. }, .. }) {
                spare.retain(|&rank| rank != ACCUMULATOR);
            }
        });
        let mut registers = BTreeMap::new();
        for name in names.registers.keys() {
            let own = Register::named(arch, name).and_then(|own| spare.iter().position(|&rank| rank == own.rank));
            registers.extend(own.map(|index| (name.clone(), spare.remove(index))));
        }
        let lines = vec![format!("P{thread}")];
        let (bases, exits) = (BTreeMap::new(), Vec::new());
        let mut writer = Writer {
            test,
            arch,
            thread,
            stmt: None,
            registers,
            bases,
            spare,
            used: 0,
            labels: 0,
            exits,
            failed: None,
            lines,
        };
        for name in names.registers.into_keys() {
            if !writer.registers.contains_key(&name) {
                let rank = writer.temporary()?;
                writer.registers.insert(name, rank);
            }
        }
        for name in names.locations.into_keys().filter(|_| arch != Arch::X86_64) {
            let rank = writer.temporary()?;
            writer.bases.insert(name, rank);
        }
        writer.spare.drain(..writer.used);
        Ok(writer)
    }

    /// Ends the thread. If a failure must give no outcome, gives the filter that says so.
    fn finish(&mut self) -> Result<Option<String>> {
        let Some(failed) = self.failed.take() else { return Ok(None) };
        self.used = 0;
        let (flag, end) = (self.temporary()?, self.label());
        let [no, yes] = [0, 1].map(|value| self.arch.copy(flag, Operand::Immediate(value)));
        self.lines.extend([no, self.arch.jump(&end), failed + ":", yes, end + ":"]);
        Ok(Some(format!("{}:{}=0", self.thread, self.arch.whole(flag))))
    }

    fn refusal(&self) -> Error {
        match self.stmt {
            Some(stmt) if stmt.blocks().is_empty() => self.test.refuse(stmt.span, format!("`{stmt}`")),
            other => self.test.refuse(other.map_or(Span::NONE, |stmt| stmt.span), "this condition"),
        }
    }

    fn emit(&mut self, lines: Option<impl IntoIterator<Item = String>>) -> Result<()> {
        lines.map(|lines| self.lines.extend(lines)).ok_or_else(|| self.refusal())
    }

    fn temporary(&mut self) -> Result<usize> {
        self.used += 1;
        let span = self.test.program.threads[self.thread].span;
        self.spare
            .get(self.used - 1)
            .copied()
            .ok_or_else(|| self.test.refuse(span, "a thread with this many registers"))
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("L{}x{}", self.thread, self.labels)
    }

    /// The register that holds `value`.
    fn value(&mut self, value: &Expr) -> Result<usize> {
        if let Expr::Register(name) = value {
            return Ok(self.registers[name]);
        }
        let target = self.temporary()?;
        self.compute(target, value).map(|()| target)
    }

    fn operand(&mut self, value: &Expr, immediates: std::ops::Range<i64>) -> Result<Operand> {
        match value {
            Expr::Int(number) if immediates.contains(number) => Ok(Operand::Immediate(*number)),
            _ => self.value(value).map(Operand::Register),
        }
    }

    fn compute(&mut self, target: usize, value: &Expr) -> Result<()> {
        match value {
            Expr::Int(number) => self.lines.push(self.arch.copy(target, Operand::Immediate(*number))),
            Expr::Register(name) => self.lines.push(self.arch.copy(target, Operand::Register(self.registers[name]))),
            Expr::Unary(UnaryOp::Cast(width), operand) if width.bits >= 32 => self.compute(target, operand)?,
            Expr::Binary(op, left, right) if !is_test(value) => {
                let (left, mut right) = (self.value(left)?, self.value(right)?);
                if self.arch == Arch::X86_64 && right == target {
                    let copy = self.temporary()?;
                    self.lines.push(self.arch.copy(copy, Operand::Register(std::mem::replace(&mut right, copy))));
                }
                self.emit(self.arch.arithmetic(*op, target, left, right))?;
            }
            _ => return Err(self.refusal()),
        }
        Ok(())
    }

    fn address(&mut self, access: &Access) -> Result<Address> {
        match &access.address {
            Expr::Address(name) if self.arch == Arch::X86_64 => {
                Ok(Address::Named(self.test.location(name).to_string()))
            }
            Expr::Address(name) => Ok(Address::Based(self.bases[name], None)),
            Expr::Binary(BinaryOp::Add, base, index) if self.arch != Arch::X86_64 => match &**base {
                Expr::Address(name) => Ok(Address::Based(self.bases[name], Some(self.value(index)?))),
                _ => Err(self.refusal()),
            },
            _ => Err(self.refusal()),
        }
    }

    fn jump_unless(&mut self, condition: &Expr, label: &str) -> Result<()> {
        let (op, left, right) = match (negation(condition.clone()), condition) {
            (_, Expr::Int(1)) => return Ok(()),
            (_, Expr::Unary(UnaryOp::Not, inner)) => (BinaryOp::Ne, (**inner).clone(), Expr::Int(0)),
            (Expr::Binary(op, left, right), _) => (op, *left, *right),
            _ => (BinaryOp::Eq, condition.clone(), Expr::Int(0)),
        };
        let (left, right) = (self.value(&left)?, self.operand(&right, 0..256)?);
        self.emit(self.arch.branch(op, left, right, label))
    }

    fn block(&mut self, mut block: &'a [Stmt]) -> Result<()> {
        while let [stmt, rest @ ..] = block {
            (self.stmt, self.used, block) = (Some(stmt), 0, rest);
            if let StmtKind::Choose { register, values } = &stmt.kind
                && let [next, after @ ..] = rest
                && [[0, 1], [1, 0]].iter().any(|both| *values == both.map(Expr::Int))
            {
                self.attempt(register, next)?;
                block = after;
            } else {
                self.stmt(stmt)?;
            }
        }
        Ok(())
    }

    fn store_conditional(&mut self, access: &Access, value: &Expr, failed: &str) -> Result<()> {
        let Address::Based(base, None) = self.address(access)? else { return Err(self.refusal()) };
        let registers = [self.temporary()?, self.value(value)?, base];
        self.emit(Some(self.arch.store_conditional(registers, access.mode, failed)))
    }

    /// `stored := choose(0, 1); if stored { exclusive store; … }`, of which `choice` is the `if`.
    fn attempt(&mut self, stored: &Name, choice: &'a Stmt) -> Result<()> {
        let StmtKind::If { condition: Expr::Register(tested), then, otherwise } = &choice.kind else {
            return Err(self.refusal());
        };
        let Some((Stmt { kind: StmtKind::Store { access, value }, .. }, then)) = then.split_first() else {
            return Err(self.refusal());
        };
        if tested != stored || !access.exclusive || value.registers().contains(&stored) {
            return Err(self.refusal());
        }
        let (stored, failed, end) = (self.registers[stored], self.label(), self.label());
        self.store_conditional(access, value, &failed)?;
        self.compute(stored, &Expr::Int(1))?;
        self.block(then)?;
        self.lines.extend([self.arch.jump(&end), failed + ":"]);
        self.compute(stored, &Expr::Int(0))?;
        self.block(otherwise).map(|()| self.lines.push(end + ":"))
    }

    fn stmt(&mut self, stmt: &'a Stmt) -> Result<()> {
        let (arch, target) = (self.arch, stmt.register().map(|name| self.registers[name]));
        match (&stmt.kind, target) {
            (StmtKind::Skip, _) => {}
            (StmtKind::Assign { value, .. }, Some(target)) => self.compute(target, value)?,
            (StmtKind::Load { access, .. }, Some(target)) => {
                let address = self.address(access)?;
                self.emit(arch.load(target, &address, access.mode, access.exclusive).map(Some))?;
            }
            (StmtKind::Store { access, value }, _) if access.exclusive => {
                let failed = self.failed.take().unwrap_or_else(|| self.label());
                self.store_conditional(access, value, &failed)?;
                self.failed = Some(failed);
            }
            (StmtKind::Store { access, value }, _) => {
                let immediates = if access.mode == Mode::Tso { i64::MIN..i64::MAX } else { 0..0 };
                let (address, value) = (self.address(access)?, self.operand(value, immediates)?);
                self.emit(arch.store(value, &address, access.mode).map(Some))?;
            }
            (StmtKind::Update { access, update, .. }, _) => self.update(access, update, target)?,
            (StmtKind::Fence(mode), _) => self.lines.push(arch.fence(*mode)),
            (StmtKind::If { condition, then, otherwise }, _) => {
                let mut end = self.label();
                self.jump_unless(condition, &end)?;
                self.block(then)?;
                if !otherwise.is_empty() {
                    let middle = std::mem::replace(&mut end, self.label());
                    self.lines.extend([arch.jump(&end), middle + ":"]);
                    self.block(otherwise)?;
                }
                self.lines.push(end + ":");
            }
            (StmtKind::While { label, condition, body }, _) => {
                let (head, end) = (self.label(), self.label());
                self.lines.push(format!("{head}:"));
                self.jump_unless(condition, &end)?;
                self.exitable((label.clone(), Some(head), end), body)?;
            }
            (StmtKind::Block { label, body }, _) => {
                let end = self.label();
                self.exitable((Some(label.clone()), None, end), body)?;
            }
            (StmtKind::Break(label) | StmtKind::Continue(label), _) => {
                let exit =
                    self.exits.iter().rfind(|exit| if label.is_some() { exit.0 == *label } else { exit.1.is_some() });
                let to = exit.and_then(
                    |(_, head, end)| if matches!(stmt.kind, StmtKind::Break(_)) { Some(end) } else { head.as_ref() },
                );
                self.emit(to.map(|to| [arch.jump(to)]))?;
            }
            (StmtKind::Par(_), _) => return Err(self.test.refuse(stmt.span, "`par`")),
            _ => return Err(self.refusal()),
        }
        Ok(())
    }

    fn exitable(&mut self, exit: (Option<Name>, Option<String>, String), body: &'a [Stmt]) -> Result<()> {
        self.exits.push(exit.clone());
        self.block(body)?;
        self.exits.pop();
        self.lines.extend(exit.1.map(|head| self.arch.jump(&head)).into_iter().chain([exit.2 + ":"]));
        Ok(())
    }

    fn update(&mut self, access: &Access, update: &Update<Expr>, target: Option<usize>) -> Result<()> {
        let address = self.address(access)?;
        let (op, operand, new) = match update {
            Update::Fetch { op, operand, width } if width.is_none_or(|width| width.bits >= 32) => {
                (Some(*op), operand, None)
            }
            Update::Cas { expected, new, failure } if *failure == access.mode.read_part() => {
                (None, expected, Some(self.value(new)?))
            }
            _ => return Err(self.refusal()),
        };
        let old = if self.arch == Arch::X86_64 && op.is_none() { ACCUMULATOR } else { self.temporary()? };
        self.compute(old, operand)?;
        self.emit(self.arch.update(op, [old, new.unwrap_or(old)], &address, access.mode).map(Some))?;
        self.lines.extend(target.map(|target| self.arch.copy(target, Operand::Register(old))));
        Ok(())
    }
}
