//! Which functions a pass has changed, found from the tokens alone in time linear in the modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Lexer, Token};
use super::module::{Module, SymbolKind};
use crate::text::Span;

/// What differs between two modules. Symbols are [`Token::Global`] and types are [`Token::Local`].
pub struct Changes<'a> {
    /// What changed itself, or mentions something that did.
    affected: FxHashSet<Token<'a>>,
    /// For each symbol that another mentions, whether every mention is a call.
    only_called: FxHashMap<&'a str, bool>,
}

impl<'a> Changes<'a> {
    pub fn between(before: &Module<'a>, after: &Module<'a>) -> Changes<'a> {
        let mut changes = Changes { affected: FxHashSet::default(), only_called: FxHashMap::default() };
        let (mut users, mut pending): (FxHashMap<Token, Vec<Token>>, Vec<Token>) = Default::default();
        let symbols = before.symbols.iter().map(|(&name, symbol)| (Token::Global(name), symbol.span));
        for (item, span) in symbols.chain(before.types.iter().map(|(&name, &span)| (Token::Local(name), span))) {
            let old = essence(before, span);
            let same = match item {
                Token::Global(name) => after.symbols.get(name).is_some_and(|new| {
                    let declared = [new.kind, before.symbols[name].kind] == [SymbolKind::Declared; 2];
                    declared || essence(after, new.span) == old
                }),
                Token::Local(name) => after.types.get(name).is_some_and(|&new| essence(after, new) == old),
                _ => true,
            };
            if !same {
                pending.push(item);
            }
            for (index, piece) in old.iter().enumerate() {
                let &Piece::Token(used @ (Token::Global(_) | Token::Local(_))) = piece else { continue };
                if used == item {
                    continue;
                }
                users.entry(used).or_default().push(item);
                if let Token::Global(name) = used {
                    let called = old.get(index + 1) == Some(&Piece::Token(Token::Mark('(')));
                    *changes.only_called.entry(name).or_insert(true) &= called;
                }
            }
        }
        while let Some(item) = pending.pop() {
            if changes.affected.insert(item) {
                pending.extend(users.remove(&item).unwrap_or_default());
            }
        }
        changes
    }

    /// Whether the function or global differs, or anything that it uses does.
    pub fn affects(&self, name: &'a str) -> bool {
        self.affected.contains(&Token::Global(name))
    }

    /// Whether other functions call it, and nothing takes its address.
    pub fn is_only_called(&self, name: &str) -> bool {
        self.only_called.get(name) == Some(&true)
    }
}

#[derive(PartialEq)]
enum Piece<'a> {
    Token(Token<'a>),
    /// A value or a block, by the order of first mention.
    Numbered(usize),
}

/// The tokens of a definition, without names, metadata and attributes that do not matter.
fn essence<'a>(module: &Module<'a>, span: Span) -> Vec<Piece<'a>> {
    let (mut lexer, mut tokens) = (module.lexer(span), Vec::new());
    while lexer.token != Token::End {
        keep_next(&mut lexer, &mut tokens);
    }
    let renames = names_everything(module, &tokens);
    let mut numbers: FxHashMap<&str, usize> = FxHashMap::default();
    let piece = |token| match token {
        Token::Local(name) | Token::Label(name) if renames && !module.types.contains_key(name) => {
            let next = numbers.len();
            Piece::Numbered(*numbers.entry(name).or_insert(next))
        }
        token => Piece::Token(token),
    };
    tokens.into_iter().map(piece).collect()
}

/// Takes the next token, with what belongs to it, and adds it to `kept` if it matters.
fn keep_next<'a>(lexer: &mut Lexer<'a>, kept: &mut Vec<Token<'a>>) {
    match (lexer.advance(), lexer.token) {
        (Token::Meta("nontemporal"), _) => kept.push(Token::Meta("nontemporal")),
        (Token::Meta(""), Token::Mark('{'))
        | (Token::Meta(_) | Token::Hash(_) | Token::Word("captures" | "initializes"), Token::Mark('(')) => {
            lexer.skip_group()
        }
        (Token::Meta(_) | Token::Hash(_), _) | (Token::Mark(','), Token::Meta(_)) => {}
        (Token::Word(word), _) if is_inert(word) => {}
        (Token::Global(name), _)
            if name.starts_with("llvm.dbg.") && kept.ends_with(&[Token::Word("call"), Token::Word("void")]) =>
        {
            kept.truncate(kept.len() - 2);
            lexer.skip_group();
        }
        (token, _) => kept.push(token),
    }
}

/// Whether a word only describes the code, so that a pass may add or drop it freely.
fn is_inert(word: &str) -> bool {
    matches!(word, "tail" | "notail" | "fastcc" | "dso_local" | "unnamed_addr" | "local_unnamed_addr" | "returned")
        || matches!(word, "noundef" | "nonnull" | "nocapture" | "nofree" | "readonly" | "readnone" | "writeonly")
        || matches!(word, "nounwind" | "norecurse" | "nosync" | "willreturn" | "mustprogress" | "argmemonly")
}

/// Whether every local that is used is also defined by name, apart from the entry block in a `phi`.
/// Otherwise a number stands for a position, which renaming would lose.
fn names_everything(module: &Module<'_>, tokens: &[Token<'_>]) -> bool {
    let name = tokens.iter().position(|token| matches!(token, Token::Global(_))).unwrap_or(0);
    let (mut defined, mut used) = (FxHashSet::default(), Vec::new());
    let (mut depth, mut in_parameters) = (0, true);
    for three in tokens[name..].windows(3) {
        depth += three[1].nesting();
        in_parameters &= depth > 0;
        match *three {
            [_, Token::Label(name), _] | [_, Token::Local(name), Token::Mark('=')] => _ = defined.insert(name),
            [_, Token::Local(name), _] if in_parameters => _ = defined.insert(name),
            [Token::Mark(','), Token::Local(_), Token::Mark(']')] => {}
            [_, Token::Local(name), _] => used.push(name),
            _ => {}
        }
    }
    used.iter().all(|name| defined.contains(name) || module.types.contains_key(name))
}
