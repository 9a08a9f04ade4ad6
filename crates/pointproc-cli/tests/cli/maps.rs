//! Catalogues with places.

use crate::Desk;

const MODEL: &str = "--model etas-space --min-mark 3 --taper";

#[test]
fn a_saved_model_scores_forecasts_and_simulates() {
    let desk = Desk::new();
    let fitted = desk.json(&format!("fit ridgecrest.csv {MODEL} -o model.json --plot map.svg"));
    let saved = "ridgecrest.csv --min-mark 3 --model-file model.json";
    let checked = desk.json(&format!("check {saved}"));
    assert!((checked["log_likelihood"].as_f64().unwrap() - fitted["log_likelihood"].as_f64().unwrap()).abs() < 1e-3);
    assert!(desk.read("map.svg").contains(" km"), "the map has no scale");

    let ahead = desk.json(&format!("forecast {saved} --horizon 1 --paths 500 --csep grid.dat"));
    let grid = desk.read("grid.dat");
    let rows: Vec<Vec<f64>> =
        grid.lines().map(|row| row.split_whitespace().map(|cell| cell.parse().unwrap()).collect()).collect();
    assert!(rows.iter().all(|row| row.len() == 10 && row[0] < row[1] && row[2] < row[3] && row[8] >= 0.0));
    let total: f64 = rows.iter().map(|row| row[8]).sum();
    assert!((total / ahead["expected"].as_f64().unwrap() - 1.0).abs() < 0.1, "{total} against {}", ahead["expected"]);

    let next = desk.text("simulate --model-file model.json --history ridgecrest.csv --min-mark 3 --horizon 1");
    assert!(next.lines().any(|line| line.contains("lon") && line.contains("lat")), "{next}");
    assert!(desk.text("analyze ridgecrest.csv --min-mark 3.5").contains("etas-space"));
}

#[test]
fn bad_places_and_regions_are_refused() {
    let desk = Desk::new();
    desk.write("bow.csv", "lon,lat\n-118,35\n-117,37\n-117,35\n-118,37\n");
    desk.write("far.csv", "lon,lat\n10,35\n11,35\n11,36\n");
    desk.write("turned.csv", "35,-118\n37,-118\n37,-117\n");
    for (flags, fault) in [
        ("--region bow.csv", "crosses itself"),
        ("--region far.csv", "holds no events"),
        ("--region turned.csv", "longitude"),
        ("--lon lat --lat lon", "swapped"),
    ] {
        let output = desk.run(&format!("fit ridgecrest.csv {MODEL} {flags}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(fault), "{flags}: {message}");
    }
}

#[test]
fn repeated_epicentres_do_not_collapse_the_kernel() {
    let desk = Desk::new();
    let coarse = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let [east, north] = [0, 1].map(|column| cells[column].parse::<f64>().unwrap());
        format!("{east:.1},{north:.1},{},{}\n", cells[2], cells[3])
    };
    let rows: String = desk.read("ridgecrest.csv").lines().skip(1).map(coarse).collect();
    desk.write("coarse.csv", &format!("lon,lat,mag,time\n{rows}"));
    let fitted = desk.json(&format!("fit coarse.csv {MODEL}"));
    assert!(fitted["parameters"]["d"].as_f64().unwrap() > 1e-3 && fitted["notes"].to_string().contains("rounding"));
}
