//! Assembly as a compiler prints it. The functions `P0`, `P1` and so on are the threads, or else `main` and
//! those that it starts. The variables are the locations.
//!
//! For `void P1(void) { P1_r0 = flag; }`, `unit` finds the label `P1` and the variables `flag` and `P1_r0`. The
//! instructions from that label on are read as a litmus test's are. `results` makes `P1_r0` the register that is
//! observed as `1:r0`, and `variables` makes `flag` a location with the value that its directives give.

mod lexer;
mod link;
mod observer;
mod results;
mod sizes;
mod started;
mod unit;
mod variables;

use std::sync::Arc;

pub use self::link::Link;
use self::observer::Observer;
pub use self::variables::Types;
use super::asm::library::{ARGUMENTS, BUS, ENDED, FUNCTIONS, STATUS};
use super::harness;
use super::header::looks_like;
use crate::program::{EXIT_STATUS, Expr, Name, Names, Observed, Part, Program, Resolved, Width};
use crate::text::{Result, Source, Span};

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

/// Reads a program with a `main`. It observes [`EXIT_STATUS`], and those of `parts` that a compiler must keep as they are.
pub fn whole(source: &Arc<Source>, mut link: Link, parts: &[Part]) -> Result<Program> {
    link.types.extend(parts.iter().map(|part| (part.variable.clone(), Width { bits: part.bits, signed: false })));
    let variables: Vec<Name> = parts.iter().map(|part| part.variable.clone()).collect();
    let linked = link::read(source, &link, &variables)?;
    let mut observer = Observer::new(&linked, link.arch);
    let mut observed =
        vec![Observed { name: linked.renaming.location(&STATUS.into()), ..Observed::new(EXIT_STATUS.into()) }];
    for part in parts.iter().filter(|part| linked.comparable.contains(&part.variable)) {
        let declared = &linked.state.locations[&part.variable];
        let bits = declared.length.unwrap_or(1) as u64 * declared.ty.width().map_or(0, |cell| u64::from(cell.bits));
        if 8 * part.offset + u64::from(part.bits) > bits {
            let error = linked.program.origin.error(
                declared.span,
                format!("`{}` is smaller on the target than where the source is run", part.variable),
            );
            return Err(error.help("use types of one size on every machine, such as `int32_t` and `int64_t`"));
        }
        let name = observer.integer(&part.variable, part.offset as usize, Width { bits: part.bits, signed: false });
        observed.push(Observed { name, ..Observed::new(part.key.clone()) });
    }
    Ok(Program { observe: Some(observed), ..observer.program() })
}

/// The program, observing its results and each element of each variable. Those have the source's type, if that is known.
fn read(source: &Arc<Source>, link: &Link) -> Result<Program> {
    let linked = link::read(source, link, &[])?;
    let (mut observer, mut observed) =
        (Observer::new(&linked, link.arch), linked.program.observe.clone().unwrap_or_default());
    for (name, declared) in
        linked.state.locations.iter().filter(|(name, _)| ![FUNCTIONS, ARGUMENTS, ENDED, BUS].contains(&&***name))
    {
        let cell = declared.ty.width().expect("a listing's variables have integer types");
        let ty = link.types.get(name).map_or(cell, |given| Width { bits: given.bits.max(8), ..*given });
        let count = (declared.length.unwrap_or(1) * usize::from(cell.bits)).div_ceil(ty.bits.into());
        let spelt = linked.renaming.location(name);
        for index in 0..count {
            let key: Name = match count {
                _ if **name == *STATUS => EXIT_STATUS.into(),
                1 => spelt.clone(),
                _ => format!("{spelt}[{index}]").into(),
            };
            observed.push(Observed {
                name: observer.integer(name, index * usize::from(ty.bits / 8), ty),
                ..Observed::new(key)
            });
        }
    }
    Ok(Program { observe: Some(observed), ..observer.program() })
}
