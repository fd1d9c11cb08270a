mod report;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use deorder_checker::program::Kind;
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Model, Verdict};
use deorder_transforms::context::{Bounds, Condition, Coverage, Finding, Search};
use deorder_transforms::suite::Pair;
use deorder_transforms::table::{Cell, TableKind};
use serde::{Deserialize, Serialize};

use crate::flags::{BoundFlags, ConditionFlags, RuleFlags};
use crate::output::PageFlags;
use crate::render::verdict::{self, Grade};
use crate::session::{Session, Status};
use crate::shard::{self, Job, ShardFlags};

/// Derive which pairs of events a model lets one reorder, deorder or merge
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  deorder table --model tso\n  deorder table --model rc11 --cell 'W.sc; R.na'")]
pub struct Args {
    /// What to do to each pair of neighbours
    #[arg(long, value_enum, default_value = "reorder")]
    kind: KindFlag,
    /// Decide only this cell, as in 'W.sc; R.na', and show its counterexample
    #[arg(long, value_name = "FIRST;SECOND")]
    cell: Option<String>,
    #[command(flatten)]
    conditions: ConditionFlags,
    /// Compare with the table of this model
    #[arg(long, value_name = "NAME|FILE.cat")]
    against_model: Option<String>,
    /// Compare with the cells that this rule allows, or that the rules of this file allow
    #[arg(long, value_name = "NAME|FILE.yaml", conflicts_with = "against_model")]
    against_rule: Option<String>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    bounds: BoundFlags,
    #[command(flatten)]
    output: TableOutput,
    #[command(flatten)]
    shard: ShardFlags,
}

#[derive(ValueEnum, Clone, Copy)]
enum KindFlag {
    /// Swap them
    Reorder,
    /// Leave them unordered
    Deorder,
    /// Make one do the work of both
    Merge,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Format {
    /// A grid for the terminal
    #[default]
    Text,
    /// A Markdown table
    Markdown,
    /// A rule file that allows the sound cells
    Rules,
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct TableOutput {
    /// How to print a table
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json")]
    format: Format,
    /// Write the counterexamples of a table's unsound cells as a suite
    #[arg(long, value_name = "FILE")]
    save_cells: Option<PathBuf>,
    #[command(flatten)]
    pub page: PageFlags,
}

/// A cell as it is written, such as `["W.sc", "R.na"]`.
type CellName = [String; 2];

fn name(cell: Cell) -> CellName {
    [cell.0, cell.1].map(|(kind, mode)| kind.dotted(mode))
}

/// What a table is compared with.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Against {
    /// These cells of that model are the job's last units.
    Model {
        name: String,
        cells: Vec<CellName>,
    },
    Rule {
        name: String,
        allowed: Vec<CellName>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct TableJob {
    model: String,
    kind: TableKind,
    requires: Vec<Condition>,
    bounds: Bounds,
    /// One unit each.
    cells: Vec<CellName>,
    /// Whether just one cell was asked for.
    single: bool,
    against: Option<Against>,
}

/// The finding for one cell.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Record {
    Sound { coverage: Coverage, open: Option<String> },
    Unsound { reason: String, summary: String, counterexample: Pair },
    Inconclusive { summary: String, open: Option<String> },
}

impl Record {
    /// With `explained`, the summary of a counterexample is its whole explanation.
    fn new(finding: Finding, explained: bool, session: &Session) -> Record {
        match (finding.counterexample, finding.stop) {
            (Some(example), _) => Record::Unsound {
                reason: example.refinement.reason.as_ref().map_or("", |reason| reason.name()).to_owned(),
                summary: match explained {
                    true => verdict::counterexample(&example, &session.options).trim_end().to_owned(),
                    false => verdict::headline(&example.refinement),
                },
                counterexample: Pair::of(&example.source, &example.target),
            },
            (_, Some(stop)) => Record::Inconclusive { summary: format!("inconclusive: {stop}"), open: finding.open },
            _ => Record::Sound { coverage: finding.coverage, open: finding.open },
        }
    }

    /// The record as the user takes it, who may ask for proofs.
    fn accepted(&self, session: &Session) -> Record {
        match self {
            Record::Sound { coverage, open: Some(step) } => {
                Record::new(session.accepted(Finding::bounded(coverage.clone(), step)), false, session)
            }
            _ => self.clone(),
        }
    }

    fn grade(&self) -> Grade {
        match self {
            Record::Sound { coverage, .. } => Grade::new(Verdict::Sound, coverage.is_proof()),
            Record::Unsound { .. } => Grade::Unsound,
            Record::Inconclusive { .. } => Grade::Inconclusive,
        }
    }

    fn verdict(&self) -> Verdict {
        self.grade().verdict()
    }

    /// What it covers, and the step of the proof that is open.
    fn grounds(&self) -> (&Coverage, Option<&str>) {
        match self {
            Record::Sound { coverage, open } => (coverage, open.as_deref()),
            Record::Inconclusive { open, .. } => (&Coverage::Nothing, open.as_deref()),
            Record::Unsound { .. } => (&Coverage::Nothing, None),
        }
    }

    /// The summary, with why it is proved or is not.
    fn explained(&self) -> String {
        let (coverage, open) = self.grounds();
        format!("{}\n{}", self.summary(), verdict::grounds(coverage, open))
    }

    fn example(&self) -> Option<&Pair> {
        if let Record::Unsound { counterexample, .. } = self { Some(counterexample) } else { None }
    }

    fn summary(&self) -> String {
        match self {
            Record::Sound { coverage, .. } => verdict::sound(coverage),
            Record::Unsound { summary, .. } | Record::Inconclusive { summary, .. } => summary.clone(),
        }
    }
}

impl Job for TableJob {
    const COMMAND: &'static str = "table";
    type Record = Record;
    type Output = TableOutput;

    fn may_save(output: &TableOutput, session: &Session) -> Result<()> {
        output.save_cells.iter().try_for_each(|path| session.may_save(path))?;
        output.page.may_save(session)
    }

    fn report(&self, records: &[Record], output: &TableOutput, session: &Session) -> Result<Status> {
        let records: Vec<Record> = records.iter().map(|record| record.accepted(session)).collect();
        report::Table::new(self, &records)?.report(output, session)
    }
}

pub fn run(args: &Args, session: &Session) -> Result<Status> {
    let kind = match args.kind {
        KindFlag::Reorder => TableKind::Reorder,
        KindFlag::Deorder => TableKind::Deorder,
        KindFlag::Merge => TableKind::Merge,
    };
    let requires: Vec<Condition> =
        Condition::ALL.into_iter().filter(|known| args.conditions.requires.contains(known)).collect();
    let (model, bounds) = (session.model()?, args.bounds.into());
    let other = args.against_model.as_deref().map(|name| session.model_named(name)).transpose()?;
    let search = |model| Search {
        source_model: model,
        target_model: model,
        bounds,
        conditions: &requires,
        options: &session.options,
    };
    let mut cells = kind.cells(&search(&model));
    if let Some(text) = &args.cell {
        cells = vec![chosen(text, &cells, kind, &model)?];
    }
    let mut other_cells = other.as_ref().map_or(Vec::new(), |other| kind.cells(&search(other)));
    other_cells.retain(|cell| cells.contains(cell));
    let against = match (&other, &args.against_rule) {
        (Some(other), _) if other_cells.is_empty() => {
            let message = format!("{} and {} have no cell in common", model.name(), other.name());
            return Err(Error::new(message).help("`deorder models` lists the kinds of events that each model has"));
        }
        (Some(other), _) => Some(Against::Model {
            name: other.name().to_owned(),
            cells: other_cells.iter().copied().map(name).collect(),
        }),
        (_, Some(rule)) => {
            Some(Against::Rule { name: rule.clone(), allowed: allowed(rule, kind, &model, &args.rules, session)? })
        }
        _ => None,
    };
    let job = TableJob {
        model: model.name().to_owned(),
        kind,
        requires: requires.clone(),
        bounds,
        cells: cells.iter().copied().map(name).collect(),
        single: args.cell.is_some(),
        against,
    };
    let solve = |units: &[usize]| {
        let (own, theirs) = units.split_at(units.partition_point(|&unit| unit < cells.len()));
        let mut findings = kind.solve(&own.iter().map(|&unit| cells[unit]).collect::<Vec<Cell>>(), &search(&model))?;
        if let Some(other) = &other {
            let theirs: Vec<Cell> = theirs.iter().map(|&unit| other_cells[unit - cells.len()]).collect();
            findings.append(&mut kind.solve(&theirs, &search(other))?);
        }
        Ok(findings.into_iter().map(|finding| Record::new(finding, job.single, session)).collect())
    };
    shard::run(&job, cells.len() + other_cells.len(), solve, (&args.shard, &args.output), session)
}

/// The one of `cells` that `text` names.
fn chosen(text: &str, cells: &[Cell], kind: TableKind, model: &Model) -> Result<Cell> {
    let words: Vec<&str> = text.split([';', ',', ' ']).filter(|word| !word.is_empty()).collect();
    let [first, second] = words[..] else {
        return Err(
            Error::new(format!("`{text}` is no cell")).help("name two kinds of events, as in --cell 'W.sc; R.na'")
        );
    };
    let event = |word: &str| {
        Kind::from_dotted(word).filter(|event| model.kinds().contains(event)).ok_or_else(|| {
            let known = model.kinds().iter().map(|(kind, mode)| kind.dotted(*mode));
            Error::new(format!("the tables of {} have no `{word}`", model.name())).help(did_you_mean(word, known))
        })
    };
    let cell = (event(first)?, event(second)?);
    if cells.contains(&cell) {
        return Ok(cell);
    }
    Err(Error::new(format!("the {kind} table has no cell `{first}; {second}`")).help(match kind.fragments(cell) {
        Some(_) => "these two events break --requires by themselves",
        None => "a fence merges only with a fence",
    }))
}

/// The cells that a rule allows, or that the rules of a file do which make this kind of table.
fn allowed(
    wanted: &str,
    kind: TableKind,
    model: &Model,
    flags: &RuleFlags,
    session: &Session,
) -> Result<Vec<CellName>> {
    let is_file = Path::new(wanted).extension().is_some_and(|extension| extension == "yaml" || extension == "yml");
    let paths: Vec<PathBuf> = flags.paths.iter().cloned().chain(is_file.then(|| wanted.into())).collect();
    let rules = super::rules::load(session, &paths)?;
    let chosen = if is_file { rules.of_file(wanted)?.iter().collect() } else { vec![rules.get(wanted)?] };
    let cells = kind.allowed_by(&chosen, model).ok_or_else(|| {
        let error = Error::new(format!("`{wanted}` holds no {kind} table"));
        error.help("compare --kind reorder or deorder with a rule of kind `deorder`, and --kind merge with one of kind `rewrite`")
    })?;
    Ok(cells.into_iter().map(name).collect())
}
