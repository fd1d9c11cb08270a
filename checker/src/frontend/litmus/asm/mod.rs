//! The threads of an assembly test: a table with a column for each.

mod arm;
pub(super) mod compare_swap;
mod flow;
mod layout;
mod machine;
mod power;
mod registers;
mod x86;

pub(super) use layout::Layout;
pub(super) use registers::{Register, X86};

use super::cursor::Cursor;
use super::header::Arch;
use super::lexer::Class;
use super::state::State;
use crate::program::Thread;
use crate::text::{Error, Result, Span, limits};
use machine::Machine;

pub(super) fn threads(cursor: &mut Cursor<'_>, state: &State, layout: &mut Layout) -> Result<Vec<Thread>> {
    let mut machines = Vec::new();
    while machines.is_empty() || cursor.eat("|") {
        if cursor.thread_name() != Some(machines.len()) {
            return Err(cursor.expected(&format!("`P{}`", machines.len())).help("the table starts with `P0 | P1 ;`"));
        }
        if machines.len() == limits::THREADS {
            return Err(
                cursor.error(cursor.span(), format!("the test passes the limit of {} threads", limits::THREADS))
            );
        }
        machines.push(Machine::new(cursor.source, cursor.take().span));
    }
    cursor.expect(";")?;
    while !cursor.at_finals() {
        if cursor.eat(";") {
            continue;
        }
        let last = machines.len() - 1;
        for (index, machine) in machines.iter_mut().enumerate() {
            cell(cursor, machine)?;
            let end = if index == last { ";" } else { "|" };
            if !cursor.eat(end) {
                let help = "a row has one instruction or none for each thread, with `|` between them and `;` after";
                return Err(cursor.expected(&format!("`{end}`")).help(help));
            }
        }
    }
    let finish = |(index, machine): (usize, Machine<'_>)| machine.finish(index, cursor.arch, state, layout);
    machines.into_iter().enumerate().map(finish).collect()
}

fn cell(cursor: &mut Cursor<'_>, machine: &mut Machine<'_>) -> Result<()> {
    while cursor.peek().class == Class::Word && cursor.ahead(1).text == ":" {
        let label = cursor.take();
        machine.label(label.text.into(), label.span);
        cursor.take();
    }
    if cursor.at("|") || cursor.at(";") {
        return Ok(());
    }
    machine.span = cursor.instruction_span();
    match cursor.arch {
        Arch::X86 | Arch::X86_64 => x86::instruction(cursor, machine),
        Arch::Power => power::instruction(cursor, machine),
        _ => arm::instruction(cursor, machine),
    }
}

impl Cursor<'_> {
    /// From here to the end of the table's cell. x86 writes a prefix as `lock;`.
    fn instruction_span(&self) -> Span {
        let from = if self.peek().text.eq_ignore_ascii_case("lock") { 2 } else { 1 };
        let length = (from..).find(|&count| ["|", ";", ""].contains(&self.ahead(count).text)).unwrap_or(1);
        self.span().to(self.ahead(length - 1).span)
    }

    /// Takes the mnemonic, in lower case.
    fn mnemonic(&mut self) -> Result<String> {
        self.word("an instruction").map(str::to_ascii_lowercase)
    }

    /// Takes a comma, and then what `operand` reads.
    fn then<T>(&mut self, operand: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(",")?;
        operand(self)
    }

    fn unsupported(&self, mnemonic: &str, span: Span) -> Error {
        self.error(span, format!("the {} instruction `{mnemonic}` is not supported", self.arch.name()))
            .help("use integer arithmetic, loads, stores, atomics, barriers and branches; the manual's page on litmus tests lists them")
    }
}
