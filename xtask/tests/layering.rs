//! Crates depend only on the layers under them, and the light ones stay light.

use std::process::Command;

/// The crates in order, each with how many of the first ones it may use.
const LAYERS: [(&str, std::ops::Range<usize>); 11] = [
    ("pointproc-core", 0..0),
    ("pointproc-special", 0..0),
    ("pointproc-distributions", 1..2),
    ("pointproc-models", 0..3),
    ("pointproc-simulate", 0..4),
    ("pointproc-estimate", 0..5),
    ("pointproc-hypothesis", 0..6),
    ("pointproc-io", 0..4),
    ("pointproc-plot", 0..0),
    ("pointproc", 0..9),
    ("pointproc-cli", 9..10),
];

fn cargo(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_arrow_is_in_the_table() {
    let metadata: serde_json::Value =
        serde_json::from_str(&cargo(&["metadata", "--no-deps", "--format-version=1"])).unwrap();
    for package in metadata["packages"].as_array().unwrap().iter().filter(|package| package["publish"].is_null()) {
        let (name, allowed) = LAYERS.iter().find(|(name, _)| package["name"] == *name).expect("a crate with no layer");
        for used in package["dependencies"].as_array().unwrap() {
            let ours = used["path"].is_string() && used["kind"] != "dev";
            assert!(
                !ours || LAYERS[allowed.clone()].iter().any(|layer| used["name"] == layer.0),
                "{name} uses {}",
                used["name"]
            );
            assert!(!ours || used["req"].as_str().unwrap().starts_with('='), "{name} does not pin {}", used["name"]);
        }
    }
}

#[test]
fn the_first_five_crates_pull_in_nothing_heavy() {
    for (name, _) in &LAYERS[..5] {
        let tree = cargo(&["tree", "--offline", "--edges=normal", "--prefix=none", "--package", name]);
        assert!(tree.starts_with(name));
        for heavy in ["faer", "argmin", "clap", "csv", "calamine"] {
            assert!(!tree.lines().any(|line| line.starts_with(heavy)), "{name} pulls in {heavy}");
        }
    }
}

#[test]
fn tests_without_fits_pull_in_nothing_heavy() {
    let package = ["--package", "pointproc-hypothesis", "--no-default-features"];
    let tree = cargo(&[&["tree", "--offline", "--edges=normal", "--prefix=none"][..], &package].concat());
    assert!(tree.contains("pointproc-simulate") && !tree.contains("faer") && !tree.contains("argmin"), "{tree}");
}

#[test]
fn the_reader_without_its_features_pulls_in_no_heavy_format() {
    let package = ["--package", "pointproc-io", "--no-default-features"];
    let tree = cargo(&[&["tree", "--offline", "--edges=normal", "--prefix=none"][..], &package].concat());
    for heavy in ["calamine", "hdf5-pure", "npyz", "parquet", "quick-xml", "zip"] {
        assert!(tree.contains("jiff") && !tree.lines().any(|line| line.starts_with(heavy)), "it pulls in {heavy}");
    }
}

#[test]
fn the_front_ends_and_the_example_use_only_what_any_program_can() {
    let crates = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    let sources =
        ["pointproc-cli/src", "pointproc-python/src", "../examples/own-family/src", "../examples/own-family/tests"];
    let sources = sources.map(|folder| crates.join(folder).read_dir().unwrap());
    for path in sources.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        assert!(!std::fs::read_to_string(&path).unwrap().contains("::internal"), "{path:?}");
    }
}
