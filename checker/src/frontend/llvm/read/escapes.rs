//! Which globals only the module's own loads and stores can reach, found from the tokens alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instructions::opcodes;
use super::lexer::Token;
use super::module::{Linkage, Module, SymbolKind};
use super::operands::is_operation;

impl<'a> Module<'a> {
    /// Whether no pointer from outside can lead to the global `name`: it is internal, and its address goes nowhere.
    pub fn confines(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|symbol| symbol.linkage == Linkage::Local)
            && !self.escaped.get_or_init(|| self.find_escaped()).contains(name)
    }

    fn find_escaped(&self) -> FxHashSet<&'a str> {
        let (mut escaped, opcodes): (_, FxHashSet<&str>) = (FxHashSet::default(), opcodes().collect());
        for symbol in self.symbols.values() {
            let mut lexer = self.lexer(symbol.span);
            // The pointers that each local is made from, and the values that are used for more than an access.
            let (mut bases, mut pending): (FxHashMap<Token, Vec<Token>>, Vec<Token>) = Default::default();
            let (mut opcode, mut result, mut depth, mut commas) = ("", Token::End, 0, 0);
            // The instructions of a function stand inside one bracket.
            let top = if symbol.kind == SymbolKind::Defined { 1 } else { -1 };
            lexer.find(|token| matches!(token, Token::Global(_)));
            let (mut defined, mut starts_line) = (Token::End, false);
            while let Some(token) = lexer.next() {
                depth += token.nesting();
                // The opcode of a constant expression begins no instruction.
                let may_begin = std::mem::replace(&mut starts_line, lexer.starts_line) || defined != Token::End;
                match token {
                    Token::Local(_) if lexer.token == Token::Mark('=') => defined = token,
                    Token::Word(word)
                        if depth == top && opcodes.contains(word) && (may_begin || !is_operation(word)) =>
                    {
                        (opcode, result, commas) = (word, std::mem::replace(&mut defined, Token::End), 0)
                    }
                    Token::Mark(',') if depth == top => commas += 1,
                    Token::Hash(_) if lexer.token == Token::Mark('(') => lexer.skip_group(),
                    Token::Global(name) if ["llvm.mem", "llvm.dbg"].iter().any(|it| name.starts_with(it)) => {
                        opcode = "load"
                    }
                    Token::Local(_) | Token::Global(_) => match (opcode, commas) {
                        ("load" | "icmp", _) | ("store", 1) | ("atomicrmw" | "cmpxchg", 0) => {}
                        ("getelementptr" | "bitcast" | "select" | "phi", _) if result != Token::End => {
                            bases.entry(result).or_default().push(token)
                        }
                        _ => pending.push(token),
                    },
                    _ => {}
                }
            }
            while let Some(value) = pending.pop() {
                pending.extend(bases.remove(&value).unwrap_or_default());
                if let Token::Global(name) = value {
                    escaped.insert(name);
                }
            }
        }
        escaped
    }
}
