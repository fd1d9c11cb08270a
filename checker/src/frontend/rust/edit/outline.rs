//! Where the statements, the calls and the assignments of a file are.

use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};

use super::super::syntax::{contains, span, word};
use crate::program::BinaryOp;
use crate::text::Span;

#[derive(Clone)]
pub struct Statement {
    pub span: Span,
    /// The expressions that are all that it computes, from the outside in.
    pub cores: Vec<Span>,
    /// Whether it gives its block's value, and whether it has no block: a closure's or an arm's whole body.
    pub is_tail: bool,
    pub is_bare: bool,
    pub is_unsafe: bool,
}

/// The syntax of an expression that may be an access.
#[derive(Clone)]
pub enum Form {
    Method {
        name: String,
        receiver: Span,
        arguments: Vec<Span>,
    },
    Call {
        arguments: Vec<Span>,
    },
    Assignment {
        target: Span,
        value: Span,
    },
    /// A variable, a field, an element or `*pointer`.
    Place,
}

/// `target op= value`, which reads and writes.
pub struct Compound {
    pub span: Span,
    pub target: Span,
    pub op: Span,
    pub value: Span,
}

#[derive(Default)]
pub struct Outline {
    pub compounds: Vec<Compound>,
    /// Outer ones first.
    statements: Vec<Statement>,
    forms: FxHashMap<(u32, u32), Form>,
    unsafe_blocks: Vec<Span>,
    statics: Vec<Span>,
    pub words: FxHashSet<String>,
    depth_unsafe: usize,
}

impl Outline {
    pub fn of(file: &syn::File) -> Outline {
        let mut outline = Outline::default();
        outline.visit_file(file);
        outline
    }

    /// The statements that hold `inner`, from the inside out.
    pub fn around(&self, inner: Span) -> impl Iterator<Item = &Statement> {
        self.statements.iter().rev().filter(move |statement| contains(statement.span, inner))
    }

    /// The `static` or the `let` that makes the cell at `place`, and no other.
    pub fn declaration(&self, place: Span) -> Option<Span> {
        let is_sole = |statement: &&Statement| statement.cores.iter().any(|core| core.range() == place.range());
        let local = || self.around(place).find(is_sole).map(|statement| statement.span);
        self.statics.iter().copied().find(|item| contains(*item, place)).or_else(local)
    }

    pub fn form(&self, place: Span) -> Option<&Form> {
        self.forms.get(&(place.start, place.end))
    }

    pub fn is_unsafe(&self, place: Span) -> bool {
        self.unsafe_blocks.iter().any(|block| contains(*block, place) && block.range() != place.range())
    }

    fn add(&mut self, place: Span, expr: Option<&syn::Expr>, is_tail: bool, is_bare: bool) {
        let cores = std::iter::successors(expr, |expr| inner(expr)).map(span).collect();
        self.statements.push(Statement { span: place, cores, is_tail, is_bare, is_unsafe: self.depth_unsafe > 0 });
    }

    fn add_body(&mut self, body: &syn::Expr) {
        if !matches!(body, syn::Expr::Block(_)) {
            self.add(span(body), Some(body), true, true);
        }
    }

    fn in_unsafe(&mut self, place: Span, visit: impl FnOnce(&mut Self)) {
        self.unsafe_blocks.push(place);
        self.depth_unsafe += 1;
        visit(self);
        self.depth_unsafe -= 1;
    }
}

/// The part of `expr` that is all that it computes.
fn inner(expr: &syn::Expr) -> Option<&syn::Expr> {
    match expr {
        syn::Expr::Paren(syn::ExprParen { expr, .. }) | syn::Expr::Assign(syn::ExprAssign { right: expr, .. }) => {
            Some(expr)
        }
        syn::Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            if let [syn::Stmt::Expr(only, _)] = block.stmts.as_slice() {
                Some(only)
            } else {
                None
            }
        }
        _ => None,
    }
}

impl Visit<'_> for Outline {
    fn visit_ident(&mut self, ident: &syn::Ident) {
        self.words.insert(word(ident));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        for (number, stmt) in block.stmts.iter().enumerate() {
            let is_last = number + 1 == block.stmts.len();
            match stmt {
                syn::Stmt::Local(local) => {
                    self.add(span(stmt), local.init.as_ref().map(|init| &*init.expr), false, false)
                }
                syn::Stmt::Expr(expr, semicolon) => {
                    self.add(span(stmt), Some(expr), is_last && semicolon.is_none(), false)
                }
                syn::Stmt::Macro(call) => {
                    self.add(span(stmt), None, is_last && call.semi_token.is_none(), false);
                    self.statements.last_mut().into_iter().for_each(|statement| statement.cores.push(span(&call.mac)));
                }
                syn::Stmt::Item(_) => {}
            }
            self.visit_stmt(stmt);
        }
    }

    fn visit_item_static(&mut self, item: &syn::ItemStatic) {
        self.statics.push(span(item));
        visit::visit_item_static(self, item);
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.add_body(&arm.body);
        visit::visit_arm(self, arm);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if let Ok(arguments) =
            call.parse_body_with(syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated)
        {
            arguments.iter().for_each(|argument| self.visit_expr(argument));
        }
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        match function.sig.unsafety {
            Some(_) => self.in_unsafe(span(function), |this| visit::visit_item_fn(this, function)),
            None => visit::visit_item_fn(self, function),
        }
    }

    fn visit_expr(&mut self, expr: &syn::Expr) {
        let spans = |arguments: &syn::punctuated::Punctuated<syn::Expr, _>| arguments.iter().map(span).collect();
        let form = match expr {
            syn::Expr::MethodCall(call) => Some(Form::Method {
                name: word(&call.method),
                receiver: span(&call.receiver),
                arguments: spans(&call.args),
            }),
            syn::Expr::Call(call) => Some(Form::Call { arguments: spans(&call.args) }),
            syn::Expr::Assign(assignment) => {
                Some(Form::Assignment { target: span(&assignment.left), value: span(&assignment.right) })
            }
            syn::Expr::Path(_) | syn::Expr::Field(_) | syn::Expr::Index(_) | syn::Expr::Unary(_) => Some(Form::Place),
            syn::Expr::Unsafe(_) => return self.in_unsafe(span(expr), |this| visit::visit_expr(this, expr)),
            syn::Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
                let assigns = BinaryOp::named(&op.to_token_stream().to_string()).is_none();
                self.compounds.extend(assigns.then(|| Compound {
                    span: span(expr),
                    target: span(left),
                    op: span(op),
                    value: span(right),
                }));
                None
            }
            syn::Expr::Closure(closure) => {
                self.add_body(&closure.body);
                None
            }
            _ => None,
        };
        if let Some(form) = form {
            let place = span(expr);
            self.forms.insert((place.start, place.end), form);
        }
        visit::visit_expr(self, expr);
    }
}
