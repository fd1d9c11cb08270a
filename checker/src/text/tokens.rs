//! A parser's place in its tokens.

use super::Span;

/// Tokens with their spans. The last stands for the end of the text, and taking it leaves it there.
pub struct Tokens<T> {
    all: Vec<(T, Span)>,
    at: usize,
}

impl<T: Copy> Tokens<T> {
    pub fn new(tokens: impl IntoIterator<Item = (T, Span)>) -> Tokens<T> {
        let all: Vec<(T, Span)> = tokens.into_iter().collect();
        assert!(!all.is_empty(), "a lexer gives a token for the end");
        Tokens { all, at: 0 }
    }

    /// The index of the next token.
    pub fn position(&self) -> usize {
        self.at
    }

    pub fn seek(&mut self, position: usize) {
        self.at = position.min(self.all.len() - 1);
    }

    /// The token with this index, and its span.
    pub fn get(&self, position: usize) -> (T, Span) {
        self.all[position.min(self.all.len() - 1)]
    }

    pub fn ahead(&self, count: usize) -> T {
        self.get(self.at + count).0
    }

    pub fn peek(&self) -> T {
        self.ahead(0)
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.all[self.at].1
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.all[self.at.saturating_sub(1)].1)
    }

    /// Whether the next `count` tokens follow the last one taken with no space in between.
    pub fn touching(&self, count: usize) -> bool {
        let run = self.all.get(self.at.saturating_sub(1)..self.at + count);
        run.is_some_and(|run| run.windows(2).all(|pair| pair[0].1.end == pair[1].1.start))
    }

    pub fn take(&mut self) -> T {
        let token = self.peek();
        self.seek(self.at + 1);
        token
    }

    /// Takes the next token if it is `wanted`, and says so.
    pub fn take_if(&mut self, wanted: bool) -> bool {
        self.seek(self.at + usize::from(wanted));
        wanted
    }

    pub fn find(&self, wanted: impl Fn(T) -> bool) -> Option<Span> {
        self.all.iter().find(|(token, _)| wanted(*token)).map(|&(_, span)| span)
    }
}

/// Gives a parser the methods of its field `tokens`.
macro_rules! reads_tokens {
    ($parser:ident, $token:ident) => {
        impl<'a> std::ops::Deref for $parser<'a> {
            type Target = $crate::text::Tokens<$token<'a>>;

            fn deref(&self) -> &Self::Target {
                &self.tokens
            }
        }

        impl std::ops::DerefMut for $parser<'_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.tokens
            }
        }
    };
}
pub(crate) use reads_tokens;
