//! The threads of a litmus test: a table with a column for each.

use super::image::{Constant, Image};
use super::layout::Layout;
use super::library::Role;
use super::machine::Machine;
use super::passes::{Passes, Registers};
use super::thread::Walk;
use crate::frontend::litmus::cursor::Cursor;
use crate::frontend::litmus::header::Arch;
use crate::frontend::litmus::state::State;
use crate::frontend::litmus::types::{INT, cast};
use crate::program::{Expr, StmtKind, Thread};
use crate::text::{Result, Span, limits};

pub fn threads(cursor: &mut Cursor<'_>, state: &State, layout: &mut Layout) -> Result<Vec<Thread>> {
    let mut columns: Vec<(Span, Image)> = Vec::new();
    while columns.is_empty() || cursor.eat("|") {
        if cursor.thread_name() != Some(columns.len()) {
            return Err(cursor.expected(&format!("`P{}`", columns.len())).help("the table starts with `P0 | P1 ;`"));
        }
        if columns.len() == limits::THREADS {
            return Err(
                cursor.error(cursor.span(), format!("the test passes the limit of {} threads", limits::THREADS))
            );
        }
        columns.push((cursor.take().span, Image::default()));
    }
    cursor.expect(";")?;
    while !cursor.at_finals() {
        if cursor.eat(";") {
            continue;
        }
        let last = columns.len() - 1;
        for (index, (_, image)) in columns.iter_mut().enumerate() {
            cell(cursor, image)?;
            let end = if index == last { ";" } else { "|" };
            if !cursor.eat(end) {
                let help = "a row has one instruction or none for each thread, with `|` between them and `;` after";
                return Err(cursor.expected(&format!("`{end}`")).help(help));
            }
        }
    }
    let end = cursor.position();
    let lower = |(index, (name, mut image))| column(cursor, &mut image, (index, name), state, layout);
    let threads = columns.into_iter().enumerate().map(lower).collect();
    cursor.seek(end);
    threads
}

fn cell(cursor: &mut Cursor<'_>, image: &mut Image) -> Result<()> {
    while cursor.at_label() {
        let label = cursor.take();
        if !image.label(label.text, label.span) {
            return Err(cursor
                .error(label.span, format!("the thread has two labels `{}`", label.text))
                .help("rename one"));
        }
        cursor.take();
    }
    if !cursor.at_instruction_end() {
        image.instructions.push(cursor.skip_instruction(false));
    }
    Ok(())
}

/// The registers to which the initial state gives a value in `thread`.
fn initial(state: &State, thread: usize) -> Registers {
    let own = state.registers.iter().filter(|((of, _), _)| of.is_none_or(|of| of == thread));
    let constant = |value: Expr| match value.static_cell() {
        Some((name, offset)) => Some(Constant::address(name.clone()).plus(offset)),
        None => value.constant().map(Constant::number),
    };
    own.map(|((_, name), declared)| (name.clone(), constant(declared.initial(0)))).collect()
}

fn column(
    cursor: &mut Cursor<'_>,
    image: &mut Image,
    (index, span): (usize, Span),
    state: &State,
    layout: &mut Layout,
) -> Result<Thread> {
    let (source, arch, all) = (cursor.source, cursor.arch, (0..=image.instructions.len()).collect());
    let mut machine = Machine::new(source, image, span);
    Walk::new(&mut machine, cursor, Role::Peer).thread(cursor, all)?;
    let Machine { items, mut sizes, narrow, .. } = machine;
    let (initial, observable) = (initial(state, index), Some(narrow.keys().cloned().collect()));
    let mut body = Passes { source, arch, image, sizes: &mut sizes, initial, observable }.run(items)?;
    // herd7 shows a register in its declared type, which by default is `int`.
    let words = matches!(arch, Arch::Power | Arch::RiscV) && sizes.values().all(|&bits| bits <= 32);
    for (register, narrow) in narrow {
        let declared = state.registers.get(&(Some(index), register.clone())).and_then(|it| it.ty.width());
        if let Some(view) = declared.or((narrow || words).then_some(INT)) {
            layout.views.push((index, register.clone(), view));
            let value = cast(view, Expr::Register(register.clone()));
            body.push(StmtKind::Assign { register, value }.into());
        }
    }
    layout.sizes.append(&mut sizes);
    Ok(Thread { body, span })
}
