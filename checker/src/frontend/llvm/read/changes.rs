//! Which functions a pass has changed, found from the tokens alone in time linear in the modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::essence::{Distiller, Piece};
use super::lexer::Token;
use super::module::{Module, SymbolKind};

/// How far a definition differs, with all that it mentions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    None,
    /// It differs only in attributes.
    Annotated,
    Changed,
}

/// What differs between two modules. Symbols are `Token::Global` and types are `Token::Local`.
#[derive(Default)]
pub struct Changes<'a> {
    changes: FxHashMap<Token<'a>, Change>,
    /// What changed itself.
    rewritten: FxHashSet<Token<'a>>,
    /// What mentions each symbol and type in the first module.
    users: FxHashMap<Token<'a>, Vec<Token<'a>>>,
    /// For each symbol that another mentions, whether every mention is a call.
    only_called: FxHashMap<&'a str, bool>,
}

impl<'a> Changes<'a> {
    pub fn between(before: &Module<'a>, after: &Module<'a>) -> Changes<'a> {
        let (mut changes, mut pending) = (Changes::default(), Vec::new());
        let mut distillers = [before, after].map(Distiller::new);
        // LLVM gives its intrinsics their attributes, whatever a module says.
        let symbols =
            before.symbols.iter().filter(|(name, old)| old.kind != SymbolKind::Declared || !name.starts_with("llvm."));
        let symbols =
            symbols.map(|(&name, old)| (Token::Global(name), old.span, after.symbols.get(name).map(|new| new.span)));
        let is_declared = |item: Token<'a>| {
            let declares =
                |module: &Module<'a>, name| module.symbols.get(name).is_some_and(|it| it.kind == SymbolKind::Declared);
            matches!(item, Token::Global(name) if declares(before, name) && declares(after, name))
        };
        let types = before.types.iter().map(|(&name, &old)| (Token::Local(name), old, after.types.get(name).copied()));
        for (item, old, new) in symbols.chain(types) {
            let (old, new) = (distillers[0].essence(old), new.map(|new| distillers[1].essence(new)));
            match new.filter(|new| new.pieces == old.pieces && new.claims.is_subset(&old.claims)) {
                Some(new) if new.inferred.is_subset(&old.inferred) && new.others == old.others => {}
                Some(_) => pending.push((item, Change::Annotated)),
                None if is_declared(item) => pending.push((item, Change::Annotated)),
                None => {
                    changes.rewritten.insert(item);
                    pending.push((item, Change::Changed));
                }
            }
            for (index, piece) in old.pieces.iter().enumerate() {
                let &Piece::Token(used @ (Token::Global(_) | Token::Local(_))) = piece else { continue };
                let called = old.pieces.get(index + 1) == Some(&Piece::Token(Token::Mark('(')));
                if used != item {
                    changes.users.entry(used).or_default().push(item);
                }
                if let Token::Global(name) = used
                    && (used != item || !called)
                {
                    *changes.only_called.entry(name).or_insert(true) &= called;
                }
            }
        }
        while let Some((item, change)) = pending.pop() {
            let known = changes.changes.entry(item).or_insert(Change::None);
            if *known < change {
                *known = change;
                pending.extend(changes.users.get(&item).into_iter().flatten().map(|&user| (user, change)));
            }
        }
        changes
    }

    pub fn of(&self, name: &'a str) -> Change {
        self.changes.get(&Token::Global(name)).copied().unwrap_or(Change::None)
    }

    /// Whether the symbol's own definition differs.
    pub fn is_rewritten(&self, name: &'a str) -> bool {
        self.rewritten.contains(&Token::Global(name))
    }

    /// The symbols that mention this one in the first module.
    pub fn users(&self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let users = self.users.get(&Token::Global(name)).into_iter().flatten();
        users.filter_map(|user| if let Token::Global(name) = user { Some(*name) } else { None })
    }

    /// Whether other functions call it, and nothing takes its address.
    pub fn is_only_called(&self, name: &str) -> bool {
        self.only_called.get(name) == Some(&true)
    }
}
