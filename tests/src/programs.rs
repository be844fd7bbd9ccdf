//! Seeded programs with gates in every position and form, each with a twin in which the generator
//! has made the decisions. The toggles are those of `tests/fixtures/programs/yaml`, at revision 1.

use fastrand::Rng;

/// The same code with gates and without.
#[derive(Clone, Default)]
pub struct Twins {
    pub gated: String,
    pub plain: String,
}

/// Fills a template for each twin. `@0` to `@9` name a part.
fn fill(gated: &str, plain: &str, parts: &[&Twins]) -> Twins {
    let fill = |template: &str, side: fn(&Twins) -> &String| {
        let mut pieces = template.split('@');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| match piece.chars().next().and_then(|c| c.to_digit(10)) {
            Some(index) => text + side(parts[index as usize]) + &piece[1..],
            None => text + "@" + piece,
        })
    };
    Twins { gated: fill(gated, |it| &it.gated), plain: fill(plain, |it| &it.plain) }
}

fn both(template: &str, parts: &[&Twins]) -> Twins {
    fill(template, template, parts)
}

fn join(parts: impl IntoIterator<Item = Twins>) -> Twins {
    parts.into_iter().fold(Twins::default(), |all, part| both("@0@1\n", &[&all, &part]))
}

const FIXED: [(&str, bool); 6] = [
    ("ON", true),
    ("OFF", false),
    ("!ON", false),
    ("REV == 1 && !OFF", true),
    ("REV > 1 || OFF", false),
    ("(ON || OFF) && REV", true),
];
const VARIABLE: [(&str, bool); 5] = [
    ("AWAKE", true),
    ("ASLEEP", false),
    ("AWAKE && ON", true),
    ("OFF && AWAKE", false),
    ("ASLEEP || REV == 1", true),
];

const PRELUDE: &str = "struct Noisy(i64);
impl Noisy { fn get(&self) -> i64 { self.0 } }
impl Drop for Noisy { fn drop(&mut self) { println!(\"drop {}\", self.0); } }
fn log(value: impl std::fmt::Debug) { println!(\"{value:?}\"); }
fn sum(values: &[i64]) -> i64 { values.iter().sum() }
macro_rules! bind { ($name:ident = $value:expr) => { let mut $name = $value; }; }";
const MATCHER: &str = "$e:expr, $l:literal, $t:ty, $p:pat, $s:stmt, $b:block";
const FRAGMENTS: &str = "1 + 2, -3i64, dyn Send + Sync, 0 | 1, log(77), { log(78); }";

struct Generator {
    rng: Rng,
    /// Whether the code is the body of a macro with `MATCHER`.
    has_fragments: bool,
    /// Whether a temporary that prints may be made. `when_active!` drops its own earlier in tests.
    has_noise: bool,
}

/// A program of this many functions, each called once.
pub fn generate(seed: u64, functions: usize) -> Twins {
    let mut it = Generator { rng: Rng::with_seed(seed), has_fragments: false, has_noise: true };
    let items = join((0..functions).map(|index| it.function(index)));
    let calls: String = (0..functions).map(|index| format!("log(f{index}({index}));\n")).collect();
    both(&format!("{PRELUDE}\n@0\nfn main() {{\n{calls}}}\n"), &[&items])
}

impl Generator {
    fn number(&mut self) -> i64 {
        self.rng.i64(1..100)
    }

    fn fixed(&mut self) -> (&'static str, bool) {
        FIXED[self.rng.usize(..FIXED.len())]
    }

    fn variable(&mut self) -> (&'static str, bool) {
        VARIABLE[self.rng.usize(..VARIABLE.len())]
    }

    fn any(&mut self) -> (&'static str, bool) {
        if self.rng.bool() { self.fixed() } else { self.variable() }
    }

    /// The code under a gate that removes it, or keeps it.
    fn removable(&mut self, code: &Twins) -> Twins {
        let (condition, holds) = self.fixed();
        fill(&format!("#[toggle({condition})] @0"), if holds { "@0" } else { "" }, &[code])
    }

    fn function(&mut self, index: usize) -> Twins {
        self.has_fragments = self.rng.u8(..3) == 0;
        let (body, value) = (self.statements(2, true), self.expression(2));
        let body = both("{\n@0 @1\n}", &[&body, &value]);
        let (head, other) = (format!("fn f{index}(mut n: i64) -> i64"), self.quiet(1));
        let ((fixed, kept), (any, holds)) = (self.fixed(), self.any());
        let (first, second) = if kept { ("@0", "{ missing }") } else { ("{ missing }", "@0") };
        let plain = format!("{head} @0");
        let (gated, plain) = match self.rng.u8(..6) {
            0 => (format!("#[toggle] {head} @0"), plain),
            1 => (format!("#[toggle_attr({fixed}, inline, must_use)] {head} @0"), plain),
            2 => (
                format!("#[toggle({fixed})] {head} {first}\n#[toggle(!({fixed}))] {head} {second}"),
                plain,
            ),
            3 => (
                format!(
                    "toggle_if! {{ if {fixed} {{ {head} {first} }} else {{ {head} {second} }} }}"
                ),
                plain,
            ),
            4 => (
                format!(
                    "#[toggle(ON)] mod m{index} {{ use super::*; pub {head} @0 }}\nuse m{index}::*;"
                ),
                plain,
            ),
            _ => (
                format!("#[toggle({any}, else = @1)] {head} @0"),
                if holds { plain } else { format!("{head} {{ return @1; }}") },
            ),
        };
        let function = fill(&gated, &plain, &[&body, &other]);
        let in_macro = format!(
            "macro_rules! d{index} {{ ({MATCHER}) => {{ @0 }}; }}\nd{index}!({FRAGMENTS});"
        );
        both(if self.has_fragments { &in_macro } else { "@0" }, &[&function])
    }

    fn statements(&mut self, depth: u8, may_declare: bool) -> Twins {
        join((0..self.rng.usize(1..=2 + 2 * depth as usize)).map(|_| {
            if may_declare && self.rng.u8(..4) == 0 {
                let declaration = self.declaration(depth);
                return if self.rng.bool() { self.removable(&declaration) } else { declaration };
            }
            let (action, (condition, holds)) = (self.action(depth), self.variable());
            match self.rng.u8(..4) {
                0 => self.removable(&action),
                1 => fill(
                    &format!("#[toggle({condition})] @0"),
                    &format!("if {holds} {{ @0 }};"),
                    &[&action],
                ),
                _ => action,
            }
        }))
    }

    fn declaration(&mut self, depth: u8) -> Twins {
        let (k, value) = (self.number(), self.operand(depth.min(1)));
        match self.rng.u8(..if depth > 0 { 6 } else { 3 }) {
            0 => both(&format!("let _guard = Noisy({k});"), &[]),
            1 => both("let mut n = @0 % 1000;", &[&value]),
            2 => both("bind!(n = @0 % 1000);", &[&value]),
            3 => self.data(depth - 1),
            _ => {
                let ((condition, holds), rest) = (self.fixed(), self.statements(depth - 1, true));
                // A last `$s` cannot be told from a value, which would make the branch a block.
                let end = if rest.gated.contains("$s }") { "log(n);" } else { "" };
                let kept = both(&format!("let _guard = Noisy({k}); @0 {end}"), &[&rest]);
                let (a, b) = if holds { ("@0", "let a = missing;") } else { ("missing();", "@0") };
                let call = format!("toggle_if! {{ if {condition} {{ {a} }} else {{ {b} }} }}");
                fill(&call, "@0", &[&kept])
            }
        }
    }

    /// Gates on fields, variants, parameters and what matches them.
    fn data(&mut self, depth: u8) -> Twins {
        let (condition, holds) = self.fixed();
        let gated = |code: &Twins| {
            fill(&format!("#[toggle({condition})] @0,"), if holds { "@0," } else { "" }, &[code])
        };
        let value = self.expression(depth);
        let [field, init, ty, variant, arm, parameter, argument, generic] = [
            "a: i64",
            "a: @0",
            "Vec<(u8, u8)>",
            "A = 1 << 4",
            "E::A => 1",
            "a: i64",
            "@0",
            "T: Default",
        ]
        .map(|code| gated(&both(code, &[&value])));
        both(
            "{ #[derive(Debug)] struct S { @0 b: u8 } log(S { @1 b: 2 });
            struct U(@2 u8); log(size_of::<U>());
            enum E { @3 B } log(match E::B { @4 E::B => E::B as u8 });
            fn g(@5 b: i64) -> i64 { b } log(g(@6 3)); log((|@5 b: i64| b)(@6 4)); log((@6 5,));
            fn h<@7 const N: usize>() {} }",
            &[&field, &init, &ty, &variant, &arm, &parameter, &argument, &generic],
        )
    }

    /// A statement that declares nothing and has no value.
    fn action(&mut self, depth: u8) -> Twins {
        let value = self.operand(depth.min(2));
        if self.has_fragments && self.rng.u8(..5) == 0 {
            let statement = self.removable(&both("$s", &[]));
            return both(["{ $s log(n); @0 }", "$b"][self.rng.usize(..2)], &[&statement]);
        }
        let simple = [
            "log(@0 + 1);",
            "n += @0 % 100;",
            "n = @0 % 1000;",
            "println!(\"{}\", @0 + 1);",
            "[@0 + 1].into_iter().for_each(log);",
            "*&mut n -= @0 % 100;",
        ];
        if depth == 0 || self.rng.bool() {
            return both(simple[self.rng.usize(..simple.len())], &[&value]);
        }
        let (body, other) = (self.statements(depth - 1, true), self.statements(depth - 1, false));
        let ((fixed, kept), (any, holds)) = (self.fixed(), self.any());
        let parts = [&value, &body, &other];
        match self.rng.u8(..7) {
            0 => both("if @0 % 2 == 0 { @1 } else { @2 }", &parts),
            1 => both("for _ in 0..2 { @1 }", &parts),
            2 => both("match @0 % 2 { 0 => { @1 } _ => {} }", &parts),
            3 => fill(
                &format!("if is_active!({any}) {{ @1 }}"),
                &format!("if {holds} {{ @1 }}"),
                &parts,
            ),
            4 => fill(
                &format!(
                    "match is_active!({any}) && @0 > 9 {{ true => {{ @1 }} false => {{ @2 }} }}"
                ),
                &format!("match {holds} && @0 > 9 {{ true => {{ @1 }} false => {{ @2 }} }}"),
                &parts,
            ),
            5 => fill(
                &format!("toggle_if! {{ if {fixed} {{ log(n); @2 }} }}"),
                if kept { "{ log(n); @2 }" } else { "{}" },
                &parts,
            ),
            _ => both("{ log(n); @1 }", &parts),
        }
    }

    fn quiet(&mut self, depth: u8) -> Twins {
        let had_noise = std::mem::replace(&mut self.has_noise, false);
        let expression = self.expression(depth);
        self.has_noise = had_noise;
        expression
    }

    /// An `i64` that an operator beside it could tear apart.
    fn expression(&mut self, depth: u8) -> Twins {
        let (a, b) = (self.operand(depth), self.operand(depth.saturating_sub(1)));
        both(["@0 + @1", "@0 - @1 % 50", "-@0 * 2"][self.rng.usize(..3)], &[&a, &b])
    }

    /// An `i64` that holds together.
    fn operand(&mut self, depth: u8) -> Twins {
        let k = self.number();
        if self.has_fragments && self.rng.u8(..3) == 0 {
            let uses = [
                "($e * 2i64)",
                "$l.pow(2)",
                "(size_of::<&$t>() as i64)",
                "(match n % 3 { x @ $p => x + 10, _ => 20 })",
            ];
            return both(uses[self.rng.usize(..uses.len())], &[]);
        }
        if depth == 0 || self.rng.u8(..3) == 0 {
            let noisy =
                if self.has_noise { format!("Noisy({k}).get()") } else { format!("{k}i64") };
            return both(&[format!("{k}i64"), "n".to_owned(), noisy][self.rng.usize(..3)], &[]);
        }
        let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
        let ((fixed, kept), (any, holds)) = (self.fixed(), self.any());
        let (variable, runs) = self.variable();
        let chosen = if kept { "@0" } else { "@1" };
        let branches = |holds: bool| format!("(if {holds} {{ @0 }} else {{ @1 }})");
        match self.rng.u8(..6) {
            0 => {
                let (a, b) = (self.quiet(depth - 1), self.quiet(depth - 1));
                fill(&format!("when_active!({fixed}, @0, @1)"), &format!("({chosen})"), &[&a, &b])
            }
            1 => fill(&format!("when_active!({variable}, @0, @1)"), &branches(runs), &[&a, &b]),
            2 => fill(
                &format!("(if is_active!({any}) {{ @0 }} else {{ @1 }})"),
                &branches(holds),
                &[&a, &b],
            ),
            3 => fill(
                &format!("toggle_if!(if {fixed} {{ @0 }} else {{ @1 }})"),
                &format!("({{ {chosen} }})"),
                &[&a, &b],
            ),
            4 => both("sum(&[@0 @1])", &[&self.removable(&both("@0,", &[&a])), &b]),
            _ => {
                let arm = self.removable(&both("0 | 1 => @0,", &[&a]));
                both("(match n % 3 { @0 _ => @1 })", &[&arm, &b])
            }
        }
    }
}
