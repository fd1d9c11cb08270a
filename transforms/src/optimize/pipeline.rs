//! A pipeline of rules, which stands for a compiler pass, and the first of its steps that is unsound.

use std::sync::Arc;

use deorder_checker::explore::Stop;
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Options, Program, Source, Verdict};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::context::{Counterexample, shrink};
use crate::rule::Rule;
use crate::suite::{Surroundings, located};
use crate::yaml::{self, Document, OneOrMany};

/// A pipeline of rules.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PipelineFile {
    /// The version of this format: 1.
    pub version: u32,
    /// The model of the programs that go in.
    model: Option<String>,
    /// Rule files to add to the built-in rules, relative to the pipeline.
    #[serde(default)]
    rules: OneOrMany<String>,
    /// The names of rules. Each is applied wherever it matches, to the result of the one before.
    steps: Vec<String>,
}

/// One rule of a pipeline, with the model before it and the one after, which a mapping changes.
#[derive(Clone, Debug)]
pub struct Stage {
    pub rule: Rule,
    pub models: [Model; 2],
}

#[derive(Clone, Debug)]
pub struct Pipeline {
    /// Never empty.
    pub stages: Vec<Stage>,
}

/// How one program fared.
#[derive(Clone, Debug, Default)]
pub struct Passage {
    /// The stages that changed it, and were checked on a source without a race.
    pub applied: Vec<usize>,
    /// Whether it has a race, so that nothing could be learnt from it.
    pub racy: bool,
    /// The first stage that could not be decided.
    pub undecided: Option<(usize, Stop)>,
    /// The first stage that is unsound, with what went into it and what came out.
    pub unsound: Option<(usize, Counterexample)>,
}

impl Pipeline {
    pub fn parse(source: &Arc<Source>, surroundings: &dyn Surroundings) -> Result<Pipeline> {
        let document = Document::parse(source)?;
        let root = document.root();
        let file: PipelineFile = root.read()?;
        root.version()?;
        if file.steps.is_empty() {
            return Err(root.get("steps").error("the pipeline has no step").help("list the names of rules"));
        }
        let rules =
            surroundings.rules(source, file.rules.as_slice()).map_err(|error| located(root.get("rules"), error))?;
        let mut model = surroundings
            .model(source, file.model.as_deref(), None)
            .map_err(|error| located(root.get("model"), error))?;
        let (mut stages, mut errors) = (Vec::new(), Vec::new());
        for (name, node) in file.steps.iter().zip(root.get("steps").items()) {
            let stage = rules.get(name).and_then(|rule| {
                let after = rule
                    .models()
                    .map_or(Ok(model.clone()), |(_, to)| surroundings.model_of_mapping(source, rule, to))?;
                Ok::<Stage, Error>(Stage {
                    rule: rule.clone(),
                    models: [std::mem::replace(&mut model, after.clone()), after],
                })
            });
            match stage {
                Ok(stage) => stages.push(stage),
                Err(error) => errors.push(located(node, error)),
            }
        }
        yaml::report(errors)?;
        Ok(Pipeline { stages })
    }

    /// Takes `program` through the stages, up to the first that is unsound.
    pub fn run(&self, program: &Program, options: &Options) -> Result<Passage> {
        self.stages[0].models[0].accepts(program)?;
        let (mut passage, mut current) = (Passage::default(), program.clone());
        for (index, Stage { rule, models: [before, after] }) in self.stages.iter().enumerate() {
            let Ok(next) = rule.apply(&current, before) else {
                // A mapping that refuses the program leaves nothing for the later stages' model.
                if rule.models().is_some() { break } else { continue }
            };
            let refinement = deorder_checker::check(&current, before, &next, after, options)?;
            passage.racy = refinement.vacuous;
            passage.undecided = passage.undecided.or(refinement.stop.clone().map(|(_, stop)| (index, stop)));
            if passage.racy {
                break;
            }
            passage.applied.push(index);
            if refinement.verdict == Verdict::Unsound {
                passage.unsound = Some((index, Counterexample { source: current, target: next, refinement }));
                break;
            }
            current = next;
        }
        Ok(passage)
    }
}

impl Stage {
    /// The smallest part of `example` that still shows the stage to be unsound, as far as the budget goes.
    pub fn shrunk(&self, example: Counterexample, options: &Options) -> Counterexample {
        let [before, after] = &self.models;
        let smallest = shrink(&example.source, &|smaller| {
            let target = self.rule.apply(smaller, before).ok()?;
            let refinement = deorder_checker::check(smaller, before, &target, after, options).ok()?;
            (refinement.verdict == Verdict::Unsound).then(|| Counterexample {
                source: smaller.clone(),
                target,
                refinement,
            })
        });
        smallest.unwrap_or(example)
    }
}
