use std::path::PathBuf;

use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_transforms::suite::{self, Case, CaseResult, Standing};
use deorder_transforms::yaml::FileKind;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::files;
use crate::flags::RuleFlags;
use crate::output::PageFlags;
use crate::render::{html, indent, junit, verdict};
use crate::session::{Session, Status};
use crate::shard::{self, Job, ShardFlags};
use crate::surroundings::OnDisk;

/// Run regression suites
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder init demo\n  deorder test demo --filter reuse-load --junit report.xml")]
pub struct Args {
    /// Suites, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the cases with this text in their name; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    shard: ShardFlags,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "test-output")]
pub struct Output {
    /// Write the results as JUnit XML too
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    page: PageFlags,
}

#[derive(Serialize, Deserialize)]
pub struct TestJob {
    suites: Vec<String>,
    filter: Vec<String>,
    /// `--model`, under which the cases that name none run.
    model: Option<String>,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    // The steps of many searches at once would tell nobody anything.
    log::set_max_level(log::LevelFilter::Off);
    let surroundings = OnDisk { session, rules: super::rules::load(session, &args.rules.paths)? };
    let (mut cases, mut errors, mut suites) = (Vec::<Case>::new(), Vec::new(), Vec::new());
    for path in files::expand(&args.paths, &["yaml", "yml"])? {
        let source = session.source(&path)?;
        match suite::load(&source, &surroundings) {
            Ok(own) => cases.extend(own),
            Err(_) if !args.paths.contains(&path) && FileKind::Suite.excludes(&source) => continue,
            Err(error) => errors.push(error),
        }
        suites.push(source.name().to_owned());
    }
    Error::all(errors)?;
    if cases.is_empty() {
        return Err(Error::new("none of the files is a suite, so nothing would be tested").help("a suite has `cases`"));
    }
    let named = |case: &Case, text: &String| case.name.to_lowercase().contains(&text.to_lowercase());
    if let Some(text) = args.filter.iter().find(|text| !cases.iter().any(|case| named(case, text))) {
        return Err(Error::new(format!("no case has `{text}` in its name"))
            .help(did_you_mean(text, cases.iter().map(|case| &case.name))));
    }
    cases.retain(|case| args.filter.is_empty() || args.filter.iter().any(|text| named(case, text)));
    let solve = |units: &[usize]| {
        let options = session.options.serial();
        options.budget.plan(units.len() as u64);
        let results = units.par_iter().with_max_len(1).map(|&unit| cases[unit].run(&options));
        Ok(results.inspect(|_| options.budget.finished(1)).collect())
    };
    shard::run(
        &TestJob { suites, filter: args.filter.clone(), model: session.common.model.clone() },
        cases.len(),
        solve,
        (&args.shard, &args.output),
        session,
    )
}

fn look(standing: Standing) -> (Status, &'static str) {
    match standing {
        Standing::Passed => (Status::Passed, "passed"),
        Standing::Failed => (Status::Failed, "FAILED"),
        Standing::Inconclusive => (Status::Inconclusive, "inconclusive"),
    }
}

fn title(result: &CaseResult) -> String {
    format!("{}:{}: {} under {}", result.suite, result.line, result.name, result.model)
}

fn text(result: &CaseResult) -> String {
    let mut details: String = result.messages.iter().map(|message| format!("{message}\n")).collect();
    if let Some(pair) = result.counterexample.as_ref().filter(|_| result.status == Standing::Failed) {
        details += &verdict::side_by_side(&pair.source, &pair.target);
    }
    format!("{} {}\n{}", look(result.status).1, title(result), indent(&details))
}

fn entry(result: &CaseResult, session: &Session) -> html::Html {
    let models = [&result.model, &result.target_model].map(|name| session.model_named(name).ok());
    let models = models[0].as_ref().zip(models[1].as_ref()).map(Into::into);
    let messages = result.messages.iter().map(|message| html::preformatted(message));
    let shown = result
        .counterexample
        .iter()
        .map(|pair| html::counterexample([&pair.source, &pair.target], models, &session.options));
    let (status, word) = look(result.status);
    let body = messages.chain(shown).collect();
    match result.open.as_ref().filter(|_| status == Status::Passed) {
        Some(step) => html::entry(
            verdict::Grade::Bounded,
            word,
            &title(result),
            &(body + html::paragraph(&format!("not proved: {step}"))),
        ),
        None => html::entry(status, word, &title(result), &body),
    }
}

impl Job for TestJob {
    const COMMAND: &'static str = "test";
    type Record = CaseResult;
    type Output = Output;

    fn may_save(output: &Output, session: &Session) -> Result<()> {
        output.junit.iter().try_for_each(|path| session.may_save(path)).and(output.page.may_save(session))
    }

    fn report(&self, results: &[CaseResult], output: &Output, session: &Session) -> Result<Status> {
        let accepted = |result: CaseResult| if session.common.proof { result.demanding_proof() } else { result };
        let results = &results.iter().cloned().map(accepted).collect::<Vec<CaseResult>>();
        for result in results
            .iter()
            .filter(|result| session.common.json || session.common.verbose || result.status != Standing::Passed)
        {
            session.report(|| text(result), || result)?;
        }
        let number = |standing: Standing| results.iter().filter(|result| result.status == standing).count();
        let unknown = Some(number(Standing::Inconclusive))
            .filter(|&n| n > 0)
            .map(|n| format!(", {n} inconclusive"))
            .unwrap_or_default();
        let summary = format!("{} passed, {} failed{unknown}\n", number(Standing::Passed), number(Standing::Failed));
        if !session.common.json {
            session.print(&summary)?;
        }
        output.junit.iter().try_for_each(|path| session.save(path, &junit::document(results)))?;
        let body = || {
            let mut worst_first: Vec<&CaseResult> = results.iter().collect();
            worst_first.sort_by_key(|result| std::cmp::Reverse(look(result.status).0));
            html::paragraph(&summary) + worst_first.into_iter().map(|result| entry(result, session)).collect()
        };
        output.page.save("Test results", body, session)?;
        Ok(results.iter().map(|result| look(result.status).0).max().unwrap_or_default())
    }
}
