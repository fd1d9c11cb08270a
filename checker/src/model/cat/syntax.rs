//! The syntax tree of cat.

use std::rc::Rc;

use crate::model::dag::{Role, Test};
use crate::text::Span;

pub type Name = Rc<str>;

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Name(Name),
    Tag(Name),
    /// `0`.
    Zero,
    /// `_`. A pattern may have that name, but binds nothing by it.
    Universe,
    Tuple(Vec<Expr>),
    /// `{a, b}`: a set of values, and not of events.
    Collection(Vec<Expr>),
    Unary(Unary, Box<Expr>),
    /// Two operands or more.
    Chain(Binary, Vec<Expr>),
    /// A function and then its arguments, one after the other.
    Apply(Vec<Expr>),
    Function(Rc<Function>),
    Let(Bindings, Box<Expr>),
    Try(Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Case, Expr)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Star,
    Optional,
    Inverse,
    Complement,
    Identity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Union,
    Add,
    Sequence,
    Difference,
    Intersection,
    Product,
}

/// One name, or a tuple of any other number of them.
pub type Pattern = Vec<Name>;

pub struct Function {
    pub parameter: Pattern,
    pub body: Expr,
}

pub struct Bindings {
    pub recursive: bool,
    pub each: Vec<(Pattern, Expr)>,
}

pub enum Case {
    Any,
    Tag(Name),
    Empty,
    /// `first ++ rest`.
    Split(Name, Name),
}

pub struct Procedure {
    pub parameter: Pattern,
    pub body: Vec<Instruction>,
}

pub struct Instruction {
    pub kind: InstructionKind,
    pub span: Span,
}

pub enum InstructionKind {
    Let(Bindings),
    /// `statement` spans the test and its operand.
    Check {
        role: Role,
        test: Test,
        negated: bool,
        operand: Expr,
        statement: Span,
        name: Option<Name>,
    },
    Include(Name),
    Procedure(Name, Rc<Procedure>),
    Call {
        procedure: Expr,
        argument: Expr,
        name: Option<Name>,
    },
    Forall(Name, Expr, Vec<Instruction>),
    With(Name, Expr),
    Enum(Name, Vec<Name>),
}
