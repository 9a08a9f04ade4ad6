//! The binary, run as users run it.

mod answers;
mod edges;
mod fits;
mod manual;
mod maps;
mod methods;
mod options;
mod refusals;
mod released;
mod reports;

use std::process::{Command, Output};

/// A scratch folder that holds the shipped data sets.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for file in ["coal.csv", "ridgecrest.csv", "grasshopper1.txt", "grasshopper2.txt"] {
            desk.write(file, &desk.text(&format!("example {}", file.split('.').next().unwrap())));
        }
        desk
    }

    fn write(&self, file: &str, text: &str) {
        std::fs::write(self.0.path().join(file), text).unwrap();
    }

    /// `parameters` are the fields of a JSON object.
    fn save_model(&self, file: &str, name: &str, parameters: &str) {
        self.write(file, &format!(r#"{{"format": 1, "model": "{name}", "parameters": {{{parameters}}}}}"#));
    }

    fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn run(&self, line: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_pointproc"))
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    fn text(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }
}
