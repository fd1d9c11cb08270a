//! Reads a litmus test from its header to its condition.

use std::sync::Arc;

use super::condition::Finals;
use super::cursor::Cursor;
use super::header::{Arch, Header};
use super::pointers::Pointers;
use super::state::State;
use super::{asm, c, finish, range, types};
use crate::program::Program;
use crate::text::{Error, Result, Source};

pub(super) struct Test<'a> {
    pub program: Program,
    pub state: State,
    pub finals: Finals,
    /// At the first thread.
    pub cursor: Cursor<'a>,
}

/// Reads a litmus test. The program observes what the test's condition and `locations` name.
pub fn program(source: &Arc<Source>) -> Result<Program> {
    test(source).map(|test| test.program)
}

pub(super) fn test(source: &Arc<Source>) -> Result<Test<'_>> {
    let Header { arch, title, end } = Header::read(source)?;
    let mut cursor = Cursor::new(source, end, arch)?;
    let mut state = State::read(&mut cursor)?;
    let (first_thread, mut uses, mut layout) = (cursor.position(), c::PointerUses::default(), asm::Layout::default());
    let threads = match arch {
        Arch::C => c::threads(&mut cursor, &mut state, &mut uses)?,
        _ => asm::threads(&mut cursor, &state, &mut layout)?,
    };
    let mut program = Program::new(threads);
    program.origin.source = Some(source.clone());
    program.origin.title = Some(title);
    program.origin.model = arch.model(&program);

    let finals = Finals::read(&mut cursor, &mut state, &program)?;
    state.start(&mut program, finals.places())?;
    if arch == Arch::C {
        uses.check(&program, &state, &Pointers::of(&program)?, range::range(&program))?;
    } else {
        layout.apply(&mut program, &mut state)?;
    }
    if let Some(span) = cursor.first_of(&types::WIDE).filter(|_| !range::fits_int(&program)) {
        let error = Error::at(source, span, "values have 64 bits, and this test may need more");
        return Err(error.help("use `int64_t`; a 128-bit type is read only if every value fits in an `int`"));
    }
    let renaming = finish::finish(&mut program, arch)?;
    finals.observe(&mut program, &state, &renaming);
    cursor.seek(first_thread);
    Ok(Test { program, state, finals, cursor })
}
