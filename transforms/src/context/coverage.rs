//! What a search covered, as a phrase that can follow "sound in". Shards store the phrase, so it is the only form.

use super::fragment::{Pair, Problems};
use super::setting::Setting;
use super::solver::CONSTRUCTED;

pub const EVERY_CONTEXT: &str = "every context";
/// Parts the contexts from the values.
const WITH: &str = ", with ";
const ANY_VALUES: &str = "any values";
/// What stands before a list of values, and after it.
const AROUND: (&str, &str) = ("the values ", " and distinct others");
/// The most values that are listed.
const LISTED: usize = 24;

pub fn of(pair: &Pair<'_>, problems: &Problems, setting: &Setting<'_>) -> String {
    let mut contexts = EVERY_CONTEXT.to_owned();
    // The runs do not show what depends on an input, which matters if a read of the context feeds it.
    let fed = !setting.dependencies.is_empty() && !pair.inputs.is_empty() && !problems.domain.is_empty();
    if !problems.open.is_empty() || problems.bounded || fed {
        contexts = format!("every {}context of {}", if setting.unrestricted { "" } else { "ring " }, setting.extent());
        if setting.constructs {
            contexts += &format!(" (cycles in po ∪ rf: up to {CONSTRUCTED} events around the fragment)");
        }
    }
    if !pair.uses.computes || problems.domain.is_empty() {
        return format!("{contexts}{WITH}{ANY_VALUES}");
    }
    let shown: Vec<String> =
        problems.domain.iter().take(LISTED).map(|&value| pair.memory().show(value).to_string()).collect();
    let more = problems.domain.len().checked_sub(LISTED + 1).map(|more| format!(", {} more", more + 1));
    format!("{contexts}{WITH}{}{}{}{}", AROUND.0, shown.join(", "), more.unwrap_or_default(), AROUND.1)
}

/// What two searches with the same bounds have both covered.
pub fn common_coverage(a: &str, b: &str) -> String {
    let [(a, a_values), (b, b_values)] = [a, b].map(|phrase| phrase.split_once(WITH).unwrap_or((phrase, "")));
    let contexts = if a == EVERY_CONTEXT { b } else { a };
    match (a_values, b_values) {
        ("", "") => contexts.to_owned(),
        ("", values) | (values, "") | (ANY_VALUES, values) | (values, ANY_VALUES) => {
            format!("{contexts}{WITH}{values}")
        }
        (a, b) if a == b => format!("{contexts}{WITH}{a}"),
        (a, b) => {
            let [a, b] = [a, b].map(|list| list.trim_start_matches(AROUND.0).trim_end_matches(AROUND.1).split(", "));
            let both: Vec<&str> =
                a.filter(|value| b.clone().any(|other| other == *value && !other.ends_with("more"))).collect();
            format!("{contexts}{WITH}{}{}{}", AROUND.0, both.join(", "), AROUND.1)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::common_coverage;

    #[test]
    fn the_narrower_contexts_go_with_the_narrower_values() {
        let rings = "every ring context of up to 8 events and 4 threads";
        let (two, seven) =
            ("the values 0, 1, 2, 5 more and distinct others", "the values 0, 1, 7, 5 more and distinct others");
        for (a, b, both) in [
            ("every context".to_owned(), format!("{rings}, with any values"), format!("{rings}, with any values")),
            (format!("every context, with {two}"), format!("{rings}, with any values"), format!("{rings}, with {two}")),
            (format!("{rings}, with {two}"), format!("{rings}, with {two}"), format!("{rings}, with {two}")),
            (
                format!("{rings}, with {two}"),
                format!("{rings}, with {seven}"),
                format!("{rings}, with the values 0, 1 and distinct others"),
            ),
        ] {
            assert_eq!([common_coverage(&a, &b), common_coverage(&b, &a)], [both.clone(), both]);
        }
    }
}
