//! Verdicts as parts of a page.

use deorder_checker::{Model, Options, Refinement, Source};
use deorder_transforms::context::Finding;
use similar::ChangeTag;

use super::{Html, folded, paragraph, preformatted};
use crate::render::{diff, escape, execution, picture, verdict};

/// Source and target side by side, with numbered lines and the changed ones marked.
pub fn programs(source: &str, target: &str) -> Html {
    let (mut left, mut right) = (String::new(), String::new());
    let [old, new] = [source, target].map(|text| text.lines().collect::<Vec<&str>>());
    for change in diff::operations(&old, &new).iter().flat_map(|op| op.iter_changes(&old, &new)) {
        let (class, sign) = match change.tag() {
            ChangeTag::Equal => ("", ' '),
            ChangeTag::Delete => (" class=\"changed\"", '−'),
            ChangeTag::Insert => (" class=\"changed\"", '+'),
        };
        for (side, index) in [(&mut left, change.old_index()), (&mut right, change.new_index())] {
            if let Some(index) = index {
                *side += &format!(
                    "<span{class} data-line=\"{sign}{}\">{}</span>",
                    index + 1,
                    escape(change.value().trim_end())
                );
            }
        }
    }
    Html(format!("<div class=\"pair\"><div>Source<pre>{left}</pre></div><div>Target<pre>{right}</pre></div></div>\n"))
}

/// A verdict with its two programs, its executions drawn, and the explanation in words.
pub fn refinement(refinement: &Refinement, [source, target]: [&str; 2], options: &Options) -> Html {
    let why = refinement.why_forbidden(options);
    let pictures = picture::of_refinement(refinement, why.as_ref());
    let figures =
        pictures.chunks(1).map(|picture| Html(format!("<figure>{}</figure>\n", picture::svg::document(picture))));
    let reason = why.iter().map(|why| paragraph(&execution::reason(why, refinement.models.0.name())));
    let words = verdict::explained(refinement, why.as_ref());
    paragraph(&verdict::headline(refinement))
        + programs(source, target)
        + reason.chain(figures).collect()
        + if words.lines().nth(1).is_some() {
            folded("The same in words", &preformatted(&words))
        } else {
            Html::default()
        }
}

/// The result of a context search.
pub fn finding(finding: &Finding, options: &Options) -> Html {
    match &finding.counterexample {
        Some(example) => {
            refinement(&example.refinement, [&example.source.to_string(), &example.target.to_string()], options)
        }
        None => verdict::finding(finding, options).lines().map(paragraph).collect(),
    }
}

/// A counterexample that was stored as `.wm` text. It is checked again to be explained, given the source's and the target's model.
pub fn counterexample(texts: [&str; 2], models: Option<[&Model; 2]>, options: &Options) -> Html {
    // Stored results are still worth drawing after the search that found them was interrupted.
    let mut own = Options::default().with_timeout(std::time::Duration::from_secs(10));
    own.unroll = options.unroll;
    let checked = models.and_then(|[source_model, target_model]| {
        let read = |name: &str, text: &str| deorder_checker::read(&Source::new(name, text)).ok();
        let (source, target) = (read("source.wm", texts[0])?, read("target.wm", texts[1])?);
        deorder_checker::check(&source, source_model, &target, target_model, &own).ok()
    });
    checked.map_or_else(|| programs(texts[0], texts[1]), |checked| refinement(&checked, texts, &own))
}
