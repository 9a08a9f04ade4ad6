//! Inside a crate, imports point one way.
//!
//! A file depends on the file that defines each item that it names, through any number of re-exports. A `mod` line and
//! a re-export are no dependency themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;
use syn::{Item, UseTree, Visibility};

type Name = Vec<String>;

/// What one file defines, brings into scope and names.
#[derive(Default)]
struct Module {
    defined: BTreeSet<String>,
    imported: BTreeMap<String, Name>,
    globs: Vec<Name>,
    mentioned: Vec<Name>,
}

impl Module {
    fn import(&mut self, mut path: Name, tree: &UseTree, is_private: bool) {
        let (source, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(path.clone(), tree, is_private));
            }
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        if source != "self" {
            path.push(source.to_string());
        }
        if is_private {
            self.mentioned.push(path.clone());
        }
        self.imported.insert(name.to_string(), path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let name = match item {
            Item::Use(item) => return self.import(Vec::new(), &item.tree, matches!(item.vis, Visibility::Inherited)),
            Item::Mod(_) => return,
            Item::Fn(item) if item.attrs.iter().any(|attribute| attribute.path().is_ident("test")) => return,
            Item::Fn(item) => Some(item.sig.ident.to_string()),
            Item::Const(item) => Some(item.ident.to_string()),
            Item::Static(item) => Some(item.ident.to_string()),
            Item::Enum(item) => Some(item.ident.to_string()),
            Item::Struct(item) => Some(item.ident.to_string()),
            Item::Trait(item) => Some(item.ident.to_string()),
            Item::Type(item) => Some(item.ident.to_string()),
            Item::Macro(item) => item.ident.as_ref().map(ToString::to_string).or_else(|| {
                let words: Vec<String> = item.mac.tokens.clone().into_iter().map(|word| word.to_string()).collect();
                words.into_iter().skip_while(|word| word != "struct").nth(1)
            }),
            _ => None,
        };
        self.defined.extend(name);
        syn::visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentioned.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn add(&mut self, name: Name, text: &str) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(text).unwrap());
        self.0.insert(name, module);
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
            assert_ne!(stem, "shared", "{path:?} should be named for its job");
            let mut name = parent.to_vec();
            if !matches!(&*stem, "lib" | "main" | "mod") {
                name.push(stem);
            }
            if path.is_dir() {
                self.add_folder(&path, &name);
            } else if path.extension().is_some_and(|kind| kind == "rs") {
                self.add(name, &std::fs::read_to_string(&path).unwrap());
            }
        }
    }

    /// The module that defines what `path` names, as seen from `from`.
    fn home(&self, from: &[String], path: &[String], depth: usize) -> Option<Name> {
        let (first, rest) = path.split_first().filter(|_| depth < 12)?;
        let module = &self.0[from];
        let child = [from, std::slice::from_ref(first)].concat();
        let onward = |prefix: &Name, rest: &[String]| self.home(from, &[prefix, rest].concat(), depth + 1);
        match first.as_str() {
            "crate" => self.home(&[], rest, depth),
            "self" => self.home(from, rest, depth),
            "super" => self.home(from.split_last()?.1, rest, depth),
            _ if !rest.is_empty() && self.0.contains_key(&child) => self.home(&child, rest, depth),
            _ if module.defined.contains(first) => Some(from.to_vec()),
            _ => match module.imported.get(first) {
                Some(source) => onward(source, rest),
                None => module.globs.iter().filter(|glob| glob[0] != *first).find_map(|glob| onward(glob, path)),
            },
        }
    }

    /// The imports that lie on a circle, or between two.
    fn circles(&self) -> Vec<String> {
        let mut arrows = BTreeSet::new();
        for (name, module) in &self.0 {
            let homes = module.mentioned.iter().filter_map(|path| self.home(name, path, 0));
            arrows.extend(homes.filter(|home| home != name).map(|home| (name.join("::"), home.join("::"))));
        }
        loop {
            let before = arrows.clone();
            arrows.retain(|(from, to)| {
                before.iter().any(|arrow| arrow.0 == *to) && before.iter().any(|arrow| arrow.1 == *from)
            });
            if arrows.len() == before.len() {
                return arrows.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
            }
        }
    }
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let mut found = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").read_dir().unwrap() {
        let folder = entry.unwrap().path();
        let mut modules = Crate::default();
        modules.add_folder(&folder.join("src"), &[]);
        let name = folder.file_name().unwrap().display();
        found.extend(modules.circles().iter().map(|arrow| format!("{name}: {arrow}")));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_circle_through_a_reexport_is_seen() {
    let mut modules = Crate::default();
    modules.add(Vec::new(), "mod a; mod b; pub use a::A;");
    modules.add(vec!["a".into()], "pub struct A(crate::b::B);");
    modules.add(vec!["b".into()], "use crate::A; pub struct B(Box<A>);");
    assert_eq!(modules.circles(), ["a -> b", "b -> a"]);
}
