//! Test results as JUnit XML.

use deorder_transforms::suite::{CaseResult, Standing};

use super::escape;

/// One `testsuite` for each file. An inconclusive case is an `error`, so that no CI takes it for a pass.
pub fn document(results: &[CaseResult]) -> String {
    let mut text =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"deorder\" {}>\n", counts(results));
    for suite in results.chunk_by(|a, b| a.suite == b.suite) {
        let file = escape(&suite[0].suite);
        text += &format!("  <testsuite name=\"{file}\" {}>\n", counts(suite));
        for result in suite {
            let name = escape(&format!("{} under {}", result.name, result.model));
            text +=
                &format!("    <testcase name=\"{name}\" classname=\"{file}\" file=\"{file}\" line=\"{}\"", result.line);
            let (first, all) =
                (escape(result.messages.first().map_or("", String::as_str)), escape(&result.messages.join("\n")));
            text += &match result.status {
                Standing::Passed => "/>\n".to_owned(),
                Standing::Failed => format!("><failure message=\"{first}\">{all}</failure></testcase>\n"),
                Standing::Inconclusive => {
                    format!("><error type=\"inconclusive\" message=\"{first}\">{all}</error></testcase>\n")
                }
            };
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}

fn counts(results: &[CaseResult]) -> String {
    let number = |standing: Standing| results.iter().filter(|result| result.status == standing).count();
    format!(
        "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
        results.len(),
        number(Standing::Failed),
        number(Standing::Inconclusive)
    )
}
