use std::path::PathBuf;

use deorder_checker::frontend::Format;
use deorder_checker::text::{Error, Result};
use deorder_checker::{Model, Program, Verdict};
use deorder_transforms::optimize::{Means, Optimized, Sandbox, Step};
use deorder_transforms::rule::RuleKind;
use deorder_transforms::{Rule, Rules};
use serde_json::{Value as Json, json};

use crate::compilers::program::Compiler;
use crate::output::PageFlags;
use crate::render::html::{self, Html};
use crate::render::json::joined;
use crate::render::{count, indent, verdict};
use crate::sandbox::{self, SandboxFlags};
use crate::session::{Session, Status};
use crate::whole::{self, tune::Subject};

/// Search for the cheapest program that the rules reach, checking each step
#[derive(clap::Args)]
#[command(after_help = "Example:\n  deorder init demo\n  deorder optimize demo/program.wm --weaken --costs power")]
pub struct Args {
    /// The program (.wm, .litmus, Rust, C or C++), or - for standard input
    file: PathBuf,
    /// A rule to use; may be repeated [default: the model's default rules, apart from those that deorder or join threads]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    rule: Vec<String>,
    /// Also try weaker modes and fewer fences that hold for this closed program only
    #[arg(long)]
    weaken: bool,
    /// The most programs to look at in one search of the rules
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    budget: usize,
    #[command(flatten)]
    sandbox: SandboxFlags,
    #[command(flatten)]
    page: PageFlags,
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let (source, compiler) = (session.source(&args.file)?, Compiler::new(&args.sandbox.program, session));
    let Some(program) = args.sandbox.read(&source, &compiler)? else {
        if !args.weaken || !args.rule.is_empty() || args.page.any() {
            let error =
                Error::new(format!("{} goes through a compiler, so only its orderings can be changed", source.name()));
            return Err(error.help("give --weaken, and neither --rule nor --html"));
        }
        let costs = args.sandbox.prepare(&super::rules::load(session, &args.sandbox.rules.paths)?, session)?;
        let subject = Subject::new(&source, &args.sandbox, &compiler)?;
        return whole::unless_stopped(subject.weaken(&session.model()?, &costs), session);
    };
    let (model, all) = (session.model_for(&program)?, super::rules::load(session, &args.sandbox.rules.paths)?);
    let (costs, rules) = (args.sandbox.prepare(&all, session)?, args.chosen(&all, &model)?);
    args.page.may_save(session)?;
    let writable = |result: &Program| sandbox::is_writable(&program, result);
    let freedom = args.sandbox.freedom(&program);
    // If the start can hang already, that is no reason against a step.
    let subject = args
        .sandbox
        .second_look(&source, &compiler)
        .filter(|it| args.weaken && it.confirms(&program, &program, &model));
    let confirms =
        &|result: &Program| subject.as_ref().is_none_or(|subject| subject.confirms(&program, result, &model));
    let sandbox =
        Sandbox { model: &model, costs: &costs, options: &session.options, freedom, confirms, writable: &writable };
    let found = sandbox.optimize(&program, Means { rules: &rules, programs: args.budget, weaken: args.weaken })?;
    // Only a program that is known to refine the start is handed over.
    let best = found.steps.last().filter(|_| found.verdict() == Verdict::Sound).map_or(&program, |step| &step.program);
    let text = args.sandbox.deliver(&program, best, session)?;
    let report = Report {
        args,
        start: &program,
        rules: &rules,
        found: &found,
        prices: [&program, best].map(|own| costs.of(own).price),
        text,
    };
    session.report(|| report.text(), || report.json())?;
    args.page.save(&format!("Optimizing {}", args.file.display()), || report.html(session), session)?;
    Ok(Status::from(found.verdict()).max(if found.stop.is_some() { Status::Inconclusive } else { Status::Passed }))
}

impl Args {
    fn chosen<'a>(&self, all: &'a Rules, model: &Model) -> Result<Vec<&'a Rule>> {
        let mut rules = self.rule.iter().map(|name| all.get(name)).collect::<Result<Vec<&Rule>>>()?;
        if let Some(mapping) = rules.iter().find(|rule| rule.models().is_some()) {
            return Err(Error::new(format!("`{}` is a mapping, and leaves the model", mapping.name()))
                .help("price a mapping with --costs"));
        }
        if rules.is_empty() {
            rules = all.defaults(model)?;
            rules.retain(|rule| {
                rule.kind() != RuleKind::Sequentialize && (rule.kind() != RuleKind::Deorder || rule.reorders())
            });
        }
        if rules.is_empty() && !self.weaken {
            return Err(Error::new(format!("no rule is on by default under {}", model.name()))
                .help("name some with --rule, or use --weaken"));
        }
        Ok(rules)
    }
}

struct Report<'a> {
    args: &'a Args,
    start: &'a Program,
    rules: &'a [&'a Rule],
    found: &'a Optimized,
    /// Before and after.
    prices: [u64; 2],
    text: String,
}

impl Report<'_> {
    /// Where a step holds: in JSON's word, and as a heading.
    fn scope(&self, step: &Step) -> (&'static str, &'static str) {
        let rule = self.rules.iter().find(|rule| Some(rule.name()) == step.rule.as_deref());
        let is_expected = |rule: &Rule| rule.expected(self.found.overall.models.0.name()) == Some(Verdict::Sound);
        let Some(rule) = rule.filter(|rule| step.is_proved || is_expected(rule)) else {
            return ("this-program", "Steps that hold for this program only");
        };
        let is_conditional =
            !rule.conditions().is_empty() || matches!(rule.kind(), RuleKind::Promote | RuleKind::Sequentialize);
        let heading = match (step.is_proved, is_conditional) {
            (true, false) => "Steps that hold in any context",
            (true, true) => "Steps that hold in any context that meets their rule's conditions",
            (false, _) => "Steps that hold for this program, by a rule that is expected to be sound and has no proof",
        };
        (if is_conditional { "conditional" } else { "any-context" }, heading)
    }

    fn summary(&self) -> String {
        let ([before, after], found) = (self.prices, self.found);
        let mut text = format!(
            "cost {before} -> {after} ({}), in {}\n",
            self.args.sandbox.costs,
            count(found.steps.len(), "step")
        );
        text += &match found.verdict() == found.overall.verdict {
            true => format!("the end against the start is {}\n", verdict::headline(&found.overall)),
            false => format!(
                "the end against the start is sound under {}: each step is proved\n",
                found.overall.models.0.name()
            ),
        };
        let limit = if found.out_of_programs { ", and would reach more (raise --budget)" } else { "" };
        text += &format!("the rules reached {}{limit}\n", count(found.programs, "program"));
        for (step, verdict) in &found.rejected {
            text +=
                &format!("left out, as {verdict} here: {}: {}\n", step.rule.as_deref().unwrap_or(""), step.description);
        }
        for step in &found.unwritable {
            let line = self.start.origin.line(step.span).map(|line| format!("line {line}: ")).unwrap_or_default();
            text += &format!("legal, but there is no edit of the text for it: {line}{}\n", step.description);
        }
        if !found.unwritable.is_empty() && Format::of_program(self.start) == Format::Rust {
            text += "with --compile, the orderings are changed in the text itself\n";
        }
        let stop = found.stop.iter().map(|stop| verdict::stop(stop, &self.start.origin));
        text.extend(stop.map(|stop| format!("inconclusive: there may be a cheaper program, because {stop}\n")));
        text
    }

    fn text(&self) -> String {
        let mut text = sandbox::shown(self.start, &self.text);
        let numbered: Vec<(usize, &Step)> = (1..).zip(&self.found.steps).collect();
        for run in numbered.chunk_by(|a, b| self.scope(a.1) == self.scope(b.1)) {
            text +=
                &format!("{}:\n{}", self.scope(run[0].1).1, indent(&sandbox::listing(run.iter().copied(), self.start)));
        }
        text + &self.summary()
    }

    fn json(&self) -> Json {
        let with = |step: &Step, key: &str, value: String| {
            let mut object = sandbox::step_json(step, self.start);
            object[key] = json!(value);
            object
        };
        let found = self.found;
        json!({
            "verdict": found.verdict().to_string(),
            "proved": found.verdict() == Verdict::Sound,
            "model": found.overall.models.0.name(),
            "cost_before": self.prices[0],
            "cost_after": self.prices[1],
            "steps": found.steps.iter().map(|step| joined(with(step, "scope", self.scope(step).0.to_owned()), json!({"proved": step.is_proved}))).collect::<Json>(),
            "rejected": found.rejected.iter().map(|(step, verdict)| joined(with(step, "verdict", verdict.to_string()), json!({"proved": false}))).collect::<Json>(),
            "unwritable": found.unwritable.iter().map(|step| sandbox::step_json(step, self.start)).collect::<Json>(),
            "programs": found.programs,
            "out_of_budget": found.out_of_programs,
            "stopped": found.stop.as_ref().map(ToString::to_string),
            "program": self.text,
        })
    }

    fn html(&self, session: &Session) -> Html {
        let steps = &self.found.steps;
        let texts: Vec<String> =
            [self.start].into_iter().chain(steps.iter().map(|step| &step.program)).map(Program::to_string).collect();
        let panels = (1..).zip(steps).map(|(number, step): (usize, &Step)| {
            let title = sandbox::listing([(number, step)], self.start);
            let scope = self.scope(step).1.replacen("Steps that hold", "This step holds", 1);
            (
                title.trim_end().to_owned(),
                html::paragraph(&format!("{scope}.")) + html::programs(&texts[number - 1], &texts[number]),
            )
        });
        let original = self.start.origin.source.as_ref().map_or("", |source| source.text());
        let whole = (
            "From the start to the end".to_owned(),
            html::refinement(&self.found.overall, [original, &self.text], &session.options),
        );
        html::preformatted(&self.summary()) + html::chain(&panels.chain([whole]).collect::<Vec<(String, Html)>>())
    }
}
