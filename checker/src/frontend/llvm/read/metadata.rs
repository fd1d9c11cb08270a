//! The metadata that matters: source lines, value ranges and type-based aliasing.

use super::ir::Range;
use super::lexer::{Token, unescape};
use super::module::Module;

/// Links followed from one node, which ends a walk through nodes that form a circle.
const LINKS: usize = 256;

impl<'a> Module<'a> {
    fn node(&self, name: &str) -> impl Iterator<Item = Token<'a>> {
        let mut lexer = self.metadata.get(name).map(|&span| self.lexer(span));
        std::iter::from_fn(move || Some(lexer.as_mut()?.advance()).filter(|&token| token != Token::End))
    }

    /// The value of `field: value` in a node.
    fn field(&self, node: &str, field: &str) -> Option<&'a str> {
        match self.node(node).skip_while(|&token| token != Token::Label(field)).nth(1)? {
            Token::Meta(value) | Token::Word(value) | Token::Text(value) => {
                Some(value).filter(|&value| value != "null")
            }
            _ => None,
        }
    }

    /// The `file:line` of a `!DILocation`. For inlined code it is that of the outermost call.
    pub fn debug_line(&self, location: &'a str) -> Option<String> {
        let chain = |from: &'a str, link: &'static str| {
            std::iter::successors(Some(from), move |node| self.field(node, link)).take(LINKS)
        };
        let location = chain(location, "inlinedAt").last()?;
        let line = self.field(location, "line").filter(|&line| line != "0")?;
        let file = chain(location, "scope").find_map(|scope| self.field(scope, "file"))?;
        let name = unescape(self.field(file, "filename")?);
        Some(format!("{}:{line}", String::from_utf8_lossy(&name).replace(char::is_control, "")))
    }

    /// The ranges of a `!range` node.
    pub fn ranges(&self, node: &str) -> Vec<Range> {
        let numbers: Vec<i64> = self.node(node).filter_map(number).collect();
        numbers.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    }

    /// The nodes that a node lists, each with the number that follows it.
    fn members(&self, node: &str) -> Vec<(&'a str, i64)> {
        let mut members: Vec<(&str, Option<i64>)> = Vec::new();
        for token in self.node(node) {
            match (token, members.last_mut()) {
                (Token::Meta(name), _) if self.metadata.contains_key(name) => members.push((name, None)),
                (_, Some((_, offset @ None))) => *offset = number(token),
                _ => {}
            }
        }
        members.into_iter().map(|(name, offset)| (name, offset.unwrap_or(0))).collect()
    }

    /// The types that enclose an access with this `!tbaa` tag, from its base type to the root, each with
    /// the access's offset in it.
    fn access_path(&self, tag: &str) -> Vec<(&'a str, i64)> {
        let members = self.members(tag);
        let base = members.first().zip(members.get(1)).map(|(base, access)| (base.0, access.1));
        let inner = |&(ty, offset): &(&str, i64)| {
            let field = self.members(ty).into_iter().rfind(|field| field.1 <= offset)?;
            Some((field.0, offset.wrapping_sub(field.1)))
        };
        std::iter::successors(base, inner).take(LINKS).collect()
    }

    /// Whether accesses with these two `!tbaa` tags may touch the same memory.
    pub fn may_alias(&self, first: &str, second: &str) -> bool {
        let (first, second) = (self.access_path(first), self.access_path(second));
        let within =
            |outer: &[(&str, i64)], inner: &[(&str, i64)]| inner.first().is_none_or(|base| outer.contains(base));
        let root = |path: &[(&'a str, i64)]| path.last().map(|root| root.0);
        within(&first, &second) || within(&second, &first) || root(&first) != root(&second)
    }
}

fn number(token: Token<'_>) -> Option<i64> {
    if let Token::Word(word) = token { word.parse().ok() } else { None }
}
