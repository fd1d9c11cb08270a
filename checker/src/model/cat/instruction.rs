//! Runs the instructions of cat, which define names and state axioms.

use std::sync::Arc;

use super::parser::Parser;
use super::syntax::{Instruction, InstructionKind};
use super::value::{Body, Compiler, Scope, Value};
use super::{AXIOMS, FILE_BYTES, FILES, lexer, standard};
use crate::model::dag::{Axiom, Test};
use crate::model::vocabulary::Declaration;
use crate::text::{Error, Result, Source, Span, did_you_mean};

impl Compiler<'_> {
    pub fn file(&mut self, source: &Arc<Source>, scope: Scope) -> Result<Scope> {
        if source.text().len() > FILE_BYTES {
            let message = format!("the file is larger than the limit of {} MiB for a model", FILE_BYTES >> 20);
            return Err(Error::at(source, Span::NONE, message).help("is it a cat file?"));
        }
        let (tokens, declarations) = lexer::tokens(source)?;
        self.declarations.extend(declarations.into_iter().map(|span| Declaration { source: source.clone(), span }));
        let (is_root, is_blank) = (self.files.is_empty(), tokens.len() == 1);
        if is_root && is_blank {
            let error = Error::at(source, Span::NONE, "the file holds no model");
            return Err(error.help("`deorder models sc` prints one to start from"));
        }
        self.run(&Parser::new(source, tokens).file()?, scope)
    }

    pub fn run(&mut self, instructions: &[Instruction], scope: Scope) -> Result<Scope> {
        instructions.iter().try_fold(scope, |scope, instruction| {
            self.nested(instruction.span, |this| this.instruction(instruction, scope))
        })
    }

    fn instruction(&mut self, instruction: &Instruction, scope: Scope) -> Result<Scope> {
        let span = instruction.span;
        match &instruction.kind {
            InstructionKind::Let(bindings) => {
                let inner = self.define(bindings, scope)?;
                let count = bindings.each.iter().map(|(pattern, _)| pattern.len()).sum();
                let defined: Vec<_> = self.visible(inner).take(count).cloned().collect();
                defined.iter().rev().for_each(|(name, value, _)| self.record(name, value));
                return Ok(inner);
            }
            &InstructionKind::Check { role, test, negated, ref operand, statement, ref name } => {
                let value = self.eval(operand, scope)?;
                let node = self.node(&value, test == Test::Empty && self.is_set(&value), operand.span)?;
                let statement = self.quote(statement)?;
                let name =
                    name.as_ref().or(self.caller.as_ref()).map_or_else(|| self.place(span), |name| name.to_string());
                self.state(Axiom { name, statement, role, test, negated, node }, span)?;
            }
            InstructionKind::Include(name) => return self.included(name, scope, span),
            InstructionKind::Procedure(name, procedure) => {
                let value = self.closure(Body::Procedure(procedure.clone()), scope);
                return Ok(self.bind(scope, name, value));
            }
            InstructionKind::Call { procedure, argument, name } => {
                let closure = match self.eval(procedure, scope)? {
                    Value::Closure(index) if matches!(self.closures[index].body, Body::Procedure(_)) => index,
                    other => return Err(self.mismatch(&other, "a procedure", procedure.span)),
                };
                let (value, outer) = (self.eval(argument, scope)?, self.caller.clone());
                self.caller = name.clone().or(outer.clone()).or_else(|| Some(self.place(span).into()));
                self.calls += 1;
                self.enter(closure, value, argument.span)?;
                (self.caller, self.calls) = (outer, self.calls - 1);
            }
            InstructionKind::Forall(name, values, body) => {
                for member in self.eval(values, scope).and_then(|value| self.members(&value, values.span))? {
                    self.spend(span, 20)?;
                    let inner = self.bind(scope, name, member);
                    self.run(body, inner)?;
                }
            }
            InstructionKind::With(name, choices) => {
                let value = Value::Node(self.choose(name, choices, scope, span)?);
                self.record(name, &value);
                return Ok(self.bind(scope, name, value));
            }
            InstructionKind::Enum(name, tags) => {
                let value = self.collection(tags.iter().cloned().map(Value::Tag).collect(), span)?;
                return Ok(self.bind(scope, name, value));
            }
        }
        Ok(scope)
    }

    pub fn record(&mut self, name: &str, value: &Value) {
        if let (&Value::Node(id), 0) = (value, self.calls) {
            self.builder.dag.definitions.push((name.to_owned(), id));
        }
    }

    /// The text at `span`, on one line.
    pub fn quote(&mut self, span: Span) -> Result<String> {
        self.spend(span, span.range().len())?;
        Ok(self.source.slice(span).split_whitespace().collect::<Vec<&str>>().join(" "))
    }

    /// A name for the axiom at `span`, which has none of its own.
    fn place(&self, span: Span) -> String {
        let file = self.source.name().rsplit(['/', '\\']).next().unwrap_or_default();
        format!("{file}:{}", self.source.position(span).0)
    }

    pub fn state(&mut self, axiom: Axiom, span: Span) -> Result<()> {
        self.spend(span, self.builder.dag.axioms.len())?;
        if !self.builder.dag.axioms.contains(&axiom) {
            self.builder.dag.axioms.push(axiom);
        }
        self.limit(span, self.builder.dag.axioms.len(), AXIOMS, "axioms")
    }

    fn included(&mut self, name: &str, scope: Scope, span: Span) -> Result<Scope> {
        let beside = if standard::is_always_ours(name) { None } else { (self.include)(&self.source, name)? };
        let Some((key, source)) = beside.map(|source| (source.name().to_owned(), source)).or_else(|| {
            standard::library(name).map(|text| (format!("<{name}>"), Source::new(super::OWN_SOURCE, text)))
        }) else {
            let guess = Some(did_you_mean(name, standard::library_names())).filter(|guess| guess.starts_with("did"));
            let help = guess.unwrap_or_else(|| "put it beside the file that includes it".to_owned());
            return Err(self.error(span, format!("cannot find `{name:.100}`")).help(help));
        };
        // As in herd, a file runs anew each time. Only one that includes itself, which herd cannot load, does not.
        if self.open_files.contains(&key) {
            return Ok(scope);
        }
        self.files.insert(key.clone());
        self.limit(span, self.files.len(), FILES, "included files")?;
        self.spend(span, source.text().len().min(FILE_BYTES))?;
        self.open_files.push(key);
        let scope = self.inside(&source, span, |this| this.file(&source, scope))?;
        self.open_files.pop();
        Ok(scope)
    }
}
