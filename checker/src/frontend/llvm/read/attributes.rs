//! Attributes, and the metadata that is attached to an instruction.

use super::cursor::Cursor;
use super::ir::{Attached, Attributes, Denied, Effects, Operand, Typed};
use super::lexer::{Lexer, Token};
use super::module::Module;
use crate::text::Result;

/// What a word such as `readonly`, or the `read` of `memory(read)`, rules out.
fn denied(word: &str) -> Option<Denied> {
    let (reads, writes) = match word {
        "readnone" | "none" => (true, true),
        "readonly" | "read" => (false, true),
        "writeonly" | "write" => (true, false),
        "readwrite" => (false, false),
        _ => return None,
    };
    Some(Denied { reads, writes })
}

const NOTHING: Denied = Denied { reads: true, writes: true };

impl Attributes {
    /// Adds an attribute, or the metadata or the operand bundle of the same name, with its number if it has one.
    fn add(&mut self, name: &str, number: Option<i64>) {
        match name {
            "noalias" => self.noalias = true,
            "nonnull" => self.nonnull = true,
            "noundef" => self.noundef = true,
            "nocapture" => self.nocapture = true,
            "returned" => self.returned = true,
            "byval" | "inalloca" | "preallocated" => self.byval = true,
            "align" => self.align = number.unwrap_or(0),
            "dereferenceable" | "dereferenceable_or_null" => {
                self.dereferenceable = self.dereferenceable.max(number.unwrap_or(0));
                self.nonnull |= name == "dereferenceable";
                self.noundef = true;
            }
            _ => self.denied = self.denied | denied(name).unwrap_or_default(),
        }
    }
}

impl<'a> Cursor<'_, 'a> {
    /// Attributes, linkages and calling conventions, up to a type or a value. Most change nothing.
    pub fn attributes(&mut self) -> Result<Attributes> {
        let mut attributes = Attributes::default();
        while !self.at_type() && !self.at_value() {
            let word = match self.lexer.token {
                Token::Word(word) => word,
                Token::Text(_) | Token::Mark('(' | '=') => "",
                _ => break,
            };
            self.lexer.skip_group();
            match word {
                "range" => {
                    self.mark('(')?;
                    let low = self.typed()?;
                    self.mark(',')?;
                    if let (Operand::Int(high), Operand::Int(low)) = (self.operand(low.ty)?.value, low.value) {
                        attributes.ranges.push((low, high));
                    }
                    self.mark(')')?;
                }
                "sret" | "byref" if self.eat_mark('(') => {
                    attributes.add("dereferenceable", Some(self.ty()?.size as i64));
                    self.mark(')')?;
                }
                "captures" => attributes.nocapture = self.lexer.group().eq([Token::Word("none")]),
                "align" | "cc" | "dereferenceable" | "dereferenceable_or_null" => {
                    let number = self.lexer.token.number().or(self.lexer.peek().number());
                    self.lexer.skip_group();
                    attributes.add(word, number);
                }
                _ => attributes.add(word, None),
            }
        }
        Ok(attributes)
    }

    /// The alignment and the metadata after an instruction. What they say of its result goes to `promised`.
    pub fn attached(&mut self, promised: &mut Attributes) -> Result<Attached<'a>> {
        let mut attached = Attached::default();
        while self.eat_mark(',') {
            if self.eat_word("align") {
                attached.align = self.lexer.advance().number();
                continue;
            }
            let kind = self.take("metadata or `align`", |token| match token {
                Token::Meta(kind) | Token::Word(kind @ "addrspace") => Some(kind),
                _ => None,
            })?;
            let name = if let Token::Meta(name) = self.lexer.token { Some(name) } else { None };
            let mut numbers = self.module.attachment(&mut self.lexer).filter_map(Token::number);
            match kind {
                "dbg" => attached.debug = name,
                "tbaa" => attached.aliasing.tbaa = name,
                "alias.scope" => attached.aliasing.scopes = name,
                "noalias" => attached.aliasing.noalias = name,
                "nontemporal" => attached.nontemporal = true,
                "invariant.load" => attached.invariant = true,
                "range" => promised.ranges = std::iter::from_fn(|| numbers.next().zip(numbers.next())).collect(),
                _ => promised.add(kind, numbers.next()),
            }
        }
        Ok(attached)
    }

    /// The operand bundles of an `llvm.assume`, such as `[ "align"(ptr %p, i64 8) ]`, as attributes of their pointers.
    pub fn assumptions(&mut self) -> Result<Vec<(Typed<'a>, Attributes)>> {
        self.mark('[')?;
        let bundles = self.list(']', |cursor| {
            let name = cursor.text()?;
            cursor.mark('(')?;
            let mut operands = cursor.list(')', Self::typed)?.into_iter();
            let (pointer, number) = (operands.next(), operands.next().map(|number| number.value));
            let mut attributes = Attributes { noundef: true, ..Attributes::default() };
            attributes.add(name, if let Some(Operand::Int(number)) = number { Some(number) } else { None });
            // A third operand is an offset from the alignment.
            Ok(pointer.filter(|_| name != "ignore" && operands.next().is_none()).zip(Some(attributes)))
        })?;
        Ok(bundles.into_iter().flatten().collect())
    }
}

impl<'a> Module<'a> {
    /// What the attributes after the parameters of a function's `define` or `declare` say.
    pub fn effects(&self, name: &str) -> Effects {
        let mut effects = Effects::default();
        let Some(mut lexer) = self.symbols.get(name).map(|symbol| self.lexer(symbol.span)) else { return effects };
        while !matches!(lexer.token, Token::Global(_) | Token::End) {
            lexer.skip_group();
        }
        while !matches!(lexer.token, Token::Mark('{') | Token::End) {
            if let Token::Hash(name) = lexer.token
                && let Some(mut group) = self.attribute_group(name)
            {
                while group.token != Token::End {
                    effects.add_next(&mut group);
                }
            }
            effects.add_next(&mut lexer);
        }
        effects
    }
}

impl Effects {
    fn add_next(&mut self, lexer: &mut Lexer<'_>) {
        let word = if let Token::Word(word) = lexer.token { word } else { "" };
        lexer.skip_group();
        let (mut arguments, mut elsewhere) = (None, denied(word).unwrap_or_default());
        match word {
            "nosync" => self.nosync = true,
            "noreturn" => self.noreturn = true,
            "nounwind" => self.nounwind = true,
            "null_pointer_is_valid" => self.null_is_valid = true,
            "inaccessiblememonly" => elsewhere = NOTHING,
            "argmemonly" | "inaccessiblemem_or_argmemonly" => {
                (arguments, elsewhere) = (Some(Denied::default()), NOTHING)
            }
            "memory" => {
                elsewhere = NOTHING;
                let mut before = Token::End;
                for token in lexer.group() {
                    match (before, token) {
                        (Token::Label("argmem"), Token::Word(word)) => arguments = denied(word),
                        (Token::Label(_), _) => {}
                        (_, Token::Word(word)) => elsewhere = denied(word).unwrap_or_default(),
                        _ => {}
                    }
                    before = token;
                }
            }
            _ => {}
        }
        self.arguments = self.arguments | arguments.unwrap_or(elsewhere);
        self.elsewhere = self.elsewhere | elsewhere;
    }
}
