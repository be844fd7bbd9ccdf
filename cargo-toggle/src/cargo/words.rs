//! The arguments that a user gives for cargo.

use std::ffi::OsString;

use crate::output::{Failure, Result};
use crate::project::Location;
use crate::project::workspace::{Member, Workspace};
use crate::toolchain::Settings;

#[derive(Clone)]
pub struct Words {
    /// Such as `+nightly`.
    pub toolchain: Option<String>,
    pub for_cargo: Vec<OsString>,
    /// From `--` on.
    pub for_program: Vec<OsString>,
}

impl Words {
    /// The command's own `-p` and `--manifest-path` are for cargo too.
    pub fn new(words: &[OsString], location: &Location) -> Self {
        let toolchain =
            words.first().and_then(|word| word.to_str()).filter(|it| it.starts_with('+'));
        let words = &words[usize::from(toolchain.is_some())..];
        let (own, rest) =
            words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
        let mut words = Self {
            toolchain: toolchain.map(str::to_owned),
            for_cargo: own.to_vec(),
            for_program: rest.to_vec(),
        };
        words.split_at_argument();
        words
            .for_cargo
            .extend(location.package.iter().flat_map(|name| ["--package".into(), name.into()]));
        if let Some(path) =
            location.manifest_path.as_ref().filter(|_| words.values("--manifest-path").is_empty())
        {
            words.for_cargo.extend(["--manifest-path".into(), path.into()]);
        }
        words
    }

    /// To `cargo run`, all from the first word that is no option is the program's.
    fn split_at_argument(&mut self) {
        const WITH_VALUE: &str = "-p --package --bin --example -F --features -j --jobs --profile --target \
            --target-dir --manifest-path --message-format --color --config -Z -C --lockfile-path";
        let subcommand = self.subcommand();
        let meant = Settings::here(&[]).words(&["alias", &subcommand]).into_iter().next();
        if !matches!(meant.as_deref().unwrap_or(&subcommand), "run" | "r") {
            return;
        }
        let texts = self.texts();
        let takes_value = |word: &str| {
            let last = word
                .strip_prefix('-')
                .map(|flags| format!("-{}", flags.trim_start_matches(['q', 'v', 'r'])));
            WITH_VALUE
                .split_whitespace()
                .any(|option| option == word || Some(option) == last.as_deref())
        };
        let is_operand =
            |&at: &usize| !texts[at].starts_with('-') && (at == 0 || !takes_value(&texts[at - 1]));
        if let Some(first) = (0..texts.len()).filter(is_operand).nth(1) {
            let arguments = self.for_cargo.split_off(first);
            self.for_program.splice(0..0, ["--".into()].into_iter().chain(arguments));
        }
    }

    fn texts(&self) -> Vec<String> {
        self.for_cargo.iter().map(|word| word.to_string_lossy().into_owned()).collect()
    }

    pub fn has(&self, flag: &str) -> bool {
        self.for_cargo.iter().any(|word| word == flag)
    }

    /// The values of an option, however it is written.
    pub fn values(&self, option: &str) -> Vec<String> {
        let texts = self.texts();
        let attached = |word: &str| -> Option<String> {
            let short = word.strip_prefix('-').map(|it| it.trim_start_matches(['q', 'v', 'r']));
            let short = short.and_then(|it| it.strip_prefix('p')).filter(|_| option == "--package");
            let long = word.strip_prefix(option).filter(|it| it.is_empty() || it.starts_with('='));
            long.or(short).map(|rest| rest.strip_prefix('=').unwrap_or(rest).to_owned())
        };
        let values = texts.iter().enumerate().filter_map(|(at, word)| {
            attached(word)
                .and_then(|it| if it.is_empty() { texts.get(at + 1).cloned() } else { Some(it) })
        });
        values.collect()
    }

    pub fn remove(&mut self, option: &str) {
        let mut is_value = false;
        self.for_cargo.retain(|word| {
            let is_attached = word.to_string_lossy().starts_with(&format!("{option}="));
            !(std::mem::replace(&mut is_value, word == option) || is_value || is_attached)
        });
    }

    pub fn subcommand(&self) -> String {
        let texts = self.texts();
        let takes_value =
            |at: usize| at > 0 && matches!(&*texts[at - 1], "--config" | "--color" | "-Z" | "-C");
        let found = (0..texts.len()).find(|&at| !texts[at].starts_with('-') && !takes_value(at));
        found.map(|at| texts[at].clone()).unwrap_or_default()
    }

    /// Where the toggles are, now that cargo's arguments have had their say.
    pub fn location(&self, own: &Location) -> Location {
        let is_name = |spec: &String| spec.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        let packages = self.values("--package");
        let lists = [self.values("--features"), self.values("-F")].concat();
        Location {
            features: lists
                .iter()
                .flat_map(|list| list.split([',', ' ']))
                .map(str::to_owned)
                .collect(),
            manifest_path: self.values("--manifest-path").pop().map(Into::into),
            package: packages
                .first()
                .filter(|package| packages.len() == 1 && is_name(package))
                .cloned(),
            ..own.clone()
        }
    }

    /// The packages that cargo will build.
    pub fn roots<'a>(&self, workspace: &'a Workspace) -> Result<Vec<&'a Member>> {
        let (specs, members) = (self.values("--package"), workspace.members.iter());
        if self.has("--workspace") || self.has("--all") {
            let excluded = self.values("--exclude");
            return Ok(members
                .filter(|member| !excluded.iter().any(|spec| matches(spec, member)))
                .collect());
        }
        if specs.is_empty() {
            return Ok(workspace.defaults.iter().map(|&index| &workspace.members[index]).collect());
        }
        match specs.iter().find(|spec| !members.clone().any(|member| matches(spec, member))) {
            Some(spec) => Err(Failure::wrong_use(
                format!("there is no package `{spec}`"),
                "name a member of the workspace",
            )),
            None => Ok(members
                .filter(|member| specs.iter().any(|spec| matches(spec, member)))
                .collect()),
        }
    }
}

fn matches(spec: &str, member: &Member) -> bool {
    let name = spec.split(['@', ':']).next().unwrap_or(spec);
    member.package.id.repr.starts_with(spec) && spec.contains("://")
        || glob::Pattern::new(name).is_ok_and(|pattern| pattern.matches(member.name()))
}

#[cfg(test)]
mod tests {
    use super::Words;

    #[test]
    fn options_are_found_in_every_spelling() {
        let line =
            "--config a=1 -Z b build -p c -pd -p=e -qp f --package g --package=h --profile i";
        let for_cargo = line.split(' ').map(Into::into).collect();
        let mut words = Words { toolchain: None, for_cargo, for_program: Vec::new() };
        assert_eq!(
            (words.subcommand(), words.values("--package").concat()),
            ("build".into(), "cdefgh".into())
        );
        words.remove("--package");
        assert_eq!(
            (words.values("--package").concat(), words.has("--profile")),
            ("cdef".into(), true)
        );
    }
}
