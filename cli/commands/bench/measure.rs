//! Runs the two sides of one benchmark in turn, and checks their answers.

use deorder_checker::explore::Budget;
use deorder_checker::text::Result;
use serde::Serialize;

use super::catalogue::Benchmark;
use super::process::Run;
use super::{Args, answers};

#[derive(Serialize)]
pub struct Measured {
    pub name: String,
    pub deorder: Option<Figures>,
    pub against: Option<&'static str>,
    pub other: Option<Figures>,
    /// The other's time over deorder's.
    pub ratio: Option<f64>,
    /// `None` if a run was skipped or killed.
    pub right: Option<bool>,
    pub answer: String,
}

#[derive(Clone, Copy, Serialize)]
pub struct Figures {
    pub seconds: f64,
    pub peak_bytes: Option<u64>,
}

pub fn measure(benchmark: &Benchmark, args: &Args, budget: &Budget) -> Result<Measured> {
    let (against, other) = benchmark.against.as_ref().map(|(name, call)| (*name, call)).unzip();
    let name = benchmark.name.clone();
    let mut measured =
        Measured { name, deorder: None, against, other: None, ratio: None, right: None, answer: String::new() };
    if let Some(file) = &benchmark.lacks {
        measured.answer = format!("skipped: it needs {file}, from the project's root");
        return Ok(measured);
    }
    // The two take turns, so that a change in the machine's load falls on both. One that was killed is not run again.
    let mut sides = [Some(&benchmark.ours), other].map(|call| call.map(|call| (call, Vec::new())));
    let mut scale = 1.0;
    for _ in 0..args.runs.get() {
        let mut runs: [Option<Run>; 2] = [None, None];
        for (side, run) in sides.iter_mut().zip(&mut runs) {
            let Some((call, all)) = side else { continue };
            *run = call.run(&budget.within(args.run_timeout))?;
            match run {
                Some(run) => all.push(Figures { seconds: run.seconds, peak_bytes: run.peak_bytes }),
                None => *side = None,
            }
        }
        let [Some(ours), theirs] = &runs else { break };
        match benchmark.check.apply(ours, theirs.as_ref()) {
            Ok(answer) => (measured.right, measured.answer) = (Some(true), answer),
            Err(fault) => {
                (measured.right, measured.answer) = (Some(false), format!("FAILED: {fault}"));
                return Ok(measured);
            }
        }
        if benchmark.per_execution
            && let (Some(own), Some(others)) =
                (answers::executions(ours), theirs.as_ref().and_then(answers::executions))
        {
            scale = own as f64 / others as f64;
        }
    }
    [measured.deorder, measured.other] = sides.map(|side| side.map(|(_, all)| summarize(all)));
    measured.ratio = measured.deorder.zip(measured.other).map(|(ours, theirs)| theirs.seconds / ours.seconds * scale);
    if measured.deorder.is_none() || (other.is_some() && measured.other.is_none()) {
        let who = against.filter(|_| measured.deorder.is_some()).unwrap_or("deorder");
        (measured.right, measured.answer) = (None, format!("{who} was stopped before its end (see --run-timeout)"));
    }
    Ok(measured)
}

/// The median time, and the greatest peak.
fn summarize(mut all: Vec<Figures>) -> Figures {
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let seconds = all[(all.len() - 1) / 2].seconds.midpoint(all[all.len() / 2].seconds);
    Figures { seconds, peak_bytes: all.iter().filter_map(|figures| figures.peak_bytes).max() }
}
