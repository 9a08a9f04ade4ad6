//! The folder that decides what is going on asks no model for its type, reads no name, and writes no sentence.

use std::path::Path;

use syn::visit::Visit;

/// What `analysis` must leave to the models and to the wording.
#[derive(Default)]
struct Trespasses(Vec<String>);

impl Visit<'_> for Trespasses {
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        let method = call.method.to_string();
        let is_downcast = method.starts_with("as_") && !matches!(&*method, "as_ref" | "as_str");
        let reads_text =
            matches!(call.args.first(), Some(syn::Expr::Lit(literal)) if matches!(literal.lit, syn::Lit::Str(_)));
        // Progress is reported under a label.
        if is_downcast || (reads_text && method != "map") {
            self.0.push(method);
        }
        syn::visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_binary(&mut self, both: &syn::ExprBinary) {
        if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(name), .. }) = &*both.right {
            self.0.push(name.value());
        }
        syn::visit::visit_expr_binary(self, both);
    }

    fn visit_lit_str(&mut self, text: &syn::LitStr) {
        if text.value().split(' ').count() > 2 {
            self.0.push(text.value());
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if call.path.is_ident("format") {
            self.0.push(call.tokens.to_string());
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
    let faulty = r#"fn f() { m.as_hawkes(); fit.estimate("q"); name == "gap"; format!("x"); "a whole sentence"; }"#;
    assert_eq!(trespasses(faulty).len(), 5);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/pointproc/src/analysis").read_dir().unwrap() {
        let path = entry.unwrap().path();
        assert_eq!(trespasses(&std::fs::read_to_string(&path).unwrap()), [""; 0], "{path:?}");
    }
}
