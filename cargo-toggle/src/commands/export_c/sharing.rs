//! `--shared`: C reaches each `VAR` through the functions that `share_with_c!` defines.

use toggle_model::{PointerWidth, Resolved, SharedVariable, Sharing, Type};

use crate::output::{Failure, Result};

/// Refuses a variable whose templates would give C a second copy.
pub fn check(resolved: &Resolved, sharing: &Sharing) -> Result<()> {
    let mut variables = resolved.config.declared().filter(|(_, toggle)| toggle.decl.is_var());
    let odd = variables.find(|(id, _)| {
        let templates = &resolved.config.declarations[*id].templates;
        let has_templates =
            templates.h.is_some() || templates.c.is_some() || templates.test_assign.is_some();
        let is_shared = sharing.variables.iter().any(|variable| variable.id == *id);
        templates.rust.is_some()
            || (is_shared && (has_templates || resolved.formula(*id).text_for_c().is_some()))
    });
    odd.map_or(Ok(()), |(_, toggle)| {
        Err(Failure::wrong_use(
            format!(
                "`{}` has code of its own for one language, so it cannot be shared",
                toggle.name
            ),
            "remove its `H`, `C`, `TEST_ASSIGN` or `RUST`, or make it `CUSTOM`",
        ))
    })
}

/// Makes every file that includes the header need the Rust side of the same board. A section with
/// the flag `R` is kept by `--gc-sections`.
pub fn anchor(Sharing { symbol, .. }: &Sharing) -> String {
    format!(
        r#"/* If this is undefined, Rust lacks `share_with_c!()`, or was built for another board or other variables. */
extern const unsigned char {symbol};
#if defined(__ELF__) && (__GNUC__ >= 11 || __clang_major__ >= 13) && !defined(__AVR__)
#ifdef __PIC__
__asm__(".pushsection .data.rel.ro.toggle,\"awR\"\n.balign 8\n.dc.a {symbol}\n.popsection");
#else
__asm__(".pushsection .rodata.toggle,\"aR\"\n.balign 4\n.dc.a {symbol}\n.popsection");
#endif
#elif defined(__GNUC__)
static const unsigned char *const toggle_rust_side __attribute__((used)) = &{symbol};
#endif
"#
    )
}

/// `toggle_get_NAME` and `toggle_set_NAME`, and for a number its name as a macro that reads it.
pub fn declaration(name: &str, variable: &SharedVariable, sharing: &Sharing) -> String {
    let [get, set] = ["get", "set"].map(|verb| format!("{}_{verb}_{name}", sharing.symbol));
    let (ty, bytes) = (variable.ty.c(), variable.bytes);
    if variable.ty.is_text() {
        return format!(
            "typedef struct {{ char text[{bytes}]; }} toggle_{name}_t;
void {get}(toggle_{name}_t *);
bool {set}(const toggle_{name}_t *);
static inline toggle_{name}_t toggle_get_{name}(void)
{{
    toggle_{name}_t toggle_copy = {{ {{ 0 }} }};
    {get}(&toggle_copy);
    return toggle_copy;
}}
static inline bool toggle_set_{name}(const char *toggle_text)
{{
    toggle_{name}_t toggle_copy = {{ {{ 0 }} }};
    unsigned long toggle_at;
    for (toggle_at = 0; toggle_at < {bytes} && toggle_text[toggle_at]; toggle_at++)
        toggle_copy.text[toggle_at] = toggle_text[toggle_at];
    return {set}(&toggle_copy);
}}
"
        );
    }
    let passed = if variable.ty == Type::Char { "unsigned char" } else { ty };
    let size_check = match variable.ty {
        Type::Double => format!(
            "typedef char toggle_{name}_needs_a_double_of_64_bits[sizeof(double) == 8 ? 1 : -1];\n"
        ),
        _ => String::new(),
    };
    // C narrows an argument without a word, so the setter takes the widest type and compares.
    let same = format!("({ty})toggle_value == toggle_value && ");
    let (taken, fits) = match variable.ty {
        Type::Bool | Type::Float | Type::Double | Type::Int64 | Type::Uint64 => (ty, ""),
        Type::Char => ("long long", "toggle_value >= -128 && toggle_value <= 255 && "),
        ty if ty.range(PointerWidth::Bits64).0 < 0 => ("long long", &*same),
        _ => ("unsigned long long", &*same),
    };
    format!(
        "{size_check}{passed} {get}(void);
bool {set}({passed});
static inline {ty} toggle_get_{name}(void) {{ return ({ty}){get}(); }}
static inline bool toggle_set_{name}({taken} toggle_value) {{ return {fits}{set}(({passed})toggle_value); }}
#define {name} (toggle_get_{name}())
"
    )
}
