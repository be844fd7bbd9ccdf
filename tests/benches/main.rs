//! The benchmarks: `cargo bench -p tests --bench all [-- SECTION..]`. `docs/benchmarks.md` has the method.

mod check;
mod command;
mod compile;
mod firmware;
mod growth;
mod limits;
mod measure;
mod mixes;
mod pieces;
mod server;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 18] = [
    ("firmware", firmware::sizes),
    ("cold", compile::cold),
    ("host", compile::cold_on_a_host),
    ("dependent", compile::dependent),
    ("options", compile::options),
    ("gates", compile::gates),
    ("symbols", compile::symbols),
    ("scale", compile::scale),
    ("limits", limits::refusals),
    ("command", command::times),
    ("check", check::with_code),
    ("pieces", pieces::files_and_overlays),
    ("growth", growth::times),
    ("groups", mixes::groups),
    ("names", mixes::names),
    ("server", server::evaluations),
    ("fleet", server::fleet),
    ("postgres", server::postgres),
];

fn main() -> ExitCode {
    let (flags, wanted): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    if !flags.iter().any(|flag| flag == "--bench") {
        // `cargo test --all-targets` runs this too.
        return ExitCode::SUCCESS;
    }
    let names = SECTIONS.map(|section| section.0);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("error: no section `{unknown}`; there are {}", names.join(", "));
        return ExitCode::from(2);
    }
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            run();
        }
    }
    ExitCode::SUCCESS
}
