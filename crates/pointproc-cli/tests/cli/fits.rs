//! Results on real and simulated files.

use crate::Desk;

/// `best_fits.csv` holds the maxima that an independent many-start search in SciPy found.
#[test]
fn fits_reach_the_reference_likelihoods() {
    let desk = Desk::new();
    for line in include_str!("best_fits.csv").lines().skip(1) {
        let [file, options, model, best] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let found = desk.json(&format!("fit {file} {options} --model {model}"));
        let gain = found["log_likelihood"].as_f64().unwrap() - best.parse::<f64>().unwrap();
        assert!(gain > -1e-6 && found["converged"] == true, "{line}: {gain}");
    }
}

#[test]
fn the_verdicts_are_honest() {
    let desk = Desk::new();
    let verdict = |line: &str| desk.json(&format!("analyze {line}"))["verdict"].as_str().unwrap().to_owned();
    let coal = verdict("coal.csv");
    assert!(coal.contains("cannot tell it apart") && coal.contains("The break lies between"), "{coal}");
    let adapting = verdict("grasshopper1.txt");
    assert!(adapting.contains("holds the next back") && adapting.contains("has fallen"), "{adapting}");
    let misfit = verdict("grasshopper2.txt");
    assert!(misfit.contains("fails its check") && !misfit.contains("How sure: very"), "{misfit}");
    // The mainshock is not in the file, so its aftershocks may as well be read as a falling rate.
    let quakes = verdict("ridgecrest.csv --mark M");
    assert!(quakes.contains("cannot firmly part") && quakes.contains("The other reading is that of etas"), "{quakes}");
    assert!(!quakes.contains("that one event provokes another"), "{quakes}");
    desk.write("few.csv", "1\n2.5\n2.9\n7\n8.2\n");
    assert!(verdict("few.csv").contains("few"));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let desk = Desk::new();
    desk.text(
        "simulate --model hawkes --param mu=[9,9],alpha=[[0,0],[50,0]],beta=200 --end 2 --trials 30 -o spikes.csv",
    );
    for line in ["analyze coal.csv", "synchrony spikes.csv --delta 0.005 --window 0.5", "forecast coal.csv --horizon 5"]
    {
        assert_eq!(desk.text(&format!("{line} --json --threads 1")), desk.text(&format!("{line} --json --threads 3")));
    }
}

#[test]
fn a_simulated_file_keeps_its_window_and_its_empty_trials() {
    let desk = Desk::new();
    desk.text("simulate --model poisson --param rate=0.05 --start 5 --end 15 --trials 40 -o rare.csv");
    let found = desk.json("fit rare.csv --model poisson");
    assert_eq!(
        (&found["data"]["trials"], &found["data"]["start"], &found["data"]["end"]),
        (&40.into(), &5.0.into(), &15.0.into())
    );
    let count = desk.read("rare.csv").lines().count() as f64 - 2.0;
    assert!((found["parameters"]["rate"].as_f64().unwrap() - count / 400.0).abs() < 1e-12);
}

#[test]
fn a_saved_fit_gives_the_same_likelihood() {
    let desk = Desk::new();
    let fitted = desk.json("fit ridgecrest.csv --mark M --model etas --output etas.json");
    let checked = desk.json("check ridgecrest.csv --mark M --model-file etas.json");
    assert!((fitted["log_likelihood"].as_f64().unwrap() - checked["log_likelihood"].as_f64().unwrap()).abs() < 1e-6);
}

#[test]
fn a_catalogue_s_branching_ratio_is_finite_and_explained() {
    let desk = Desk::new();
    let words = |line: &str| desk.text(line).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words("fit ridgecrest.csv --mark M --model etas").contains("Within the window's length"));
    let steep = words("fit ridgecrest.csv --mark M --model etas --fix alpha=2.3");
    assert!(steep.contains("at the lowest magnitude") && !steep.contains("about inf"), "{steep}");
}

#[test]
fn a_closing_row_and_a_given_end_agree() {
    let desk = Desk::new();
    desk.write("closed.csv", "time,event\n1,1\n3,1\n4,1\n8,1\n10,0\n");
    desk.write("open.csv", "time\n1\n3\n4\n8\n");
    for line in ["closed.csv", "closed.csv --end 10", "open.csv --end 10"] {
        let rate = desk.json(&format!("fit {line} --start 0 --model poisson"))["parameters"]["rate"].as_f64().unwrap();
        assert!((rate - 0.4).abs() < 1e-12, "{line}: {rate}");
    }
}

#[test]
fn twenty_events_in_two_channels_give_a_finite_fit_and_a_warning() {
    let desk = Desk::new();
    let times = (0..18).map(|index| 180.0 * (f64::from(index) / 17.0).powf(1.3)).chain([0.004, 179.996]);
    let rows: String = times.enumerate().map(|(index, time)| format!("{time},{}\n", index % 2)).collect();
    desk.write("few.csv", &format!("time,channel\n{rows}"));
    let found = desk.json("fit few.csv --model hawkes");
    assert!(found["log_likelihood"].is_f64() && found["notes"].to_string().contains("The data are few"), "{found}");
}

#[test]
fn a_forecast_of_large_events_takes_the_best_model_with_marks() {
    let found = Desk::new().json("forecast ridgecrest.csv --mark M --horizon 0.1 --above 5 --paths 100");
    assert_eq!(found["model"], "etas");
}

#[test]
fn a_saved_model_of_batches_reads_batches() {
    let desk = Desk::new();
    desk.write("orders.csv", &(1..=50).map(|order| format!("{}.125\n", order * order).repeat(4)).collect::<String>());
    desk.text("fit orders.csv --model poisson --ties batch --output model.json");
    let next = desk.json("forecast orders.csv --model-file model.json --horizon 2500 --paths 2000");
    // The count is 4 times a Poisson number with the mean 50.
    assert!((next["expected"].as_f64().unwrap() - 200.0).abs() < 4.0 * 4.0 * f64::sqrt(50.0 / 2000.0));
}
