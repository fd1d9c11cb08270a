//! Tells the kinds of YAML file apart, since they may share a folder.

use std::sync::Arc;

use deorder_checker::Source;

use super::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Rules,
    Suite,
    Pipeline,
    Costs,
}

impl FileKind {
    /// Whether the keys of `source` show it to be of another kind. A file that is damaged may be of any.
    pub fn excludes(self, source: &Arc<Source>) -> bool {
        let Ok(document) = Document::parse(source) else { return false };
        let root = document.root();
        let marks = [
            (FileKind::Suite, root.get("cases")),
            (FileKind::Rules, root.get("rules").at(0).get("kind")),
            (FileKind::Pipeline, root.get("steps")),
            (FileKind::Costs, root.get("prices")),
            (FileKind::Costs, root.get("mapping")),
        ];
        let kinds: Vec<FileKind> = marks.iter().filter(|(_, key)| key.exists()).map(|&(kind, _)| kind).collect();
        !kinds.is_empty() && !kinds.contains(&self)
    }
}
