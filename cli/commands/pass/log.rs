//! LLVM's log of the steps of a pipeline, which it writes when it is given `-opt-bisect-limit`.

use deorder_transforms::functions::Step;

/// Passes whose classes are not named like them.
const RENAMED: [(&str, &str); 4] = [
    ("PostOrderFunctionAttrsPass", "function-attrs"),
    ("ReversePostOrderFunctionAttrsPass", "rpo-function-attrs"),
    ("InlinerPass", "inline"),
    ("CorrelatedValuePropagationPass", "correlated-propagation"),
];

/// The steps in `log`. It may give a pass by its class, such as `EarlyCSEPass`, for which the one of `names` is sought
/// that a pipeline would use, here `early-cse`.
pub fn steps(log: &str, names: &[String]) -> Vec<Step> {
    let squeezed = |name: &str| name.strip_suffix("Pass").unwrap_or(name).replace('-', "").to_ascii_lowercase();
    let names: Vec<(String, &String)> = names.iter().map(|name| (squeezed(name), name)).collect();
    let step = |line: &str| {
        let (_, rest) = line.strip_prefix("BISECT: running pass (")?.split_once(") ")?;
        let (class, unit) = rest.split_once(" on ").unwrap_or((rest, "[module]"));
        let class = RENAMED.iter().find(|known| known.0 == class).map_or(class, |known| known.1);
        let wanted = squeezed(class);
        let pass = names.iter().find(|(name, _)| *name == wanted).map_or(class, |(_, name)| name).to_owned();
        let functions = match (unit.strip_prefix('('), unit.rsplit_once(" in function ")) {
            (Some(cycle), _) => cycle.trim_end_matches(')').split(", ").map(str::to_owned).collect(),
            (_, Some((_, function))) => vec![function.to_owned()],
            _ if unit == "[module]" || unit.contains(' ') => Vec::new(),
            _ => vec![unit.to_owned()],
        };
        Some(Step { pass, functions, is_of_loop: unit.to_ascii_lowercase().contains("loop ") })
    };
    log.lines().filter_map(step).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn classes_become_the_names_of_a_pipeline() {
        let log = "warning\nBISECT: running pass (1) EarlyCSEPass on f\nBISECT: running pass (2) MyPass on [module]\n\
                   BISECT: running pass (3) licm on loop %3 in function g\nBISECT: running pass (4) inline on (f, g)\n\
                   BISECT: NOT running pass (5) DSEPass on f";
        let steps = super::steps(log, &["dse".to_owned(), "early-cse".to_owned()]);
        let shown: Vec<String> =
            steps.iter().map(|step| format!("{} {}", step.pass, step.functions.join("+"))).collect();
        assert_eq!(shown, ["early-cse f", "MyPass ", "licm g", "inline f+g"]);
    }
}
