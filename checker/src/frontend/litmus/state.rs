//! The initial state: the block in braces, and all that the test later says of its locations.

use std::collections::{BTreeMap, BTreeSet};

use super::cursor::Cursor;
use super::header::Arch;
use super::lexer::Class;
use super::pointers::offset;
use super::types::{BOOL, Type, cast};
use crate::program::{BinaryOp, Expr, Location, Name, Names, Program, Stmt, StmtKind, UnaryOp, Width, walk, walk_mut};
use crate::text::{Error, Result, Span, limits};

/// A register or a cell, as the initial state and the condition name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// A symbolic register such as `%x0` has no thread. `rank` sorts as herd7 lists registers.
    Register {
        thread: Option<usize>,
        rank: usize,
        name: Name,
    },
    Cell {
        location: Name,
        index: Option<usize>,
    },
}

/// A location or a register.
#[derive(Clone, Debug, Default)]
pub(super) struct Declared {
    pub ty: Type,
    /// The initial values that are given, by cell. The others are 0.
    pub values: BTreeMap<usize, Expr>,
    /// The number of elements, if it is an array.
    pub length: Option<usize>,
    /// The cells from one element to the next, where assembly addresses an array by bytes.
    pub stride: Option<usize>,
    /// In assembly, the type in which the final value is shown and compared.
    pub view: Option<Width>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct State {
    pub locations: BTreeMap<Name, Declared>,
    pub registers: BTreeMap<(Option<usize>, Name), Declared>,
}

impl Cursor<'_> {
    pub fn at_register_place(&self) -> bool {
        self.at("%") || (self.ahead(1).text == ":" && (self.at_number() || self.thread_name().is_some()))
    }

    /// `1:r0`, `P1:r0`, `%x0`, `x`, `[x]`, `buf[2]` or `[buf[2]]`.
    pub fn place(&mut self) -> Result<Place> {
        if self.at_register_place() {
            let mut thread = None;
            if !self.at("%") {
                let number = self.peek().text.trim_start_matches('P').parse();
                thread = Some(number.map_err(|_| self.expected("a thread's number"))?);
                self.take();
                self.expect(":")?;
            }
            if self.arch == Arch::C {
                return Ok(Place::Register { thread, rank: 0, name: self.word("a variable")?.into() });
            }
            let register = self.register()?;
            return Ok(Place::Register { thread, rank: register.rank, name: register.name });
        }
        let bracketed = self.eat("[");
        let start = self.span();
        let location: Name = self.word("a location or a register such as `0:r1`")?.into();
        if self.at("(") || self.arch.is_virtual_memory(&location) {
            let error =
                self.error(start, format!("`{location}{}` is not supported", if self.at("(") { "(…)" } else { "" }));
            return Err(error.help("deorder models no faults, page tables or memory tags"));
        }
        let index = self.index()?;
        if bracketed {
            self.expect("]")?;
        }
        Ok(Place::Cell { location, index })
    }

    fn index(&mut self) -> Result<Option<usize>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let start = self.span();
        let index = usize::try_from(self.number()?).ok().filter(|&index| index <= limits::CELLS);
        let index = index.ok_or_else(|| self.error(start, format!("an array has 1 to {} cells", limits::CELLS)))?;
        self.expect("]")?;
        Ok(Some(index))
    }
}

impl State {
    pub fn read(cursor: &mut Cursor<'_>) -> Result<State> {
        let mut state = State::default();
        cursor.expect("{")?;
        while !cursor.eat("}") {
            if !cursor.eat(";") {
                state.entry(cursor)?;
                if !cursor.at("}") && !cursor.eat(",") {
                    cursor.expect(";")?;
                }
            }
        }
        cursor.eat(";");
        Ok(state)
    }

    /// The location called `name`, which exists from now on.
    pub fn location(&mut self, name: &Name, span: Span) -> &mut Declared {
        self.locations.entry(name.clone()).or_insert_with(|| Declared { span, ..Declared::default() })
    }

    /// A number, or the address of a location or of an element.
    pub fn value(&mut self, cursor: &mut Cursor<'_>) -> Result<Expr> {
        let start = cursor.span();
        if cursor.ahead(1).text == ":" {
            let error = cursor.error(start, "labels and instructions are not supported as values");
            return Err(error.help("write a number, or a location's name for its address"));
        }
        if cursor.at_number() {
            return cursor.number().map(Expr::Int);
        }
        if let Some((_, value)) = [("NULL", 0), ("false", 0), ("true", 1)].iter().find(|(word, _)| cursor.eat(word)) {
            return Ok(Expr::Int(*value));
        }
        cursor.eat("&");
        if cursor.peek().class != Class::Word {
            return Err(cursor.expected("a number or a location"));
        }
        match cursor.place()? {
            Place::Cell { location, index } if index.is_none() || cursor.arch == Arch::C => {
                self.location(&location, start);
                Ok(offset(Expr::Address(location), Expr::Int(index.unwrap_or(0) as i64)))
            }
            _ => Err(cursor.error(cursor.since(start), "this is no value").help("write a number or a location")),
        }
    }

    /// `{ 1, 2 }`, or else one value. Says whether it was a list.
    pub fn values(&mut self, cursor: &mut Cursor<'_>) -> Result<(Vec<Expr>, bool)> {
        if ["ATOMIC_INIT", "ATOMIC_VAR_INIT"].iter().any(|word| cursor.eat(word)) {
            cursor.expect("(")?;
            let value = self.value(cursor)?;
            return cursor.expect(")").map(|()| (vec![value], false));
        }
        if !cursor.eat("{") {
            return Ok((vec![self.value(cursor)?], false));
        }
        let mut values = vec![self.value(cursor)?];
        while cursor.eat(",") && !cursor.at("}") {
            values.push(self.value(cursor)?);
        }
        cursor.expect("}").map(|()| (values, true))
    }

    fn entry(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let start = cursor.span();
        let two_words = cursor.peek().class == Class::Word && cursor.ahead(1).class != Class::Symbol;
        let typed = cursor.type_ahead(0) || two_words;
        let base = if typed { cursor.specifiers()? } else { Type::default() };
        let ty = cursor.stars(base);
        let place = cursor.place()?;
        let (values, listed) = if cursor.eat("=") { self.values(cursor)? } else { (Vec::new(), false) };
        let span = cursor.since(start);
        // With a type, `buf[2]` declares an array. Without one it names an element.
        let (declared, first, length) = match place {
            Place::Register { thread, name, .. } => (self.registers.entry((thread, name)).or_default(), 0, None),
            Place::Cell { location, index } => {
                let declared = self.location(&location, span);
                match index {
                    Some(length) if typed => (declared, 0, Some(length)),
                    Some(index) => (declared, index, Some(index + 1)),
                    None => (declared, 0, listed.then_some(values.len())),
                }
            }
        };
        declared.span = span;
        declared.length = declared.length.max(length);
        if ty != Type::default() {
            declared.ty = ty;
        }
        if length == Some(0) || first + values.len() > declared.length.unwrap_or(1) {
            return Err(cursor.error(span, "there are too few cells for this").help("declare it as `int x[N]`"));
        }
        for (index, value) in (first..).zip(values) {
            if declared.values.insert(index, value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(cursor.error(span, "this already has another initial value").help("remove one of the two"));
            }
        }
        Ok(())
    }

    /// Gives the program its locations, and each thread its initial registers. The `finals` are named at the end.
    pub fn start<'p>(&mut self, program: &mut Program, finals: impl IntoIterator<Item = &'p Place>) -> Result<()> {
        let mut named: Vec<BTreeSet<Name>> = vec![BTreeSet::new(); program.threads.len()];
        for place in finals {
            if let Place::Register { thread: Some(thread), name, .. } = place {
                named[*thread].insert(name.clone());
            }
        }
        if let Some((_, stray)) = self.registers.iter().find(|((thread, _), _)| *thread >= Some(named.len())) {
            return Err(no_such_thread(program, stray.span));
        }
        for (index, (thread, named)) in program.threads.iter_mut().zip(named).enumerate() {
            self.start_thread(index, &mut thread.body, named);
        }
        for name in Names::of(program).locations.keys() {
            self.location(name, Span::NONE);
        }
        let mut cells = 0;
        for (name, declared) in &self.locations {
            cells += declared.length.unwrap_or(1);
            if cells > limits::CELLS {
                return Err(too_many_cells(program, declared.span));
            }
            let values = (0..declared.length.unwrap_or(1)).map(|index| declared.initial(index)).collect();
            let (array, span) = (declared.length.is_some(), declared.span);
            program.init.push(Location { name: name.clone(), values, array, span });
        }
        Ok(())
    }

    /// A register that is never written is replaced by its value, so that addresses are static.
    /// The registers that the condition has `named` must exist all the same.
    fn start_thread(&self, thread: usize, body: &mut Vec<Stmt>, named: BTreeSet<Name>) {
        let declared =
            |name: &Name| [Some(thread), None].iter().find_map(|&of| self.registers.get(&(of, name.clone())));
        let mut written = BTreeSet::new();
        walk(body, &mut |stmt| written.extend(stmt.register().cloned()));
        walk_mut(body, &mut |stmt| {
            for expr in stmt.expressions_mut() {
                expr.walk_mut(&mut |part| {
                    *part = match std::mem::replace(part, Expr::Int(0)) {
                        Expr::Register(name) if !written.contains(&name) => {
                            declared(&name).map_or(Expr::Int(0), |declared| declared.initial(0))
                        }
                        Expr::Unary(UnaryOp::Cast(width), operand) => cast(width, *operand),
                        Expr::Binary(BinaryOp::Add, left, right) => offset(*left, *right),
                        other => other,
                    }
                });
            }
        });
        let starts = written.union(&named).filter_map(|register| {
            let (value, span) = declared(register).map_or((Expr::Int(0), Span::NONE), |it| (it.initial(0), it.span));
            let needed = value != Expr::Int(0) || !written.contains(register);
            needed.then(|| Stmt::new(StmtKind::Assign { register: register.clone(), value }, span))
        });
        body.splice(0..0, starts.collect::<Vec<Stmt>>());
    }
}

impl Declared {
    pub fn initial(&self, index: usize) -> Expr {
        match (self.values.get(&index).cloned().unwrap_or(Expr::Int(0)), self.ty.width()) {
            (Expr::Int(value), Some(BOOL)) => Expr::Int(i64::from(value != 0)),
            (number @ Expr::Int(_), Some(width)) => cast(width, number),
            (value, _) => value,
        }
    }
}

pub(super) fn no_such_thread(program: &Program, span: Span) -> Error {
    let last = program.threads.len().saturating_sub(1);
    program.origin.error(span, "the test has no such thread").help(format!("its last thread is P{last}"))
}

pub(super) fn too_many_cells(program: &Program, span: Span) -> Error {
    program.origin.error(span, format!("the locations pass the limit of {} cells", limits::CELLS))
}
