//! What the form of an expression says of its value.

use proc_macro2::{Delimiter, Punct, Spacing, TokenStream, TokenTree};
use syn::{BinOp, Block, Expr, Macro, Stmt};

use super::list::{Kind, List};
use super::tokens::{is_mark, is_word, regroup, stream, trees};

/// Macros of `core`, `std`, `log` and `defmt` that give `()`.
const UNIT: &str = "print println eprint eprintln assert assert_eq assert_ne debug_assert \
    debug_assert_eq debug_assert_ne trace debug info warn error";
const DIVERGING: &str = "panic todo unimplemented unreachable";

/// Whether a statement that calls the macro of this name is known to bind no name.
pub fn declares_nothing(name: &str) -> bool {
    [UNIT, DIVERGING, "write writeln dbg"].iter().any(|names| is_among(name, names))
}

/// Whether the macro of this name is known to compile its arguments as they are written.
pub fn takes_expressions(name: &str) -> bool {
    declares_nothing(name) || is_among(name, "format format_args vec matches")
}

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Of two arms, the greater tells the type of both.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Yield {
    /// It gives `()`, or never ends.
    NoValue,
    Value,
    Unit,
}

/// Whether the `if`, `match`, loop or block that `trees` are may give something other than `()`.
pub(crate) fn may_have_value(trees: &[TokenTree]) -> bool {
    let breaks_with_value = breaks_with_value(stream(trees));
    syn::parse2(last_lines(trees))
        .map_or(true, |expr| of_expr(&expr, breaks_with_value) == Yield::Value)
}

/// The tokens with each block cut down to what tells its value. syn cannot parse a block in which a
/// `stmt` fragment has no semicolon.
fn last_lines(level: &[TokenTree]) -> TokenStream {
    let cut = |tree: &TokenTree| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let inner = trees(group.stream());
        let last = (group.delimiter() == Delimiter::Brace).then(|| List::statements(&inner));
        let last = last.and_then(|mut list| list.elements.pop());
        let contents = match last.filter(|last| last.trees.end == inner.len()) {
            Some(last) if matches!(last.kind, Kind::Block | Kind::Tail | Kind::Macro) => {
                last_lines(&inner[last.body..])
            }
            Some(_) => TokenTree::from(Punct::new(';', Spacing::Alone)).into(),
            None => last_lines(&inner),
        };
        regroup(group, contents)
    };
    level.iter().map(cut).collect()
}

fn of_expr(expr: &Expr, breaks_with_value: bool) -> Yield {
    let of_expr = |expr| of_expr(expr, breaks_with_value);
    let of_block = |block| of_block(block, breaks_with_value);
    match expr {
        Expr::If(branch) => match &branch.else_branch {
            Some((_, otherwise)) => of_block(&branch.then_branch).max(of_expr(otherwise)),
            None => Yield::Unit,
        },
        Expr::Match(choice) => {
            choice.arms.iter().map(|arm| of_expr(&arm.body)).max().unwrap_or(Yield::NoValue)
        }
        Expr::Block(block) if block.label.is_some() && breaks_with_value => Yield::Value,
        Expr::Block(block) => of_block(&block.block),
        Expr::Unsafe(block) => of_block(&block.block),
        Expr::Group(fragment) => of_expr(&fragment.expr),
        Expr::Macro(call) => of_macro(&call.mac),
        Expr::Loop(_) if !breaks_with_value => Yield::NoValue,
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => Yield::NoValue,
        Expr::ForLoop(_) | Expr::While(_) | Expr::Assign(_) => Yield::Unit,
        Expr::Tuple(tuple) if tuple.elems.is_empty() => Yield::Unit,
        Expr::Binary(binary) if assigns(&binary.op) => Yield::Unit,
        _ => Yield::Value,
    }
}

fn of_block(block: &Block, breaks_with_value: bool) -> Yield {
    match block.stmts.last() {
        None => Yield::Unit,
        Some(Stmt::Expr(expr, None)) => of_expr(expr, breaks_with_value),
        Some(Stmt::Macro(call)) if call.semi_token.is_none() => of_macro(&call.mac),
        // Any statement may be the one that never ends.
        Some(_) => Yield::NoValue,
    }
}

fn of_macro(call: &Macro) -> Yield {
    match call.path.segments.last().map(|segment| segment.ident.to_string()) {
        Some(name) if is_among(&name, UNIT) || is_among(&name, DIVERGING) => Yield::NoValue,
        _ => Yield::Value,
    }
}

fn assigns(op: &BinOp) -> bool {
    use BinOp as B;
    matches!(
        op,
        B::AddAssign(_)
            | B::SubAssign(_)
            | B::MulAssign(_)
            | B::DivAssign(_)
            | B::RemAssign(_)
            | B::BitXorAssign(_)
            | B::BitAndAssign(_)
            | B::BitOrAssign(_)
            | B::ShlAssign(_)
            | B::ShrAssign(_)
    )
}

fn breaks_with_value(tokens: TokenStream) -> bool {
    let trees = trees(tokens);
    trees.iter().enumerate().any(|(index, tree)| match tree {
        TokenTree::Group(group) => breaks_with_value(group.stream()),
        _ if is_word(Some(tree), "break") => {
            let label = if is_mark(trees.get(index + 1), '\'') { 2 } else { 0 };
            let next = trees.get(index + 1 + label);
            next.is_some() && !is_mark(next, ';') && !is_mark(next, ',')
        }
        _ => false,
    })
}
