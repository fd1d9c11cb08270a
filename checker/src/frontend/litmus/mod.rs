//! herd7's litmus tests, in C or in assembly. docs/litmus.md describes what is read and written.

mod asm;
mod c;
mod condition;
mod cursor;
mod header;
mod lexer;
mod pointers;
mod range;
mod rename;
mod state;
mod types;
mod wrapping;
mod write;

use std::sync::Arc;

pub(crate) use lexer::comment_length;
pub use write::{Spelling, write};

use crate::program::Program;
use crate::text::{Error, Result, Source, limits};
use condition::Finals;
use cursor::Cursor;
use header::{Arch, Header};
use state::State;

/// How deep a test may nest. Lowering adds casts and blocks, and the result must still read as `.wm`.
const NESTING: usize = limits::NESTING / 5;

/// Whether `text` starts as a litmus test does.
pub fn looks_like(text: &str) -> bool {
    header::looks_like(text)
}

/// Reads a litmus test. The program observes what the test's condition and `locations` name.
pub fn program(source: &Arc<Source>) -> Result<Program> {
    let Header { arch, title, end } = Header::read(source)?;
    let mut cursor = Cursor::new(source, end, arch)?;
    let mut state = State::read(&mut cursor)?;
    let (mut uses, mut layout) = (c::PointerUses::default(), asm::Layout::default());
    let threads = match arch {
        Arch::C => c::threads(&mut cursor, &mut state, &mut uses)?,
        _ => asm::threads(&mut cursor, &state, &mut layout)?,
    };
    let mut program = Program::new(threads);
    program.origin.source = Some(source.clone());
    program.origin.title = Some(title);
    program.origin.model = arch.model(&program);

    let finals = Finals::read(&mut cursor, &mut state, &program)?;
    state.start(&mut program, &finals)?;
    if arch != Arch::C {
        layout.apply(&mut program, &mut state)?;
    }
    let (pointers, values) = (pointers::Pointers::of(&program)?, range::range(&program));
    match arch {
        Arch::C => uses.check(&program, &state, &pointers, values)?,
        Arch::AArch64 => asm::compare_swap::check(&program, &pointers)?,
        _ => {}
    }
    if let Some(span) = cursor.first_128_bit_type().filter(|_| !range::fits_int(&program)) {
        let error = Error::at(source, span, "values have 64 bits, and this test may need more");
        return Err(error.help("use `int64_t`; a 128-bit type is read only if every value fits in an `int`"));
    }
    wrapping::simplify(&mut program, &pointers, values);
    let renaming = rename::legalize(&mut program);
    finals.observe(&mut program, &state, &renaming);
    Ok(program)
}

/// What herd7 calls the program: its own title or else its file's name, as one word.
pub fn title(program: &Program) -> String {
    let file =
        program.origin.source.as_ref().and_then(|source| std::path::Path::new(source.name()).file_stem()?.to_str());
    let title = program.origin.title.as_deref().or(file).filter(|title| !title.is_empty()).unwrap_or("test");
    title.replace(|c: char| !c.is_ascii_alphanumeric() && !"_/.-+[]".contains(c), "_")
}
