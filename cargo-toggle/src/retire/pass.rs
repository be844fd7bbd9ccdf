//! Walks a Rust file and collects the edits that fold the toggle out of it.
//!
//! A pass makes the outermost edits only. The file is then parsed again, until nothing changes.

use std::collections::HashSet;
use std::ops::Range;

use proc_macro2::TokenStream;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Stmt, Token};

use super::attribute::Node;
use super::condition::Retired;
use super::edit::{self, Edit};
use super::expression::Position;
use crate::code::CodeFile;
use crate::rust::{self, Scan};

/// A copy of the file, with every use folded that can be.
pub fn file(original: &CodeFile, retired: &Retired) -> CodeFile {
    let mut file = original.clone_with(original.source.text.clone());
    let mut parsed =
        Some(&file).filter(|file| !file.mentions(retired.name).is_empty()).and_then(parse);
    while let (Some(tree), Some(scan)) = (&parsed, file.scan()) {
        let mut pass = Pass {
            text: &file.source.text,
            scan,
            retired,
            nodes: Vec::new(),
            operands: HashSet::new(),
            edits: Vec::new(),
        };
        pass.visit_file(tree);
        let next = file.clone_with(edit::apply(pass.text, pass.edits));
        parsed = parse(&next).filter(|_| next.source.text != file.source.text);
        // A result that is not Rust is dropped, and its uses are listed instead.
        if parsed.is_some() {
            file = next;
        }
    }
    file
}

pub fn parse(file: &CodeFile) -> Option<syn::File> {
    syn::parse2(file.scan().and(file.source.text.parse().ok())?).ok()
}

pub fn span(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// The last segment of a path.
pub fn name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

pub fn statements(tokens: TokenStream) -> Option<Vec<Stmt>> {
    Block::parse_within.parse2(tokens).ok()
}

pub struct Pass<'a> {
    pub text: &'a str,
    pub scan: &'a Scan,
    pub retired: &'a Retired<'a>,
    /// What the walk is inside, outermost first.
    pub nodes: Vec<Node>,
    /// The expressions that an operator, a `.` or a call applies to.
    pub operands: HashSet<Range<usize>>,
    pub edits: Vec<Edit>,
}

impl Pass<'_> {
    fn enter(&mut self, node: Node, walk: impl FnOnce(&mut Self)) {
        if self.text[node.span.clone()].contains(self.retired.name) {
            self.nodes.push(node);
            walk(self);
            self.nodes.pop();
        }
    }

    /// Takes the edit if there is one, and else walks on.
    fn or_walk(&mut self, edit: Option<Edit>, walk: impl FnOnce(&mut Self)) {
        match edit {
            Some(edit) => self.edits.push(edit),
            None => walk(self),
        }
    }

    /// A pair that loses an element must become `(a,)`, since `(a)` is no tuple.
    fn keep_a_tuple(&mut self, tuple: &syn::ExprTuple) {
        let elements: Vec<_> = tuple.elems.iter().map(span).collect();
        let deletes = |edit: &Edit, element: &Range<usize>| {
            edit.text.is_empty() && edit.span.start <= element.start && element.end <= edit.span.end
        };
        let (gone, kept): (Vec<_>, Vec<_>) =
            elements.iter().partition(|it| self.edits.iter().any(|edit| deletes(edit, it)));
        if let ([_, ..], [only]) = (&gone[..], &kept[..]) {
            // It starts before the edits inside, so it is the one applied.
            let parentheses = tuple.paren_token.span.join().byte_range();
            self.edits.push(Edit::new(parentheses, format!("({},)", &self.text[(*only).clone()])));
        }
    }

    fn walk_statements(&mut self, statements: &[Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            self.enter(Node::part(statement), |pass| {
                let edit = pass.fold_statement(statement, index + 1 == statements.len());
                pass.or_walk(edit, |pass| pass.visit_stmt(statement));
            });
        }
    }
}

/// Visits of things that may carry a gate.
macro_rules! parts {
    ($($visit:ident($ty:ident))*) => {$(
        fn $visit(&mut self, node: &syn::$ty) {
            self.enter(Node::part(node), |pass| visit::$visit(pass, node));
        }
    )*};
}

/// Visits of items, which may also be functions or calls of `toggle_if!`.
macro_rules! items {
    ($($visit:ident($ty:ident, $function:ident => $body:expr))*) => {$(
        fn $visit(&mut self, item: &syn::$ty) {
            let (function, call) = match item {
                syn::$ty::Fn($function) => ($body.map(|body| (&$function.sig, body)), None),
                syn::$ty::Macro(call) if call.attrs.is_empty() => (None, Some(&call.mac)),
                _ => (None, None),
            };
            self.enter(Node::item(item, function), |pass| {
                let edit = call.and_then(|call| pass.fold_toggle_if(call, span(item), Position::Item));
                pass.or_walk(edit, |pass| visit::$visit(pass, item));
            });
        }
    )*};
}

impl Visit<'_> for Pass<'_> {
    parts! {
        visit_field(Field) visit_field_value(FieldValue) visit_field_pat(FieldPat) visit_arm(Arm)
        visit_variant(Variant) visit_fn_arg(FnArg) visit_generic_param(GenericParam) visit_pat(Pat)
    }

    items! {
        visit_item(Item, function => Some(&*function.block))
        visit_impl_item(ImplItem, function => Some(&function.block))
        visit_trait_item(TraitItem, function => function.default.as_ref())
        visit_foreign_item(ForeignItem, function => None::<&Block>)
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        let edit = self.fold_attribute(attribute);
        self.edits.extend(edit);
    }

    fn visit_block(&mut self, block: &Block) {
        self.walk_statements(&block.stmts);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.enter(Node::part(expr), |pass| {
            let edit = pass.fold_expression(expr);
            pass.note_operands(expr);
            pass.or_walk(edit, |pass| visit::visit_expr(pass, expr));
            if let Expr::Tuple(tuple) = expr {
                pass.keep_a_tuple(tuple);
            }
        });
    }

    /// Gates also stand in the input of macros, where that is Rust.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let mut input = call.tokens.clone();
        match name(&call.path).as_str() {
            "toggle_if" => {
                let bodies = rust::branches(input).into_iter().map(|branch| branch.body.stream());
                for body in bodies {
                    match statements(body.clone()) {
                        Some(statements) => self.walk_statements(&statements),
                        None => self.walk_associated_items(body),
                    }
                }
                return;
            }
            "when_active" => {
                input = rust::split_comma(&rust::trees(input)).1.iter().cloned().collect()
            }
            _ => {}
        }
        match Punctuated::<Expr, Token![,]>::parse_terminated.parse2(input.clone()) {
            Ok(arguments) => arguments.iter().for_each(|argument| self.visit_expr(argument)),
            Err(_) => self.walk_statements(&statements(input).unwrap_or_default()),
        }
    }
}

impl Pass<'_> {
    fn walk_associated_items(&mut self, tokens: TokenStream) {
        let each = |input: syn::parse::ParseStream| {
            while !input.is_empty() {
                self.visit_impl_item(&input.parse()?);
            }
            Ok(())
        };
        // What does not parse is listed at the end.
        let _ = each.parse2(tokens);
    }
}
