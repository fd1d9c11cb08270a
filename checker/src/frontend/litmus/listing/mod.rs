//! Assembly as a compiler prints it. The functions `P0`, `P1` and so on are the threads, and the variables are the locations.
//!
//! For `void P1(void) { P1_r0 = flag; }`, [`unit`] finds the label `P1` and the variables `flag` and `P1_r0`. The
//! instructions from that label on are read as a litmus test's are. [`results`] makes `P1_r0` the register that is
//! observed as `1:r0`, and [`variables`] makes `flag` a location with the value that its directives give.

mod lexer;
mod results;
mod unit;
mod variables;

use std::ops::Range;
use std::sync::Arc;

use self::unit::Unit;
pub use self::variables::Types;
use super::asm::{self, Layout};
use super::cursor::Cursor;
use super::header::{Arch, looks_like};
use super::state::State;
use super::{finish, harness};
use crate::program::{Expr, Name, Names, Observed, Program, Resolved};
use crate::text::{Error, Result, Source, Span, limits};

/// How a text is made up of the output of one compiler or of several.
pub struct Link {
    pub arch: Arch,
    /// Where each compiler's output is. Their variables of one name are one location.
    pub units: Vec<Range<usize>>,
    /// The unit that each of the first threads is taken from. Any other comes from the first.
    pub unit_of_thread: Vec<usize>,
    pub types: Types,
}

impl Link {
    fn of_one(source: &Arc<Source>, types: Types) -> Result<Link> {
        let arch = lexer::likeliest_arch(source.text()).ok_or_else(|| {
            let error =
                Error::at(source, Span::new(0, 0), "this is no assembly of x86-64, AArch64, ARM, Power or RISC-V");
            error.help("give what `cc -S` prints")
        })?;
        Ok(Link { arch, units: std::iter::once(0..source.text().len()).collect(), unit_of_thread: Vec::new(), types })
    }
}

/// Reads one compiler's output. It observes its results and its variables, all taken as signed.
pub fn program(source: &Arc<Source>) -> Result<Program> {
    read(source, &Link::of_one(source, Types::new())?)
}

/// The types that `original` gives to its variables and its results, if it is a C litmus test.
pub fn types_of(original: &Program) -> Result<Types> {
    let test = original.origin.source.as_ref().filter(|text| looks_like(text.text()));
    test.map_or(Ok(Types::new()), harness::types)
}

/// Reads what was compiled from `original`, observing and filtering as that does.
pub fn compiled_from(original: &Program, source: &Arc<Source>, link: &Link) -> Result<Program> {
    let (mut program, names) = (read(source, link)?, Names::of(original));
    let own = program.observe.take().unwrap_or_default();
    let counterpart = |name: &str| {
        let keys = match names.resolve(name)? {
            Resolved::Register { thread, name } => vec![format!("{thread}:{name}")],
            // The value of a variable of 128 bits is in its first half.
            Resolved::Cell { location, .. }
                if link.arch.bits() == 64 && link.types.get(&location).is_some_and(|it| it.bits == 64) =>
            {
                vec![name.to_owned(), format!("{name}[0]")]
            }
            Resolved::Cell { .. } => vec![name.to_owned()],
        };
        own.iter().find(|own| keys.iter().any(|key| *key == *own.key)).map(|own| own.name.clone())
    };
    let paired = |wanted: Observed| Some(Observed { name: counterpart(&wanted.name)?, span: Span::NONE, ..wanted });
    program.observe = Some(original.observed(&names).into_iter().filter_map(paired).collect());
    program.filter = original.filter.clone();
    let mut rename = |part: &mut Expr| {
        if let Expr::Register(name) = part {
            *name = counterpart(name).unwrap_or(name.clone());
        }
    };
    program.filter.iter_mut().for_each(|filter| filter.walk_mut(&mut rename));
    Ok(program)
}

/// Gives `target`, a listing that was read by itself, what only its source knows.
pub(in crate::frontend) fn align(source: &Program, target: &mut Program) {
    let again =
        target.origin.source.as_ref().map(|text| compiled_from(source, text, &Link::of_one(text, types_of(source)?)?));
    if let Some(Ok(program)) = again {
        *target = program;
    }
}

fn read(source: &Arc<Source>, link: &Link) -> Result<Program> {
    let types = &link.types;
    if let Some(at) = source.text().find("\"rv32") {
        return Err(Error::at(source, Span::new(at, at + 5), "RISC-V with 32-bit registers is not supported")
            .help("compile for riscv64"));
    }
    let unit = |range: &Range<usize>| {
        Unit::read(Cursor::of_listing(source, lexer::tokens(source, range.clone(), link.arch)?, link.arch))
    };
    let mut units = link.units.iter().map(unit).collect::<Result<Vec<Unit>>>()?;
    let (mut program, mut layout, mut observed) = (Program::default(), Layout::default(), Vec::new());
    program.origin.source = Some(source.clone());
    for index in 0..=limits::THREADS {
        let Unit { cursor, image, .. } = &mut units[link.unit_of_thread.get(index).copied().unwrap_or(0)];
        // A compiler may make one function another name for a second that has the same code.
        let entry = image.symbols.get(&*format!("P{index}")).and_then(|address| image.instruction_at(address));
        let Some(&(_, entry, span)) = image.labels.iter().find(|(_, index, _)| Some(*index) == entry) else { break };
        let mut thread = asm::function(cursor, image, entry, span, &mut layout)?;
        observed.extend(results::to_registers(&mut thread, index, image, &layout, types));
        program.threads.push(thread);
    }
    if program.threads.is_empty() {
        let error = Error::at(source, Span::new(0, 0), "there is no function `P0`");
        return Err(error.help("the threads are the functions P0, P1 and so on, which take no arguments"));
    }
    results::check(&program)?;
    program.origin.model = link.arch.model(&program);
    let mut state = variables::state(&program, &units, &layout, types)?;
    state.start(&mut program, [])?;
    layout.apply(&mut program, &mut state)?;
    let renaming = finish::finish(&mut program, link.arch)?;
    observed.extend(cells(&state, |name| renaming.location(name)));
    program.observe = Some(observed);
    Ok(program)
}

/// Each element of each variable, by its index.
fn cells(state: &State, spelt: impl Fn(&Name) -> Name) -> Vec<Observed> {
    let mut observed = Vec::new();
    for (name, declared) in &state.locations {
        let (name, stride) = (spelt(name), declared.stride.unwrap_or(1));
        let element = |index: usize| -> Name { format!("{name}[{index}]").into() };
        match declared.length {
            None => observed.push(Observed::new(name.clone())),
            Some(length) => observed.extend(
                (0..length).map(|index| Observed { name: element(index * stride), ..Observed::new(element(index)) }),
            ),
        }
    }
    observed
}
