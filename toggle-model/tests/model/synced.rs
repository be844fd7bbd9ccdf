use toggle_model::synced::{ALIASES_BANNER, Aliases, Manifest};
use toggle_model::{Arguments, CargoBuild};

#[test]
fn a_manifest_tells_what_sync_has_written() {
    let folder = std::env::temp_dir().join(format!("toggle-model-manifest-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let text = "[package]\nname = 'app'\n[features] # characterization
hw-v1 = [ # overlay\n 'hal/a', 'own'] # characterization\n# Mine now.\nhw_v2 = [] # characterization
debug = [] # overlay\nown = ['dep:hidden']
[dependencies]\nhal = '1'\nhidden = { optional = true }\n[target.'cfg(unix)'.dependencies.log]\noptional = true
[package.metadata.toggle.synced]\nhw-v1 = ['hal/a', 'gone']";
    std::fs::write(folder.join("Cargo.toml"), text).unwrap();
    let manifest = Manifest::read(&folder).unwrap();
    std::fs::remove_dir_all(&folder).unwrap();

    assert_eq!(manifest.name(), "app");
    assert_eq!(manifest.marked().collect::<Vec<_>>(), ["hw-v1", "debug"]);
    assert_eq!(manifest.recorded().collect::<Vec<_>>(), ["hw-v1"]);
    assert_eq!(manifest.synced("hw-v1").collect::<Vec<_>>(), ["hal/a"]);
    assert_eq!(manifest.feature_of("HW_V1").as_deref(), Some("hw-v1"));
    for entry in ["own", "log", "dep:hidden", "hal/a", "log?/a"] {
        assert!(manifest.can_take(entry), "{entry}");
    }
    for entry in ["hal", "hidden", "dep:hal", "hal?/a", "hal/", "hal/a b", "other/a"] {
        assert!(!manifest.can_take(entry), "{entry}");
    }
    let must = [("HW_V1", "hal/a"), ("HW_V3", "hal/a"), ("HW_V3", "own")];
    assert_eq!(must.map(|(board, entry)| manifest.must_turn_on(board, entry)), [true, false, true]);
}

#[test]
fn an_alias_is_held_against_its_board() {
    let run = r#"["run", "--target", "arm", "--config", "env.LOG='1'", "--config", "target.arm.runner='q -k'",
        "--config", "target.arm.rustflags=['-Ca']", "--config", "env.TOGGLE_ALIAS='A'"]"#;
    let aliases = Aliases::parse(&format!("{ALIASES_BANNER}[alias]\nrun-a = {run}")).unwrap();
    let board = CargoBuild {
        name: "A".to_owned(),
        target: Some("arm".to_owned()),
        runner: Some(Arguments::Line("q -k".to_owned())),
        rustflags: Some(Arguments::List(vec!["-Ca".to_owned()])),
        env: vec![("LOG".to_owned(), "1".to_owned())],
        ..CargoBuild::default()
    };
    for (changed, expected) in [
        (board.clone(), None),
        (CargoBuild { target: None, ..board.clone() }, Some("target")),
        (CargoBuild { runner: None, ..board.clone() }, Some("runner")),
        (CargoBuild { rustflags: None, ..board.clone() }, Some("flags")),
        (CargoBuild { env: Vec::new(), ..board.clone() }, Some("variables")),
    ] {
        assert_eq!(aliases.difference(&changed), expected);
    }
    assert!(Aliases::parse("[alias]").is_none());
}
