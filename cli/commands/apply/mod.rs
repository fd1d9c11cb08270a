mod list;
pub mod result;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use deorder_checker::frontend::{Format, rust};
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Program};
use deorder_transforms::rewrite::{self, Change, Places, Rewrite};
use deorder_transforms::rule::{Rule, RuleKind};
use result::{ResultFlags, Rewritten};
use serde_json::json;

use super::convert;
use crate::flags::RuleFlags;
use crate::render::{count, diff};
use crate::session::{Session, Status};

/// Rewrite a program by a rule, and check the result
#[derive(clap::Args)]
#[command(after_help = "Without --at, every place is rewritten that does not overlap an earlier one.\n\n\
                        Example:\n  deorder init demo\n  deorder apply demo/program.wm --rule forward-store")]
pub struct Args {
    /// The program (.wm, .litmus or .rs), or - for standard input
    file: PathBuf,
    /// The rule: a name that `deorder rules` lists, or a file with one rule
    #[arg(long, short, value_name = "NAME|FILE.yaml")]
    rule: String,
    /// List the places where the rule applies, and those where it is refused
    #[arg(long, conflicts_with_all = ["at", "each", "order", "program", "output", "dot", "svg", "html"])]
    list: bool,
    /// Rewrite only these places, numbered as --list numbers them
    #[arg(long, value_name = "N", value_delimiter = ',')]
    at: Vec<NonZeroUsize>,
    /// Rewrite and check each place by itself
    #[arg(long, conflicts_with_all = ["at", "order", "program", "output", "no_check", "dot", "svg", "html"])]
    each: bool,
    /// Interleave two threads so: the thread of each outermost statement, as in 0,1,1,0
    #[arg(long, value_name = "THREADS", value_delimiter = ',', conflicts_with = "at")]
    order: Vec<usize>,
    /// Print the new program, and not a diff
    #[arg(long)]
    program: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    result: ResultFlags,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    args.result.may_save(session)?;
    let chosen = super::rules::named(&args.rule, &args.rules.paths, session)?;
    let [rule] = &chosen[..] else {
        let names: Vec<&str> = chosen.iter().map(Rule::name).collect();
        let error = Error::new(format!("{} has {}", args.rule, count(chosen.len(), "rule")));
        return Err(error.help(format!("give `--rules {} --rule NAME`, with one of {}", args.rule, names.join(", "))));
    };
    if rule.models().is_some() {
        let error = Error::new(format!("`{}` is a mapping", rule.name()));
        return Err(error.help(format!("use `deorder compile {} --mapping {}`", args.file.display(), rule.name())));
    }
    let program = session.program(&args.file)?;
    let model = session.model_for(&program)?;
    model.accepts(&program)?;
    let places = rule.places(&program, &model);
    if args.list {
        return list::places(rule, &program, &places, session);
    }
    if places.rewrites.is_empty() {
        return Err(places.nowhere(rule, &program));
    }
    if args.each {
        return list::each(rule, &program, &places, &model, session);
    }
    if !args.order.is_empty() {
        let rewrite = interleaving(&args.order, rule, &program, &places)?;
        return report(args, rule, (&program, &model), &[&rewrite], 0, session);
    }
    let chosen = if args.at.is_empty() { rewrite::disjoint(&places.rewrites) } else { numbered(&args.at, &places)? };
    let left = if args.at.is_empty() { places.rewrites.len() - chosen.len() } else { 0 };
    report(args, rule, (&program, &model), &chosen, left, session)
}

fn numbered<'a>(numbers: &[NonZeroUsize], places: &'a Places) -> Result<Vec<&'a Rewrite>> {
    let numbers: std::collections::BTreeSet<usize> = numbers.iter().map(|number| number.get()).collect();
    let chosen = numbers.iter().map(|number| {
        places.rewrites.get(number - 1).ok_or_else(|| {
            let error = Error::new(format!(
                "there is no place {number}: the rule has {}",
                count(places.rewrites.len(), "place")
            ));
            error.help("--list numbers them")
        })
    });
    let chosen = chosen.collect::<Result<Vec<&Rewrite>>>()?;
    if rewrite::disjoint(chosen.iter().copied()).len() < chosen.len() {
        return Err(
            Error::new("some of the places overlap").help("rewrite one, and apply the rule again to the result")
        );
    }
    Ok(chosen)
}

fn interleaving(order: &[usize], rule: &Rule, program: &Program, places: &Places) -> Result<Rewrite> {
    let named: std::collections::BTreeSet<usize> = order.iter().copied().collect();
    for rewrite in &places.rewrites {
        if let Change::Merge(merge) = &rewrite.change
            && named == merge.threads.into()
        {
            return Ok(Rewrite { change: Change::Merge(merge.interleaved(program, order)?), ..rewrite.clone() });
        }
    }
    let error = Error::new(format!("--order must name two threads that `{}` can join", rule.name()));
    Err(error.help("threads count from 0, and --list shows those that can be joined"))
}

/// `left` is the number of places that were passed over because they overlap.
fn report(
    args: &Args,
    rule: &Rule,
    (program, model): (&Program, &Model),
    chosen: &[&Rewrite],
    left: usize,
    session: &Session,
) -> Result<Status> {
    let target = rewrite::apply(program, chosen);
    let name = program.origin.source.as_ref().map_or("", |source| source.name());
    let [before, after] = texts(rule, [program, &target], chosen, session);
    let changes = diff(&before, &after, [name, &format!("{name} after {}", rule.name())]);
    let mut heading = match chosen {
        [one] => format!("{} at {}: {}\n", rule.name(), list::place(program, one.span), one.description()),
        _ => format!("{} at {}\n", rule.name(), count(chosen.len(), "place")),
    };
    if left > 0 {
        heading += &format!(
            "({} left out for overlapping: --list shows all, and --each checks each)\n",
            count(left, "other place")
        );
    }
    let rewritten = Rewritten {
        title: format!("{name} after {}", rule.name()),
        programs: [program, &target],
        models: [model, model],
        texts: [&before, &after],
        shown: format!("{heading}\n{}", if args.program { &after } else { &changes }),
        json: json!({
            "rule": rule.name(),
            "places": chosen.iter().map(|rewrite| list::json(program, rewrite)).collect::<Vec<_>>(),
            "overlapping": left,
            "diff": changes,
        }),
    };
    args.result.deliver(rewritten, session)
}

/// The two programs as texts that can be compared, in the user's language if that can express the new one.
fn texts(rule: &Rule, [program, target]: [&Program; 2], chosen: &[&Rewrite], session: &Session) -> [String; 2] {
    let (format, plain) = (Format::of_program(program), || [program.to_string(), target.to_string()]);
    let Some(source) = &program.origin.source else { return plain() };
    let after = match rewrite::text(program, chosen, target) {
        Ok(after) => after,
        Err(error) => {
            let deorders = rule.kind() == RuleKind::Deorder && !rule.reorders();
            let hint = if deorders { "; a rule that swaps, such as `reorder`, needs no `par`" } else { "" };
            session.note(&format!("note: {error}; the result is given as .wm{hint}"));
            return plain();
        }
    };
    if !convert::written(target, format).is_ok_and(|afresh| afresh == after) {
        return [source.text().to_owned(), after];
    }
    if let Some(Err(error)) = (format == Format::Rust).then(|| rust::edit(source, program, target)) {
        session.note(&format!("note: {error}; the program is written anew"));
    }
    // Against text that was written afresh, a diff of the user's own would show mostly layout.
    [convert::written(program, format).unwrap_or_else(|_| source.text().to_owned()), after]
}
