use std::path::PathBuf;

use deorder_checker::frontend::{self, wm};
use deorder_checker::program::{Quantifier, Question};
use deorder_checker::text::{Error, Result, Span};
use deorder_checker::{Program, Source};
use deorder_transforms::optimize::{Repair, Sandbox, Wish};
use serde_json::{Value as Json, json};

use crate::compilers::program::Compiler;
use crate::render::{count, execution, indent, verdict};
use crate::sandbox::{self, SandboxFlags};
use crate::session::{Session, Status};
use crate::whole::{self, tune::Subject};

/// Find the cheapest fences and stronger modes that remove a race or an outcome, or make a target sound
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
                  echo 'thread { [x]rlx := 1; a := [y]rlx } thread { [y]rlx := 1; b := [x]rlx }' > sb.wm\n  \
                  deorder repair sb.wm --forbid 'a == 0 && b == 0'")]
pub struct Args {
    /// A program that should have no race, and no outcome that its question looks for; or, with TARGET, the source
    file: PathBuf,
    /// A target to repair until it refines the source
    target: Option<PathBuf>,
    /// The outcomes to forbid, in place of the program's own question, as in "a == 1 && b == 0"
    #[arg(long, value_name = "CONDITION", conflicts_with = "target")]
    forbid: Option<String>,
    /// The target's model [default: the source's, or a litmus file's architecture]
    #[arg(long, value_name = "NAME|FILE.cat", requires = "target")]
    target_model: Option<String>,
    #[command(flatten)]
    sandbox: SandboxFlags,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let (file, target) =
        (session.source(&args.file)?, args.target.as_ref().map(|path| session.source(path)).transpose()?);
    let (changed, compiler) = (target.as_ref().unwrap_or(&file), Compiler::new(&args.sandbox.program, session));
    let read = |source| args.sandbox.read(source, &compiler);
    let (Some(mut first), second @ (None | Some(Some(_)))) = (read(&file)?, target.as_ref().map(read).transpose()?)
    else {
        if args.forbid.is_some() || target.is_some() && !args.sandbox.client.is_empty() {
            let error = Error::new(format!(
                "{} goes through a compiler, and is repaired until it has no bug or refines one source",
                changed.name()
            ));
            return Err(
                error.help("put an assertion in the program in place of --forbid, and give --client with one file")
            );
        }
        let (source_model, costs) = (
            session.model()?,
            args.sandbox.prepare(&super::rules::load(session, &args.sandbox.rules.paths)?, session)?,
        );
        let model = session.target_model(args.target_model.as_deref(), None, &source_model)?;
        let source = target.as_ref().map(|_| (&file, &source_model));
        return whole::unless_stopped(
            Subject::new(changed, &args.sandbox, &compiler)?.repair(source, &model, &costs),
            session,
        );
    };
    let mut second = second.flatten();
    let original = second.clone().unwrap_or_else(|| first.clone());
    let first_model = session.model_for(&first)?;
    let implied = second.as_mut().and_then(|target| frontend::align(&mut first, target));
    let model = session.target_model(args.target_model.as_deref(), implied, &first_model)?;
    if let Some(text) = &args.forbid {
        let condition = wm::condition(&Source::new("--forbid", text))?;
        first.question = Some(Question { quantifier: Quantifier::NotExists, condition, span: Span::NONE });
    }
    let (program, wish) =
        second.as_ref().map_or((&first, Wish::Forbid), |target| (target, Wish::Refine(&first, &first_model)));
    // What was added in order to ask is no part of the user's program.
    let as_given = |result: &Program| {
        let mut given = original.clone();
        given.threads.clone_from(&result.threads);
        given
    };
    let costs = args.sandbox.prepare(&super::rules::load(session, &args.sandbox.rules.paths)?, session)?;
    let writable = |result: &Program| sandbox::is_writable(&original, &as_given(result));
    let subject = args.sandbox.second_look(changed, &compiler);
    let confirms =
        &|result: &Program| subject.as_ref().is_none_or(|it| it.confirms(&original, &as_given(result), &model));
    let freedom = args.sandbox.freedom(program);
    let repair =
        Sandbox { model: &model, costs: &costs, options: &session.options, freedom, confirms, writable: &writable }
            .repair(program, wish)?;
    let steps = match repair {
        Repair::Found(steps) => steps,
        Repair::Impossible => {
            let summary = format!("no fences or stronger modes of {} repair it", model.name());
            return unrepaired(&summary, Status::Failed, session);
        }
        Repair::Unwritable(span) => {
            let place = execution::place(&program.origin, span);
            let summary = format!("inconclusive: a repair may need a change that has no edit in the text, at {place}");
            return unrepaired(&summary, Status::Inconclusive, session);
        }
        Repair::Unknown(stop) => {
            return unrepaired(
                &format!("inconclusive: {}", verdict::stop(&stop, &program.origin)),
                Status::Inconclusive,
                session,
            );
        }
    };
    let repaired = as_given(steps.last().map_or(program, |step| &step.program));
    let (text, [before, after]) =
        (args.sandbox.deliver(&original, &repaired, session)?, [&original, &repaired].map(|own| costs.of(own).price));
    let vacuous = steps.is_empty()
        && second.is_some()
        && deorder_checker::check(&first, &first_model, program, &model, &session.options)?.vacuous;
    let summary = match steps.len() {
        0 if vacuous => format!(
            "there is nothing to repair under {}, but VACUOUSLY: the source is undefined, so any target refines it",
            model.name()
        ),
        0 => format!("there is nothing to repair under {}", model.name()),
        changes => format!(
            "repaired under {} by {}: cost {before} -> {after} ({})",
            model.name(),
            count(changes, "change"),
            args.sandbox.costs
        ),
    };
    let shown = || match steps.as_slice() {
        [] => format!("{summary}\n"),
        _ => format!(
            "{}{summary}\n{}",
            sandbox::shown(&original, &text),
            indent(&sandbox::listing((1..).zip(&steps), program))
        ),
    };
    let listed: Json = steps.iter().map(|step| sandbox::step_json(step, program)).collect();
    session.report(shown, || json!({"repaired": true, "summary": summary, "cost_before": before, "cost_after": after, "steps": listed, "program": text}))?;
    Ok(Status::Passed)
}

fn unrepaired(summary: &str, status: Status, session: &Session) -> Result<Status> {
    let repaired = (status == Status::Failed).then_some(false);
    session.report(|| format!("{summary}\n"), || json!({"repaired": repaired, "summary": summary}))?;
    Ok(status)
}
