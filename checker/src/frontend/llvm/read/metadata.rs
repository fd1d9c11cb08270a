//! The metadata that matters: source lines, and aliasing by type and by scope.

use std::collections::BTreeMap;

use super::ir::Aliasing;
use super::lexer::{Lexer, Token, unescape};
use super::module::Module;
use crate::text::Span;

/// Links followed from one node, which ends a walk through nodes that form a circle.
const LINKS: usize = 256;

impl<'a> Module<'a> {
    pub(super) fn node(&self, name: &str) -> Lexer<'a> {
        self.lexer(self.metadata.get(name).copied().unwrap_or(Span::new(0, 0)))
    }

    /// Passes over the node that is attached at `lexer`, by name or written out, and gives its tokens.
    pub(super) fn attachment(&self, lexer: &mut Lexer<'a>) -> Lexer<'a> {
        let (start, token) = (lexer.span, lexer.token);
        lexer.skip_group();
        if !matches!(lexer.token, Token::Mark('(' | '{')) {
            return self.node(if let Token::Meta(name) = token { name } else { "" });
        }
        lexer.skip_group();
        self.lexer(Span::new(start.start as usize, lexer.previous_end))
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

    /// The nodes that a node lists, each with the number that follows it.
    pub(super) fn members(&self, node: &str) -> Vec<(&'a str, i64)> {
        let mut members: Vec<(&str, Option<i64>)> = Vec::new();
        for token in self.node(node) {
            match (token, members.last_mut()) {
                (Token::Meta(name), _) if self.metadata.contains_key(name) => members.push((name, None)),
                (_, Some((_, offset @ None))) => *offset = token.number(),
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

    /// Whether accesses with these two `!tbaa` tags cannot touch the same memory.
    fn types_differ(&self, first: &str, second: &str) -> bool {
        let (first, second) = (self.access_path(first), self.access_path(second));
        let within =
            |outer: &[(&str, i64)], inner: &[(&str, i64)]| inner.first().is_none_or(|base| outer.contains(base));
        let root = |path: &[(&'a str, i64)]| path.last().map(|root| root.0);
        !within(&first, &second) && !within(&second, &first) && root(&first) == root(&second)
    }

    /// Whether, in some domain, the list `noalias` has all of `scopes`.
    fn excludes(&self, noalias: &str, scopes: &str) -> bool {
        let (noalias, mut domains) = (self.members(noalias), BTreeMap::new());
        for scope in self.members(scopes) {
            *domains.entry(self.members(scope.0).pop()).or_insert(true) &= noalias.contains(&scope);
        }
        domains.into_values().any(|all| all)
    }

    /// Whether two accesses promise not to touch the same memory.
    pub fn are_apart(&self, a: Aliasing<'_>, b: Aliasing<'_>) -> bool {
        a.tbaa.zip(b.tbaa).is_some_and(|(a, b)| self.types_differ(a, b))
            || [a.noalias.zip(b.scopes), b.noalias.zip(a.scopes)]
                .into_iter()
                .flatten()
                .any(|(noalias, scopes)| self.excludes(noalias, scopes))
    }
}
