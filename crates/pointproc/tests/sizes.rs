//! Sizes are what counting gives, and events on one stamp are a batch.

use pointproc::commands::{Context, Input, Render, analyze as command, forecast};
use pointproc::core::stream;
use pointproc::estimate::RateRatio;
use pointproc::io::{Dataset, ReadOptions, read_from};
use pointproc::{AnalyzeOptions, Finding, FindingKind, Ties, analyze};
use rand::RngExt;
use rand_distr::{Distribution, Poisson};

/// A row for each event in Unix time, on so many `days` from a Monday. Each day has a Poisson number of occasions with the mean
/// `rate(day)`, between the two `hours`. Each occasion has `size` events, `spacing` seconds apart.
fn log(days: u32, rate: impl Fn(u32) -> f64, hours: [u32; 2], size: u32, spacing: u32) -> String {
    const MONDAY: u32 = 1_672_617_600;
    let mut random = stream(0, 0);
    let mut times = Vec::new();
    for day in (0..days).filter(|&day| rate(day) > 0.0) {
        for _ in 0..Poisson::new(rate(day)).unwrap().sample(&mut random) as u32 {
            let first = MONDAY + 86_400 * day + random.random_range(3600 * hours[0]..3600 * hours[1] - size * spacing);
            times.extend((0..size).map(|place| first + place * spacing));
        }
    }
    times.sort_unstable();
    times.iter().map(|time| format!("{time}\n")).collect()
}

fn read(text: &str, options: ReadOptions) -> Dataset {
    read_from(text.as_bytes(), "log", &options.unit(pointproc::io::Unit::Day)).unwrap()
}

fn findings(data: &Dataset) -> Vec<Finding> {
    analyze(data, &AnalyzeOptions::new().replicates(0)).unwrap().findings
}

fn of_period(findings: &[Finding], period: Option<f64>) -> &Finding {
    findings
        .iter()
        .find(|finding| finding.high.is_some() && finding.period == period)
        .unwrap_or_else(|| panic!("{findings:?}"))
}

#[test]
fn a_wave_of_bursts_has_the_size_that_counting_gives() {
    let wave = |day: u32| 0.2 + 3.8 * (-0.5 * ((f64::from(day) - 120.0) / 30.0).powi(2)).exp();
    let data = read(&log(300, wave, [0, 24], 4, 90), ReadOptions::new());
    let (events, findings) = (&data.events, findings(&data));
    let counted = |ratio: RateRatio| {
        let times = events.trials()[0].offsets().iter().map(|offset| events.span().start() + offset);
        times.filter(|&time| time > ratio.start && time <= ratio.end).count() as f64
            / (ratio.end - ratio.start)
            / events.mean_rate()
    };
    let trend = of_period(&findings, None);
    let mean = (0..300).map(wave).sum::<f64>() / 300.0;
    for (ratio, truth) in [(trend.high.unwrap(), 4.0 / mean), (trend.low.unwrap(), 0.2 / mean)] {
        assert!((ratio.value - counted(ratio)).abs() < 1e-6, "{ratio:?}");
        assert!(ratio.interval[0] < truth && truth < ratio.interval[1], "{ratio:?}, {truth}");
    }
}

#[test]
fn closed_days_and_hours_are_named() {
    let text = log(140, |day| if day % 7 < 5 { 12.0 } else { 0.0 }, [9, 17], 1, 0);
    let findings = findings(&read(&text, ReadOptions::new().start("2023-01-02").end("2023-05-22")));
    let (week, day) = (of_period(&findings, Some(7.0)), of_period(&findings, Some(1.0)));
    assert!(week.text.contains("0 on Saturday and Sunday"), "{}", week.text);
    assert!(week.text.contains("from Monday to Friday"), "{}", week.text);
    assert!((week.high.unwrap().value - 7.0 / 5.0).abs() < 1e-3);
    assert!(day.text.contains("0 from 17:00 to 9:00"), "{}", day.text);

    let whole_hours: String =
        text.lines().map(|line| format!("{}\n", line.parse::<u32>().unwrap() / 3600 * 3600)).collect();
    let findings = self::findings(&read(&whole_hours, ReadOptions::new()));
    assert!(of_period(&findings, Some(1.0)).text.contains("0 from 17:00 to 9:00"), "{findings:?}");
}

#[test]
fn the_mean_gap_is_counted_whatever_law_is_fitted() {
    let data = read(&log(100, |_| 2.0, [0, 24], 5, 1), ReadOptions::new());
    let counted = pointproc::models::Units::duration(&data.axis, 1.0 / data.events.mean_rate());
    let choice = pointproc::commands::Choice::new().model("lognormal-renewal");
    let request = pointproc::commands::fit::Request::new().input(Input::of("log", data)).choice(choice);
    let text = pointproc::commands::fit::run(&request, &Context::new()).unwrap().text();
    assert!(
        text.split_whitespace().collect::<Vec<_>>().join(" ").contains(&format!("mean gap is {counted}")),
        "{text}"
    );
}

#[test]
fn events_on_one_stamp_are_one_occurrence_and_a_forecast_counts_them_all() {
    let text = log(200, |_| 3.0, [0, 24], 3, 0);
    assert!(read(&text, ReadOptions::new()).notes.iter().any(|note| note.contains("--ties batch")));

    let data = read(&text, ReadOptions::new().ties(Ties::Batch));
    let expected = 3.0 * data.events.mean_rate() * 20.0;
    assert_eq!(data.all_events().count(), 3 * data.events.count());
    let request =
        command::Request::new().input(Input::of("log", data.clone())).options(AnalyzeOptions::new().replicates(19));
    let report = command::run(&request, &Context::new()).unwrap();
    let kinds: Vec<FindingKind> = report.analysis().findings.iter().map(|finding| finding.kind).collect();
    assert_eq!(kinds, [FindingKind::Batches]);

    let choice = pointproc::commands::Choice::new().model("poisson");
    let request = forecast::Request::new().input(Input::of("log", data)).choice(choice).horizon("20").paths(4000);
    let report = forecast::run(&request, &Context::new()).unwrap();
    let next = report.forecast().unwrap();
    // The count's variance is about 3 times its mean, and the rate's uncertainty adds a tenth.
    assert!((next.expected - expected).abs() < 4.0 * (3.3 * expected / 4000.0).sqrt(), "{next:?}, {expected}");
    assert!(next.quantiles.iter().all(|count| count % 3.0 == 0.0));
}

#[test]
fn busy_dates_are_neither_batches_nor_doubled() {
    let midnight = |line: &str| format!("{}\n", line.parse::<u32>().unwrap() / 86_400 * 86_400);
    let timetables: [&[u32]; 3] = [&[0, 1, 2, 3, 4, 5, 6], &[0, 2, 4], &[0, 1]];
    for (rate, open) in [0.3, 1.0, 20.0].into_iter().flat_map(|rate| timetables.map(|open| (rate, open))) {
        let dates: String = log(700, |day| if open.contains(&(day % 7)) { rate } else { 0.0 }, [0, 24], 1, 0)
            .lines()
            .map(midnight)
            .collect();
        let data = read(&dates, ReadOptions::new().batches_if_needed(true));
        assert!(
            data.batches.is_none() && !data.notes.iter().any(|note| note.starts_with("Warning")),
            "{:?}",
            data.notes
        );
    }
}

#[test]
fn one_copied_row_is_no_batch() {
    let text = log(100, |_| 1.5, [0, 24], 1, 0);
    let copies = format!("{}\n", text.lines().last().unwrap()).repeat(8);
    assert!(read(&(text + &copies), ReadOptions::new().batches_if_needed(true)).batches.is_none());
}

#[test]
fn batches_that_grow_are_a_trend() {
    let stamps = log(300, |_| 1.0, [0, 24], 1, 0);
    let text: String =
        stamps.lines().enumerate().map(|(place, line)| format!("{line}\n").repeat(1 + place / 60)).collect();
    let data = read(&text, ReadOptions::new().batches_if_needed(true));
    assert!(data.notes.iter().any(|note| note.contains("differ in size over time")));
    let findings = findings(&data);
    let trend = of_period(&findings, None);
    assert!(findings[0].kind == FindingKind::Batches && trend.low.unwrap().at() < trend.high.unwrap().at());
}

#[test]
fn a_sharp_surge_is_not_padded() {
    let text = log(700, |day| if (400..418).contains(&day) { 12.0 } else { 0.6 }, [0, 24], 1, 0);
    let findings = findings(&read(&text, ReadOptions::new()));
    let high = of_period(&findings, None).high.unwrap();
    let truth = 12.0 * 700.0 / (12.0 * 18.0 + 0.6 * 682.0);
    assert!((high.value / truth - 1.0).abs() < 0.2, "{high:?}, {truth}");
}
