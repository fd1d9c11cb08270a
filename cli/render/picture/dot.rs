//! Pictures in Graphviz's language.

use std::collections::BTreeSet;

use super::Picture;

/// `text` as a string that Graphviz shows as it is.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}

/// One graph, with a cluster for each picture and in it one for each thread.
pub fn document(pictures: &[Picture]) -> String {
    let mut text = "digraph executions {\n  newrank=true\n  node [shape=box, fontname=monospace]\n".to_owned();
    for (number, picture) in pictures.iter().enumerate() {
        let legend = picture.legend().into_iter().map(|(arrow, meaning)| format!("{}: {meaning}", arrow.relation));
        let label: Vec<String> =
            [picture.title.clone()].into_iter().chain(legend).chain(picture.lines.clone()).collect();
        text += &format!("  subgraph cluster_{number} {{\n    label={}\n", quoted(&label.join("\n")));
        for thread in picture.nodes.iter().map(|node| node.thread).collect::<BTreeSet<Option<usize>>>() {
            text += &thread.map_or("    {\n".to_owned(), |thread| {
                format!("    subgraph cluster_{number}_{thread} {{\n      label=\"thread {thread}\"\n")
            });
            for (index, node) in picture.nodes.iter().enumerate().filter(|(_, node)| node.thread == thread) {
                let bold = if node.marked { ", penwidth=3" } else { "" };
                text += &format!("      n{number}_{index} [label={}{bold}]\n", quoted(&node.text));
            }
            text += "    }\n";
        }
        for arrow in &picture.arrows {
            let (colour, dashes) = arrow.style();
            let ranks = arrow.relation == "po" || picture.nodes[arrow.from].thread.is_none();
            text += &format!(
                "    n{number}_{} -> n{number}_{} [label={}, color=\"{colour}\", fontcolor=\"{colour}\", constraint={ranks}{}{}{}]\n",
                arrow.from,
                arrow.to,
                quoted(&arrow.label()),
                if dashes.is_some() { ", style=dashed" } else { "" },
                if arrow.stands_out() { ", penwidth=3" } else { "" },
                if arrow.relation == "race" { ", dir=both" } else { "" },
            );
        }
        text += "  }\n";
    }
    text + "}\n"
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(super::quoted(r#"a"] \N &lt;"#), r#""a\"] \\N &amp;lt;""#);
    }
}
