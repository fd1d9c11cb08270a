//! Where each node of a YAML text stands, and the limits on its size.

use std::collections::BTreeMap;
use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::text::{Error, Result, Span};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

/// Lists and mappings inside one another, those that aliases bring in included.
pub const NESTING: usize = 64;
/// How much aliases may add to a document. A node counts as 1, and so does each 32 bytes of a scalar.
pub const EXPANSION: usize = 1 << 20;

/// A line, counted from 1, and the characters before a place in it.
type Position = (usize, usize);

#[derive(Debug)]
pub struct Outline {
    pub start: Position,
    pub content: Content,
    /// With aliases expanded, in the units of [`EXPANSION`].
    size: usize,
    height: usize,
}

#[derive(Debug)]
pub enum Content {
    Scalar(String, TScalarStyle),
    List(Vec<Arc<Outline>>),
    /// For each key, where it stands and where its value does.
    Mapping(BTreeMap<String, (Arc<Outline>, Arc<Outline>)>),
}

fn offset(source: &Source, (line, column): Position) -> usize {
    let line = source.line(line);
    let within = source.slice(line).char_indices().nth(column);
    within.map_or(line.end as usize, |(at, _)| line.start as usize + at)
}

impl Outline {
    pub fn entry(&self, key: &str) -> Option<(&Outline, &Outline)> {
        let Content::Mapping(entries) = &self.content else { return None };
        entries.get(key).map(|(key, value)| (&**key, &**value))
    }

    pub fn span(&self, source: &Source) -> Span {
        let start = offset(source, self.start);
        let line = source.text()[start..].lines().next().unwrap_or("").trim_end();
        let length = match &self.content {
            Content::Scalar(text, _) if !text.is_empty() && line.starts_with(text) => text.len(),
            Content::Scalar(text, _) if line.get(1..).is_some_and(|rest| rest.starts_with(text)) => {
                line.get(..text.len() + 2).unwrap_or(line).len()
            }
            _ => line.len(),
        };
        Span::new(start, start + length)
    }

    /// Quotes, escapes and folding only add characters or change white space, so the scalar's other
    /// characters turn up in the file in the same order.
    pub fn span_within(&self, source: &Source, inner: Span) -> Option<Span> {
        let Content::Scalar(text, style) = &self.content else { return None };
        let quoted = matches!(style, TScalarStyle::SingleQuoted | TScalarStyle::DoubleQuoted);
        let origin = offset(source, self.start) + usize::from(quoted);
        let mut written = source.text().get(origin..)?.char_indices();
        let (mut start, mut end) = (None, origin);
        for (at, wanted) in text.char_indices().filter(|(_, own)| !own.is_whitespace()) {
            if at >= inner.end as usize {
                break;
            }
            let (found, _) = written.find(|(_, own)| *own == wanted)?;
            end = origin + found + wanted.len_utf8();
            start = start.or((at >= inner.start as usize).then_some(origin + found));
        }
        Some(Span::new(start.unwrap_or(end), end))
    }
}

pub fn read(source: &Arc<Source>) -> Result<Arc<Outline>> {
    let parser = Parser::new_from_str(source.text().trim_start_matches('\u{FEFF}'));
    let mut reader = Reader { source, parser, anchors: BTreeMap::new(), expansion: 0, repeats: Vec::new() };
    let mut root = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => break,
            (Event::StreamStart | Event::DocumentStart | Event::DocumentEnd, _) => {}
            (_, at) if root.is_some() => {
                return Err(error(source, at, "a second YAML document starts here").help("give it a file of its own"));
            }
            (event, at) => root = Some(reader.node(event, at, 0)?),
        }
    }
    Error::all(reader.repeats)?;
    root.ok_or_else(|| Error::new(format!("{} is empty", source.name())).help("start it with `version: 1`"))
}

fn error(source: &Arc<Source>, at: Position, message: impl Into<String>) -> Error {
    let start = offset(source, at);
    Error::at(
        source,
        Span::new(start, start + source.text()[start..].chars().next().map_or(0, char::len_utf8)),
        message,
    )
}

/// A parser's complaint, or else the likely cause of it.
pub fn syntax_error(source: &Arc<Source>, at: Position, complaint: &str) -> Error {
    let line = source.slice(source.line(at.0));
    let item = line.trim_start_matches([' ', '-']);
    let value = item.split_once(": ").map_or(item, |(_, value)| value).trim();
    let start = (at.0, line[..line.rfind(value).unwrap_or(0)].chars().count());
    let quote = "put the whole value in double quotes";
    let code = !value.contains(['"', '\'']);
    if line.starts_with("```") {
        error(source, (at.0, 0), "this line is a Markdown fence, not YAML").help("remove it")
    } else if code && value.starts_with('[') && (value.contains(":=") || value.contains('$')) {
        error(source, start, "YAML reads a value that starts with `[` as a list, not as code").help(quote)
    } else if line.trim_start_matches(' ').starts_with('\t') {
        error(source, (at.0, 0), "this line is indented with a tab").help("YAML indents with spaces")
    } else if code && (value.contains(": ") && !value.starts_with('{') || value.starts_with(['!', '@', '%', '`'])) {
        error(source, at, format!("this is not valid YAML: {complaint}")).help(quote)
    } else {
        error(source, at, format!("this is not valid YAML: {complaint}"))
            .help("check the indentation, quotes and brackets here and just above")
    }
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    parser: Parser<std::str::Chars<'a>>,
    anchors: BTreeMap<usize, Arc<Outline>>,
    expansion: usize,
    repeats: Vec<Error>,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<(Event, Position)> {
        match self.parser.next_token() {
            Ok((event, marker)) => Ok((event, (marker.line(), marker.col()))),
            Err(cause) => Err(syntax_error(self.source, (cause.marker().line(), cause.marker().col()), cause.info())),
        }
    }

    fn too_deep(&self, at: Position) -> Error {
        error(self.source, at, format!("lists and mappings nest deeper than the limit of {NESTING}"))
    }

    fn node(&mut self, event: Event, mut start: Position, depth: usize) -> Result<Arc<Outline>> {
        if depth > NESTING {
            return Err(self.too_deep(start));
        }
        let mut children = Vec::new();
        let (anchor, content) = match event {
            Event::Alias(anchor) => return self.alias(anchor, start, depth),
            Event::Scalar(.., Some(tag)) | Event::SequenceStart(_, Some(tag)) | Event::MappingStart(_, Some(tag))
                if !tag.handle.starts_with("tag:") =>
            {
                return Err(error(self.source, start, "YAML reads a value that starts with `!` as a tag")
                    .help("put the whole value in double quotes"));
            }
            Event::Scalar(text, style, anchor, _) => (anchor, Content::Scalar(text, style)),
            Event::SequenceStart(anchor, _) => {
                children = self.children(depth)?;
                (anchor, Content::List(children.clone()))
            }
            Event::MappingStart(anchor, _) => {
                children = self.children(depth)?;
                // The parser marks a block mapping at its first colon.
                start = children.first().map_or(start, |key| start.min(key.start).max((start.0, 0)));
                (anchor, self.mapping(&children)?)
            }
            _ => return Err(syntax_error(self.source, start, "a value is missing")),
        };
        let own = if let Content::Scalar(text, _) = &content { 1 + text.len() / 32 } else { 1 };
        let size = own + children.iter().map(|child| child.size).sum::<usize>();
        let height = children.iter().map(|child| child.height + 1).max().unwrap_or(0);
        let outline = Arc::new(Outline { start, content, size, height });
        if anchor != 0 {
            self.anchors.insert(anchor, outline.clone());
        }
        Ok(outline)
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Arc<Outline>>> {
        let mut children = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(children),
                (event, at) => children.push(self.node(event, at, depth + 1)?),
            }
        }
    }

    fn alias(&mut self, anchor: usize, at: Position, depth: usize) -> Result<Arc<Outline>> {
        let outline = self.anchors.get(&anchor);
        let outline = outline.ok_or_else(|| error(self.source, at, "this alias stands inside its own anchor"))?;
        self.expansion += outline.size;
        if self.expansion > EXPANSION {
            return Err(error(self.source, at, format!("aliases expand past the limit of {EXPANSION} nodes"))
                .help("an alias repeats all that its anchor holds, other aliases too"));
        }
        if depth + outline.height > NESTING { Err(self.too_deep(at)) } else { Ok(outline.clone()) }
    }

    fn mapping(&mut self, children: &[Arc<Outline>]) -> Result<Content> {
        let mut entries = BTreeMap::new();
        for pair in children.chunks_exact(2) {
            let Content::Scalar(key, _) = &pair[0].content else {
                return Err(error(self.source, pair[0].start, "a key must be a name")
                    .help("if this is code, put it in double quotes"));
            };
            if let Some((earlier, _)) = entries.insert(key.clone(), (pair[0].clone(), pair[1].clone())) {
                let repeat = Error::at(self.source, pair[0].span(self.source), format!("the key `{key}` is repeated"));
                self.repeats.push(repeat.help(format!("remove this one or the one on line {}", earlier.start.0)));
            }
        }
        let Some((key, merged)) = entries.remove("<<") else { return Ok(Content::Mapping(entries)) };
        let parents = if let Content::List(parents) = &merged.content { parents.clone() } else { vec![merged] };
        for parent in &parents {
            let Content::Mapping(inherited) = &parent.content else {
                return Err(error(self.source, key.start, "`<<` merges only mappings").help("write `<<: *anchor`"));
            };
            inherited.iter().for_each(|(key, entry)| _ = entries.entry(key.clone()).or_insert_with(|| entry.clone()));
        }
        Ok(Content::Mapping(entries))
    }
}
