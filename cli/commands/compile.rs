use std::path::PathBuf;

use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_transforms::rule::{Rule, Rules};
use serde_json::json;

use super::apply::result::{ResultFlags, Rewritten};
use crate::flags::RuleFlags;
use crate::session::{Session, Status};

/// Compile a program by a mapping, and check the target against it across the two models
#[derive(clap::Args)]
#[command(after_help = "The source's model is the one that the mapping names, unless --model names another.\n\n\
                        Example:\n  deorder init demo\n  deorder compile demo/program.wm --mapping x86")]
pub struct Args {
    /// The program (.wm, .litmus or .rs), or - for standard input
    file: PathBuf,
    /// The mapping: a name that `deorder rules` lists
    #[arg(long, value_name = "NAME")]
    mapping: String,
    /// The target's model [default: the one that the mapping names]
    #[arg(long, value_name = "NAME|FILE.cat")]
    target_model: Option<String>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    result: ResultFlags,
}

/// The mapping called `name`, with its two models.
fn mapping<'a>(rules: &'a Rules, name: &str) -> Result<(&'a Rule, (&'a str, &'a str))> {
    if let Some(found) = rules.get(name).ok().and_then(|rule| Some((rule, rule.models()?))) {
        return Ok(found);
    }
    let names: Vec<&str> = rules.all()?.into_iter().filter(|rule| rule.models().is_some()).map(Rule::name).collect();
    let family: Vec<&str> = names.iter().copied().filter(|own| own.starts_with(name)).collect();
    let help = if family.is_empty() { did_you_mean(name, names) } else { format!("choose from {}", family.join(", ")) };
    Err(Error::new(format!("there is no mapping `{name}`")).help(help))
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.result.may_save(session)?;
    let rules = super::rules::load(session, &args.rules.paths)?;
    let (rule, (model, target_model)) = mapping(&rules, &args.mapping)?;
    let chosen = |given: Option<&str>, own: &str| {
        given.map_or_else(|| session.model_of_rule(rule, own, rule.written.1), |name| session.model_named(name))
    };
    let model = chosen(session.common.model.as_deref(), model)?;
    let target_model = chosen(args.target_model.as_deref(), target_model)?;
    let program = session.program(&args.file)?;
    model.accepts(&program)?;
    let target = rule.lower(&program)?;
    target_model
        .accepts(&target)
        .map_err(|error| error.help(format!("`{}` has no case that translates it for that model", rule.name())))?;
    let (name, written) = program.origin.source.as_ref().map_or(("", ""), |source| (source.name(), source.text()));
    let text = target.to_string();
    let rewritten = Rewritten {
        title: format!("{name} compiled by {}", rule.name()),
        programs: [&program, &target],
        models: [&model, &target_model],
        texts: [written, &text],
        shown: text.clone(),
        json: json!({"mapping": rule.name()}),
    };
    args.result.deliver(rewritten, session)
}
