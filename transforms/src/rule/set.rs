//! Sets of rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Model, Source};

use super::{Rule, compile};
use crate::yaml;

/// The rules of some rule files. Clones are cheap.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// A rule hides those of the same name in earlier files.
    files: Vec<Arc<File>>,
}

#[derive(Debug)]
struct File {
    source: Arc<Source>,
    rules: OnceLock<Result<Vec<Rule>>>,
}

impl File {
    fn rules(&self) -> Result<&[Rule]> {
        let compiled = self.rules.get_or_init(|| compile::file(&self.source, &Rules::default()));
        compiled.as_deref().map_err(Error::clone)
    }
}

impl Rules {
    /// The rules that ship with deorder, mappings included.
    pub fn shipped() -> Rules {
        const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rules.rs"));
        Rules::builtin(FILES.iter().map(|&(name, text)| Source::new(name, text)))
    }

    /// Reads a rule file. The error holds everything that is wrong with it.
    pub fn parse(source: &Arc<Source>) -> Result<Rules> {
        Rules::default().with(std::slice::from_ref(source))
    }

    /// The name of each rule, in the order of the files.
    pub fn names(&self) -> Result<Vec<&str>> {
        Ok(self.all()?.into_iter().map(Rule::name).collect())
    }

    /// The rule called `name`.
    pub fn get(&self, name: &str) -> Result<&Rule> {
        // A file that never spells the name need not be compiled.
        for file in
            self.files.iter().rev().filter(|file| file.rules.get().is_some() || file.source.text().contains(name))
        {
            if let Some(rule) = file.rules()?.iter().find(|rule| rule.name == name) {
                return Ok(rule);
            }
        }
        let guess = did_you_mean(name, self.names()?);
        let help = if guess.ends_with(" more") {
            "`deorder rules` lists them, and so does `Rules::names`".to_owned()
        } else {
            guess
        };
        Err(Error::new(format!("there is no rule `{name}`")).help(help))
    }
}

#[doc(hidden)]
impl Rules {
    /// Files that are known to be right. Each is compiled when one of its rules is first needed.
    pub fn builtin(sources: impl IntoIterator<Item = Arc<Source>>) -> Rules {
        Rules { files: sources.into_iter().map(|source| Arc::new(File { source, rules: OnceLock::new() })).collect() }
    }

    /// These rules and those of `sources`, which replace any of the same name. Two of one name within `sources` are an error.
    pub fn with(&self, sources: &[Arc<Source>]) -> Result<Rules> {
        let (mut joined, mut errors, mut seen) = (self.clone(), Vec::new(), BTreeSet::new());
        let mut names: BTreeMap<String, &str> = BTreeMap::new();
        for source in sources.iter().filter(|source| seen.insert(source.name())) {
            let rules = compile::file(source, &joined).unwrap_or_else(|error| {
                errors.push(error);
                Vec::new()
            });
            for rule in &rules {
                if let Some(other) = names.insert(rule.name.clone(), source.name()) {
                    errors.push(rule.error(format!("{other} also has a rule `{}`", rule.name)).help("rename one"));
                }
            }
            joined.files.push(Arc::new(File { source: source.clone(), rules: OnceLock::from(Ok(rules)) }));
        }
        yaml::report(errors).map(|()| joined)
    }

    /// Every rule, in the order of the files.
    pub fn all(&self) -> Result<Vec<&Rule>> {
        let (mut rules, mut seen) = (Vec::new(), BTreeSet::new());
        for file in self.files.iter().rev() {
            rules.extend(file.rules()?.iter().rev().filter(|rule| seen.insert(rule.name())));
        }
        rules.reverse();
        Ok(rules)
    }

    /// The rules that are on by default under `model`.
    pub fn defaults(&self, model: &Model) -> Result<Vec<&Rule>> {
        Ok(self.all()?.into_iter().filter(|rule| rule.is_default_for(model.name())).collect())
    }

    /// The rules of the file that was last added under this name.
    pub fn of_file(&self, name: &str) -> Result<&[Rule]> {
        self.files.iter().rfind(|file| file.source.name() == name).map_or(Ok(&[]), |file| file.rules())
    }
}
