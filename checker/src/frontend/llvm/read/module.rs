//! The index of a module: where each function, global, type and metadata node stands.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::ir::{Function, Variable};
use super::layout::Layout;
use super::lexer::{Lexer, Token};
use super::types::Type;
use crate::text::{Error, Result, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Defined,
    Declared,
    /// A global variable or an alias.
    Variable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Only this module can name it, so a pass may rely on all its uses.
    Local,
    /// Other modules have their own copy, so a pass may delete it.
    Discardable,
    Exported,
}

#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub linkage: Linkage,
    /// The linker may put a definition that does something else in its place, or find none.
    pub interposable: bool,
    pub span: Span,
}

/// What has been parsed so far, by name. Threads share it.
pub(super) struct Cache<'a, T>(Mutex<FxHashMap<&'a str, T>>);

impl<'a, T: Clone> Cache<'a, T> {
    fn new() -> Self {
        Cache(Mutex::default())
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(name).cloned()
    }

    /// Gives back `item`, or the one that another thread has put here first.
    pub fn keep(&self, name: &'a str, item: T) -> T {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(name).or_insert(item).clone()
    }
}

pub struct Module<'a> {
    pub source: &'a Arc<Source>,
    pub symbols: FxHashMap<&'a str, Symbol>,
    /// The functions that it defines, in the file's order.
    pub defined: Vec<&'a str>,
    /// Its global variables and aliases, in the file's order.
    pub globals: Vec<&'a str>,
    /// Its `module asm` lines.
    pub assembly: Vec<Span>,
    /// How the linker chooses among the copies of each comdat, as in `= comdat any`.
    pub comdats: FxHashMap<&'a str, Span>,
    /// What follows `type`, for each named type.
    pub(super) types: FxHashMap<&'a str, Span>,
    pub(super) metadata: FxHashMap<&'a str, Span>,
    attribute_groups: FxHashMap<&'a str, Span>,
    pub layout: Option<Layout>,
    pub triple: Option<&'a str>,
    pub(super) parsed_types: Cache<'a, Type>,
    pub(super) escaped: OnceLock<FxHashSet<&'a str>>,
    pub(super) functions: Cache<'a, Arc<Function<'a>>>,
    pub(super) variables: Cache<'a, Arc<Variable<'a>>>,
}

impl<'a> Module<'a> {
    pub fn index(source: &'a Arc<Source>) -> Result<Module<'a>> {
        let mut module = Module {
            source,
            symbols: FxHashMap::default(),
            defined: Vec::new(),
            globals: Vec::new(),
            types: FxHashMap::default(),
            metadata: FxHashMap::default(),
            assembly: Vec::new(),
            comdats: FxHashMap::default(),
            attribute_groups: FxHashMap::default(),
            escaped: OnceLock::new(),
            layout: None,
            triple: None,
            parsed_types: Cache::new(),
            functions: Cache::new(),
            variables: Cache::new(),
        };
        let mut lexer = module.lexer(Span::new(0, source.text().len()));
        while lexer.token != Token::End {
            module.item(&mut lexer)?;
        }
        Ok(module)
    }

    pub(super) fn lexer(&self, span: Span) -> Lexer<'a> {
        Lexer::new(self.source.text(), span)
    }

    /// The attributes that `#name` stands for.
    pub(super) fn attribute_group(&self, name: &str) -> Option<Lexer<'a>> {
        let mut lexer = self.lexer(*self.attribute_groups.get(name)?);
        lexer.find(|&token| token == Token::Mark('{')).map(|_| lexer)
    }

    /// The keywords outside all brackets in the declaration of a symbol, each with the word or the string after it.
    pub fn keywords(&self, symbol: Symbol) -> Vec<(&'a str, &'a str)> {
        let (mut lexer, mut keywords) = (self.lexer(symbol.span), Vec::new());
        while lexer.token != Token::End {
            let token = lexer.token;
            lexer.skip_group();
            match (token, lexer.token) {
                (Token::Word(word), Token::Word(next) | Token::Text(next)) => keywords.push((word, next)),
                (Token::Word(word), _) => keywords.push((word, "")),
                (Token::Global(_), Token::Mark('(')) => break,
                _ => {}
            }
        }
        keywords
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.source, span, message)
    }

    /// Whether it is for x86, which one that names no target is taken to be.
    pub fn is_x86(&self) -> bool {
        self.triple
            .is_none_or(|triple| ["x86", "i386", "i586", "i686", "amd64"].iter().any(|it| triple.starts_with(it)))
    }

    /// This module, with the data layout of `other` if it states none. `opt` fills in a missing one from the triple.
    #[must_use]
    pub fn with_layout_of(self, other: &Module<'_>) -> Module<'a> {
        Module { layout: self.layout.or_else(|| other.layout.clone()), ..self }
    }

    /// Its data layout, or LLVM's default if it states none.
    pub fn data_layout(&self) -> &Layout {
        static DEFAULT: LazyLock<Layout> = LazyLock::new(Layout::default);
        self.layout.as_ref().unwrap_or(&DEFAULT)
    }

    /// Whether the declaration of the symbol `name` has this keyword.
    pub fn is_declared(&self, name: &str, keyword: &str) -> bool {
        self.symbols.get(name).is_some_and(|&symbol| self.keywords(symbol).iter().any(|it| it.0 == keyword))
    }

    fn item(&mut self, lexer: &mut Lexer<'a>) -> Result<()> {
        let start = lexer.span;
        let assigns = lexer.peek() == Token::Mark('=');
        match lexer.advance() {
            Token::Word("define") => return self.symbol(lexer, start, SymbolKind::Defined, None),
            Token::Word("declare") => return self.symbol(lexer, start, SymbolKind::Declared, None),
            Token::Global(name) if assigns => return self.symbol(lexer, start, SymbolKind::Variable, Some(name)),
            Token::Local(name) if assigns && lexer.peek() == Token::Word("type") => {
                lexer.advance();
                lexer.advance();
                self.types.insert(name, self.rest(lexer)?);
            }
            Token::Meta(name) if assigns => {
                lexer.advance();
                self.metadata.insert(name, self.rest(lexer)?);
            }
            Token::Word("target") => match (lexer.advance(), lexer.advance(), lexer.advance()) {
                (Token::Word("datalayout"), _, Token::Text(text)) => {
                    if !self.layout.insert(Layout::described(text)).has_sized_pointers() {
                        return Err(self.error(start, "this data layout gives a pointer no size").help(VERIFY));
                    }
                }
                (Token::Word("triple"), _, Token::Text(text)) => self.triple = Some(text),
                _ => return Err(self.error(start, "this `target` line is incomplete").help(VERIFY)),
            },
            Token::Word("attributes") => {
                let name = if let Token::Hash(name) = lexer.token { name } else { "" };
                self.attribute_groups.insert(name, self.rest(lexer)?);
            }
            Token::Word("module") => self.assembly.push(self.rest(lexer)?),
            Token::Word("source_filename" | "uselistorder" | "uselistorder_bb") | Token::Mark('^') => {
                _ = self.rest(lexer)?
            }
            Token::Word(comdat) if comdat.starts_with('$') => {
                let name = if let Token::Text(quoted) = lexer.token { quoted } else { &comdat[1..] };
                self.comdats.insert(name, self.rest(lexer)?);
            }
            _ => {
                let help =
                    "LLVM IR has `define`, `declare`, `@name =` or the like here; `llvm-dis` turns bitcode into text";
                return Err(self.error(start, "expected a function, a global, a type or metadata").help(help));
            }
        }
        Ok(())
    }

    /// Passes over a token or a bracketed group.
    fn group(&self, lexer: &mut Lexer<'a>) -> Result<()> {
        let start = lexer.span;
        let mut depth = lexer.advance().nesting();
        while depth > 0 && lexer.token != Token::End && !(lexer.starts_line && lexer.token == Token::Word("define")) {
            depth += lexer.advance().nesting();
        }
        match depth {
            0 => Ok(()),
            _ => Err(self.error(start, "this bracket has no partner").help("is the file cut short?")),
        }
    }

    /// Passes over the rest of an item, which goes on to the next line only after `,` or `=` or in brackets.
    fn rest(&self, lexer: &mut Lexer<'a>) -> Result<Span> {
        let (start, mut goes_on) = (lexer.span.start as usize, false);
        while lexer.token != Token::End && (goes_on || !lexer.starts_line) {
            goes_on = matches!(lexer.token, Token::Mark(',' | '='));
            self.group(lexer)?;
        }
        Ok(Span::new(start, lexer.previous_end.max(start)))
    }

    fn symbol(&mut self, lexer: &mut Lexer<'a>, start: Span, kind: SymbolKind, name: Option<&'a str>) -> Result<()> {
        // A declaration may have metadata before its linkage.
        while matches!(lexer.token, Token::Meta(_)) {
            lexer.advance();
        }
        let word = if name.is_some() { lexer.peek() } else { lexer.token };
        let interposable = matches!(word, Token::Word("weak" | "linkonce" | "common" | "extern_weak"));
        let linkage = match word {
            Token::Word("internal" | "private") => Linkage::Local,
            Token::Word("linkonce" | "linkonce_odr" | "available_externally") => Linkage::Discardable,
            _ => Linkage::Exported,
        };
        let name = match name {
            Some(name) => name,
            None => match self.seek(lexer, start, "name", |token| matches!(token, Token::Global(_)))? {
                Token::Global(name) => name,
                _ => "",
            },
        };
        if kind == SymbolKind::Defined {
            self.seek(lexer, start, "body", |token| token == Token::Mark('{'))?;
            self.group(lexer)?;
            self.defined.push(name);
        } else {
            self.group(lexer)?;
            self.rest(lexer)?;
            self.globals.extend((kind == SymbolKind::Variable).then_some(name));
        }
        let span = Span::new(start.start as usize, lexer.previous_end);
        match self.symbols.insert(name, Symbol { kind, linkage, interposable, span }) {
            None => Ok(()),
            Some(_) => Err(self.error(start, format!("`@{name}` is defined twice")).help("rename or remove one")),
        }
    }

    /// Moves to the `part` of the function that starts at `start`.
    fn seek(&self, lexer: &mut Lexer<'a>, start: Span, part: &str, is: fn(Token<'a>) -> bool) -> Result<Token<'a>> {
        while !is(lexer.token) {
            if matches!(lexer.token, Token::End | Token::Word("define" | "declare")) {
                return Err(self.error(start, format!("this function has no {part}")).help(VERIFY));
            }
            self.group(lexer)?;
        }
        Ok(lexer.token)
    }
}

/// The help for IR that is malformed.
pub(super) const VERIFY: &str = "`opt -passes=verify` tells whether LLVM itself reads the file";

/// Links followed from one node, which ends a walk through nodes that form a circle.
pub(super) const LINKS: usize = 256;
