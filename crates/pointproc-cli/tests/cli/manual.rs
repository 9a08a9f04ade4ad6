//! Every `pointproc` line in the README and the manual runs. A block marked `csv NAME` is a file for them.

use std::path::Path;

use crate::Desk;

#[test]
fn the_documented_commands_run() {
    let (root, mut count) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), 0);
    let folders = ["docs", "docs/papers"].into_iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let pages = folders.map(|entry| entry.unwrap().path());
    for page in pages.chain([root.join("README.md")]).filter(|page| page.extension().is_some_and(|kind| kind == "md")) {
        let (desk, text) = (Desk::new(), std::fs::read_to_string(page).unwrap());
        for block in text.split("```csv ").skip(1).filter_map(|rest| rest.split("```").next()) {
            let (file, rows) = block.split_once('\n').unwrap();
            desk.write(file, rows);
        }
        let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
        for line in blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("pointproc ")) {
            match line.replace('\'', "").split_once(" > ") {
                Some((command, file)) => desk.write(file, &desk.text(command)),
                None => drop(desk.text(&line.replace('\'', ""))),
            }
            count += 1;
        }
    }
    assert!(count >= 20, "only {count} commands were found");
}
