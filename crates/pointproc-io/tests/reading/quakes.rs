//! Catalogues as agencies hand them out, and their magnitudes.

use pointproc_io::Dataset;

use crate::{assert_notes, assert_stops, flagged, offsets, plain};

fn marks(data: &Dataset) -> Vec<f64> {
    data.events.trials()[0].iter().filter_map(|event| event.mark).collect()
}

#[test]
fn every_format_gives_the_same_earthquakes() {
    let event = |time: &str, magnitude: f64| {
        format!(
            "<event><origin publicID='a'><time><value>1999-01-01T00:00:00Z</value></time></origin>\n<origin publicID='b'><time>\
             <value>{time}Z</value></time></origin><magnitude><mag><value>{magnitude}</value></mag><type>ML</type></magnitude>\
             <preferredOriginID>b</preferredOriginID></event>"
        )
    };
    let feature = |time: u64, magnitude: f64| {
        format!(
            r#"{{"properties": {{"mag": {magnitude}, "time": {time}}}, "geometry": {{"coordinates": [7, 46, 5]}}}}"#
        )
    };
    let files = [
        "#EventID|Time|Latitude|Magnitude|Place\n2|2021-01-02T12:00:30.5|46|3.5|A, B\n1|2020-12-31T23:59:00|46|2.5|C\n".to_owned(),
        "7.1 46.2 2021.0000 12 31 2.5 5 23 59 0\n7.1 46.2 2021.0041 1 2 3.5 5 12 0 30.5\n".into(),
        "7.1\t46.2\t2020\t12\t31\t2.5\t5\t23\t59\t0\n7.1\t46.2\t2021\t1\t2\t3.5\t5\t12\t0\t30.5\n".into(),
        "Results\n<PRE>\n#YYY/MM/DD HH:mm:SS.ss ET GT MAG M LAT LON DEPTH\n2020/12/31 23:59:00.00 eq l 2.50 c 34.4 -118.6 8.7\n\
         2021/01/02 12:00:30.50 eq l 3.50 c 34.4 -118.6 8.7\n\n# Number of events: 2\n</PRE>\n"
            .into(),
        format!("<?xml version='1.0'?><q:quakeml><eventParameters>{}{}</eventParameters></q:quakeml>", event("2020-12-31T23:59:00", 2.5), event("2021-01-02T12:00:30.5", 3.5)),
        format!(r#"{{"features": [{}, {}]}}"#, feature(1_609_588_830_500, 3.5), feature(1_609_459_140_000, 2.5)),
    ];
    for file in &files {
        let data = plain(file).unwrap();
        assert!(data.has_magnitudes() && marks(&data) == [2.5, 3.5], "{file}");
        let span = data.events.span();
        assert!(
            (86_400.0 * span.start() - 1_609_459_140.0).abs() < 1e-3
                && (86_400.0 * span.length() - 129_690.5).abs() < 1e-3,
            "{file}"
        );
    }
    assert_stops(plain(&files[4][..300]), "QuakeML");
}

/// A catalogue with b = 1 from magnitude 2, after some rows of its own.
fn catalogue(first: &[&str]) -> String {
    let law = (0..600).map(|index| format!("{:.1}", 1.95 - ((f64::from(index * 233 % 600) + 0.5) / 600.0).log10()));
    let rows = first
        .iter()
        .map(|text| text.to_string())
        .chain(law)
        .zip(1..)
        .map(|(text, time)| format!("{time}.{},{text}\n", time * time % 97));
    ["time,ML\n".to_owned()].into_iter().chain(rows).collect()
}

#[test]
fn blanks_and_placeholders_are_left_out_and_named() {
    let clean = plain(catalogue(&[])).unwrap();
    assert!(clean.notes.is_empty(), "{:?}", clean.notes);
    for (rows, words) in
        [(&["", "NA"][..], "2 event(s) with no"), (&["-9.9"], "-9.9"), (&["0"; 30], "30 event(s) of magnitude 0")]
    {
        let data = plain(catalogue(rows)).unwrap();
        assert_eq!(marks(&data), marks(&clean));
        assert!(data.notes[0].contains(words), "{:?}", data.notes);
    }
}

#[test]
fn an_incomplete_catalogue_is_named_and_can_be_cut() {
    let text = catalogue(&["1.5", "1.7", "1.8", "1.8", "1.9", "1.9", "1.9"]);
    assert!(plain(&text).unwrap().notes[0].contains("--min-mark 2.2"));
    assert_eq!(flagged(&text, "min_mark=auto").unwrap().min_mark, Some(2.2));
    assert_eq!(marks(&flagged(&text, "min_mark=2").unwrap()).len(), 600);
    assert_stops(flagged("time\n1\n2\n", "min_mark=2"), "--mark");
    assert!(!plain("time,m\n1.5,120\n2.5,340\n4,90.5\n").unwrap().events.has_marks());
}

#[test]
fn each_agency_s_depth_is_below_the_ground() {
    let feature = |day: u32, depth: f64| {
        format!(
            r#"{{"properties": {{"mag": 3, "time": "2021-01-0{day}T00:00:00Z", "depth": {depth}, "evtype": "ke"}},
                "geometry": {{"coordinates": [7, 46, -{depth}]}}}}"#
        )
    };
    let file = format!(r#"{{"features": [{}, {}, {}]}}"#, feature(1, 5.0), feature(2, 100.0), feature(4, 5.0));
    assert_eq!(flagged(file, "where=depth<=30 start=2020-12-31").unwrap().events.count(), 2);
}

#[test]
fn odd_but_lawful_catalogues_keep_their_times_and_magnitudes() {
    let event = |day: u32, magnitude: f64| {
        format!(
            "<event><preferredOriginID>a?x=1&amp;y=2</preferredOriginID><origin publicID='a?x=1&amp;y=1'><time><value>\
             1999-01-01T00:00:00Z</value></time></origin><origin publicID='a?x=1&amp;y=2'><time><value>2021-01-0{day}T00:00:00Z\
             </value></time></origin><magnitude><mag><value>{magnitude}</value></mag></magnitude></event>"
        )
    };
    let files = [
        "#EventID|Time|Magnitude|Place\n1|2021-01-01T00:00:00|2.5|A\n2|2021-01-02T00:00:00|3|\n3|2021-01-04T00:00:00|3.5|B\n"
            .to_owned(),
        "7.1 46.2 801 1 1 2.5 5 0 0 0\n7.1 46.2 801 1 2 3 5 0 0 0\n7.1 46.2 801 1 4 3.5 5 0 0 0\n".into(),
        format!("<q:quakeml><eventParameters>{}{}{}</eventParameters></q:quakeml>", event(1, 2.5), event(2, 3.0), event(4, 3.5)),
        r#"{"catalog_id": null, "name": "a", "catalog": [["a", 0, 46.2, 7.1, 5, 2.5], ["b", 86400000, 46.2, 7.1, 5, 3],
            ["c", 259200000, 46.2, 7.1, 5, 3.5]]}"#
            .into(),
    ];
    for file in &files {
        let data = plain(file).unwrap();
        assert_eq!((offsets(&data), marks(&data)), (vec![0.0, 1.0, 3.0], vec![2.5, 3.0, 3.5]), "{file}");
    }
}

#[test]
fn blasts_are_counted() {
    let file = "time,mag,type\n1.5,2,earthquake\n2,2.1,quarry blast\n4,2.5,earthquake\n7,1.9,quarry blast\n";
    assert_notes(plain(file), "2 'quarry blast'");
    assert_eq!(flagged(file, "where=type=earthquake").unwrap().events.count(), 2);
}
