//! Model files round-trip exactly, and those of format 1 keep opening.

use pointproc_io::{model_from_json, model_to_json, read_model};
use pointproc_models::families;

#[test]
fn every_model_round_trips_exactly() {
    for family in families() {
        let spec = family.example(777).0.build().unwrap().spec();
        assert_eq!(model_from_json(&model_to_json(&spec)).unwrap().spec.build().unwrap().spec(), spec);
    }
}

#[test]
fn every_file_of_format_1_opens_whole() {
    let tests = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let folders = ["format-1", "later-models"].map(|name| tests.join(name));
    for family in families() {
        let name = format!("{}.json", family.name());
        assert!(folders.iter().any(|folder| folder.join(&name).exists()), "save a fit as tests/later-models/{name}");
    }
    for path in folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()) {
        let opened = model_to_json(&read_model(&path).unwrap().spec.build().unwrap().spec());
        let [stored, opened] = [std::fs::read_to_string(&path).unwrap(), opened]
            .map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
        for key in ["model", "kernel", "baseline", "background", "distance", "integral", "parameters"] {
            assert_eq!(stored[key], opened[key], "{path:?}");
        }
    }
}

#[test]
fn a_newer_format_is_refused() {
    let error = model_from_json(r#"{"format": 2, "model": "poisson", "parameters": {"rate": 1}}"#).unwrap_err();
    assert!(error.to_string().contains("format 2"), "{error}");
}
