//! Bytes of flash and RAM on a Cortex-M3.

use tests::firmware::Footprint;

pub fn sizes() {
    let footprint = Footprint::default();
    for board in ["hw_v1", "hw_v2"] {
        println!("{board} with toggles: {:?}", footprint.build("with_toggles", board));
        println!("{board} by hand:      {:?}", footprint.build("by_hand", board));
    }
    let plain = footprint.build("twenty", "");
    println!("twenty variables: flash {}, RAM {}", plain.flash(), plain.ram());
    for features in [
        "registry",
        "console",
        "snapshots",
        "console,snapshots",
        "flash",
        "signed",
        "device",
        "rollout",
    ] {
        let sizes = footprint.build("twenty", features);
        println!(
            "{features}: flash +{}, RAM +{}",
            sizes.flash() - plain.flash(),
            sizes.ram() - plain.ram()
        );
    }
    print!("{}", footprint.run("stack"));
    println!("target: console and snapshots under 6 KB");
}
