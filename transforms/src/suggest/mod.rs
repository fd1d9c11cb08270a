//! Finds the weakest `where` and `requires` under which a rule is proved.
//!
//! The rule's own conditions are set aside. Take `$a := [$x]$o; $b := [$x]$p ~> $a := [$x]$o; $b := $a`.
//!
//! 1. `space` lists the bindings: here, the sixteen pairs of modes.
//! 2. `survey` asks the prover about each, under each set of requirements.
//! 3. `describe` writes the proved ones as a short condition, such as `$p <= $o`, with the help of `atoms` and `shorten`.
//!    For each part of it, it names the instances that only this part keeps out, and the search then refutes one.
//! 4. If nothing is proved, `repair` looks for a fence or a stronger mode in `to`.
//!
//! A requirement shuts out programs and may let in instances, so neither rule is weaker than the other. Each set of
//! requirements that lets in more therefore gets a rule of its own.
//!
//! A *binding* gives each variable of the rule a value, and is one *point* of a *space*. A *run* is what a `$S` stands for, and a *ban*
//! is one limit on a run, such as "no acquire load". An *answer* is a set of bans under which a point is proved.

mod atoms;
mod describe;
mod draft;
mod repair;
mod shorten;
mod space;
mod survey;
mod whole;
mod writer;

use std::time::Duration;

use deorder_checker::Verdict;
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::Result;
use describe::{Edge, describe};
pub use draft::{CaseText, Content, Draft, HEADER};
use rayon::prelude::*;
use space::Space;
use survey::Survey;
use writer::Writer;

use crate::context::{Condition, Finding, Search};
use crate::optimize::Costs;
use crate::rule::{Body, Event, Range, Rule, Table};
use crate::verify::Plan;

pub struct Request<'a> {
    pub rule: &'a Rule,
    /// If it has conditions, they are the only requirements to be tried.
    pub search: Search<'a>,
    /// The model as the `expect` of a rule file names it.
    pub model: &'a str,
    /// Whether variables stand for the modes of assembly even if the rule's do not.
    pub asm: bool,
    pub costs: &'a Costs,
    /// How long to look for counterexamples, in all.
    pub patience: Duration,
}

impl Request<'_> {
    /// A rule with this content, which has the old rule's name and expects a proof.
    fn draft(&self, content: Content) -> Draft {
        let (about, cite) = (self.rule.about.clone(), self.rule.cite.clone());
        Draft { about, cite, expect: Some((self.model.to_owned(), "proved")), ..Draft::new(self.rule.name(), content) }
    }
}

pub struct Suggestion {
    pub rules: Vec<Suggested>,
    /// For each case that nothing makes provable, one of its instances.
    pub beyond_repair: Vec<Refutation>,
}

pub struct Suggested {
    pub draft: Draft,
    /// What `verify` says of the draft.
    pub finding: Finding,
    /// The old and the new `to` of each case that had to change.
    pub repairs: Vec<[String; 2]>,
    /// Whether each replacement is just its pattern, as when a repair undoes the whole rule.
    pub changes_nothing: bool,
    pub loosenings: Vec<Loosening>,
}

/// Why one part of a suggested rule is needed.
pub struct Loosening {
    /// The block of a table, as in `W; R`.
    pub block: Option<String>,
    /// A comparison, a limit on a run, or a requirement. It is `None` for a block that admits nothing.
    pub part: Option<String>,
    pub refutation: Refutation,
}

/// An instance that has no proof, and what the search says of it.
pub struct Refutation {
    pub instance: String,
    pub finding: Finding,
}

impl Suggestion {
    pub fn verdict(&self) -> Verdict {
        let failed = self.beyond_repair.iter().map(|own| own.finding.clone().demanding_proof().verdict);
        let drafts = self.rules.iter().map(|own| own.finding.clone().demanding_proof().verdict);
        failed.chain(drafts).max().unwrap_or(Verdict::Inconclusive)
    }
}

pub fn suggest(request: &Request<'_>) -> Result<Suggestion> {
    let Request { rule, search, .. } = *request;
    if matches!(rule.body, Body::Promote { .. } | Body::Sequentialize(_) | Body::Mapping { .. }) {
        return whole::suggest(request);
    }
    let model = search.source_model;
    let asm = request.asm || space::has_asm(rule, model);
    let mut spaces = space::of(rule, model, Range::with_asm(asm))?;
    spaces.retain(|space| !space.points.is_empty());
    if spaces.is_empty() {
        let error = rule.error(format!("`{}` has no instance under {}", rule.name(), model.name()));
        return Err(error.help("name a model that has its modes with --model, or add --asm"));
    }
    let requirements = requirements(&search);
    let shared = Plan::empty(rule, search);
    let plans: Vec<Plan<'_>> = requirements.iter().map(|conditions| shared.under(conditions)).collect();
    let mut surveys: Vec<Vec<Survey<'_>>> = spaces.par_iter().map(|space| survey(space, &plans)).collect();
    let is_hopeless = |surveys: &[Survey<'_>]| surveys.iter().all(|survey| survey.proved().is_clear());
    let repair = |own: &Vec<Survey<'_>>| {
        let case = own[0].space.case().filter(|_| is_hopeless(own))?;
        // Under the last plan, which requires the most, a repair is the most likely. Under the first it is worth the most.
        [plans.first(), plans.last().filter(|_| plans.len() > 1)]
            .into_iter()
            .flatten()
            .find_map(|plan| repair::cheapest(case, plan, request.costs))
    };
    let repaired: Vec<Option<Space>> = surveys.iter().map(repair).collect();
    let mut repairs = Vec::new();
    for (own, new) in surveys.iter_mut().zip(&repaired) {
        let Some(new) = new else { continue };
        repairs
            .extend(own[0].space.case().zip(new.case()).map(|(old, new)| [old.to.text.clone(), new.to.text.clone()]));
        *own = survey(new, &plans);
    }
    if let Some(stop) = search.options.budget.spent() {
        let unfinished = Refutation { instance: rule.name().to_owned(), finding: Finding::stopped(stop) };
        return Ok(Suggestion { rules: Vec::new(), beyond_repair: vec![unfinished] });
    }
    let options = search.options.clone().with_timeout(request.patience);
    let writer = Writer { request, asm, plans: &plans, surveys: &surveys, options: &options };
    // A block of a table may admit nothing, as long as another admits something.
    let admits_nothing = surveys.iter().all(|own| is_hopeless(own));
    let is_lost = |own: &&Vec<Survey<'_>>| is_hopeless(own) && (own[0].space.case().is_some() || admits_nothing);
    let lost: Vec<Edge> = surveys.iter().filter(is_lost).flat_map(|own| describe(&own[0]).edges).collect();
    let beyond_repair = writer.refute(&lost.iter().collect::<Vec<&Edge>>(), 0);
    let mut levels: Vec<usize> = (0..plans.len()).filter(|&level| writer.is_worthwhile(level)).collect();
    // The rule keeps its name for the requirements that it had, or else for the fewest.
    let is_own = |level: usize| {
        Condition::ALL.iter().all(|own| requirements[level].contains(own) == rule.conditions().contains(own))
    };
    levels.sort_by_key(|&level| !is_own(level));
    let rules = levels.iter().map(|&level| writer.rule(level, level == levels[0], &repairs));
    Ok(Suggestion { rules: rules.collect::<Result<_>>()?, beyond_repair })
}

/// The sets of requirements to try. Each comes after its subsets.
fn requirements(search: &Search<'_>) -> Vec<Vec<Condition>> {
    if !search.conditions.is_empty() {
        return vec![search.conditions.to_vec()];
    }
    let kinds = search.source_model.kinds();
    let matters = |condition: &Condition| match condition {
        Condition::NoMixedSc => kinds.iter().any(|&(kind, mode)| kind != Kind::Fence && mode == Mode::Sc),
        Condition::NoAsm => kinds.iter().any(|own| own.1.is_asm()) && !kinds.iter().all(|own| own.1.is_asm()),
    };
    Condition::ALL.into_iter().filter(matters).fold(vec![Vec::new()], |sets: Vec<Vec<Condition>>, condition| {
        let with: Vec<Vec<Condition>> = sets.iter().map(|set| [&set[..], &[condition]].concat()).collect();
        [sets, with].concat()
    })
}

/// Whether the requirements of `plan` are some of those of `other`, but not all.
fn requires_less(plan: &Plan<'_>, other: &Plan<'_>) -> bool {
    let [own, required] = [plan.search().conditions, other.search().conditions];
    own.len() < required.len() && own.iter().all(|own| required.contains(own))
}

fn weaker<'a, 'b>(surveys: &'a [Survey<'b>], plan: &Plan<'_>) -> Vec<&'a Survey<'b>> {
    surveys.iter().filter(|survey| requires_less(survey.plan, plan)).collect()
}

/// One survey for each plan.
fn survey<'a>(space: &'a Space, plans: &'a [Plan<'a>]) -> Vec<Survey<'a>> {
    let mut surveys = Vec::new();
    for plan in plans {
        let stronger: Vec<&Plan<'_>> = plans.iter().rev().filter(|other| requires_less(plan, other)).collect();
        let next = Survey::new(space, plan, &weaker(&surveys, plan), &stronger);
        let (proved, required) = (next.proved().count_ones(..), plan.search().conditions);
        log::debug!("requiring {required:?}: {proved} of {} bindings are proved", space.points.len());
        surveys.push(next);
    }
    surveys
}

/// For each block of a table over `kinds` that has one of the `admitted` cells, a short condition on `$o1` and `$o2`
/// that holds for just those.
pub fn blocks(kinds: &[Event], admitted: &[(Event, Event)]) -> Vec<([Kind; 2], String)> {
    let mut cells: Vec<(Event, Event)> =
        kinds.iter().flat_map(|&first| kinds.iter().map(move |&second| (first, second))).collect();
    cells.sort_by_key(|&cell| space::block(cell));
    let describe = |cells: &[(Event, Event)]| {
        let bindings: Vec<_> = cells.iter().map(|cell| Table::binding(cell.0, cell.1)).collect();
        let [wanted, unwanted] =
            [true, false].map(|truth| atoms::set_of(cells, |cell| admitted.contains(cell) == truth));
        let (kinds, bindings) = (space::block(cells[0]), bindings.iter().collect::<Vec<_>>());
        (!wanted.is_clear())
            .then(|| (kinds, atoms::condition(&Table::variables(kinds), &bindings, &wanted, &unwanted).to_string()))
    };
    cells.chunk_by(|&first, &second| space::block(first) == space::block(second)).filter_map(describe).collect()
}
