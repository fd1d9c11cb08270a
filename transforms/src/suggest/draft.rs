//! A rule that deorder has made, as YAML in the style of the shipped files.

use std::fmt;

use deorder_checker::Source;
use deorder_checker::program::Kind;
use deorder_checker::text::Result;
use serde_json::{Value as Json, json};

use crate::context::Condition;
use crate::rule::spec::Requirement;
use crate::rule::{Event, Rule, RuleKind, Rules, event_name};

/// The start of a rule file, which drafts follow.
pub const HEADER: &str = "version: 1\nrules:\n";

#[derive(Clone, Debug)]
pub struct Draft {
    pub name: String,
    pub about: String,
    pub cite: Option<String>,
    pub asm: bool,
    pub requires: Vec<Condition>,
    pub content: Content,
    /// A model, and the word for the verdict under it.
    pub expect: Option<(String, &'static str)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Rewrite(Vec<CaseText>),
    /// Each block that admits something, with its condition, row by row.
    Table {
        blocks: Vec<([Kind; 2], String)>,
        reorder: bool,
    },
    Strengthen(String),
    /// With the accesses of `except`.
    Promote(Vec<Event>),
    /// With what it requires of the two threads.
    Sequentialize(Vec<Requirement>),
    Mapping {
        cases: Vec<CaseText>,
        models: [String; 2],
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseText {
    pub from: String,
    pub to: String,
    /// It is `true` if there is none.
    pub condition: String,
}

impl Draft {
    pub fn new(name: &str, content: Content) -> Draft {
        let (name, about) = (name.to_owned(), String::new());
        Draft { name, about, cite: None, asm: false, requires: Vec::new(), content, expect: None }
    }

    /// The names in its `requires`.
    pub fn requirements(&self) -> Vec<&'static str> {
        let joining = if let Content::Sequentialize(joining) = &self.content { &joining[..] } else { &[] };
        self.requires.iter().map(|condition| condition.name()).chain(joining.iter().map(|own| own.name())).collect()
    }

    /// The rule that its text reads as.
    pub fn compile(&self) -> Result<Rule> {
        Rules::parse(&Source::new("the suggested rule", format!("{HEADER}{self}")))?.get(&self.name).cloned()
    }
}

/// Any text as a YAML scalar. JSON's strings are YAML's.
fn quoted(text: &str) -> Json {
    json!(text)
}

/// A name, without quotes where YAML reads it as text anyway.
fn word(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        && !["true", "false", "null"].contains(&&*name.to_ascii_lowercase());
    if is_plain { name.to_owned() } else { quoted(name).to_string() }
}

fn where_line(condition: &str) -> Option<String> {
    (condition != "true").then(|| format!("where: {}", quoted(condition)))
}

impl CaseText {
    fn lines(&self) -> impl Iterator<Item = String> {
        [format!("from: {}", quoted(&self.from)), format!("to: {}", quoted(&self.to))]
            .into_iter()
            .chain(where_line(&self.condition))
    }
}

/// `lines` as one item of a list.
fn item(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().enumerate().map(|(index, line)| format!("  {} {line}", if index == 0 { '-' } else { ' ' }))
}

fn case_lines(cases: &[CaseText]) -> Vec<String> {
    match cases {
        [] => vec!["cases: []".to_owned()],
        [only] => only.lines().collect(),
        _ => ["cases:".to_owned()].into_iter().chain(cases.iter().flat_map(|case| item(case.lines()))).collect(),
    }
}

impl Content {
    fn lines(&self) -> Vec<String> {
        match self {
            Content::Rewrite(cases) => case_lines(cases),
            Content::Table { blocks, reorder } => {
                let mut lines: Vec<String> = reorder.then(|| "reorder: true".to_owned()).into_iter().collect();
                lines.push("table:".to_owned());
                for row in blocks.chunk_by(|first, second| first.0[0] == second.0[0]) {
                    lines.push(format!("  {}:", row[0].0[0].letter()));
                    for ([_, column], condition) in row {
                        let condition = if condition == "true" { json!(true) } else { quoted(condition) };
                        lines.push(format!("    {}: {condition}", column.letter()));
                    }
                }
                lines
            }
            Content::Strengthen(condition) => where_line(condition).into_iter().collect(),
            Content::Promote(except) if !except.is_empty() => {
                vec![format!(
                    "except: [{}]",
                    except.iter().copied().map(event_name).collect::<Vec<String>>().join(", ")
                )]
            }
            Content::Promote(_) | Content::Sequentialize(_) => Vec::new(),
            Content::Mapping { cases, models: [source, target] } => {
                let models = [format!("model: {}", word(source)), format!("target_model: {}", word(target))];
                models.into_iter().chain(case_lines(cases)).collect()
            }
        }
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.content {
            Content::Rewrite(_) => RuleKind::Rewrite,
            Content::Table { .. } => RuleKind::Deorder,
            Content::Strengthen(_) => RuleKind::Strengthen,
            Content::Promote(_) => RuleKind::Promote,
            Content::Sequentialize(_) => RuleKind::Sequentialize,
            Content::Mapping { .. } => RuleKind::Mapping,
        };
        let requires = self.requirements();
        let mut lines = vec![format!("name: {}", word(&self.name)), format!("kind: {kind}")];
        lines.extend((!self.about.is_empty()).then(|| format!("about: {}", quoted(&self.about))));
        lines.extend(self.cite.as_deref().map(|cite| format!("cite: {}", quoted(cite))));
        lines.extend(self.asm.then(|| "asm: true".to_owned()));
        lines.extend((!requires.is_empty()).then(|| format!("requires: [{}]", requires.join(", "))));
        lines.extend(self.content.lines());
        lines.extend(self.expect.iter().map(|(model, verdict)| format!("expect: {{ {}: {verdict} }}", word(model))));
        item(lines).try_for_each(|line| writeln!(f, "{line}"))
    }
}
