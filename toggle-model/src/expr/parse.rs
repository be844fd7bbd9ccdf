//! Parses an expression and resolves its names.

use std::ops::Range;

use super::lex::{self, Token};
use super::{
    BinaryOp, Comparison, Expr, ExprKind, Operand, Referent, Scope, UnaryOp, comparison, literal,
};
use crate::diagnostic::clip;
use crate::{Cause, Decl, Mistake, ToggleId, Type, Value, limits};

type Result<T> = std::result::Result<T, Box<Mistake>>;

/// An expression that is well formed, but may use undeclared names.
#[derive(Debug)]
pub(crate) struct Parsed {
    pub(crate) expr: Expr,
    /// The toggles it names.
    pub(crate) reads: Vec<ToggleId>,
    /// Undeclared names. In `expr` each is a number of its own, so that evaluation can go on.
    pub(crate) unknown: Vec<Range<usize>>,
}

pub(crate) fn parse(text: &str, scope: Scope<'_>) -> Result<Parsed> {
    parse_from(text, 0, scope)
}

/// Parses the text after `start`.
pub(crate) fn parse_from(text: &str, start: usize, scope: Scope<'_>) -> Result<Parsed> {
    if text.len() > limits::VALUE_BYTES {
        let message =
            format!("this value is longer than the limit of {} bytes", limits::VALUE_BYTES);
        return Err(Mistake::new(&(0..1), message, "keep large data in a file of its own")
            .because(Cause::Limit));
    }
    let (token, span) = lex::next(text, start);
    let mut parser =
        Parser { text, scope, token, span, end: start, reads: Vec::new(), unknown: Vec::new() };
    let (expr, _) = parser.conditional(0)?;
    parser.expect(Token::End, "an operator")?;
    Ok(Parsed { expr, reads: parser.reads, unknown: parser.unknown })
}

struct Parser<'a> {
    text: &'a str,
    scope: Scope<'a>,
    token: Token,
    span: Range<usize>,
    /// The end of the previous token.
    end: usize,
    reads: Vec<ToggleId>,
    unknown: Vec<Range<usize>>,
}

/// An expression and its height.
type Tree = (Expr, usize);

impl<'a> Parser<'a> {
    fn word(&self) -> &'a str {
        &self.text[self.span.clone()]
    }

    fn advance(&mut self) {
        self.end = self.span.end;
        (self.token, self.span) = lex::next(self.text, self.end);
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> Box<Mistake> {
        let help = match self.token {
            Token::Unclosed => {
                return Mistake::new(
                    &self.span,
                    "this quotation or comment never ends",
                    "close it",
                );
            }
            Token::End => {
                let span = self.end.saturating_sub(1)..self.end;
                return Mistake::new(
                    &span,
                    format!("expected {wanted}, but the expression ends"),
                    "complete the expression",
                );
            }
            Token::Mark(b',') if lex::is_decimal_comma(self.text, self.span.start) => {
                "write a decimal point as `.` (3.3), and group digits with `_` (1_000)"
            }
            Token::Mark(b',') => "combine conditions with `&&` or `||`",
            Token::Mark(b'=') => "compare with `==`",
            Token::Mark(b'.' | b':') => "name a toggle by itself, with no path or method",
            Token::Mark(0x80..) => "use plain ASCII quotes and operators",
            _ => "a value is a C constant expression, such as `42`, `(A | B)` or '\"text\"'",
        };
        Mistake::new(&self.span, format!("expected {wanted}, found `{}`", clip(self.word())), help)
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        if depth <= limits::EXPRESSION_DEPTH {
            return Ok(());
        }
        let message = format!(
            "this expression is deeper than the limit of {} levels",
            limits::EXPRESSION_DEPTH
        );
        Err(Mistake::new(&self.span, message, "give its parts names of their own")
            .because(Cause::Limit))
    }

    /// A node that runs from `start` to the previous token, over children of this height.
    fn node(&self, kind: ExprKind, start: usize, height: usize) -> Result<Tree> {
        self.check_depth(height)?;
        Ok((Expr { kind, span: start..self.end }, height + 1))
    }

    fn conditional(&mut self, depth: usize) -> Result<Tree> {
        let start = self.span.start;
        let condition = self.binary(0, depth)?;
        if !self.eat(Token::Mark(b'?')) {
            return Ok(condition);
        }
        let yes = self.conditional(depth + 1)?;
        self.expect(Token::Mark(b':'), "`:`")?;
        let no = self.conditional(depth + 1)?;
        let height = condition.1.max(yes.1).max(no.1);
        self.node(ExprKind::Select(Box::new([condition.0, yes.0, no.0])), start, height)
    }

    fn binary(&mut self, above: u8, depth: usize) -> Result<Tree> {
        let start = self.span.start;
        let mut left = match self.comparison(above)? {
            Some(comparison) => comparison,
            None => self.unary(depth)?,
        };
        while let Token::Operator(op) = self.token
            && op.precedence() > above
        {
            self.advance();
            let right = self.binary(op.precedence(), depth + 1)?;
            if op.is_comparison() && !matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
                self.require_order(&left.0).and(self.require_order(&right.0))?;
            }
            left = self.node(
                ExprKind::Binary(op, Box::new([left.0, right.0])),
                start,
                left.1.max(right.1),
            )?;
        }
        Ok(left)
    }

    /// Refuses `<` and `>` on a board whose number a new file would change.
    fn require_order(&self, operand: &Expr) -> Result<()> {
        let name = &self.text[operand.span.clone()];
        let board = match operand.kind {
            ExprKind::Name(Referent::Number(number @ 1..)) => {
                self.scope.names.boards.get(number as usize - 1)
            }
            _ => None,
        };
        if board.is_some_and(|board| board.is_in_folder && board.name == name) {
            let message =
                format!("`{name}` is included with a folder, so a new file changes its number");
            return Err(Mistake::new(
                &operand.span,
                message,
                "compare it with `==`, or give those boards an option",
            ));
        }
        Ok(())
    }

    /// The rest of `CONTAINS(LIST, entry)`, after its `(`.
    fn contains(&mut self, start: usize, depth: usize) -> Result<Tree> {
        let list = self
            .scope
            .names
            .toggle(self.word())
            .filter(|&id| self.scope.names.toggles[id].decl.is_list());
        let Some(list) = list else {
            let help = "compare one symbol with `==`";
            return Err(Mistake::new(&self.span, "`CONTAINS` takes a list and an entry", help));
        };
        self.reads.push(list);
        self.advance();
        self.expect(Token::Mark(b','), "`,`")?;
        let (kind, height) = if self.scope.names.toggles[list].decl == Decl::SymbolList {
            let (written, end, _) = comparison::side(self.text, self.span.start);
            let other_span = comparison::unwrapped(self.text, written);
            let other = self.scope.operand(self.text, other_span.clone(), None)?;
            if let Operand::Toggle(id) = other {
                self.reads.push(id);
            }
            self.span.end = end;
            self.advance();
            (
                ExprKind::HasWord(Box::new(Comparison {
                    symbol: list,
                    other,
                    other_span,
                    is_equal: true,
                })),
                0,
            )
        } else {
            let (entry, height) = self.conditional(depth + 1)?;
            (ExprKind::HasValue(list, Box::new(entry)), height)
        };
        self.expect(Token::Mark(b')'), "`)`")?;
        self.node(kind, start, height)
    }

    /// Consumes the `==` or `!=` on a symbol that is next, if one is.
    fn comparison(&mut self, above: u8) -> Result<Option<Tree>> {
        if !self.scope.names.has_symbols || above >= BinaryOp::Eq.precedence() {
            return Ok(None);
        }
        let start = self.span.start;
        let Some(([left, right], op, end)) = comparison::sides(self.text, start) else {
            return Ok(None);
        };
        let symbol = |span: &Range<usize>| match self.scope.lookup(&self.text[span.clone()]) {
            Some(Referent::Toggle(id)) => match self.scope.decl(id) {
                Decl::Symbol => Ok(Some(id)),
                Decl::SymbolList => Err(self.scope.misused(id, span)),
                _ => Ok(None),
            },
            _ => Ok(None),
        };
        let (symbol, other_span) = match (symbol(&left)?, symbol(&right)?) {
            (Some(id), _) => (id, right),
            (_, Some(id)) => (id, left),
            _ => return Ok(None),
        };
        let other = self.scope.operand(self.text, other_span.clone(), None)?;
        self.reads.push(symbol);
        if let Operand::Toggle(id) = other {
            self.reads.push(id);
        }
        self.span.end = end;
        self.advance();
        let comparison = Comparison { symbol, other, other_span, is_equal: op == BinaryOp::Eq };
        self.node(ExprKind::Same(Box::new(comparison)), start, 0).map(Some)
    }

    fn unary(&mut self, depth: usize) -> Result<Tree> {
        self.check_depth(depth)?;
        let start = self.span.start;
        let op = match self.token {
            Token::Operator(BinaryOp::Add) => UnaryOp::Plus,
            Token::Operator(BinaryOp::Sub) => UnaryOp::Negate,
            Token::Mark(b'~') => UnaryOp::Complement,
            Token::Mark(b'!') => UnaryOp::Not,
            Token::Mark(b'(') => return self.parenthesised(depth + 1),
            _ => return self.adjacent(depth),
        };
        self.advance();
        // C has no signed type for these digits, but with the sign they are plainly INT64_MIN.
        if op == UnaryOp::Negate
            && self.word().trim_end_matches(['l', 'L']) == "9223372036854775808"
        {
            self.advance();
            return self.node(ExprKind::Name(Referent::Min(Type::Int64)), start, 0);
        }
        let (operand, height) = self.unary(depth + 1)?;
        self.node(ExprKind::Unary(op, Box::new(operand)), start, height)
    }

    fn parenthesised(&mut self, depth: usize) -> Result<Tree> {
        let start = self.span.start;
        self.advance();
        if let Some(ty) = self.cast_type() {
            self.expect(Token::Mark(b')'), "`)`")?;
            let (operand, height) = self.unary(depth)?;
            return self.node(ExprKind::Cast(ty, Box::new(operand)), start, height);
        }
        let inner = self.conditional(depth)?;
        self.expect(Token::Mark(b')'), "`)`")?;
        Ok(inner)
    }

    /// Consumes the name of a C type, if one is next.
    fn cast_type(&mut self) -> Option<Type> {
        let mut named = None;
        let mut signed = None;
        let mut longs = 0;
        let mut found = false;
        while self.token == Token::Name && self.scope.lookup(self.word()).is_none() {
            match self.word() {
                "int" | "const" => {}
                "signed" => signed = Some(true),
                "unsigned" => signed = Some(false),
                "long" => longs += 1,
                "short" => named = Some(Type::Int16),
                "_Bool" => named = Some(Type::Bool),
                "size_t" => named = Some(Type::UintPtr),
                "ptrdiff_t" => named = Some(Type::IntPtr),
                word => match Type::all().find(|ty| ty.c() == word) {
                    None => break,
                    ty => named = ty,
                },
            }
            found = true;
            self.advance();
        }
        found.then_some(match (named, signed) {
            (Some(Type::Char), Some(true)) => Type::Int8,
            (Some(Type::Char), Some(false)) => Type::Uint8,
            (Some(Type::Int16), Some(false)) => Type::Uint16,
            (Some(ty), _) => ty,
            (None, Some(false)) if longs > 1 => Type::Uint64,
            (None, Some(false)) => Type::Uint32,
            (None, _) if longs > 1 => Type::Int64,
            (None, _) => Type::Int32,
        })
    }

    /// An operand, or strings and names side by side.
    fn adjacent(&mut self, depth: usize) -> Result<Tree> {
        let start = self.span.start;
        let joins = |parser: &Self| match parser.token {
            Token::Quoted(b'"') => true,
            Token::Name => parser.scope.lookup(parser.word()).is_some(),
            _ => false,
        };
        let may_be_text = matches!(self.token, Token::Quoted(b'"') | Token::Name);
        let (first, mut height) = self.operand(depth)?;
        if !may_be_text || !joins(self) {
            return Ok((first, height));
        }
        let mut parts = vec![first];
        while joins(self) || self.token == Token::Name {
            let (part, part_height) = self.operand(depth)?;
            parts.push(part);
            height = height.max(part_height);
        }
        self.node(ExprKind::Join(parts), start, height)
    }

    fn operand(&mut self, depth: usize) -> Result<Tree> {
        let word = self.word();
        let span = self.span.clone();
        let value = match self.token {
            Token::Name => return self.name(depth),
            Token::Quoted(b'"') => return self.string(),
            Token::Quoted(_) => literal::character(word, &span)?,
            Token::Number => literal::number(word, &span)?,
            _ => return Err(self.unexpected("a value")),
        };
        self.advance();
        self.node(ExprKind::Literal(value), span.start, 0)
    }

    fn string(&mut self) -> Result<Tree> {
        let start = self.span.start;
        let mut bytes = Vec::new();
        while self.token == Token::Quoted(b'"') {
            bytes.extend(literal::unescape(self.word(), &self.span)?);
            self.advance();
        }
        let Ok(text) = str::from_utf8(&bytes) else {
            return Err(Mistake::new(
                &(start..self.end),
                "this string is not UTF-8",
                "write the character itself, or as `\\u00E9`",
            ));
        };
        self.node(ExprKind::Literal(Value::Text(text.into())), start, 0)
    }

    fn name(&mut self, depth: usize) -> Result<Tree> {
        let name = self.word();
        let span = self.span.clone();
        self.advance();
        let mut arguments = None;
        let mut height = 0;
        if self.eat(Token::Mark(b'(')) {
            // Without a list after it, it may be a name that only C knows.
            if name == "CONTAINS"
                && self.scope.lookup(name).is_none()
                && self.scope.names.symbol_or_list(self.word()).is_some()
            {
                return self.contains(span.start, depth);
            }
            let list = arguments.insert(Vec::new());
            while !self.eat(Token::Mark(b')')) {
                if !list.is_empty() {
                    self.expect(Token::Mark(b','), "`,` or `)`")?;
                }
                let argument = self.conditional(depth + 1)?;
                list.push(argument.0);
                height = height.max(argument.1);
            }
        }
        let kind = self.resolve(name, &span, arguments)?;
        self.node(kind, span.start, height)
    }

    fn resolve(
        &mut self,
        name: &str,
        span: &Range<usize>,
        arguments: Option<Vec<Expr>>,
    ) -> Result<ExprKind> {
        let Some(referent) = self.scope.lookup(name) else {
            if let Some(
                [
                    Expr {
                        kind: kind @ (ExprKind::Present(id) | ExprKind::Name(Referent::Toggle(id))),
                        ..
                    },
                ],
            ) = arguments.as_deref()
            {
                let toggle = &self.scope.names.toggles[*id];
                match (name, self.scope.decl(*id)) {
                    ("LEN", Decl::RecordList) | ("DEFINED", Decl::Record) => {
                        return Ok(kind.clone());
                    }
                    ("DEFINED", decl) if decl.is_list() && toggle.is_optional => {
                        return Ok(kind.clone());
                    }
                    ("DEFINED", Decl::Symbol) => return Ok(ExprKind::Defined(*id)),
                    ("DEFINED", Decl::Untyped) if toggle.is_optional => {
                        return Ok(ExprKind::Defined(*id));
                    }
                    ("DEFINED", Decl::Typed(..))
                        if toggle.is_optional || toggle.field().is_some() =>
                    {
                        return Ok(ExprKind::Defined(*id));
                    }
                    ("DEFINED", decl)
                        if decl != Decl::Untyped
                            && decl != Decl::Custom
                            && self.scope.names.has_symbols =>
                    {
                        let help = "test it as it is, or give it `OPTIONAL: true`";
                        return Err(Mistake::new(
                            &(span.start..self.end),
                            format!("`{}` is never absent", toggle.name),
                            help,
                        ));
                    }
                    _ => {}
                }
            }
            if let ("LEN", Some(arguments), true) = (name, &arguments, self.scope.names.has_symbols)
            {
                return match arguments[..] {
                    [
                        Expr {
                            kind: ExprKind::Present(id) | ExprKind::Name(Referent::Toggle(id)),
                            ..
                        },
                    ] if self.scope.names.toggles[id].decl.is_list() => Ok(ExprKind::Length(id)),
                    _ if !self.unknown.is_empty() => Ok(ExprKind::Name(Referent::Number(1))),
                    _ => Err(Mistake::new(
                        &(span.start..self.end),
                        "`LEN` takes one list",
                        "name a toggle whose `DECL` ends in `_LIST`",
                    )),
                };
            }
            // A misspelt argument is the mistake, and not the function.
            if !matches!(name, "CONTAINS" | "DEFINED")
                || arguments.is_none()
                || self.unknown.is_empty()
            {
                self.unknown.push(span.clone());
            }
            let stand_in =
                name.bytes().fold(1, |hash, byte| (hash * 31 + i32::from(byte)) % 65_521);
            return Ok(ExprKind::Name(Referent::Number(stand_in + 1)));
        };
        if let Referent::Toggle(id) = referent {
            self.reads.push(id);
            if self.scope.decl(id).is_symbol_or_list() && arguments.is_none() {
                return Ok(ExprKind::Present(id));
            }
            if let Some(parameters) = self.scope.names.toggles[id].parameters() {
                let given = arguments.as_ref().map(Vec::len);
                if given == Some(parameters.len()) {
                    return Ok(ExprKind::Call(id, arguments.unwrap_or_default()));
                }
                let wanted = parameters.len();
                let given = given.unwrap_or(0);
                let message = format!(
                    "`{name}` takes {wanted} argument{}, not {given}",
                    if wanted == 1 { "" } else { "s" }
                );
                return Err(Mistake::new(
                    span,
                    message,
                    format!("call it as `{name}({})`", parameters.join(", ")),
                ));
            }
        }
        match arguments {
            None => Ok(ExprKind::Name(referent)),
            Some(_) => Err(Mistake::new(
                span,
                format!("`{name}` takes no arguments"),
                "leave out the parentheses",
            )),
        }
    }
}
