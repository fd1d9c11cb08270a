//! The end of a test: `locations`, `filter` and the condition.

use std::collections::BTreeMap;

use super::cursor::Cursor;
use super::lexer::Class;
use super::rename::Renaming;
use super::state::{Place, State, no_such_thread};
use crate::program::{BinaryOp, Expr, Name, Observed, Program, Quantifier, Question, UnaryOp};
use crate::text::{Result, Span};

/// The words with which the end of a test can start.
const STARTS: [&str; 10] =
    ["exists", "forall", "~", "not", "final", "observed", "Observed", "locations", "filter", "regions"];

enum Prop {
    Constant(bool),
    Equals(Place, Operand),
    Not(Box<Prop>),
    /// A conjunction or a disjunction.
    Chain(BinaryOp, Vec<Prop>),
}

enum Operand {
    Value(Expr),
    Place(Place),
}

#[derive(Default)]
pub(super) struct Finals {
    /// Every place that is named: where, and whether outcomes show it. They show all but the filter's.
    places: BTreeMap<Place, (Span, bool)>,
    filter: Option<Prop>,
    question: Option<(Quantifier, Prop, Span)>,
}

impl Cursor<'_> {
    /// Whether the threads have ended.
    pub fn at_finals(&self) -> bool {
        let is_label = self.ahead(1).text == ":" && !self.at("regions");
        self.at_end() || self.at("(") || (STARTS.contains(&self.peek().text) && !is_label)
    }
}

struct Reader<'a> {
    finals: Finals,
    state: &'a mut State,
    program: &'a Program,
    shown: bool,
}

impl Reader<'_> {
    fn note(&mut self, place: Place, span: Span) -> Result<Place> {
        match &place {
            Place::Register { thread, .. } if thread.is_none_or(|thread| thread >= self.program.threads.len()) => {
                return Err(no_such_thread(self.program, span));
            }
            Place::Register { .. } => {}
            Place::Cell { location, index } => {
                let length = self.state.location(location, span).length;
                if index.is_some() != length.is_some() || index.is_some_and(|index| Some(index) >= length) {
                    let help = match length {
                        Some(length) => format!("name one of `{location}[0]` to `{location}[{}]`", length - 1),
                        None => format!("declare the array in the initial state, as in `int {location}[2];`"),
                    };
                    return Err(self.program.origin.error(span, format!("this is no cell of `{location}`")).help(help));
                }
            }
        }
        self.finals.places.entry(place.clone()).or_insert((span, false)).1 |= self.shown;
        Ok(place)
    }

    /// The place that comes next, or every element of it if it is an array.
    fn places(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Place>> {
        let start = cursor.span();
        let place = cursor.place()?;
        let span = cursor.since(start);
        if let Place::Cell { location, index: None } = &place
            && let Some(length) = self.state.location(location, span).length
        {
            let element = |index| Place::Cell { location: location.clone(), index: Some(index) };
            return (0..length).map(|index| self.note(element(index), span)).collect();
        }
        Ok(vec![self.note(place, span)?])
    }

    fn locations(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        cursor.expect("[")?;
        while !cursor.eat("]") {
            self.places(cursor)?;
            if cursor.type_ahead(0) {
                cursor.specifiers()?;
            }
            cursor.eat("*");
            if !cursor.at("]") && !cursor.eat(",") {
                cursor.expect(";")?;
            }
        }
        Ok(())
    }

    /// As in herd7, `=>` binds tighter than `/\`, and that tighter than `\/`.
    fn prop(&mut self, cursor: &mut Cursor<'_>) -> Result<Prop> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || cursor.eat("\\/") {
            let mut parts = vec![self.implication(cursor)?];
            while cursor.eat("/\\") {
                parts.push(self.implication(cursor)?);
            }
            alternatives.push(Prop::Chain(BinaryOp::And, parts));
        }
        Ok(Prop::Chain(BinaryOp::Or, alternatives))
    }

    fn implication(&mut self, cursor: &mut Cursor<'_>) -> Result<Prop> {
        let premise = self.atom(cursor)?;
        if !cursor.eat("=>") {
            return Ok(premise);
        }
        let conclusion = cursor.nested(|cursor| self.implication(cursor))?;
        Ok(Prop::Chain(BinaryOp::Or, vec![Prop::Not(Box::new(premise)), conclusion]))
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Prop> {
        if cursor.eat("~") || cursor.eat("not") {
            return Ok(Prop::Not(Box::new(cursor.nested(|cursor| self.atom(cursor))?)));
        }
        if cursor.eat("(") {
            let inner = cursor.nested(|cursor| self.prop(cursor))?;
            return cursor.expect(")").map(|()| inner);
        }
        if cursor.at("true") || cursor.at("false") {
            return Ok(Prop::Constant(cursor.take().text == "true"));
        }
        let start = cursor.span();
        let places = self.places(cursor)?;
        let negated = cursor.eat("!=") || cursor.eat("<>");
        if !negated && !cursor.eat("=") && !cursor.eat("==") {
            return Err(cursor.expected("`=` or `!=`").help("a condition compares, as in `0:r1=1 /\\ x=2`"));
        }
        let operands: Vec<Operand> = if cursor.at_register_place() || cursor.at("[") || cursor.eat("*") {
            self.places(cursor)?.into_iter().map(Operand::Place).collect()
        } else {
            self.state.values(cursor)?.0.into_iter().map(Operand::Value).collect()
        };
        if operands.len() != places.len() {
            let error = cursor.error(cursor.since(start), "the two sides differ in their number of cells");
            return Err(error.help("compare an element, as in `x[0]=1`, or the whole, as in `x={1,2}`"));
        }
        let each = places.into_iter().zip(operands).map(|(place, operand)| Prop::Equals(place, operand));
        let equal = Prop::Chain(BinaryOp::And, each.collect());
        Ok(if negated { Prop::Not(Box::new(equal)) } else { equal })
    }

    /// The states after `observed`: `x=1; y=0; and x=0; y=1;`.
    fn states(&mut self, cursor: &mut Cursor<'_>) -> Result<Prop> {
        let mut states = Vec::new();
        while states.is_empty() || cursor.eat("and") {
            let mut parts = Vec::new();
            while parts.is_empty() || !(cursor.at("and") || cursor.at("with") || cursor.at_end()) {
                parts.push(self.atom(cursor)?);
                cursor.expect(";")?;
            }
            states.push(Prop::Chain(BinaryOp::And, parts));
        }
        Ok(Prop::Chain(BinaryOp::Or, states))
    }

    fn question(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let start = cursor.span();
        if cursor.eat("observed") || cursor.eat("Observed") {
            self.finals.question = Some((Quantifier::Exists, self.states(cursor)?, cursor.since(start)));
            return Ok(());
        }
        let quantifier = if cursor.eat("~") || cursor.eat("not") {
            cursor.expect("exists").map(|()| Quantifier::NotExists)?
        } else if cursor.eat("forall") {
            Quantifier::Forall
        } else if cursor.eat("exists") || cursor.eat("final") || cursor.at("(") {
            Quantifier::Exists
        } else {
            return Err(cursor.expected("`exists`, `~exists`, `forall`, `locations` or `filter`"));
        };
        self.finals.question = Some((quantifier, self.prop(cursor)?, cursor.since(start)));
        Ok(())
    }
}

impl Finals {
    pub fn read(cursor: &mut Cursor<'_>, state: &mut State, program: &Program) -> Result<Finals> {
        let mut reader = Reader { finals: Finals::default(), state, program, shown: true };
        // `with` lists the verdicts that the test's author expects.
        while !cursor.at_end() && !cursor.at("with") {
            if cursor.eat("regions") {
                // Memory regions mean nothing to a model without scopes.
                while !cursor.at_finals() && (cursor.peek().class == Class::Word || cursor.at(":") || cursor.at(",")) {
                    cursor.take();
                }
            } else if cursor.eat("locations") {
                reader.locations(cursor)?;
            } else if reader.finals.filter.is_none() && cursor.eat("filter") {
                reader.shown = false;
                reader.finals.filter = Some(reader.prop(cursor)?);
                reader.shown = true;
            } else if reader.finals.question.is_none() {
                reader.question(cursor)?;
            } else {
                return Err(cursor.expected("the end of the test").help("join conditions with `/\\` or `\\/`"));
            }
            cursor.eat(";");
        }
        Ok(reader.finals)
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.places.keys()
    }

    /// Gives the finished program its observed names, its filter and its question.
    pub fn observe(&self, program: &mut Program, state: &State, renaming: &Renaming) {
        let naming = Naming { state, renaming };
        let shown = self.places.iter().filter(|(_, (_, shown))| *shown);
        let observed = |(place, &(span, _))| Observed { key: naming.key(place), name: naming.name(place), span };
        program.observe = Some(shown.map(observed).collect());
        program.filter = self.filter.as_ref().map(|filter| naming.expr(filter, Naming::name));
        program.question = self.question.as_ref().map(|(quantifier, prop, span)| Question {
            quantifier: *quantifier,
            condition: naming.expr(prop, Naming::key),
            span: *span,
        });
    }
}

struct Naming<'a> {
    state: &'a State,
    renaming: &'a Renaming,
}

impl Naming<'_> {
    /// What an outcome calls the place: its name in the test, if `.wm` can spell that.
    fn key(&self, place: &Place) -> Name {
        match place {
            Place::Register { thread: Some(thread), name, .. } if crate::frontend::wm::is_name(name) => {
                format!("{thread}:{name}").into()
            }
            Place::Cell { location, index: Some(index) } => {
                format!("{}[{index}]", self.renaming.location(location)).into()
            }
            _ => self.name(place),
        }
    }

    /// Its final name in the program.
    fn name(&self, place: &Place) -> Name {
        match place {
            Place::Register { thread, name, .. } => {
                format!("{}:{}", thread.unwrap_or(0), self.renaming.register(name)).into()
            }
            Place::Cell { location, index: None } => self.renaming.location(location),
            Place::Cell { location, index: Some(index) } => {
                let stride = self.state.locations[location].stride.unwrap_or(1);
                format!("{}[{}]", self.renaming.location(location), index * stride).into()
            }
        }
    }

    fn value(&self, place: &Place, value: &Expr) -> Expr {
        let declared = match place {
            Place::Register { thread, name, .. } => self.state.registers.get(&(*thread, name.clone())),
            Place::Cell { location, .. } => self.state.locations.get(location),
        };
        let mut value = match (value, declared.and_then(|declared| declared.view.or(declared.ty.width()))) {
            // `0xffffffff` and `-1` are the same word.
            (&Expr::Int(number), Some(view)) if matches!(number >> view.bits.min(63), 0 | -1) => {
                Expr::Int(view.wrap(number))
            }
            _ => value.clone(),
        };
        self.renaming.apply(&mut value);
        value
    }

    fn expr(&self, prop: &Prop, spell: fn(&Self, &Place) -> Name) -> Expr {
        match prop {
            Prop::Constant(holds) => Expr::Int(i64::from(*holds)),
            Prop::Equals(place, operand) => {
                let right = match operand {
                    Operand::Value(value) => self.value(place, value),
                    Operand::Place(other) => Expr::Register(spell(self, other)),
                };
                Expr::binary(BinaryOp::Eq, Expr::Register(spell(self, place)), right)
            }
            Prop::Not(inner) => Expr::unary(UnaryOp::Not, self.expr(inner, spell)),
            Prop::Chain(op, parts) => self.chain(*op, parts, spell),
        }
    }

    /// A long chain becomes a balanced tree, to keep within the limit on nesting.
    fn chain(&self, op: BinaryOp, parts: &[Prop], spell: fn(&Self, &Place) -> Name) -> Expr {
        const FLAT: usize = 8;
        if let [only] = parts {
            return self.expr(only, spell);
        }
        let (left, right) = parts.split_at(if parts.len() <= FLAT { parts.len() - 1 } else { parts.len() / 2 });
        Expr::binary(op, self.chain(op, left, spell), self.chain(op, right, spell))
    }
}
