use std::path::PathBuf;

use deorder_checker::Verdict;
use deorder_checker::generate::Shape;
use deorder_checker::text::Result;
use deorder_transforms::context::Counterexample;
use deorder_transforms::optimize::pipeline::{Passage, Pipeline};
use rayon::prelude::*;
use serde_json::{Value as Json, json};

use super::check::Output;
use crate::files;
use crate::flags::RuleFlags;
use crate::render::{self, columns, count, indent, verdict};
use crate::session::{Session, Status};
use crate::surroundings::OnDisk;

/// Run a pipeline of rules over many programs, and show its first unsound step, shrunk
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo '{ version: 1, steps: [reorder, forward-store] }' > pass.yaml\n  \
                  deorder pipeline pass.yaml --generate 2000")]
pub struct Args {
    /// The pipeline, a YAML file
    pipeline: PathBuf,
    /// Programs, or folders of them
    #[arg(value_name = "PROGRAM", required_unless_present = "generate")]
    programs: Vec<PathBuf>,
    /// Run it over this many generated programs too
    #[arg(long, value_name = "N")]
    generate: Option<u64>,
    /// The number of the first generated program
    #[arg(long, value_name = "N", default_value_t = 0, requires = "generate")]
    seed: u64,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    output: Output,
}

/// Programs are taken this many at a time, so that the run ends soon after the first unsound one.
const BATCH: u64 = 256;

/// What the programs so far have shown.
#[derive(Default)]
struct Tally {
    programs: u64,
    racy: u64,
    /// For each stage, the number of programs on which it was checked.
    checked: Vec<u64>,
    /// Why a program was not decided, or not reached.
    doubt: Option<String>,
    /// The name of the first program that broke a stage, the stage, and how.
    unsound: Option<(String, usize, Counterexample)>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.output.may_save(session)?;
    let surroundings = OnDisk { session, rules: super::rules::load(session, &args.rules.paths)? };
    let pipeline = Pipeline::parse(&session.source(&args.pipeline)?, &surroundings)?;
    let tally = tally(args, &pipeline, session)?;
    let idle = pipeline.stages.iter().zip(&tally.checked).find(|(_, checked)| **checked == 0);
    let doubt = tally
        .doubt
        .clone()
        .or(idle.map(|(stage, _)| format!("`{}` matched no program without a race", stage.rule.name())))
        .or(session.common.proof.then(|| "no program breaks a step, but that is no proof".to_owned()));
    let rows = (1..).zip(&pipeline.stages).zip(&tally.checked).map(|((number, stage), &checked)| {
        [format!("{number}."), stage.rule.name().to_owned(), format!("checked on {}", count(checked, "program"))]
    });
    let counts = format!(
        "{}, {} of them racy and so no test\n{}",
        count(tally.programs, "program"),
        tally.racy,
        indent(&columns(&rows.collect::<Vec<_>>()))
    );
    let stages = pipeline
        .stages
        .iter()
        .zip(&tally.checked)
        .map(|(stage, checked)| json!({"rule": stage.rule.name(), "checked": checked}));
    let keys = json!({"programs": tally.programs, "racy": tally.racy, "steps": stages.collect::<Json>()});
    let Some((name, index, example)) = tally.unsound else {
        let verdict = if doubt.is_some() { Verdict::Inconclusive } else { Verdict::Sound };
        let summary = doubt.map_or(format!("{verdict} on these programs"), |doubt| format!("{verdict}: {doubt}"));
        session.report(
            || format!("{counts}{summary}\n"),
            || render::json::joined(json!({"verdict": verdict.to_string(), "proved": false, "summary": summary}), keys),
        )?;
        return Ok(verdict.into());
    };
    let (stage, options) = (&pipeline.stages[index], &session.options);
    let example = stage.shrunk(example, options);
    let title = format!("step {} ({}) is the first that is unsound, on {name}", index + 1, stage.rule.name());
    let blame = json!({"step": index + 1, "rule": stage.rule.name(), "file": name});
    session.report(
        || format!("{counts}{title}\n{}", verdict::counterexample(&example, options)),
        || [keys, blame].into_iter().fold(render::json::counterexample(&example, options), render::json::joined),
    )?;
    args.output.save(
        &title,
        &example.refinement,
        [&example.source.to_string(), &example.target.to_string()],
        session,
    )?;
    Ok(Status::Failed)
}

fn tally(args: &Args, pipeline: &Pipeline, session: &Session) -> Result<Tally> {
    let paths = files::expand(&args.programs, &["wm", "litmus", "rs"])?;
    let (shape, options) = (Shape::new(pipeline.stages[0].models[0].kinds()), session.options.serial());
    let total = args.generate.unwrap_or(0).saturating_add(paths.len() as u64);
    let one = |index: u64| -> Result<(String, Passage)> {
        let seed = args.seed.wrapping_add(index.wrapping_sub(paths.len() as u64));
        let (name, program) = match paths.get(index as usize) {
            Some(path) => (path.display().to_string(), session.program(path)?),
            None => (format!("generated program {seed}"), shape.program(seed)),
        };
        Ok((name, pipeline.run(&program, &options)?))
    };
    let mut tally = Tally { checked: vec![0; pipeline.stages.len()], ..Tally::default() };
    options.budget.plan(total);
    while tally.programs < total {
        if let Some(stop) = options.budget.spent() {
            tally.doubt = Some(stop.to_string());
            break;
        }
        let batch = tally.programs..total.min(tally.programs + BATCH);
        for result in session.parallel(|| batch.into_par_iter().map(one).collect::<Vec<_>>())? {
            let (name, passage) = result?;
            options.budget.finished(1);
            tally.programs += 1;
            tally.racy += u64::from(passage.racy);
            passage.applied.iter().for_each(|&stage| tally.checked[stage] += 1);
            tally.doubt = tally
                .doubt
                .or(passage.undecided.map(|(stage, stop)| format!("in step {} on {name}, {stop}", stage + 1)));
            if let Some((stage, example)) = passage.unsound {
                return Ok(Tally { unsound: Some((name, stage, example)), ..tally });
            }
        }
    }
    Ok(tally)
}
