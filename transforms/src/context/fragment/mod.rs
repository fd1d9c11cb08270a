//! From two fragments to the few problems that a search for contexts has to solve.
//!
//! A [`Pair`] fixes the inputs, outputs and locations that the two share. `values` chooses what to run them with, and `paths`
//! adds what the solver finds. `runner` runs them, and `matcher` pairs each run of the target with the source's.
//! `reach` checks that every change was run.

mod environment;
pub mod escape;
mod focus;
mod inputs;
mod matcher;
mod paths;
mod problems;
mod reach;
mod runner;
mod stepper;
mod values;

use std::collections::BTreeSet;

use deorder_checker::code::Memory;
use deorder_checker::explore::compile;
use deorder_checker::program::{
    Expr, Kind, Location, Mode, Name, Names, Observed, Resolved, Stmt, StmtKind, Thread, Update, Width, is_hidden,
    walk_mut,
};
use deorder_checker::text::{Result, Span};
use deorder_checker::{Model, Program};
pub use environment::Seed;
pub use matcher::Problems;
use runner::Runner;
use values::Uses;

use super::graph::Node;
use super::setting::Setting;
use crate::context::{SOURCE, TARGET};
use crate::prove::unlike_declarations;

/// Two fragments and how they meet their context.
pub struct Pair<'a> {
    /// The source and the target.
    pub programs: [&'a Program; 2],
    pub inputs: Vec<Name>,
    pub outputs: Vec<Name>,
    /// Every register and location of either.
    pub names: Names,
    /// For each, declarations of the locations of both.
    pub locations: [Vec<Location>; 2],
    pub uses: Uses,
    runners: [Runner; 2],
    /// The addresses that a read may give. An input may have those that are not private.
    pointers: Vec<i64>,
}

impl<'a> Pair<'a> {
    pub fn new(programs: [&'a Program; 2], setting: &Setting<'_>) -> Result<Pair<'a>> {
        for program in programs {
            if program.threads.len() != 1 {
                let span = program.threads.get(1).map_or(Span::NONE, |thread| thread.span);
                let message = format!("a fragment is one thread, and this program has {}", program.threads.len());
                return Err(program.origin.error(span, message).help("to compare whole programs, leave out --open"));
            }
            if program.filter.is_some() {
                let error = program.origin.error(Span::NONE, "a fragment has no final state for `filter` to test");
                return Err(error.help("use `assume`"));
            }
        }
        let own = programs.map(Names::of);
        let mut outputs = BTreeSet::new();
        for observed in programs[SOURCE].observed(&own[0]) {
            let mut paired = programs[TARGET].observe.iter().flatten();
            if let Some(own) = paired.find(|own| own.key == observed.key && own.name != observed.name) {
                let error =
                    programs[TARGET].origin.error(own.span, "the registers of fragments are paired by their names");
                return Err(error.help(format!("assign the value to `{}` instead", observed.name)));
            }
            if let Resolved::Register { name, .. } = programs[SOURCE].resolve(&own[0], &observed.name, observed.span)? {
                outputs.insert(name);
            }
        }
        let outputs: Vec<Name> = outputs.into_iter().collect();
        let [left, right] = programs.map(|program| inputs::inputs(&program.threads[0].body, &outputs));
        let inputs: Vec<Name> = (&left | &right).into_iter().collect();
        let mut names = own[0].clone();
        names.registers.extend(own[1].registers.clone());
        for (name, length) in &own[1].locations {
            let known = names.locations.entry(name.clone()).or_default();
            *known = (*known).max(*length);
        }
        if let Some(name) = names.locations.keys().find(|name| names.registers.contains_key(*name)) {
            let message = format!("`{name}` is a register in one fragment and a location in the other");
            return Err(programs[TARGET].origin.error(Span::NONE, message).help("rename one of them"));
        }
        let uses = Uses::of(programs);
        // A pointer from outside may also point at something that the fragments do not name.
        for _ in 0..if uses.dereferences { 2 } else { 0 } {
            names.locations.insert(names.fresh("cell"), Some(uses.pointee_length()).filter(|&length| length > 1));
        }
        let pointers = uses.pointers(&names);
        let locations = programs.map(|program| declarations(program, &names));
        let models = setting.models();
        let runner = |side: usize| runner(programs[side], models[side], &locations[side], (&inputs, &outputs), setting);
        let runners = [runner(0)?, runner(1)?];
        let mut pair = Pair { programs, inputs, outputs, names, locations, uses, runners, pointers };
        pair.share_what_escapes(setting.search.bounds.events);
        Ok(pair)
    }

    /// Whether the target is the source, apart from modes that provably add no behaviour. Its loops then need no bound.
    pub fn only_strengthens(&self, setting: &Setting<'_>) -> bool {
        let mut wanted = Vec::new();
        self.programs[TARGET].walk(|stmt| wanted.extend(stmt.event().map(|_| stmt.clone())));
        let (mut wanted, mut body) = (wanted.into_iter(), self.programs[SOURCE].threads[0].body.clone());
        walk_mut(&mut body, &mut |stmt| {
            let Some(mut target) = stmt.event().and_then(|_| wanted.next()) else { return };
            for ((kind, writes, own), (.., new)) in modes(stmt).into_iter().zip(modes(&mut target)) {
                let is_no_weaker = writes.iter().all(|&writes| setting.strengthens(kind, writes, *own, *new));
                if is_no_weaker && own.is_asm() == new.is_asm() {
                    *own = *new;
                }
            }
        });
        setting.one_model
            && unlike_declarations(self.programs).is_none()
            && body == self.programs[TARGET].threads[0].body
            && self.locations[SOURCE] == self.locations[TARGET]
    }

    /// Values for each path through the two, and values with which they differ.
    pub fn seeds(&self, setting: &Setting<'_>) -> Vec<Seed> {
        paths::explore(self, &setting.search.options.budget).seeds
    }

    /// Whether one of the fragments has this name in it.
    pub fn mentions(&self, name: &str) -> bool {
        self.programs.iter().any(|program| Names::of(program).contains(name))
    }

    /// The type of an input or a location, if the fragments' language gives it one.
    pub fn width(&self, name: &str) -> Option<Width> {
        self.programs[SOURCE].origin.widths.iter().find(|(known, _)| &**known == name).map(|&(_, width)| width)
    }

    pub fn memory(&self) -> &Memory {
        &self.runners[TARGET].code.memory
    }
}

/// The modes in a statement, each with the kind of event that has it and whether that may write.
fn modes(stmt: &mut Stmt) -> Vec<(Kind, &'static [bool], &mut Mode)> {
    match &mut stmt.kind {
        StmtKind::Load { access, .. } if !access.exclusive => vec![(Kind::Read, &[false], &mut access.mode)],
        StmtKind::Store { access, .. } if !access.exclusive => vec![(Kind::Write, &[true], &mut access.mode)],
        StmtKind::Update { access, update: Update::Cas { failure, .. }, .. } => {
            vec![(Kind::Update, &[false, true], &mut access.mode), (Kind::Read, &[false], failure)]
        }
        StmtKind::Update { access, .. } => vec![(Kind::Update, &[true], &mut access.mode)],
        StmtKind::Fence(mode) => vec![(Kind::Fence, &[false], mode)],
        _ => Vec::new(),
    }
}

/// The locations of `names`, as `program` declares them if they are private. What the others start from is the context's choice.
fn declarations(program: &Program, names: &Names) -> Vec<Location> {
    let declare = |(name, length): (&Name, &Option<usize>)| {
        let mut values =
            program.declared(name).filter(|_| is_hidden(name)).map_or(Vec::new(), |own| own.values.clone());
        values.resize(length.unwrap_or(1), Expr::Int(0));
        Location { name: name.clone(), values, array: length.is_some(), span: Span::NONE }
    };
    names.locations.iter().map(declare).collect()
}

fn number(block: &mut [Stmt], next: &mut usize) {
    for stmt in block {
        stmt.span = Span::new(*next, *next);
        *next += 1;
        stmt.blocks_mut().into_iter().for_each(|inner| number(inner, next));
    }
}

fn runner(
    program: &Program,
    model: &Model,
    locations: &[Location],
    (inputs, outputs): (&[Name], &[Name]),
    setting: &Setting<'_>,
) -> Result<Runner> {
    let set = |name: &Name| Stmt::from(StmtKind::Assign { register: name.clone(), value: Expr::Int(0) });
    let body = inputs.iter().chain(outputs).map(set).chain(program.threads[0].body.iter().cloned());
    let mut open = Program::new(vec![Thread::new(body.collect())]);
    open.init = locations.to_vec();
    open.observe = Some(outputs.iter().cloned().map(Observed::new).collect());
    open.origin = program.origin.clone();
    let code = compile(&open, model, setting.search.options)?;
    // Compiled once more with each statement's number as its span, the code shows which statement an instruction is part of.
    let prologue = inputs.len() + outputs.len();
    number(&mut open.threads[0].body[prologue..], &mut 0);
    open.origin.source = None;
    let spans = compile(&open, model, setting.search.options)?.strands.into_iter().flat_map(|strand| strand.spans);
    Ok(Runner {
        statements: spans.map(|span| (!span.is_none()).then_some(span.start as usize)).collect(),
        shared: code.memory.cells.iter().map(|cell| !is_hidden(&cell.name)).collect(),
        code,
        inputs: inputs.len(),
        prologue,
        budget: setting.search.options.budget.clone(),
        coherent: setting.coherent,
        splits_updates: model.dag().splits_updates,
        dependencies: !setting.dependencies.is_empty(),
    })
}
