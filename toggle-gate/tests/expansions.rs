//! What each gate makes of its code, without a compiler.

use std::sync::Arc;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use toggle_gate::syntax::{Form, trees};
use toggle_gate::{Call, Expansion, Package};
use toggle_model::{Config, Resolved, Sources};

const OPTIONS: &str = "NAME: ON, DECL: BOOL, DEFAULT: true
NAME: OFF, DECL: BOOL, DEFAULT: false
NAME: OLD, DECL: BOOL, DEFAULT: true, DEPRECATED: Use ON.
NAME: N, DECL: UINT8, DEFAULT: 2, MAX: 9
NAME: V, DECL: VAR_UINT8, DEFAULT: 1
NAME: NOTE, DECL: VAR_CHAR_ARRAY, DEFAULT: a
NAME: GONE, DECL: UINT8, DEFAULT: NONE, OPTIONAL: true
NAME: PIN, DECL: SYMBOL, DEFAULT: P1
NAME: TY, DECL: SYMBOL, DEFAULT: Vec<u8>
NAME: NO_PIN, DECL: SYMBOL, DEFAULT: NONE
NAME: PINS, DECL: SYMBOL_LIST, DEFAULT: [P2, P3]
NAME: ONE, DECL: SYMBOL_LIST, DEFAULT: [P4]
NAME: STEPS, DECL: INT8_LIST, DEFAULT: [1, -2]
NAME: IS_WIRED(), DECL: MACRO_BOOL, DEFAULT: 'R_PIN ? 1 : 0'
NAME: R, DECL: RECORD_LIST, FIELDS: {LINE: SYMBOL, PIN: SYMBOL, CHS: SYMBOL_LIST}, DEFAULT: [{LINE: L1, PIN: P1, CHS: [C1]}, {LINE: L2, PIN: NONE, CHS: [C2, C3]}]";

struct WithWrapper;

impl Package for WithWrapper {
    fn has_wrapper(&self, name: &str) -> bool {
        name == "on"
    }

    fn file_of(&self, _: Span) -> Option<String> {
        None
    }
}

fn board(testing: bool) -> Resolved {
    let defaults: String =
        OPTIONS.lines().map(|line| format!("- {{{line}, TYPE: OPTION, BRIEF: .}}\n")).collect();
    let boards = format!("- {{CHAR_ID: A, BRIEF: ., TESTING: {testing}}}");
    let (config, mistakes) =
        Config::load(Sources::from_bytes(defaults.as_bytes(), boards.as_bytes()).unwrap());
    assert_eq!(mistakes, []);
    Arc::new(config).resolve(0, Default::default()).0
}

/// `source` starts with a gate: an attribute, or a macro's name and `!`.
fn expand(board: &Resolved, source: &str) -> Expansion {
    let source = trees(source.parse().unwrap());
    let group = |tree: Option<&TokenTree>| match tree {
        Some(TokenTree::Group(group)) => group.clone(),
        _ => Group::new(Delimiter::Parenthesis, TokenStream::new()),
    };
    let (name, arguments, code) = match &source[..] {
        [_, TokenTree::Group(attribute), item @ ..] => {
            let attribute = trees(attribute.stream());
            let item = Group::new(Delimiter::Brace, item.iter().cloned().collect());
            (attribute[0].to_string(), group(attribute.get(1)), item)
        }
        call => (call[0].to_string(), group(None), group(call.get(2))),
    };
    let call =
        Call { form: Form::named(&name).unwrap(), arguments: &arguments, code: &code, split: &[] };
    toggle_gate::expand(call, board, &WithWrapper)
}

/// Each line is a gate, `==>`, and its code or else `!` and a part of its first note. In the code,
/// `rt::` stands for the hidden module and `…` for anything.
#[track_caller]
fn assert_expands(testing: bool, table: &str) {
    let board = board(testing);
    let plain = |text: &str| text.replace([' ', '\n'], "").replace("crate::__toggles::", "rt::");
    let mut wrong = Vec::new();
    for (source, expected) in table.lines().map(|line| line.split_once("==>").unwrap()) {
        let expansion = expand(&board, source);
        let note =
            expansion.record.notes.first().map(|note| note.remark.describe(&board.names, "A").0);
        let got = note.map_or_else(|| expansion.code.to_string(), |note| format!("!{note}"));
        let pattern = expected
            .trim()
            .strip_prefix('!')
            .map_or(expected.to_owned(), |part| format!("!…{part}…"));
        let (text, pattern) = (format!("^{}$", plain(&got)), format!("^{}$", plain(&pattern)));
        if pattern
            .split('…')
            .try_fold(&*text, |rest, piece| Some(rest.split_once(piece)?.1))
            .is_none()
        {
            wrong.push(format!("{} gives {got}", source.trim()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_is_off_is_cut() {
    assert_expands(false, "#[toggle(ON)] struct S; ==> struct S;
        #[toggle(OFF)] struct S; ==>
        #[toggle(ON)] #[toggle(N > 2)] struct S; ==>
        #[toggle] struct S { #[toggle(OFF)] a: M<K, V>, #[toggle(ON)] b: u8 } ==> struct S { b: u8 }
        #[toggle] enum E { A, #[toggle(OFF)] B(u8), } ==> enum E { A, }
        #[toggle] fn f<#[toggle(OFF)] T, U>(#[toggle(OFF)] a: T, b: U) {} ==> fn f<U>(b: U,) {}
        #[toggle] fn f() { #[toggle(OFF)] a(); #[toggle(ON)] let b = 1; c } ==> fn f() { let b = 1; c }
        #[toggle] fn f() { match a { #[toggle(OFF)] 1 => {} _ => b } } ==> fn f() { match a { _ => b } }
        #[toggle] fn f() { (a, #[toggle(OFF)] b) } ==> fn f() { (a,) }
        #[toggle] fn f() { m!(a, #[toggle(OFF)] b) } ==> fn f() { m!(a) }
        #[toggle] fn f() { #[toggle(OFF)] a(); b. } ==> fn f() { b. }
        #[toggle] mod m { #[toggle(OFF)] fn f() {} impl S { #[toggle(OFF)] const A: u8 = 1; } } ==> mod m { impl S {} }
        #[toggle] m! { #[toggle(OFF)] struct S; } ==> m! { #[cfg(any())] struct S; }
        #[toggle] m! { a b #[toggle(OFF)] c d } ==> m! { a b #[cfg(any())] c d }
        #[toggle] macro_rules! m { () => { #[toggle($c)] a(); } } ==> macro_rules! m { () => { #[toggle($c)] a(); } }
        #[toggle_attr(ON, inline, cold)] fn f() {} ==> #[inline] #[cold] fn f() {}
        #[toggle_attr(OFF, inline)] fn f() {} ==> fn f() {}
        #[toggle_attr(ON, toggle(OFF))] fn f() {} ==>
        #[toggle] #[app] mod m { toggle_if! { if ON { fn a() {} } else { fn b() {} } } } ==> #[app] mod m { fn a() {} }
        toggle_if! { if OFF { mod a; } else if ON { mod b; } else { mod c; } } ==> mod b;
        toggle_if! { if OFF { mod a; } } ==>
        toggle_if! { if OFF { 1 } else { 2 } } ==> { { ; 2 } }
        is_active!(N == 2 && !OFF) ==> true
        when_active!(OFF, a, b) ==> rt::pick!(false (), b)
        linker_symbols!(N) ==> …\".globl N\\n.set N, 2\\n\"…");
}

#[test]
fn what_follows_a_variable_becomes_an_if() {
    assert_expands(false, "is_active!(V > 1) ==> (((rt::live::V.get() as i32) > (1i32)))
        is_active!(!V || N + V == 3) ==> …!…V.get()…||…rt::i32_ops::add(…
        is_active!(NOTE != (V ? \"a\" : \"b\")) ==> ((!(if … { rt::same_text(&\"a\", &rt::live::NOTE.get()) } else {…\"b\"…
        when_active!(V, a) ==> rt::pick!((…V.get()…) a)
        #[toggle] fn f() { #[toggle(V)] a(); } ==> fn f() { if (…V.get()…) { a(); }; }
        #[toggle] fn f() { #[toggle(V && NO_PIN)] a(); } ==> fn f() { {}; }
        #[toggle(V)] fn f() { a(); } ==> #[…] fn f() { if !(…) { return; } a(); }
        #[toggle(V, else = 0)] fn f() -> u8 { 1 } ==> #[…] fn f() -> u8 { if !(…) { return 0; } { ; 1 } }
        #[toggle(OFF, else = 0)] fn f() -> u8 { 1 } ==> #[allow(unused_variables…] fn f() -> u8 { return 0 }
        #[toggle(ON, else = 0)] fn f() -> u8 { 1 } ==> fn f() -> u8 { 1 }
        #[toggle(ON, else = a)] fn f(a: u8) -> u8 { 1 } ==> #[allow(unused_variables…] fn f(a: u8) -> u8 { 1 }
        #[toggle_test] fn t() {} ==> …#[ignore…");
    assert_expands(true, "#[toggle(ON)] fn f() { #![a] b } ==> #[…] fn f() { #![a] if !(rt::live::ON.get()) { rt::stale_gate(\"f\", \"ON\") } b }
        #[toggle(ON)] const fn f() {} ==> const fn f() {}
        #[toggle(ON)] impl S { fn f() {} } ==> impl S { …stale_gate… }
        toggle_if! { if OFF {} else { fn f() {} } } ==> …stale_gate(\"f\", \"!(OFF)\")…
        #[toggle_test] fn t() { a } ==> …fn t() { let _isolation…; a }
        #[toggle_test(N = [1, 3], ON = false)] fn t() {} ==> fn t() {} …mod t {…fn n_1__on_false() {…N.set((1u8));…ON.set(false); super::t() }…fn n_3__on_false…
        #[toggle_test(N = 10)] fn t() {} ==> !10 is above MAX
        #[toggle_test(PIN = 1)] fn t() {} ==> !tests cannot set
        #[toggle_test(N)] fn t() {} ==> !expected `TOGGLE = value`
        #[toggle_test] async fn t() {} ==> !not `async`");
}

#[test]
fn symbols_and_copies_are_put_in() {
    assert_expands(false, "#[toggle] fn PIN() { p.PIN; TY::new(); \"PIN\" } ==> fn P1() { p.P1; Vec::<u8>::new(); \"PIN\" }
        #[toggle] fn f() { #[toggle(NO_PIN)] a(NO_PIN); } ==> fn f() {}
        #[toggle] fn f() { #[toggle_keep(PIN)] a(PIN); b(PIN); } ==> fn f() { a(PIN); b(P1); }
        #[toggle] fn f() { is_active!(PIN); when_active!(PIN, PIN) } ==> fn f() { is_active!(PIN); when_active!(PIN, PIN) }
        #[toggle] fn f() { on!(NO_PIN, a(NO_PIN)) } ==> fn f() { on!(NO_PIN, a(NO_PIN)) }
        #[toggle] const A: T = [a, #[toggle_each] p.PINS]; ==> const A: T = [a, p.P2, p.P3];
        #[toggle] const A: T = (#[toggle_each] ONE); ==> const A: T = (P4,);
        #[toggle] fn f() { #[toggle_each] a(PINS, c::STEPS.abs()); } ==> fn f() { a(P2, 1i8.abs()); a(P3, (-2i8).abs()); }
        #[toggle] fn f() { #[toggle_each] a(ONE, [#[toggle_each] PINS]); } ==> fn f() { a(P4, [P2, P3]); }
        #[toggle_each] #[task(at = STEPS)] fn PINS() {} ==> #[task(at = 1)] fn P2() {} #[task(at = -2)] fn P3() {}
        #[toggle] m! { #[toggle_each] R_LINE => #[toggle_each] H<R_CHS>; } ==> m! { L1 => H<C1>; L2 => H<C2>, H<C3>; }
        #[toggle] struct S { GONE: u8 } ==> struct S { GONE: u8 }
        #[toggle] enum E { GONE, B } ==> enum E { GONE, B }
        #[toggle] fn GONE() { s.GONE; E::GONE; print!(\"{GONE} {{GONE}}\", GONE = 1) } ==> fn GONE() {…}
        #[toggle] fn f() { print!(\"{}\", \"{GONE}\") } ==> fn f() {…}");
}

#[test]
fn a_gate_in_a_row_asks_that_row() {
    assert_expands(false, "#[toggle] fn f() { #[toggle_each] #[toggle(R_PIN)] a(R_PIN); } ==> fn f() { a(P1); }
        #[toggle] fn f() { #[toggle_each] #[toggle(!IS_WIRED())] a(R_LINE); } ==> fn f() { a(L2); }
        #[toggle] fn f() { #[toggle_each] #[toggle(LEN(R_CHS) == LEN(R))] a(R_LINE); } ==> fn f() { a(L2); }
        #[toggle] fn f() { #[toggle(R_PIN)] #[toggle_each] a(R_LINE); } ==> fn f() { a(L1); a(L2); }
        #[toggle_each] #[toggle(R_LINE == L2)] struct R_LINE; ==> struct L2;
        #[toggle] fn f() { #[toggle_each] on!(R_PIN, R_LINE); } ==> fn f() { on!(P1, L1); on!(r#R_PIN, L2); }");
}

#[test]
fn a_mistake_is_noted() {
    assert_expands(
        false,
        "#[toggle(ONN)] struct S; ==> !unknown name `ONN`
        #[toggle(OLD)] struct S; ==> !`OLD` is deprecated
        #[toggle(V)] struct S; ==> !cannot remove this
        #[toggle(V)] fn f() -> u8 { 1 } ==> !cannot remove this function
        #[toggle(V, else = 1)] const fn f() -> u8 { 1 } ==> !gate a `const fn`
        #[toggle(ON, else = 1)] struct S; ==> !`else` works only on a function
        #[toggle(ON, else = 1)] fn f() -> u8; ==> !needs a function with a body
        #[toggle(ON, OFF)] struct S; ==> !expected `else = expression`
        #[toggle_attr(ON)] struct S; ==> !expected `#[toggle_attr
        #[toggle_attr(V, inline)] fn f() {} ==> !cannot choose attributes
        toggle_if! { if V {} } ==> !cannot remove code
        toggle_if! { ON {} } ==> !expected `if condition
        is_active!() ==> !expected a condition
        is_active!(ON, OFF) ==> !takes one condition
        when_active!(ON, a, b, c) ==> !expected `when_active!
        linker_symbols!(N + 1) ==> !expected the name of a toggle
        #[toggle] fn f() { a(NO_PIN) } ==> !`NO_PIN` is `NONE` in `A`
        #[toggle] fn f() { a(config::GONE) } ==> !`GONE` is `NONE`
        #[toggle] fn f() { 0..GONE } ==> !`GONE` is `NONE`
        #[toggle] fn f() { GONE == 1 } ==> !`GONE` is `NONE`
        #[toggle] enum E { A = GONE } ==> !`GONE` is `NONE`
        #[toggle] fn f() { writeln!(w, \"{GONE:x}\") } ==> !`GONE` is `NONE`
        #[toggle] fn f() { a(PINS) } ==> !`PINS` is a list
        #[toggle] fn f() { #[toggle_each] a(R_PIN); } ==> !`R_PIN` is `NONE`
        #[toggle] fn f() { #[toggle_each] a(); } ==> !there is no list
        #[toggle] fn f() { #[toggle_each(PINS)] a(PINS); } ==> !takes no arguments
        #[toggle] fn f() { #[toggle_each] a(PINS, ONE); } ==> !`PINS` has 2 entries but `ONE` has 1
        #[toggle] fn f() { #[toggle_keep(N)] a(); } ==> !no name that a gate replaces",
    );
}

#[test]
fn an_expansion_tells_what_it_has_done() {
    let board = board(false);
    for (source, expected) in [
        ("#[toggle] struct S;", [false, false, false, false]),
        ("#[toggle(ON)] struct S;", [true, true, false, false]),
        ("#[toggle] struct S(#[toggle(OFF)] u8);", [false, true, true, false]),
        ("#[toggle_attr(ON, serde(skip))] struct S;", [false, false, true, false]),
        ("#[toggle_attr(ON, derive(Debug))] struct S;", [false, false, false, false]),
        ("#[toggle_each] struct R_LINE;", [true, true, true, true]),
    ] {
        let Expansion { effects, record, .. } = expand(&board, source);
        let facts = [
            effects.may_remove_item,
            effects.may_remove,
            effects.has_reshaped,
            record.reads_values,
        ];
        assert_eq!(facts, expected, "{source}");
    }
}
