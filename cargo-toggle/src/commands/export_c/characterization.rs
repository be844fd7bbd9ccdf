//! The header and the source of one characterization.

use std::fmt::Write;

use toggle_model::{
    Config, Decl, Declaration, Kind, Outcome, Resolved, Shape, Sharing, Toggle, ToggleId, Type,
    Value, plain_c,
};

use super::{expression, function, sharing};
use crate::project::code::BANNER;

/// A Doxygen comment that no text can end early.
pub fn doxygen(brief: &str, description: Option<&str>) -> String {
    let harmless = |text: &str| {
        let text = text.replace("*/", "* /").replace("/*", "/ *").replace("??/", "?? /");
        text.replace(|c: char| c.is_control() && c != '\n', " ")
    };
    let brief = harmless(brief).replace('\n', " ");
    let Some(description) = description else { return format!("/** {brief} */\n") };
    let lines = harmless(description);
    let lines = lines.lines().map(|line| format!(" * {line}").trim_end().to_owned() + "\n");
    format!("/**\n * @brief {brief}\n *\n{} */\n", lines.collect::<String>())
}

/// The comment of each toggle.
pub fn comments(config: &Config) -> Vec<String> {
    let comment = |(toggle, declaration): (&Toggle, &Declaration)| {
        let deprecated = toggle.deprecated.as_ref().map(|note| format!("@deprecated {note}"));
        let parts: Vec<&str> =
            declaration.description.iter().chain(&deprecated).map(|it| &**it).collect();
        doxygen(&declaration.brief, Some(&*parts.join("\n\n")).filter(|text| !text.is_empty()))
    };
    config.toggles.iter().zip(&config.declarations).map(comment).collect()
}

#[derive(Default)]
struct Parts {
    declarations: String,
    definitions: String,
    /// The body of `testing_reset_toggles`.
    assignments: String,
    /// What `TOP_C` comments ask for.
    top: String,
}

/// The header and the source.
pub fn files(
    resolved: &Resolved,
    comments: &[String],
    sharing: Option<&Sharing>,
) -> (String, String) {
    let mut parts = Parts::default();
    parts.declarations.extend(sharing.map(|it| fit_for_assembly(sharing::anchor(it)) + "\n"));
    for (id, toggle) in resolved.config.toggles.iter().enumerate() {
        // C code may define an undeclared TESTING or PRODUCTION for itself.
        if (resolved.config.declarations[id].at.is_some() && !toggle.decl.is_record())
            || (toggle.is_mode() && resolved.value(id).is_some_and(Value::is_on))
        {
            parts.declarations += &comments[id];
            if !sharing.is_some_and(|sharing| parts.shared_variable(id, resolved, sharing)) {
                parts.toggle(id, resolved);
            }
            parts.declarations.push('\n');
        }
    }
    let Parts { mut declarations, mut definitions, assignments, top } = parts;
    if resolved.testing {
        declarations += "/** Gives every toggle its initial value. */\n";
        declarations += &fit_for_assembly("void testing_reset_toggles(void);\n".to_owned());
        declarations.push('\n');
        definitions += &format!("\nvoid testing_reset_toggles(void)\n{{\n{assignments}}}\n");
    }
    let string_h =
        |code: &str, call| if code.contains(call) { "#include <string.h>\n" } else { "" };
    // A symbol stands for itself, so the board's number must not replace it.
    if resolved
        .config
        .declared()
        .any(|(id, _)| resolved.outcome(id).word() == Some(resolved.name()))
    {
        declarations += &format!("#undef {}\n\n", resolved.name());
    }
    let (name, entry) = (resolved.name(), &resolved.config.characterizations[resolved.id]);
    let header = format!(
        "{BANNER}
{}
#ifndef TOGGLE_H_DECLARATIONS
#define TOGGLE_H_DECLARATIONS

#ifndef __ASSEMBLER__
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
{}#endif

#ifdef __cplusplus
extern \"C\" {{
#endif

/** The name of the selected characterization. */
#define CHAR_NAME \"{name}\"

{declarations}#ifdef __cplusplus
}}
#endif

#endif
",
        doxygen(
            &entry.brief,
            Some(&format!("@file\n{}", entry.description.as_deref().unwrap_or("")))
        ),
        string_h(&declarations, "(strcmp("),
    );
    let source = format!(
        "{BANNER}
#ifdef TOGGLE_C_DEFINITIONS
{top}
#include \"toggle.h\"
{}
{definitions}
#endif

/* toggle.c includes this file. Compiled alone it defines nothing, but C forbids an empty one. */
typedef int toggle_c_is_not_empty;
",
        string_h(&assignments, "memcpy("),
    );
    (header, source)
}

impl Parts {
    /// Gives whether it is one.
    fn shared_variable(&mut self, id: ToggleId, resolved: &Resolved, sharing: &Sharing) -> bool {
        let Some(variable) = sharing.variables.iter().find(|variable| variable.id == id) else {
            return false;
        };
        let name = &resolved.config.toggles[id].name;
        self.declarations += &fit_for_assembly(sharing::declaration(name, variable, sharing));
        let cast = if variable.ty == Type::Char { "(char)" } else { "" };
        let _ = writeln!(self.assignments, "    toggle_set_{name}({cast}{});", value(id, resolved));
        true
    }

    fn toggle(&mut self, id: ToggleId, resolved: &Resolved) {
        let toggle = &resolved.config.toggles[id];
        let templates = &resolved.config.declarations[id].templates;
        let is_testable = resolved.testing
            && resolved.config.declarations[id].kind() == Kind::Option
            && !toggle.is_mode()
            && toggle.parameters().is_none()
            && !toggle.decl.is_symbol_or_list()
            && (toggle.decl != Decl::Untyped || templates.test_assign.is_some());
        let is_variable = is_testable || toggle.decl.is_var();
        let constness = if is_variable { "" } else { "const " };
        let (name, mut value) = (&toggle.name, value(id, resolved));
        // A template that makes it a macro leaves nothing to define or to assign.
        let is_macro = templates.h.as_ref().is_some_and(|h| h.contains("define @NAME@"))
            || toggle.parameters().is_some()
            || toggle.is_list_of_lists()
            || resolved.formula(id).text_for_c().is_some()
            || (toggle.decl.is_macro() && !is_variable);
        let object = toggle.decl.ty().filter(|_| !is_macro).map(|ty| {
            let len = match resolved.value(id) {
                Some(Value::Text(_)) if is_variable => format!("[{}]", resolved.capacity(id) + 1),
                Some(Value::Text(text)) => format!("[{}]", text.len() + 1),
                _ => String::new(),
            };
            format!("{constness}{} {name}{len}", ty.c())
        });
        let object = object.or_else(|| array(id, resolved).filter(|_| !is_macro));
        if is_absent(id, resolved) || ((is_macro || !is_variable) && resolved.is_undefined_in_c(id))
        {
            let _ = writeln!(self.declarations, "/* {name} is not defined. */");
            return;
        }
        // An array of no elements is an extension of GCC and Clang.
        let extension =
            if *resolved.outcome(id) == Outcome::List(Vec::new()) { "__extension__ " } else { "" };
        if object.is_some() && matches!(resolved.value(id), Some(Value::Int(128.., Type::Char))) {
            value = format!("(char){value}");
        }
        let top = &mut self.top;
        let mut fill = |template: &str| {
            let code = hoist(template, top).replace("@NAME@", name);
            let code = code.replace("@CONST@ ", constness).replace("@CONST@", constness.trim());
            code.replace("@VALUE@", &value)
        };

        let declaration = match (template(id, resolved), &object) {
            (Some(template), _) => fill(&template),
            (None, Some(object)) => format!("{extension}extern {object};\n"),
            (None, None) if toggle.decl == Decl::Custom => String::new(),
            (None, None) => format!("#define {} {value}\n", toggle.signature()),
        };
        self.declarations += &fit_for_assembly(declaration);
        let _ = match (&templates.c, &object) {
            (Some(template), _) => self.definitions.write_str(&fill(template)),
            (None, Some(object)) => writeln!(self.definitions, "{extension}{object} = {value};"),
            (None, None) => Ok(()),
        };
        let assignment = match (&templates.test_assign, &object) {
            _ if !resolved.testing || !is_variable => return,
            (Some(template), _) => fill(template),
            (None, Some(_)) if toggle.decl.ty() == Some(Type::CharArray) => {
                format!("memcpy({name}, {value}, sizeof {value});")
            }
            (None, Some(_)) => format!("{name} = {value};"),
            (None, None) => return,
        };
        self.assignments.extend(assignment.lines().flat_map(|line| ["    ", line, "\n"]));
    }
}

fn is_absent(id: ToggleId, resolved: &Resolved) -> bool {
    let (toggle, outcome) = (&resolved.config.toggles[id], resolved.outcome(id));
    let may_be_empty = toggle.decl.has_words() || (toggle.decl.is_list() && toggle.is_optional);
    let has_own_text = resolved.formula(id).text_for_c().is_some() && !resolved.lacks_record_of(id);
    !has_own_text && (*outcome == Outcome::Absent || (may_be_empty && !outcome.is_on()))
}

/// `H`. Text that is written for C gets no parentheses from it.
fn template(id: ToggleId, resolved: &Resolved) -> Option<String> {
    let template = resolved.config.declarations[id].templates.h.as_ref()?;
    Some(match resolved.formula(id).text_for_c() {
        Some(_) => template.replace(" (@VALUE@)", " @VALUE@"),
        None => template.clone(),
    })
}

/// What `@VALUE@` stands for, unless the toggle is not defined.
pub fn definition(id: ToggleId, resolved: &Resolved) -> Option<String> {
    (!is_absent(id, resolved)).then(|| value(id, resolved))
}

/// Hides a declaration from an assembly file, unless it is only for the preprocessor.
fn fit_for_assembly(declaration: String) -> String {
    let is_directive = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('#');
    let lines = declaration.replace("\\\n", " ");
    if lines.lines().all(is_directive) && !lines.contains("#include") {
        return declaration;
    }
    format!("#ifndef __ASSEMBLER__\n{declaration}#endif\n")
}

/// The declarator of a typed list.
fn array(id: ToggleId, resolved: &Resolved) -> Option<String> {
    let toggle = &resolved.config.toggles[id];
    let Decl::List(_, ty) = toggle.decl else { return None };
    let pointer = if ty.is_text() { " *const" } else { "" };
    let len = resolved.outcome(id).entries().len();
    Some(format!("const {}{pointer} {}[{len}]", ty.c(), toggle.name))
}

/// What `@VALUE@` stands for: the model's result, so that C and Rust agree.
fn value(id: ToggleId, resolved: &Resolved) -> String {
    if let Some(text) = resolved.formula(id).text_for_c() {
        return plain_c(text);
    }
    let written = || resolved.formula(id).text();
    match (resolved.outcome(id), resolved.shape(id)) {
        _ if resolved.config.toggles[id].decl == Decl::Custom => written().to_owned(),
        (_, Shape::Derived(term)) => expression::term(term, resolved),
        (Outcome::Value(value), _) => expression::literal(value, resolved),
        (Outcome::Symbol(word), _) => {
            word.as_deref().unwrap_or_default().trim_start_matches("r#").to_owned()
        }
        (Outcome::List(entries), _) => expression::list(entries, resolved),
        (Outcome::Function, _) => function::body(id, resolved),
        (Outcome::Absent | Outcome::Opaque | Outcome::Failed, _) => plain_c(written()),
    }
}

/// Moves the text of `/* TOP_C: .. */` and `// TOP_C: ..` lines to `top`, and gives the other lines.
fn hoist(template: &str, top: &mut String) -> String {
    let mut rest = String::new();
    for line in template.lines() {
        let block = line.trim().strip_prefix("/*").and_then(|text| text.strip_suffix("*/"));
        let comment = block.or(line.trim().strip_prefix("//"));
        match comment.and_then(|comment| comment.trim().strip_prefix("TOP_C:")) {
            Some(hoisted) => top.extend([hoisted.trim(), "\n"]),
            None => rest.extend([line, "\n"]),
        }
    }
    rest
}

/// Where its header or source goes, below `include` or `src`.
pub fn path_of(characterization: &str, extension: char) -> String {
    format!("characterizations/{}.{extension}", characterization.to_ascii_lowercase())
}
