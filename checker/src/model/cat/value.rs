//! The values and the state of the compile-time evaluation.
//!
//! Values point into tables, and not at each other, so that dropping them never recurses.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Function, Name, Pattern, Procedure};
use super::{DEPTH, Include, NESTING, NODES, STEPS};
use crate::model::build::Builder;
use crate::model::dag::{BaseSet, Id, Op};
use crate::model::vocabulary::Declaration;
use crate::text::{Error, Result, Source, Span};

#[derive(Clone, PartialEq)]
pub enum Value {
    /// `0` or `{}`, which is an empty set, relation or collection as its use demands.
    Empty,
    /// `_`, which is all events or all pairs of them as its use demands.
    Universe,
    Node(Id),
    Tag(Name),
    /// Indices into [`Compiler::lists`].
    Tuple(usize),
    Collection(usize),
    /// An index into [`Compiler::closures`].
    Closure(usize),
    Primitive(Primitive),
    /// One of herd's names that a file may mention but not use.
    Unsupported(&'static str),
    /// The total orders on a set that contain a relation, or those on each location's part of the set.
    Orders {
        set: Id,
        within: Id,
        per_location: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Primitive {
    Domain,
    Range,
    Linearisations,
    GenerateOrders,
}

/// The innermost binding, as an index into [`Compiler::bindings`].
pub type Scope = Option<usize>;

#[derive(Clone)]
pub enum Body {
    Function(Rc<Function>),
    Procedure(Rc<Procedure>),
}

#[derive(Clone)]
pub struct Closure {
    pub body: Body,
    pub scope: Scope,
    pub source: Arc<Source>,
}

pub struct Compiler<'a> {
    pub builder: Builder,
    pub declarations: Vec<Declaration>,
    pub include: Include<'a>,
    /// The names of the files that have been read, and of those that are being read.
    pub files: FxHashSet<String>,
    pub open_files: Vec<String>,
    /// Whether a `with` has named the modification order.
    pub has_named_mo: bool,
    /// The text that is being run.
    pub source: Arc<Source>,
    pub bindings: Vec<(Name, Value, Scope)>,
    pub lists: Vec<Vec<Value>>,
    pub closures: Vec<Closure>,
    /// The standard names that have been used.
    pub standard: FxHashMap<Name, Value>,
    /// The name of the `call` that is being run, for axioms that have none.
    pub caller: Option<Name>,
    pub calls: usize,
    pub recursions: usize,
    /// Whether there was an error that `try` must not hide.
    pub is_fatal: bool,
    steps: usize,
    depth: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(source: &Arc<Source>, include: Include<'a>) -> Compiler<'a> {
        Compiler {
            builder: Builder::default(),
            declarations: Vec::new(),
            include,
            files: FxHashSet::default(),
            open_files: vec![source.name().to_owned()],
            has_named_mo: false,
            source: source.clone(),
            bindings: Vec::new(),
            lists: Vec::new(),
            closures: Vec::new(),
            standard: FxHashMap::default(),
            caller: None,
            calls: 0,
            recursions: 0,
            is_fatal: false,
            steps: 0,
            depth: 0,
        }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(&self.source, span, message)
    }

    /// An error that `try` does not catch: going on with its other branch would change the model.
    pub fn fatal(&mut self, span: Span, message: String, help: &str) -> Error {
        self.is_fatal = true;
        self.error(span, message).help(help)
    }

    pub fn limit(&mut self, span: Span, count: usize, most: usize, what: &str) -> Result<()> {
        if count <= most {
            return Ok(());
        }
        let help = "look for a function that calls itself without end, or simplify the model";
        Err(self.fatal(span, format!("the model passes the limit of {most} {what}"), help))
    }

    pub fn spend(&mut self, span: Span, steps: usize) -> Result<()> {
        self.steps += steps;
        self.limit(span, self.steps, STEPS, "steps of evaluation")?;
        self.limit(span, self.builder.dag.nodes.len(), NODES, "operations")?;
        self.limit(span, self.builder.depth, DEPTH, "operations in one chain")
    }

    pub fn nested<T>(&mut self, span: Span, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        // Much dearer than looking at one binding, which is what a step stands for.
        const COST: usize = 20;
        self.spend(span, COST)?;
        self.limit(span, self.depth + 1, 2 * NESTING, "nested expressions, calls and includes")?;
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result.and_then(|result| self.spend(span, 0).map(|()| result))
    }

    /// Runs text from `source`. If it is our own, its errors point at `span` of the text that asked for it.
    pub fn inside<T>(
        &mut self,
        source: &Arc<Source>,
        span: Span,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.source, source.clone());
        let result = self.nested(span, run);
        self.source = outer;
        result.map_err(|error| {
            let own = |source: &Source| source.name() == super::OWN_SOURCE;
            let hidden = error.diagnostics()[0].place.as_ref().is_some_and(|(source, _)| own(source));
            if hidden { error.placed(&self.source, span) } else { error }
        })
    }

    pub fn bind(&mut self, scope: Scope, name: &Name, value: Value) -> Scope {
        self.bindings.push((name.clone(), value, scope));
        Some(self.bindings.len() - 1)
    }

    pub fn bind_pattern(&mut self, mut scope: Scope, pattern: &Pattern, value: Value, span: Span) -> Result<Scope> {
        self.spend(span, 20 * pattern.len())?;
        let values = match value {
            _ if pattern.len() == 1 => vec![value],
            Value::Tuple(list) if self.lists[list].len() == pattern.len() => self.lists[list].clone(),
            _ => return Err(self.mismatch(&value, &format!("{} values in parentheses", pattern.len()), span)),
        };
        for (name, value) in pattern.iter().zip(values) {
            scope = self.bind(scope, name, value);
        }
        Ok(scope)
    }

    /// The bindings in `scope`, innermost first.
    pub fn visible(&self, scope: Scope) -> impl Iterator<Item = &(Name, Value, Scope)> {
        std::iter::successors(scope, |&index| self.bindings[index].2).map(|index| &self.bindings[index])
    }

    pub fn closure(&mut self, body: Body, scope: Scope) -> Value {
        self.closures.push(Closure { body, scope, source: self.source.clone() });
        Value::Closure(self.closures.len() - 1)
    }

    pub fn collection(&mut self, mut values: Vec<Value>, span: Span) -> Result<Value> {
        self.spend(span, values.len().saturating_mul(values.len() + 20))?;
        // `match` takes tags in alphabetical order, as herd does.
        values.sort_by_key(|value| if let Value::Tag(tag) = value { Some(tag.clone()) } else { None });
        let distinct = values.iter().enumerate().filter(|&(index, value)| !values[..index].contains(value));
        self.lists.push(distinct.map(|(_, value)| value.clone()).collect());
        Ok(if values.is_empty() { Value::Empty } else { Value::Collection(self.lists.len() - 1) })
    }

    pub fn members(&mut self, value: &Value, span: Span) -> Result<Vec<Value>> {
        match *value {
            Value::Empty => Ok(Vec::new()),
            Value::Collection(list) => Ok(self.lists[list].clone()),
            Value::Universe | Value::Node(_) | Value::Orders { .. } => {
                let message = "deorder does not support taking a set of events or a relation apart".to_owned();
                Err(self.fatal(span, message, "state it with operators on whole sets and relations"))
            }
            _ => Err(self.mismatch(value, "a set of values such as `{a, b}`", span)),
        }
    }

    /// `value` as a set of events, or else as a relation.
    pub fn node(&mut self, value: &Value, is_set: bool, span: Span) -> Result<Id> {
        match *value {
            Value::Empty => Ok(self.builder.empty(is_set)),
            Value::Universe => {
                let all = self.builder.add(Op::Set(BaseSet::All));
                Ok(if is_set { all } else { self.builder.add(Op::Product(all, all)) })
            }
            Value::Node(id) if self.builder.is_set(id) == is_set => Ok(id),
            Value::Node(_) if is_set => {
                Err(self.mismatch(value, "a set", span).help("`domain` and `range` make a set of a relation"))
            }
            Value::Node(_) => {
                Err(self.mismatch(value, "a relation", span).help("`[S]` and `S * T` make a relation of sets"))
            }
            _ => Err(self.mismatch(value, if is_set { "a set" } else { "a relation" }, span)),
        }
    }

    pub fn is_set(&self, value: &Value) -> bool {
        matches!(*value, Value::Node(id) if self.builder.is_set(id))
    }

    pub fn add(&mut self, op: Op) -> Value {
        Value::Node(self.builder.add(op))
    }

    pub fn mismatch(&mut self, value: &Value, wanted: &str, span: Span) -> Error {
        let found = match *value {
            Value::Unsupported(name) => {
                let help = "state it with operators on whole sets and relations of accesses and fences";
                return self.fatal(span, format!("deorder does not support `{name}`"), help);
            }
            Value::Universe => "the set of all events",
            Value::Empty => "an empty set",
            Value::Node(_) if self.is_set(value) => "a set",
            Value::Node(_) => "a relation",
            Value::Tag(_) => "a tag",
            Value::Tuple(_) => "a tuple",
            Value::Collection(_) => "a set of values",
            Value::Closure(index) if matches!(self.closures[index].body, Body::Procedure(_)) => "a procedure",
            Value::Closure(_) | Value::Primitive(_) => "a function",
            Value::Orders { .. } => "a set of orders",
        };
        self.error(span, format!("expected {wanted}, found {found}"))
    }
}
