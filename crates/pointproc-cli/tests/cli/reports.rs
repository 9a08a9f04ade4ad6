//! What people read: the terminal output and the pages.

use crate::Desk;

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

#[test]
fn residuals_are_a_safe_csv_of_the_model_s_values() {
    let desk = Desk::new();
    desk.write("few.csv", "time,channel\n1,=1+1\n3,=1+1\n");
    let model = "--model hawkes --param mu=0.5,alpha=1,beta=2";
    let csv = desk.text(&format!("residuals few.csv {model}"));
    let last: Vec<&str> = csv.lines().last().unwrap().split(',').collect();
    assert_eq!(last[..3], ["3.0", "'=1+1", "1"]);
    let fade = (-4f64).exp();
    for (text, wanted) in last[3..].iter().zip([0.5 + fade, 1.0 + (1.0 - fade) / 2.0, 0.5 / (0.5 + fade)]) {
        assert!((text.parse::<f64>().unwrap() - wanted).abs() < 1e-9, "{csv}");
    }
    assert_eq!(desk.text(&format!("residuals few.csv {model} --grid 3")).lines().nth(1), Some("0.5,'=1+1,1,0.5"));
}

#[test]
fn inspect_gives_each_column_s_role() {
    let found = Desk::new().json("inspect ridgecrest.csv --mark M");
    let roles: Vec<_> = found["columns"].as_array().unwrap().iter().map(|column| column["role"].as_str()).collect();
    assert_eq!(roles, [None, None, Some("mark"), Some("time"), None, None, None]);
}
