//! Reads a condition, in ASCII or in the papers' symbols.

use std::ops::Range;

use deorder_checker::program::{Mode, UpdateOp};
use deorder_checker::text::{Error, Result, Span, did_you_mean};

use super::{Formula, Guard, Term};
use crate::rule::{Sort, Variable};
use crate::yaml::Node;

const MOST_BYTES: usize = 4096;
const NESTING: usize = 32;
/// Each way in which the runs can meet a condition is verified by itself.
const MOST_WAYS: usize = 256;

/// Each token with its other spellings. A spelling comes before its prefixes.
const SPELLINGS: [(&str, &[&str]); 18] = [
    ("<=", &["<=", "≤", "⊑", "⩽"]),
    (">=", &[">=", "≥", "⊒", "⩾"]),
    ("!=", &["!=", "≠", "<>", "/="]),
    ("==", &["==", "="]),
    ("<", &["<", "⊏", "⋤"]),
    (">", &[">", "⊐", "⋥"]),
    ("⋢", &["⋢"]),
    ("⋣", &["⋣"]),
    ("in", &["∈", "⊆", "in"]),
    ("∉", &["∉"]),
    ("&&", &["&&", "∧", "/\\", "and"]),
    ("||", &["||", "∨", "\\/", "or"]),
    ("!", &["!", "¬", "not"]),
    ("(", &["("]),
    (")", &[")"]),
    ("{", &["{", "["]),
    ("}", &["}", "]"]),
    (",", &[","]),
];

const COMPARISONS: [&str; 8] = ["<=", ">=", "!=", "==", "<", ">", "⋢", "⋣"];

fn tokens(text: &str) -> Vec<(&str, Range<usize>)> {
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, mut length) = (&text[at..], first.len_utf8());
        let mut spellings =
            SPELLINGS.iter().flat_map(|(token, all)| all.iter().map(move |spelling| (*token, *spelling)));
        let known = if in_word(first) || first == '$' || first == '-' {
            length += rest[1..].find(|c| !in_word(c)).unwrap_or(rest.len() - 1);
            spellings.find(|(_, spelling)| *spelling == &rest[..length])
        } else {
            spellings.find(|(_, spelling)| rest.starts_with(spelling))
        };
        let (token, written) = known.unwrap_or((&rest[..length], &rest[..length]));
        if !first.is_whitespace() {
            tokens.push((token, at..at + written.len()));
        }
        at += written.len();
    }
    tokens.push(("", text.len()..text.len()));
    tokens
}

impl Guard {
    /// The condition in `node`, if there is one, over `variables`.
    pub(in crate::rule) fn parse(node: Node<'_>, variables: &[Variable]) -> Result<Guard> {
        node.text().map_or(Ok(Guard::default()), |text| Guard::read(&text, Some(node), variables))
    }

    /// A condition that stands in no file.
    pub fn of(text: &str, variables: &[Variable]) -> Result<Guard> {
        Guard::read(text, None, variables)
    }

    fn read(text: &str, node: Option<Node<'_>>, variables: &[Variable]) -> Result<Guard> {
        if text.len() > MOST_BYTES {
            return Err(past_limit(node, format!("the condition is longer than the limit of {MOST_BYTES} bytes")));
        }
        let mut parser = Parser { node, variables, tokens: tokens(text), at: 0, depth: 0, errors: Vec::new() };
        let parsed = parser.disjunction().and_then(|alternatives| match parser.peek() {
            "" => Ok(alternatives),
            _ => Err(parser.expected("`&&`, `||` or the end")),
        });
        Error::all(parser.errors.into_iter().chain(parsed.as_ref().err().cloned()))?;
        let mut alternatives = parsed?;
        let parts = match alternatives.len() {
            1 => alternatives.remove(0),
            _ => vec![(any(alternatives), 0..text.len())],
        };
        if parts.iter().map(|(part, _)| part.most_ways()).fold(1, usize::saturating_mul) > MOST_WAYS {
            return Err(past_limit(node, format!("the runs can meet the condition in more than {MOST_WAYS} ways")));
        }
        Ok(Guard { parts: parts.into_iter().map(|(part, at)| (part, text[at].trim().to_owned())).collect() })
    }
}

fn past_limit(node: Option<Node<'_>>, message: String) -> Error {
    match node {
        Some(node) => node.error(message),
        None => Error::new(message),
    }
}

/// The parts of a conjunction, each with its place.
type Conjunction = Vec<(Formula, Range<usize>)>;

fn any(alternatives: Vec<Conjunction>) -> Formula {
    let all = |parts: Conjunction| Formula::All(parts.into_iter().map(|(part, _)| part).collect());
    Formula::Any(alternatives.into_iter().map(all).collect())
}

fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}

/// A term with its place, and with its sort unless it has an error.
struct Operand(Term, Option<Sort>, Range<usize>);

pub(super) struct Parser<'a> {
    node: Option<Node<'a>>,
    variables: &'a [Variable],
    pub tokens: Vec<(&'a str, Range<usize>)>,
    pub at: usize,
    depth: usize,
    /// The mistakes after which reading can go on.
    errors: Vec<Error>,
}

impl<'a> Parser<'a> {
    pub fn variable(&self, name: &str) -> Option<&'a Variable> {
        self.variables.iter().find(|variable| &*variable.name == name)
    }

    pub fn peek(&self) -> &'a str {
        self.tokens[self.at].0
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    pub fn error(&self, at: &Range<usize>, message: String) -> Error {
        match self.node {
            Some(node) => Error::at(node.source(), node.span_within(Span::new(at.start, at.end)), message),
            None => Error::new(message),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = if self.peek().is_empty() { "the end".to_owned() } else { format!("`{}`", self.peek()) };
        let error = self.error(&self.tokens[self.at].1, format!("expected {what}, found {found}"));
        error.help("a condition is written like `$o <= acq && $x != $y`")
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == NESTING {
            return Err(past_limit(self.node, format!("the condition nests deeper than the limit of {NESTING}")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub fn separated<T>(&mut self, separator: &str, parse: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.eat(separator) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    fn disjunction(&mut self) -> Result<Vec<Conjunction>> {
        self.separated("||", |parser| {
            parser.separated("&&", |parser| {
                let start = parser.tokens[parser.at].1.start;
                Ok((parser.atom()?, start..parser.tokens[parser.at - 1].1.end))
            })
        })
    }

    fn atom(&mut self) -> Result<Formula> {
        let start = self.at;
        if self.eat("!") {
            let inner = self.nested(Self::atom)?;
            return if inner.limits().is_empty() { Ok(not(inner)) } else { Err(self.only_limits(start)) };
        }
        if self.eat("(") {
            let inner = any(self.nested(Self::disjunction)?);
            return self.expect(")").map(|()| inner);
        }
        if let Some(truth) = [true, false].into_iter().find(|truth| self.eat(&truth.to_string())) {
            return Ok(Formula::Constant(truth));
        }
        if let Some(limits) = self.limits()? {
            return Ok(limits);
        }
        // `$a, $b <= rlx` speaks of both, as in Table 1, and `rlx <= $a <= acq` is a chain.
        let (mut lefts, mut parts) = (self.separated(",", Self::operand)?, Vec::new());
        let negated = self.eat("!");
        if let Some(token) = ["in", "∉"].into_iter().find(|token| self.eat(token)) {
            self.expect("{")?;
            let members = self.separated(",", Self::operand)?;
            self.expect("}")?;
            for left in &lefts {
                let within = Formula::Any(members.iter().map(|member| self.compare(left, "==", member)).collect());
                parts.push(if negated != (token == "∉") { not(within) } else { within });
            }
        } else if !negated {
            while let Some(token) = COMPARISONS.into_iter().find(|token| self.eat(token)) {
                let right = self.operand()?;
                parts.extend(lefts.iter().map(|left| self.compare(left, token, &right)));
                lefts = vec![right];
            }
        }
        if parts.is_empty() { Err(self.expected("a comparison")) } else { Ok(Formula::All(parts)) }
    }

    fn operand(&mut self) -> Result<Operand> {
        let (word, at) = self.tokens[self.at].clone();
        if !word.starts_with(|c: char| c.is_ascii_alphanumeric() || "$-_".contains(c)) {
            return Err(self.expected("a variable, a mode, an operation or a number"));
        }
        self.at += 1;
        if Term::FUNCTIONS.contains(&word) && self.eat("(") {
            let mut arguments = Vec::new();
            for Operand(inner, sort, place) in self.nested(|parser| parser.separated(",", Self::operand))? {
                if let Some(sort) = sort.filter(|sort| *sort != Sort::Mode) {
                    self.errors.push(self.error(&place, format!("`{word}` takes a mode, and this is {}", sort.noun())));
                }
                arguments.push(inner);
            }
            self.expect(")")?;
            let wrong = || self.error(&at, "`read` and `write` take one mode, and `join` two or more".to_owned());
            return Ok(Operand(Term::call(word, arguments).ok_or_else(wrong)?, Some(Sort::Mode), at));
        }
        let (term, sort) = if let Some(variable) = self.variable(word) {
            (Term::Variable(variable.name.clone()), variable.sort)
        } else if let Ok(number) = word.parse() {
            (Term::Int(number), Sort::Value)
        } else if let Some(mode) = Mode::named(word) {
            (Term::Mode(mode), Sort::Mode)
        } else if let Some(op) = UpdateOp::ALL.into_iter().find(|op| op.name() == word) {
            (Term::Operation(op), Sort::Operation)
        } else {
            let variables = self.variables.iter().map(|variable| &*variable.name);
            let (message, help) = match word.starts_with('$') {
                true => (format!("`{word}` is not bound here"), did_you_mean(word, variables)),
                false if self.variables.iter().any(|variable| variable.name.strip_prefix('$') == Some(word)) => {
                    (format!("there is no mode `{word}`"), format!("did you mean `${word}`?"))
                }
                false => {
                    let words = ["na", "rlx", "acq", "rel", "acqrel", "sc"]
                        .into_iter()
                        .chain(UpdateOp::ALL.map(UpdateOp::name));
                    (format!("there is no mode or operation `{word}`"), did_you_mean(word, words))
                }
            };
            self.errors.push(self.error(&at, message).help(help));
            return Ok(Operand(Term::Int(0), None, at));
        };
        Ok(Operand(term, Some(sort), at))
    }

    fn compare(&mut self, left: &Operand, token: &str, right: &Operand) -> Formula {
        let equality = matches!(token, "==" | "!=");
        let problem = match left.1.zip(right.1) {
            Some((a, b)) if a != b => {
                Some((format!("this compares {} with {}", a.noun(), b.noun()), "compare like with like"))
            }
            Some((Sort::Run, _)) => Some(("runs cannot be compared".to_owned(), "write one variable twice in `from`")),
            Some((Sort::Register, _)) => {
                Some(("registers cannot be compared".to_owned(), "the rewriter checks their dependencies itself"))
            }
            Some((sort @ (Sort::Location | Sort::Operation), _)) if !equality => {
                Some((format!("{} has no order", sort.noun()), "compare with `==` or `!=`"))
            }
            _ => None,
        };
        let whole = left.2.start..right.2.end;
        self.errors.extend(problem.map(|(message, help)| self.error(&whole, message).help(help)));
        for (one, other) in [(left, right), (right, left)] {
            if let (Term::Variable(name), Term::Mode(mode), "==") = (&one.0, &other.0, token)
                && self.variables.iter().any(|own| own.name == *name && !own.modes.contains(mode))
            {
                let error = self.error(&other.2, format!("`{name}` can never be `{mode}`"));
                self.errors.push(error.help("the statements that use it have no such mode"));
            }
        }
        let (a, b) = (left.0.clone(), right.0.clone());
        let equal = if left.1 == Some(Sort::Location) { Formula::SameLocation } else { Formula::Equal };
        let below = |a: Term, b: Term| Formula::All(vec![Formula::AtMost(a.clone(), b.clone()), not(equal(a, b))]);
        match token {
            "==" => equal(a, b),
            "!=" => not(equal(a, b)),
            "<=" => Formula::AtMost(a, b),
            ">=" => Formula::AtMost(b, a),
            "<" => below(a, b),
            ">" => below(b, a),
            "⋢" => not(Formula::AtMost(a, b)),
            _ => not(Formula::AtMost(b, a)),
        }
    }
}
