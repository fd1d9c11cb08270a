use std::path::PathBuf;

use deorder_checker::frontend::{self, FunctionPair};
use deorder_checker::program::{Name, Observed};
use deorder_checker::text::{Error, Result, Span};
use deorder_checker::{Model, Program};
use deorder_transforms::context::Search;
use deorder_transforms::functions::{self, FunctionFinding};
use rayon::prelude::*;

use crate::flags::BoundFlags;
use crate::render::{json, verdict};
use crate::session::{Session, Status};

/// Check that every behaviour of a target is a behaviour of its source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder check examples/mp.wm examples/mp-nt.wm")]
pub struct Args {
    /// The program before the transformation (.wm, .litmus, .rs or .ll), or - for standard input
    source: PathBuf,
    /// The program after it
    target: PathBuf,
    /// The target's model [default: the source's, or a litmus file's architecture]
    #[arg(long, value_name = "NAME|FILE.cat")]
    target_model: Option<String>,
    /// Take the two for fragments of one thread, and check them in all contexts
    #[arg(long)]
    open: bool,
    /// Say which name of the target stands for a name of the source, as in 1:r0=0:r2
    #[arg(long, value_name = "SOURCE=TARGET", value_delimiter = ',', value_parser = pairing, conflicts_with = "open")]
    pair: Vec<(Name, Name)>,
    #[command(flatten)]
    bounds: BoundFlags,
}

fn pairing(text: &str) -> Result<(Name, Name), &'static str> {
    let (source, target) = text.split_once('=').ok_or("write it like 1:r0=0:r2")?;
    Ok((source.trim().into(), target.trim().into()))
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let (before, after) = (session.source(&args.source)?, session.source(&args.target)?);
    if let Some(pairs) = frontend::function_pairs(&before, &after)? {
        let model = session.model()?;
        return check_functions(
            &pairs,
            &args.search(&model, &args.target_model(None, &model, session)?, session),
            session,
        );
    }
    let (source, mut target) = (frontend::read(&before)?, frontend::read(&after)?);
    let model = session.model_for(&source)?;
    let implied = target.origin.model.filter(|&implied| Some(implied) != source.origin.model);
    let target_model = args.target_model(implied, &model, session)?;
    let options = &session.options;
    if args.open {
        let finding =
            session.parallel(|| args.search(&model, &target_model, session).fragments(&source, &target))??;
        match session.common.json {
            true => session.print_json(&json::finding(&finding, options))?,
            false => session.print(&verdict::finding(&finding, options))?,
        }
        return Ok(finding.verdict.into());
    }
    args.pair_names(&source, &mut target)?;
    let refinement = deorder_checker::check(&source, &model, &target, &target_model, options)?;
    match session.common.json {
        true => session.print_json(&json::refinement(&refinement, options))?,
        false => session.print(&verdict::refinement(&refinement, options))?,
    }
    Ok(refinement.verdict.into())
}

fn check_functions(pairs: &[FunctionPair], search: &Search<'_>, session: &Session) -> Result<Status> {
    let findings: Vec<FunctionFinding> =
        session.parallel(|| pairs.par_iter().map(|pair| functions::check(pair, search)).collect())?;
    for finding in &findings {
        match session.common.json {
            true => session.print_json(&json::function(finding, search.options))?,
            false => session.print(&verdict::function(finding, search.options))?,
        }
    }
    let verdicts = findings.iter().map(|function| function.finding.verdict);
    if !session.common.json {
        session.print(&verdict::tally(verdicts.clone(), "function"))?;
    }
    Ok(verdicts.map(Status::from).max().unwrap_or_default())
}

impl Args {
    fn target_model(&self, implied: Option<&str>, source_model: &Model, session: &Session) -> Result<Model> {
        self.target_model.as_deref().or(implied).map_or(Ok(source_model.clone()), |name| session.model_named(name))
    }

    fn search<'a>(&self, source_model: &'a Model, target_model: &'a Model, session: &'a Session) -> Search<'a> {
        Search { source_model, target_model, bounds: self.bounds.into(), conditions: &[], options: &session.options }
    }

    /// Writes `--pair` into what the target observes.
    fn pair_names(&self, source: &Program, target: &mut Program) -> Result<()> {
        let observed = source.observed(&deorder_checker::program::Names::of(source));
        for (key, name) in &self.pair {
            if !observed.iter().any(|entry| entry.key == *key) {
                let guess = deorder_checker::text::did_you_mean(key, observed.iter().map(|entry| &entry.key));
                return Err(Error::new(format!("--pair names `{key}`, which the source does not observe")).help(guess));
            }
            target
                .observe
                .get_or_insert_default()
                .insert(0, Observed { key: key.clone(), name: name.clone(), span: Span::NONE });
        }
        Ok(())
    }
}
