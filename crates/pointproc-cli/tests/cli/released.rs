//! What has been released keeps working. The tables hold the commands of released manuals with the JSON keys that
//! they gave, and the released flags. Lines may be added to them, and never changed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::Desk;

fn collect_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => {
            for (key, inner) in fields {
                let path = format!("{path}/{key}");
                collect_keys(inner, &path, keys);
                keys.insert(path);
            }
        }
        Value::Array(items) => items.iter().for_each(|item| collect_keys(item, path, keys)),
        _ => {}
    }
}

fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.lines().map(|line| line.split_once('\t').unwrap_or((line, "")))
}

#[test]
fn released_commands_give_their_keys() {
    let desk = Desk::new();
    for (line, wanted) in rows(include_str!("released/commands.tsv")) {
        let (command, file) = line.split_once(" > ").unwrap_or((line, "output"));
        if wanted.is_empty() || file != "output" {
            desk.write(file, &desk.text(command));
        }
        if !wanted.is_empty() {
            let mut keys = BTreeSet::new();
            collect_keys(&desk.json(&command.replace(" --json", "")), "", &mut keys);
            let lost: Vec<&str> = wanted.split(' ').filter(|key| !keys.contains(*key)).collect();
            assert!(lost.is_empty(), "{line} has lost {lost:?}");
        }
    }
}

#[test]
fn released_flags_are_still_offered() {
    let desk = Desk::new();
    for (command, flags) in rows(include_str!("released/flags.tsv")) {
        let help = desk.text(&format!("{command} --help"));
        for flag in flags.split(' ') {
            assert!(help.split([' ', '\n']).any(|word| word == flag), "{command} has lost {flag}");
        }
    }
}
