//! What people read: the terminal output and the pages.

use crate::Desk;

#[test]
fn the_terminal_report_fits_80_columns() {
    let text = Desk::new().text("analyze coal.csv");
    assert!(text.lines().all(|line| line.chars().count() <= 80));
    insta::assert_snapshot!(text);
}

#[test]
fn names_from_the_file_stay_text() {
    let desk = Desk::new();
    let rows =
        (1..200).map(|row| format!("{},{},x\n", f64::from(row).powf(1.1), ["<script>", "<b>"][row as usize % 2]));
    desk.write("odd.csv", &format!("time,channel,<script>\n{}", rows.collect::<String>()));
    for line in ["analyze odd.csv", "synchrony odd.csv --delta 2"] {
        desk.text(&format!("{line} --html page.html"));
        let page = desk.read("page.html");
        assert!(page.contains("&lt;script&gt;") && !page.contains("<script"), "{line}");
    }
}

#[test]
fn the_page_for_a_million_events_is_small() {
    let desk = Desk::new();
    desk.text("simulate --model hawkes --param mu=1,alpha=1.5,beta=3 --count 1000000 -o many.csv");
    assert_eq!(desk.json("analyze many.csv --html page.html")["best"], "hawkes");
    assert!(desk.read("page.html").len() < 2_000_000);
}
