//! A context with its modes and values, and the closed programs that it makes.

use std::collections::BTreeSet;

use deorder_checker::Program;
use deorder_checker::code::Memory;
use deorder_checker::program::{
    Access, BinaryOp, Expr, Kind, Location, Mode, Name, Names, Stmt, StmtKind, Thread, Update, UpdateOp,
};

use super::executions::Execution;
use super::fragment::shape::{UNREAD, Valuation};
use super::fragment::{Pair, is_private};
use super::layout::{Dependency, Item, Layout, first_late_access, next_access};

/// A statement of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub item: Item,
    pub mode: Mode,
    /// The value that it is meant to read.
    pub read: i64,
    pub written: i64,
    /// Whether it is a compare-and-swap: for a load, one that fails.
    pub cas: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scene {
    pub actions: Vec<Action>,
    /// The initial value of each location.
    pub initials: Vec<i64>,
    pub inputs: Vec<i64>,
    /// The outputs that the fragment is meant to give.
    pub outputs: Vec<i64>,
    /// Whether the code after the fragment runs only if it gives them.
    pub guards_outputs: bool,
    pub carried: Option<(usize, Dependency)>,
    /// Whether the last thread ends in a race, which shows that it got so far even if the fragment blocks.
    pub trap: bool,
}

impl Scene {
    /// `unread` gives a location a value that none of the known ones is, and is told whether it is for the initial write.
    pub fn new(
        layout: &Layout,
        execution: &Execution,
        modes: &[Mode],
        valuation: &Valuation,
        unread: &dyn Fn(usize, &[i64], bool) -> i64,
    ) -> Scene {
        let nodes = execution.graph.iter().enumerate();
        let locations = nodes.clone().take_while(|(_, node)| node.thread.is_none()).count();
        let own = |lists: &[Vec<i64>], location: usize| lists.get(location).cloned().unwrap_or_default();
        let mut values = vec![0; execution.graph.len()];
        for location in 0..locations {
            let tokens = own(&valuation.values, location);
            let mut known = [tokens.clone(), own(&valuation.foreign, location)].concat();
            let mut writes: Vec<_> =
                nodes.clone().filter(|(_, node)| node.writes && node.location == Some(location)).collect();
            writes.sort_by_key(|(_, node)| node.mo.count_ones());
            for (write, _) in writes {
                values[write] = match execution.values[write] {
                    token if token < UNREAD => tokens.get(usize::from(token)).copied().unwrap_or(0),
                    _ => unread(location, &known, write == location),
                };
                known.push(values[write]);
            }
        }
        let action = |(index, (&item, &mode))| {
            let node: usize = locations + index;
            let read = values.get(execution.graph[node].rf.trailing_zeros() as usize).copied().unwrap_or(0);
            Action { item, mode, read, written: values[node], cas: false }
        };
        Scene {
            actions: layout.items.iter().zip(modes).enumerate().map(action).collect(),
            initials: values[..locations].to_vec(),
            inputs: valuation.inputs.clone(),
            outputs: valuation.outputs.clone(),
            carried: layout.carried,
            ..Scene::default()
        }
    }

    pub fn threads(&self) -> usize {
        self.actions.iter().map(|action| action.item.thread + 1).max().unwrap_or(1)
    }

    /// The same scene, with each thread going on only while it reads what it is meant to. That keeps races out of the source.
    pub fn guarded(&self) -> Scene {
        let mut scene = Scene { guards_outputs: true, ..self.clone() };
        for action in scene.actions.iter_mut().filter(|action| matches!(action.item.kind, Kind::Read | Kind::Update)) {
            action.item.dependency.get_or_insert(Dependency::Ctrl);
        }
        scene
    }
}

/// The smallest value that is not known, which for an initial write may be 0.
pub fn smallest(known: &[i64], initial: bool) -> i64 {
    (i64::from(!initial)..).find(|value| !known.contains(value)).unwrap_or(0)
}

/// Where scenes are played: around two fragments, whose locations are these cells, or with no fragment.
#[derive(Clone, Copy)]
pub struct Stage<'a>(pub Option<(&'a Pair<'a>, &'a [usize])>);

/// Writes one side of a scene.
struct Writer<'a> {
    scene: &'a Scene,
    names: Names,
    /// The name and the index of each location.
    locations: Vec<(Name, usize)>,
    /// The register of each action that reads.
    registers: Vec<Option<Name>>,
}

impl Stage<'_> {
    /// The source (side 0) or the target in the scene.
    pub fn program(&self, scene: &Scene, side: usize) -> Program {
        let mut writer = Writer::new(*self, scene);
        let mut threads: Vec<Vec<Stmt>> = vec![Vec::new(); scene.threads()];
        if let (true, Some(last)) = (scene.trap, threads.last_mut()) {
            let race = Expr::Address(writer.location("_race"));
            let store = StmtKind::Store { access: Access::new(race, Mode::Na), value: Expr::Int(1) };
            last.push(StmtKind::Par(vec![vec![store.into()]; 2]).into());
        }
        let outputs = self.0.map_or(&[][..], |(pair, _)| &pair.outputs);
        writer.prepend(&mut threads, true, outputs);
        if let Some((pair, _)) = self.0 {
            let is_guarded = |index: usize| scene.guards_outputs || scene.carried == Some((index, Dependency::Ctrl));
            let tests = outputs.iter().zip(&scene.outputs).enumerate().filter(|(index, _)| is_guarded(*index));
            guard(&mut threads[0], tests.map(|(_, (name, &value))| writer.equals(name, value)));
            threads[0].splice(0..0, pair.programs[side].threads[0].body.iter().cloned());
        }
        writer.prepend(&mut threads, false, outputs);
        let mut program = Program::new(Vec::new());
        if let Some((pair, _)) = self.0 {
            let set =
                |(name, &value): (&Name, &i64)| StmtKind::Assign { register: name.clone(), value: writer.value(value) };
            threads[0].splice(0..0, pair.inputs.iter().zip(&scene.inputs).map(set).map(Stmt::from));
            program.origin = pair.programs[side].origin.clone();
            program.origin.title = None;
            program.init = pair.locations[side].clone();
        }
        threads.retain(|body| !body.is_empty());
        program.threads = threads.into_iter().map(Thread::new).collect();
        if program.threads.is_empty() {
            program.threads.push(Thread::new(vec![StmtKind::Skip.into()]));
        }
        writer.declare(&mut program, self.0.map(|(pair, _)| pair));
        program
    }
}

/// Makes `block` run only if all the tests pass.
fn guard(block: &mut Vec<Stmt>, tests: impl Iterator<Item = Expr>) {
    if let Some(condition) = tests.reduce(|a, b| Expr::binary(BinaryOp::And, a, b)).filter(|_| !block.is_empty()) {
        *block = vec![StmtKind::If { condition, then: std::mem::take(block), otherwise: Vec::new() }.into()];
    }
}

impl<'a> Writer<'a> {
    fn new(stage: Stage<'_>, scene: &'a Scene) -> Writer<'a> {
        let mut writer = Writer { scene, names: Names::default(), locations: Vec::new(), registers: Vec::new() };
        if let Some((pair, cells)) = stage.0 {
            writer.names = pair.names.clone();
            let cell = |name: &str| match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
                Some((array, index)) => (array.into(), index.parse().unwrap_or(0)),
                None => (name.into(), 0),
            };
            writer.locations.extend(cells.iter().map(|&at| cell(&pair.memory().cells[at].name)));
        }
        while writer.locations.len() < scene.initials.len() {
            let stem = ["x", "y", "z", "w", "v", "u"].into_iter().find(|stem| !writer.names.contains(stem));
            let name = writer.location(stem.unwrap_or("x"));
            writer.locations.push((name, 0));
        }
        for action in &scene.actions {
            let name = (1..).map(|number| Name::from(format!("r{number}"))).find(|name| !writer.names.contains(name));
            let name = name.filter(|_| matches!(action.item.kind, Kind::Read | Kind::Update));
            writer.names.registers.extend(name.clone().map(|name| (name, BTreeSet::new())));
            writer.registers.push(name);
        }
        writer
    }

    fn location(&mut self, stem: &str) -> Name {
        let name = self.names.fresh(stem);
        self.names.locations.insert(name.clone(), None);
        name
    }

    fn value(&self, value: i64) -> Expr {
        let offsets = self
            .names
            .locations
            .iter()
            .map(|(name, length)| (name, value.wrapping_sub(Memory::address_of(name)), length.unwrap_or(1) as i64));
        match offsets.into_iter().find(|(_, offset, length)| (0..*length).contains(offset)) {
            Some((name, offset, _)) => address(name, offset as usize),
            None => Expr::Int(value),
        }
    }

    fn equals(&self, register: &Name, value: i64) -> Expr {
        Expr::binary(BinaryOp::Eq, Expr::Register(register.clone()), self.value(value))
    }

    /// Puts the actions after the fragment, or all the others, in front of their threads.
    fn prepend(&self, threads: &mut [Vec<Stmt>], late: bool, outputs: &[Name]) {
        let items: Vec<Item> = self.scene.actions.iter().map(|action| action.item).collect();
        for (index, item) in items.iter().enumerate().rev().filter(|(_, item)| item.late == late) {
            if let (Some(Dependency::Ctrl), Some(register)) = (item.dependency, &self.registers[index]) {
                guard(&mut threads[item.thread], [self.equals(register, self.scene.actions[index].read)].into_iter());
            }
            let earlier = (0..items.len()).filter(|&at| next_access(&items, at) == Some(index));
            let earlier = earlier.filter_map(|at| self.registers[at].as_ref().zip(items[at].dependency));
            let carried = self.scene.carried.filter(|_| first_late_access(&items) == Some(index));
            let sources: Vec<_> =
                earlier.chain(carried.map(|(output, dependency)| (&outputs[output], dependency))).collect();
            threads[item.thread].insert(0, self.statement(index, &sources).into());
        }
    }

    /// An action, which depends on `sources` in ways that change no value.
    fn statement(&self, index: usize, sources: &[(&Name, Dependency)]) -> StmtKind {
        let (Action { item, mode, read, written, cas }, register) =
            (self.scene.actions[index], self.registers[index].clone());
        let Some((name, cell)) = item.location.map(|location| &self.locations[location]) else {
            return StmtKind::Fence(mode);
        };
        let depending = |expr: Expr, wanted: Dependency| {
            sources.iter().filter(|source| source.1 == wanted).fold(expr, |expr, &(source, _)| {
                let [a, b] = [source; 2].map(|source| Expr::Register(source.clone()));
                Expr::binary(BinaryOp::Add, expr, Expr::binary(BinaryOp::BitXor, a, b))
            })
        };
        let access = Access::new(depending(address(name, *cell), Dependency::Addr), mode);
        let value = depending(self.value(written), Dependency::Data);
        let update = match (item.kind, register.clone()) {
            (_, None) => return StmtKind::Store { access, value },
            (Kind::Read, Some(register)) if !cas => return StmtKind::Load { register, access },
            (Kind::Read, _) => Update::Cas { expected: Expr::Int(-1), new: value, failure: mode },
            _ if cas => Update::Cas { expected: self.value(read), new: value, failure: mode.read_part() },
            _ => Update::Fetch { op: UpdateOp::Xchg, operand: value, width: None },
        };
        StmtKind::Update { register, access, update }
    }

    /// Gives the locations their initial values, and leaves out the declarations that say nothing.
    fn declare(&self, program: &mut Program, pair: Option<&Pair<'_>>) {
        let mut declared = std::mem::take(&mut program.init);
        let used = Names::of(program);
        for ((name, cell), &value) in
            self.locations.iter().zip(&self.scene.initials).filter(|(at, _)| !is_private(&at.0))
        {
            match declared.iter_mut().find(|location| location.name == *name) {
                Some(location) => location.values[*cell] = self.value(value),
                None if used.contains(name) => declared.push(Location::scalar(name.clone(), self.value(value))),
                None => {}
            }
        }
        // What only the target writes is observed too.
        let unseen =
            |name: &Name| !used.contains(name) && !is_private(name) && pair.is_some_and(|pair| pair.mentions(name));
        declared.retain(|location| location.array || location.values != [Expr::Int(0)] || unseen(&location.name));
        program.init = declared;
        if let Some(pair) = pair {
            let hidden = |name: &Name| pair.names.registers.contains_key(name) && !pair.outputs.contains(name);
            let mut observed = program.observed(&Names::of(program));
            let all = observed.len();
            observed.retain(|observed| !hidden(&observed.name));
            program.observe = Some(observed).filter(|observed| observed.len() < all);
        }
    }
}

fn address(name: &Name, cell: usize) -> Expr {
    match cell {
        0 => Expr::Address(name.clone()),
        _ => Expr::binary(BinaryOp::Add, Expr::Address(name.clone()), Expr::Int(cell as i64)),
    }
}
