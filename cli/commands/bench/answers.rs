//! Reads what the tools print, and checks that they agree.

use std::collections::{BTreeMap, BTreeSet};

use super::process::Run;

/// What must hold of deorder's run and of the run that it is compared with, if there is one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    /// deorder ends with this exit status.
    Status(i32),
    /// Both finish a workload and find no race in it.
    RaceFree,
    /// As `RaceFree`, and they count the same executions.
    Executions,
    /// Both print the same states for each of this many litmus tests.
    States(usize),
}

impl Check {
    /// What was found to agree, or what is wrong.
    pub fn apply(self, ours: &Run, theirs: Option<&Run>) -> Result<String, String> {
        let expected = if let Check::Status(status) = self { status } else { 0 };
        for (run, who) in [(ours, "deorder")].into_iter().chain(theirs.map(|run| (run, "the other run"))) {
            if run.status != Some(expected) {
                let status = run.status.map_or("a signal".to_owned(), |status| format!("status {status}"));
                return Err(format!(
                    "{who} ended with {status}: {}",
                    run.stderr.lines().next().unwrap_or("no message")
                ));
            }
        }
        match self {
            Check::Status(status) => Ok(format!("exit status {status}")),
            Check::RaceFree | Check::Executions => {
                let count = |run: &Run| executions(run).ok_or("a run found a race, or gave no count");
                match (count(ours)?, theirs.map(count).transpose()?) {
                    (ours, Some(theirs)) if ours != theirs => {
                        let both = format!("{ours} and {theirs} executions");
                        if self == Check::Executions { Err(both) } else { Ok(both) }
                    }
                    (ours, _) => Ok(crate::render::count(ours, "execution")),
                }
            }
            Check::States(tests) => {
                let (ours, theirs) = (states(&ours.stdout), theirs.map(|run| states(&run.stdout)));
                let differs = |name: &&&str| theirs.as_ref().is_some_and(|all| all.get(*name) != ours.get(*name));
                let different: Vec<&&str> = ours.keys().filter(differs).collect();
                match different.first() {
                    Some(name) => Err(format!("{} of {tests} tests differ, such as {name}", different.len())),
                    None if ours.len() != tests => Err(format!("only {} of {tests} tests were answered", ours.len())),
                    None => Ok(crate::render::count(tests, "test")),
                }
            }
        }
    }
}

/// The executions that deorder's summary or GenMC's report counts, if it has no race.
pub fn executions(run: &Run) -> Option<u64> {
    let lines = || run.stdout.lines().chain(run.stderr.lines());
    if lines().any(|line| line.starts_with("UNDEFINED") || line.starts_with("Error")) {
        return None;
    }
    lines().find_map(|line| {
        let ours = || line.trim_end_matches('s').strip_suffix(" execution")?.rsplit(' ').next();
        line.strip_prefix("Number of complete executions explored: ").or_else(ours)?.split(' ').next()?.parse().ok()
    })
}

/// The states of each test in herd7's format, or `None` for one that is undefined.
fn states(output: &str) -> BTreeMap<&str, Option<BTreeSet<BTreeSet<&str>>>> {
    let (mut tests, mut lines) = (BTreeMap::new(), output.lines());
    while let Some(line) = lines.next() {
        let Some(name) = line.strip_prefix("Test ").and_then(|rest| rest.split(' ').next()) else { continue };
        let count = lines.next().and_then(|line| line.strip_prefix("States ")?.parse().ok()).unwrap_or(0);
        let states = lines.by_ref().take(count).map(|line| line.split_whitespace().collect()).collect();
        tests.insert(name, lines.next().is_some_and(|verdict| !verdict.ends_with("Undef")).then_some(states));
    }
    tests
}

#[cfg(test)]
mod tests {
    use super::{Check, Run};

    fn printed(stdout: &str) -> Run {
        Run { seconds: 1.0, peak_bytes: None, status: Some(0), stdout: stdout.to_owned(), stderr: String::new() }
    }

    #[test]
    fn counts_must_be_equal() {
        let ours = printed("a.wm under rc20: 1 outcome from 24 executions\n");
        let theirs = |count: u32| printed(&format!("Number of complete executions explored: {count}\n"));
        assert_eq!(Check::Executions.apply(&ours, Some(&theirs(24))), Ok("24 executions".to_owned()));
        assert_eq!(Check::Executions.apply(&ours, Some(&theirs(23))), Err("24 and 23 executions".to_owned()));
        assert!(Check::RaceFree.apply(&ours, Some(&theirs(23))).is_ok());
        assert!(Check::RaceFree.apply(&ours, Some(&printed("Error: Non-atomic race!\n"))).is_err());
        assert!(Check::Status(1).apply(&ours, None).is_err());
    }

    #[test]
    fn states_are_compared_as_sets() {
        let ours = printed("Test a Allowed\nStates 2\n0:r=0; [x]=1;\n0:r=1; [x]=1;\nOk\n");
        let compare = |theirs: &str| Check::States(1).apply(&ours, Some(&printed(theirs))).is_ok();
        assert!(compare("Test a Allowed\nStates 2\n[x]=1; 0:r=1;\n0:r=0; [x]=1;\nOk\n"));
        assert!(!compare("Test a Allowed\nStates 1\n0:r=0; [x]=1;\nOk\n"));
        assert!(!compare("Test a Allowed\nStates 2\n0:r=0; [x]=1;\n0:r=1; [x]=1;\nUndef\n"));
        assert!(!compare(""));
    }
}
