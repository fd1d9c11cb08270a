//! A definition without its names, split into what it does and what it promises.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::ir::{Metadata, Node};
use super::lexer::{Lexer, Token};
use super::module::Module;
use crate::text::Span;

/// Metadata that says nothing of what the code does, but for [`LOOP_PROMISES`]. Any other kind may be a promise.
#[rustfmt::skip]
const REMARKS: [&str; 9] =
    ["dbg", "prof", "srcloc", "llvm.loop", "annotation", "unpredictable", "nosanitize", "DIAssignID", "heapallocsite"];
/// What `!llvm.loop` may hold beside hints.
const LOOP_PROMISES: [&str; 2] = ["llvm.loop.mustprogress", "llvm.loop.parallel_accesses"];
/// Promises that passes infer for most functions, and that they may drop.
#[rustfmt::skip]
const INFERRED: [&str; 21] = [
    "noundef", "nonnull", "returned", "nocapture", "captures", "readonly", "readnone", "writeonly", "memory", "argmemonly",
    "inaccessiblememonly", "inaccessiblemem_or_argmemonly", "nosync", "nounwind", "noreturn", "tail", "nofree", "norecurse",
    "willreturn", "mustprogress", "initializes",
];
/// Words that a pass may add or drop, and that are no promise about what the code does.
#[rustfmt::skip]
const INERT: [&str; 8] = [
    "dso_local", "unnamed_addr", "local_unnamed_addr", "cold", "hot", "inlinehint", "noinline", "alwaysinline",
];

#[derive(PartialEq)]
pub enum Piece<'a> {
    Token(Token<'a>),
    /// A value or a block, by the order of first mention.
    Numbered(usize),
}

/// Promises: the number of pieces before each, its name, and a digest of what it says.
type Promises<'a> = FxHashSet<(usize, &'a str, u64)>;

#[derive(Default)]
pub struct Essence<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub claims: Promises<'a>,
    pub inferred: Promises<'a>,
    /// Its calling conventions and the other tokens of its attribute groups, each with the number of pieces before it.
    pub others: Vec<(usize, Token<'a>)>,
}

pub struct Distiller<'m, 'a> {
    module: &'m Module<'a>,
    /// Metadata is numbered afresh in each module, so nodes are known by their content.
    digests: FxHashMap<Node, u64>,
}

/// Whether `!word` is a kind of metadata that may be a promise, rather than a remark or the name of a node.
fn is_claim(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && !REMARKS.contains(&word)
}

fn digest(parts: impl IntoIterator<Item = impl Hash>) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.into_iter().for_each(|part| part.hash(&mut hasher));
    hasher.finish()
}

fn ordinal<T: Eq + Hash>(numbers: &mut FxHashMap<T, usize>, name: T) -> usize {
    let next = numbers.len();
    *numbers.entry(name).or_insert(next)
}

impl<'m, 'a> Distiller<'m, 'a> {
    pub fn new(module: &'m Module<'a>) -> Distiller<'m, 'a> {
        Distiller { module, digests: FxHashMap::default() }
    }

    pub fn essence(&mut self, span: Span) -> Essence<'a> {
        let module = self.module;
        let (mut lexer, mut kept, mut essence) = (module.lexer(span), Vec::new(), Essence::default());
        let mut scopes = FxHashMap::default();
        while let Some(token) = lexer.next() {
            match (token, lexer.token) {
                (Token::Meta("nontemporal"), _) => kept.push(token),
                (Token::Meta("llvm.loop"), Token::Meta(_)) => {
                    for member in module.members(module.attachment(&mut lexer)) {
                        if let Some(&Metadata::Text(name)) = module.operands(member).first()
                            && LOOP_PROMISES.contains(&name)
                        {
                            essence.inferred.insert((kept.len(), name, 0));
                        }
                    }
                }
                // An operand of an intrinsic, such as the predicate of a constrained comparison.
                (Token::Word("metadata"), Token::Meta(_)) => {
                    let content = match module.metadata_operand(&mut lexer) {
                        Metadata::Node(node) => module.digest_with(node, &mut self.digests, 0),
                        other => digest([other]),
                    };
                    essence.claims.insert((kept.len(), "metadata", content));
                    kept.push(token);
                }
                // A pass may give it to a local function, along with all its calls.
                (Token::Word("fastcc"), _) => essence.others.push((kept.len(), token)),
                (Token::Meta(kind), Token::Meta(_)) if is_claim(kind) => {
                    let list = module.attachment(&mut lexer);
                    let content = module.digest_with(list, &mut self.digests, 0);
                    // Two scopes with the same content are still two.
                    let members = if kind.contains("alias") { module.members(list) } else { Vec::new() };
                    let members = members.into_iter().map(|scope| ordinal(&mut scopes, scope) as u64);
                    essence.claims.insert((kept.len(), kind, digest(members.chain([content]))));
                }
                (Token::Meta(""), Token::Mark('{')) | (Token::Meta(_) | Token::Hash(_), Token::Mark('(')) => {
                    lexer.skip_group()
                }
                (Token::Hash(name), _) => {
                    let Some(mut group) = module.attribute_group(name) else { continue };
                    while let Some(token) = group.next() {
                        match token {
                            Token::Word(word) if INFERRED.contains(&word) || INERT.contains(&word) => {
                                essence.infer(kept.len(), token, &group);
                                if group.token == Token::Mark('(') {
                                    group.skip_group();
                                }
                            }
                            Token::Mark('}') => {}
                            // An attribute that is not known may mean anything, whether it is added or dropped.
                            _ => essence.others.push((kept.len(), token)),
                        }
                    }
                }
                (Token::Meta(_), _) | (Token::Mark(','), Token::Meta(_)) => {}
                (Token::Word(word), next) if INFERRED.contains(&word) || INERT.contains(&word) => {
                    essence.infer(kept.len(), token, &lexer);
                    if next == Token::Mark('(') {
                        lexer.skip_group();
                    }
                }
                (Token::Global(name), _)
                    if name.starts_with("llvm.dbg.") && kept.ends_with(&[Token::Word("call"), Token::Word("void")]) =>
                {
                    kept.truncate(kept.len() - 2);
                    lexer.skip_group();
                }
                _ => kept.push(token),
            }
        }
        let (renames, mut numbers) = (names_everything(module, &kept), FxHashMap::default());
        let piece = |token| match token {
            Token::Local(name) | Token::Label(name) if renames && !module.types.contains_key(name) => {
                Piece::Numbered(ordinal(&mut numbers, name))
            }
            token => Piece::Token(token),
        };
        Essence { pieces: kept.into_iter().map(piece).collect(), ..essence }
    }
}

impl<'a> Essence<'a> {
    /// Notes `token`, which `rest` follows, if it is an attribute that passes infer.
    fn infer(&mut self, position: usize, token: Token<'a>, rest: &Lexer<'a>) {
        if let Token::Word(word) = token
            && INFERRED.contains(&word)
        {
            let operands = (rest.token == Token::Mark('(')).then(|| rest.group());
            self.inferred.insert((position, word, digest(operands.into_iter().flatten())));
        }
    }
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
