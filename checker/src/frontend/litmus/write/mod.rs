//! Programs as litmus tests. What the format cannot express is refused.

mod assembly;
mod c;
mod c_expr;
mod c_types;
mod condition;
mod dialect;

use std::collections::{BTreeMap, BTreeSet};

pub use condition::Spelling;

use super::header::{Arch, title};
use super::rename::{renamed, replacements};
use crate::program::{Expr, Mode, Name, Names, Program, Resolved, Stmt};
use crate::text::{Error, Result, Source, Span};

/// The words that herd7 or this reader takes for keywords outside the threads.
const RESERVED: &str = "exists forall final filter locations regions not and with cases observed Observed fault Fault \
                        tag TAG attrs Attrs oa PTE TTD PA NOP nop NULL ATOMIC_INIT ATOMIC_VAR_INIT";

/// `program` as a litmus test: in C, or in assembly if all its accesses are one architecture's.
pub fn write(program: &Program) -> Result<String> {
    let arch = language(program)?;
    let names = Names::of(program);
    let mut test =
        Test { program, arch, locations: BTreeMap::new(), registers: Vec::new(), filters: Vec::new(), names };
    let mut taken = test.names.locations.keys().chain(test.names.registers.keys()).cloned().collect();
    test.locations = replacements(test.names.locations.keys(), |name| test.is_legal(name), &mut taken);
    let threads = if arch == Arch::C { c::threads(&mut test, taken)? } else { assembly::threads(&mut test)? };
    let text = format!("{} {}\n\n{threads}{}", arch.name(), title(program), test.ending()?);
    // The reader's limits are tighter than those of `.wm`.
    match super::read::program(&Source::new("the litmus test", text.as_str())) {
        Ok(_) => Ok(text),
        Err(error) => Err(test.refuse(Span::NONE, format!("this program: {}", error.diagnostics()[0].message))),
    }
}

/// The languages in which an event of `mode` can be written, the likeliest first.
fn languages(mode: Mode) -> &'static [Arch] {
    use Mode::*;
    match mode {
        Na | Rlx | Con | Acq | Rel | AcqRel | Sc => &[Arch::C],
        Tso | Nt | Sf | Mf => &[Arch::X86_64],
        Sync | LwSync | Eieio | ISync => &[Arch::Power],
        Plain => &[Arch::AArch64, Arch::Arm, Arch::Power],
        Dmb | DmbSt | Dsb | DsbSt | Isb => &[Arch::AArch64, Arch::Arm],
        A | Q | L | AL | DmbLd | DsbLd => &[Arch::AArch64],
        _ => &[],
    }
}

/// The language that has all the program's events. Of several, that of the program's own model.
fn language(program: &Program) -> Result<Arch> {
    let mut possible = vec![Arch::C, Arch::X86_64, Arch::AArch64, Arch::Arm, Arch::Power];
    let mut misfit: Option<&Stmt> = None;
    program.walk(|stmt| {
        if let Some((_, mode)) = stmt.event().filter(|_| misfit.is_none()) {
            possible.retain(|arch| languages(mode).contains(arch));
            misfit = possible.is_empty().then_some(stmt);
        }
    });
    if let Some(stmt) = misfit {
        let error = program.origin.error(stmt.span, format!("a litmus test cannot express `{stmt}` in this program"));
        return Err(error.help("a test is all C or all one architecture; `deorder compile` gives the latter"));
    }
    let own = possible.iter().find(|arch| arch.model(program) == program.origin.model);
    Ok(*own.unwrap_or(&possible[0]))
}

/// A test that is being written.
struct Test<'a> {
    program: &'a Program,
    arch: Arch,
    names: Names,
    /// The names that had to change: of locations, and of each thread's registers.
    locations: BTreeMap<Name, Name>,
    registers: Vec<BTreeMap<Name, Name>>,
    /// What a final state must satisfy beside the program's own filter.
    filters: Vec<String>,
}

impl Test<'_> {
    fn refuse(&self, span: Span, what: impl std::fmt::Display) -> Error {
        let error = self.program.origin.error(span, format!("{} litmus cannot express {what}", self.arch.name()));
        error.help("keep the program as .wm, which can express everything")
    }

    fn is_legal(&self, name: &str) -> bool {
        let is_thread = name.strip_prefix('P').is_some_and(|rest| rest.parse::<usize>().is_ok());
        let is_keyword = RESERVED.split(' ').chain(c::KEYWORDS.split(' ')).any(|word| word == name);
        let is_register =
            super::registers::Register::named(self.arch, name).is_some() || self.arch.is_virtual_memory(name);
        !(is_thread || is_keyword || is_register || super::types::is_type_word(name))
    }

    fn location(&self, name: &Name) -> Name {
        renamed(&self.locations, name)
    }

    fn constant(&self, value: &Expr, span: Span) -> Result<String> {
        let text = condition::constant(value, &|name| self.location(name));
        text.ok_or_else(|| self.refuse(span, format!("the initial value `{value}`")))
    }

    /// The test's spelling of a final name.
    fn place(&self, name: &str) -> Option<String> {
        Some(match self.names.resolve(name)? {
            Resolved::Register { thread, name } => format!("{thread}:{}", renamed(&self.registers[thread], &name)),
            Resolved::Cell { location, index } => match self.names.locations[&location] {
                Some(_) => format!("{}[{index}]", self.location(&location)),
                None => self.location(&location).to_string(),
            },
        })
    }

    /// `locations`, `filter` and the condition.
    fn ending(&self) -> Result<String> {
        let (program, mut text) = (self.program, String::new());
        let mut keys = BTreeMap::new();
        for observed in program.observed(&self.names) {
            program.resolve(&self.names, &observed.name, observed.span)?;
            keys.extend(self.place(&observed.name).map(|place| (observed.key, place)));
        }
        let changed = keys.iter().filter(|(key, place)| ***key != ***place);
        let pairs: Vec<String> = changed.map(|(key, place)| format!("{key}={place}")).collect();
        if !pairs.is_empty() && self.arch != Arch::C {
            text += &format!("(* --pair {} *)\n", pairs.join(","));
        }
        let mut unnamed: BTreeSet<&String> = keys.values().collect();
        let proposition = |condition: &Expr, place: &dyn Fn(&Name) -> Option<String>, span| {
            let place = |name: &Name| place(name).map(|place| condition::bracketed(&place));
            condition::proposition(condition, &place, &|name| self.location(name)).ok_or_else(|| {
                let help = "a litmus condition joins `==` and `!=` tests of observed names with `&&`, `||` and `!`";
                self.refuse(span, format!("the condition `{condition}`")).help(help)
            })
        };
        let own = program.filter.iter().map(|filter| proposition(filter, &|name| self.place(name), Span::NONE));
        let filters = own.chain(self.filters.iter().cloned().map(Ok)).collect::<Result<Vec<String>>>()?;
        let mut last =
            if filters.is_empty() { String::new() } else { format!("filter ({})\n", filters.join(") /\\ (")) };
        if let Some(question) = &program.question {
            // Whatever the condition names becomes observed, so it must be observed already.
            let observed = unnamed.clone();
            let place =
                |name: &Name| keys.get(name).cloned().or_else(|| self.place(name).filter(|it| observed.contains(it)));
            let condition = proposition(&question.condition, &place, question.span)?;
            last += &format!("{} ({condition})\n", condition::keyword(question.quantifier));
            question.condition.registers().into_iter().filter_map(place).for_each(|named| _ = unnamed.remove(&named));
        }
        if !unnamed.is_empty() {
            text += &format!("locations [{}]\n", unnamed.into_iter().cloned().collect::<Vec<String>>().join("; "));
        }
        Ok(text + &last)
    }
}
