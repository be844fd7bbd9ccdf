//! Rustdoc for the generated items. Users' text stays text: none of it becomes a doctest, HTML or
//! a broken link.
//!
//! Generated code says `#[doc]`, since rust-analyzer keeps the third slash of a comment that it lexes.

use std::fmt::Write;

use toggle_model::{
    is_identifier, rust_name, variable_name, Characterization, Resolved, Shape, ToggleId,
};

pub(super) fn toggle(code: &mut String, resolved: &Resolved, id: ToggleId, value: Option<&str>) {
    let (toggle, declaration) = (&resolved.config.toggles[id], &resolved.config.declarations[id]);
    let mut doc = prose(resolved, &declaration.brief, declaration.description.as_deref());
    doc += "\n\n";
    match value {
        Some(value) => doc += &format!("Value: {}", code_span(value)),
        None => {
            let formula = resolved.formula(id).text();
            doc += &code_span(&format!("{} = {formula}", toggle.signature()));
        }
    }
    if let Some(variable) = declaration.env() {
        doc += &format!(", unless the variable `{variable}` is set during the build");
    }
    let config = &resolved.config;
    if config.sources.is_library && config.takes_variables(id) {
        let variable = variable_name(&super::choice::package(), &toggle.name);
        doc += &format!("\n\nThe variable `{variable}` sets it during the build.");
        let limits: Vec<String> = config.limits(id).iter().map(|limit| code_span(limit)).collect();
        if !limits.is_empty() {
            doc += &format!(" Limits: {}.", limits.join(", "));
        }
        if !config.is_required(id) {
            doc += &format!(" Default: {}.", code_span(declaration.default.text()));
        }
    }
    let _ = write!(code, "#[doc = {doc:?}]");
}

pub(super) fn characterization(code: &mut String, resolved: &Resolved, entry: &Characterization) {
    let doc = prose(resolved, &entry.brief, entry.description.as_deref());
    let _ = write!(code, "#[doc = {:?}]", doc + "\n\nThe number of this characterization.");
}

/// Whether the text is one line in which Markdown sees nothing.
pub(super) fn is_plain(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, ' ' | '.' | ',' | '(' | ')'))
}

fn prose(resolved: &Resolved, brief: &str, description: Option<&str>) -> String {
    let mut doc = if is_plain(brief) { brief.to_owned() } else { markdown(resolved, brief) };
    if let Some(description) = description {
        doc += "\n\n";
        doc += &markdown(resolved, description);
    }
    doc
}

/// Keeps line breaks, indentation and `- ` lists, links `@see NAME`, and escapes the rest.
fn markdown(resolved: &Resolved, text: &str) -> String {
    let mut out = String::new();
    for line in text.split(['\n', '\r']) {
        let mut content = line.trim();
        if let Some(item) = line.strip_prefix("- ") {
            out += "- ";
            content = item.trim();
        } else if !content.is_empty() {
            out += &"&nbsp;".repeat(line.len() - line.trim_start().len());
        }
        let mut words = content.split(' ').enumerate().peekable();
        while let Some((index, word)) = words.next() {
            match words.peek().filter(|_| word == "@see").and_then(|(_, next)| link(resolved, next))
            {
                Some(link) => {
                    out += &link;
                    words.next();
                }
                None => escape(word, index == 0, &mut out),
            }
            out.push(' ');
        }
        out += " \n";
    }
    out.trim_end().to_owned()
}

fn link(resolved: &Resolved, word: &str) -> Option<String> {
    let name = word.trim_end_matches(['.', ',', ';', ':', '(', ')']);
    let config = &resolved.config;
    let is_item = match config.toggle(name) {
        Some(id) => !matches!(resolved.shape(id), Shape::Absent | Shape::Template),
        None => config.characterization_names().any(|other| other == name),
    };
    let target = rust_name(name).replace("r#", "");
    (is_item && is_identifier(name))
        .then(|| format!("See [`{name}`](value@self::{target}){}", &word[name.len()..]))
}

fn escape(word: &str, starts_line: bool, out: &mut String) {
    if let Some(start) = word.find("http://").or_else(|| word.find("https://")) {
        let url = word[start..]
            .split(|c: char| c.is_control() || "<>".contains(c))
            .next()
            .unwrap_or_default();
        let url = url.trim_end_matches(['.', ',', ')', '"']);
        escape(&word[..start], starts_line, out);
        let _ = write!(out, "<{url}>");
        return escape(&word[start + url.len()..], false, out);
    }
    for c in word.chars() {
        if "\\`*_[]<>#|~&\"'-".contains(c) || (starts_line && c.is_ascii_punctuation()) {
            out.push('\\');
        }
        out.push(c);
    }
}

fn code_span(text: &str) -> String {
    if text.starts_with(|first: char| first.is_ascii_digit()) && !text.contains(['`', '\n']) {
        return format!("`{text}`");
    }
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    format!("{fence} {} {fence}", text.replace(['\n', '\r'], " "))
}
