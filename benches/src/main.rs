//! The benchmarks: `cargo run -p benches [-- SECTION..]`. `docs/benchmarks.md` has the method.

mod companions;
mod compile;
mod firmware;
mod limits;
mod measure;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 8] = [
    ("firmware", firmware::sizes),
    ("cold", compile::cold),
    ("options", compile::options),
    ("gates", compile::gates),
    ("scale", compile::scale),
    ("limits", limits::refusals),
    ("command", companions::command),
    ("server", companions::server),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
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
