//! From a rule file's plain structs to rules, with every mistake on the way.

use std::collections::BTreeMap;
use std::sync::Arc;

use deorder_checker::model::{BUILTINS, Builtin};
use deorder_checker::program::Mode;
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Source, Verdict};

use super::spec::{Expected, Requirement, RuleFile, RuleKind, RuleSpec};
use super::{Body, Case, Class, Expectation, Guard, Joining, Range, Rule, Rules, Table, Variable};
use crate::condition::Condition;
use crate::yaml::{self, Document, Node, OneOrMany};

/// The keys that only some kinds of rule have.
const SPECIAL_KEYS: [(&str, &[RuleKind]); 12] = {
    use RuleKind::*;
    [
        ("from", &[Rewrite, Mapping]),
        ("to", &[Rewrite, Mapping]),
        ("cases", &[Rewrite, Mapping]),
        ("extends", &[Rewrite, Mapping]),
        ("where", &[Rewrite, Mapping, Deorder, Strengthen]),
        ("asm", &[Rewrite, Mapping, Deorder, Strengthen]),
        ("table", &[Deorder]),
        ("reorder", &[Deorder]),
        ("except", &[Promote]),
        ("ignore", &[Sequentialize]),
        ("model", &[Mapping]),
        ("target_model", &[Mapping]),
    ]
};

/// The cases of one rule, those that it inherits included.
const MOST_CASES: usize = 1024;

/// The rules of one file, which may extend those of `base`.
pub fn file(source: &Arc<Source>, base: &Rules) -> Result<Vec<Rule>> {
    let document = Document::parse(source)?;
    let root = document.root();
    let mut compiler = Compiler { base, rules: Vec::new(), names: BTreeMap::new(), errors: Vec::new() };
    root.version()?;
    let specs: Vec<Option<RuleSpec>> = match compiler.keep(root.read::<RuleFile>()) {
        Some(file) => file.rules.into_iter().map(Some).collect(),
        None => root.get("rules").items().map(Node::salvage).collect(),
    };
    if specs.is_empty() && compiler.errors.is_empty() {
        compiler
            .errors
            .push(root.get("rules").key_error("the file has no rule").help("add one, with `name` and `kind`"));
    }
    for (spec, node) in specs.iter().zip(root.get("rules").items()) {
        let rule = spec.as_ref().and_then(|spec| compiler.rule(spec, node));
        let name = node.get("name");
        let entry = (name.line(), rule.is_some().then_some(compiler.rules.len()));
        if let Some(text) = name.text()
            && let Some((line, _)) = compiler.names.insert(text.clone(), entry)
        {
            compiler.errors.push(name.error(format!("line {line} already has a rule `{text}`")).help("rename one"));
        }
        compiler.rules.extend(rule);
    }
    yaml::report(compiler.errors).map(|()| compiler.rules)
}

/// The usual spelling of a built-in model's name, or the path of a cat file.
fn model_name(name: &str, error: impl Fn(String) -> Error) -> Result<String> {
    match Builtin::named(name) {
        Some(builtin) => Ok(builtin.name.to_owned()),
        None if name.contains(['.', '/']) => Ok(name.to_owned()),
        None => {
            Err(error(format!("there is no model `{name}`"))
                .help(did_you_mean(name, BUILTINS.iter().map(|own| own.name))))
        }
    }
}

/// A mapping's source model and target model.
type Models = (String, String);

struct Compiler<'a> {
    base: &'a Rules,
    rules: Vec<Rule>,
    /// Each name so far with its line, and with its rule's index unless that has an error.
    names: BTreeMap<String, (usize, Option<usize>)>,
    errors: Vec<Error>,
}

impl Compiler<'_> {
    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    fn needs(&mut self, node: Node<'_>, kind: RuleKind, key: &str, example: &str) {
        let error = node.get("kind").error(format!("a `{kind}` rule needs `{key}`"));
        self.errors.push(error.help(format!("add it, as in `{key}: {example}`")));
    }

    fn rule(&mut self, spec: &RuleSpec, node: Node<'_>) -> Option<Rule> {
        let kind = spec.kind;
        let plain = |c: char| c.is_alphanumeric() || "-_.+".contains(c);
        if !spec.name.starts_with(char::is_alphanumeric) || !spec.name.chars().all(plain) {
            let error = node.get("name").error("this cannot be the name of a rule");
            self.errors.push(error.help("use letters, digits and `-`, as in `forward-store`"));
        }
        for (key, kinds) in SPECIAL_KEYS.iter().filter(|(key, kinds)| node.get(key).exists() && !kinds.contains(&kind))
        {
            let error = node.get(key).key_error(format!("a `{kind}` rule has no `{key}`"));
            self.errors.push(error.help(format!("remove it, or write `kind: {}`", kinds[0])));
        }
        let requires = spec.requires.as_ref().map_or(&[][..], OneOrMany::as_slice);
        let mut conditions = Vec::new();
        for (index, requirement) in requires.iter().enumerate() {
            match requirement {
                Requirement::NoMixedSc => conditions.push(Condition::NoMixedSc),
                Requirement::NoAsm => conditions.push(Condition::NoAsm),
                _ if kind == RuleKind::Sequentialize => {}
                Requirement::Nitia | Requirement::Fence | Requirement::InTurn => {
                    let error = node.get("requires").at(index).error("only a `sequentialize` rule can require this");
                    self.errors.push(error.help("choose from no-mixed-sc, no-asm"));
                }
            }
        }
        let models = [("model", &spec.model), ("target_model", &spec.target_model)];
        for (name, at) in models.into_iter().filter_map(|(key, name)| Some((name.as_ref()?, node.get(key)))) {
            self.errors.extend(model_name(name, |message| at.error(message)).err());
        }
        let mut errors = Vec::new();
        let expect = node.get("expect").entries().filter_map(|(model, entry)| {
            let expected = *spec.expect.as_ref()?.get(&model)?;
            let model =
                model_name(&model, |message| entry.key_error(message)).map_err(|error| errors.push(error)).ok()?;
            Some(Expectation {
                model,
                verdict: if expected == Expected::Unsound { Verdict::Unsound } else { Verdict::Sound },
                proved: expected == Expected::Proved,
                span: entry.span(),
            })
        });
        let expect = expect.collect();
        self.errors.append(&mut errors);
        Some(Rule {
            name: spec.name.clone(),
            about: spec.about.as_deref().unwrap_or("").trim().to_owned(),
            cite: spec.cite.clone(),
            body: self.body(spec, requires, node)?,
            expect,
            conditions,
            default: spec.default.unwrap_or(true),
            written: (node.source().clone(), node.get("name").span(), node.excerpt().to_owned()),
        })
    }

    fn body(&mut self, spec: &RuleSpec, requires: &[Requirement], node: Node<'_>) -> Option<Body> {
        let asm = spec.asm.unwrap_or(false);
        Some(match spec.kind {
            RuleKind::Rewrite => Body::Rewrite(self.cases(spec, node)?.0),
            RuleKind::Mapping => {
                let (cases, inherited) = self.cases(spec, node)?;
                let (model, target_model) = inherited.unzip();
                let (model, target_model) = (spec.model.clone().or(model), spec.target_model.clone().or(target_model));
                for (key, example, given) in [("model", "rc11", &model), ("target_model", "power", &target_model)] {
                    if given.is_none() {
                        self.needs(node, spec.kind, key, example);
                    }
                }
                Body::Mapping { cases, model: model?, target_model: target_model? }
            }
            RuleKind::Deorder if spec.table.is_none() => {
                self.needs(node, spec.kind, "table", "{ R: { R: \"$o1 <= rlx\" } }");
                return None;
            }
            RuleKind::Deorder => {
                Body::Deorder { table: self.keep(Table::compile(node, asm))?, reorder: spec.reorder.unwrap_or(false) }
            }
            RuleKind::Strengthen => {
                let variables = ["$from", "$to"].map(|name| Variable::mode(name, Mode::all()));
                let guard = self.keep(Guard::parse(node.get("where"), &variables))?;
                Body::Strengthen { range: Range::new(asm, &guard), guard }
            }
            RuleKind::Promote => Body::Promote { except: self.classes(spec.except.as_ref(), node.get("except")) },
            RuleKind::Sequentialize => {
                let ignore = self.classes(spec.ignore.as_ref(), node.get("ignore"));
                let nitia = requires.contains(&Requirement::Nitia);
                if !nitia && !ignore.is_empty() {
                    let error =
                        node.get("ignore").key_error("`ignore` narrows `nitia`, which the rule does not require");
                    self.errors.push(error.help("add `requires: [nitia]`"));
                }
                let fence = requires.contains(&Requirement::Fence);
                let in_turn = fence || requires.contains(&Requirement::InTurn);
                Body::Sequentialize(Joining { nitia: nitia.then_some(ignore), fence, in_turn })
            }
        })
    }

    fn classes(&mut self, names: Option<&OneOrMany<String>>, node: Node<'_>) -> Vec<Class> {
        let names = names.map_or(&[][..], OneOrMany::as_slice).iter().enumerate();
        let classes = names.map(|(index, name)| Class::parse(name, |message| node.at(index).error(message)));
        classes.filter_map(|class| self.keep(class)).collect()
    }

    /// The rule's own cases and then the inherited ones, and the models of the mapping that it extends.
    fn cases(&mut self, spec: &RuleSpec, node: Node<'_>) -> Option<(Vec<Case>, Option<Models>)> {
        let before = self.errors.len();
        let mut nodes: Vec<Node<'_>> = node.get("cases").items().collect();
        let inline = ["from", "to", "where"].into_iter().find(|key| node.get(key).exists());
        match (inline, spec.cases.is_some()) {
            (Some(key), true) => {
                let error = node.get(key).key_error(format!("a rule with `cases` has no `{key}` of its own"));
                self.errors.push(error.help("move it into a case"));
            }
            (None, true) if !nodes.is_empty() || spec.kind == RuleKind::Mapping => {}
            (None, _) if spec.extends.is_some() => {}
            _ if spec.from.is_none() => self.needs(node, spec.kind, "from", "\"fence_$o; fence_$o\""),
            _ if spec.to.is_none() => self.needs(node, spec.kind, "to", "\"skip\""),
            _ => nodes.push(node),
        }
        let compiled = nodes.into_iter().map(|case| Case::compile(case, spec.asm.unwrap_or(false), spec.kind));
        let mut cases: Vec<Case> = compiled.filter_map(|case| self.keep(case)).collect();
        let mut models = None;
        if let Some(name) = &spec.extends {
            let at = node.get("extends");
            let parent = match self.names.get(name) {
                Some((_, index)) => Ok(&self.rules[(*index)?]),
                None => self.base.get(name).map_err(|error| at.relocate(&error)),
            };
            match parent.map(|parent| (&parent.body, parent.kind() == spec.kind, parent.models())) {
                Ok((Body::Rewrite(inherited) | Body::Mapping { cases: inherited, .. }, true, own)) => {
                    cases.extend(inherited.iter().cloned());
                    models = own.map(|(model, target)| (model.to_owned(), target.to_owned()));
                }
                Ok(_) => self.errors.push(at.error(format!("`{name}` is no `{}` rule", spec.kind))),
                Err(error) => self.errors.push(error),
            }
        }
        if cases.len() > MOST_CASES {
            self.errors.push(node.error(format!("the rule has more cases than the limit of {MOST_CASES}")));
        }
        (self.errors.len() == before).then_some((cases, models))
    }
}
