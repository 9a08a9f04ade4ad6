//! The folder that decides what is going on asks no model for its type, reads no name, and writes no sentence.

use std::path::Path;

use syn::visit::Visit;

/// The labels under which progress is reported, the name of the test of links, and what an unknown name was meant to be.
const ALLOWED: [&str; 6] = ["screening models", "fitting models", "checking models", "testing", "links", "model"];

/// What `analysis` must leave to the models and to the wording: downcasts, and any text at all.
#[derive(Default)]
struct Trespasses(Vec<String>);

impl Visit<'_> for Trespasses {
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

    fn visit_ident(&mut self, name: &syn::Ident) {
        let downcasts =
            ["as_rate", "as_fleet", "as_renewal", "as_hawkes", "as_spatial", "as_independent", "typical_rate"];
        if downcasts.iter().any(|downcast| name == downcast) {
            self.0.push(name.to_string());
        }
    }

    fn visit_lit_str(&mut self, text: &syn::LitStr) {
        if !ALLOWED.contains(&&*text.value()) {
            self.0.push(text.value());
        }
    }

    /// A macro's body is not parsed. That of `keywords!` holds the help of the options.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let body = call.tokens.to_string();
        if body.contains('"') && call.path.segments.last().is_none_or(|name| name.ident != "keywords") {
            self.0.push(body);
        }
    }
}

#[test]
fn analysis_has_no_downcast_no_name_and_no_prose() {
    let trespasses = |text: &str| {
        let mut found = Trespasses::default();
        found.visit_file(&syn::parse_file(text).unwrap());
        found.0
    };
    let faulty = r#"fn f() { m.as_hawkes(); fit.estimate("q"); match name { "gap" => 1 }; matches!(name, "gap"); "a sentence"; }"#;
    assert_eq!(trespasses(faulty).len(), 5);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/pointproc/src/analysis").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut found = trespasses(&std::fs::read_to_string(&path).unwrap());
        // The kinds of finding and the standings have names in JSON, which are written there and never read.
        found
            .retain(|text| !(path.ends_with("outcome.rs") && text.chars().all(|c| c.is_ascii_lowercase() || c == '-')));
        assert_eq!(found, [""; 0], "{path:?}");
    }
}
