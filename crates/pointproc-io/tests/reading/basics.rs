//! Text, layouts, bad rows and limits.

use std::io::Write;

use pointproc_core::{Event, Events, Trial, Window};
use pointproc_io::{Dataset, DateOrder, EventWriter, Layout, ReadOptions};
use proptest::prelude::*;

use crate::{TIMES, offsets, plain, with};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_container_gives_the_same_times() {
    let clean = "time\n0.5\n1.25\n3.75\n4.5\n";
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Time").unwrap().write_column(1, 0, TIMES).unwrap();
    let header = format!("{:<117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (4,), }");
    let mut files = vec![
        gzip(clean.as_bytes()),
        book.save_to_buffer().unwrap(),
        include_bytes!("../workbooks/times.xls").to_vec(),
        include_bytes!("../workbooks/times.ods").to_vec(),
        [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), TIMES.map(f64::to_le_bytes).as_flattened()].concat(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"time,qui\n0.5,Ren\xe9\n1.25,Zo\xe9\n3.75,a\n4.5,b\n".to_vec(),
    ];
    let texts = [
        clean,
        "0.5\r1.25\r3.75\r4.5",
        "\u{feff} TIME ,\r\n0.5,\r\n\r\n1.25,\r\n3.75,\r\n4.5,\r\n",
        "# a comment\nPump failures\ntime;remark\n0,5;a\n1,25;\"b;c\"\n3,75;d\n4,5;e\n",
        "\"\",\"x\"\n\"1\",0.5\n\"2\",1.25\n\"3\",3.75\n\"4\",4.5\n",
        ",time\n0,4.5\n1,3.75\n2,1.25\n3,0.5\n",
        "time\tremark\n3.75\ta\n0.5\tb\n4.5\tc\n1.25\td\n",
        "time,load\ns,kN\n0.5,1\n1.25,1\n3.75,2\n4.5,1\n",
        "id,remark,onset\n,a,0.5\n,b,1.25\n,c,3.75\n,d,4.5\n",
        "onset\n[h]\n0.5\n1.25\n3.75\n4.5\n",
        "```csv\ntime\n0.5\n1.25\n3.75\n4.5\n```\n",
        "| time | note |\n| ---: | --- |\n| 0.5 | a |\n| 1.25 | b |\n| 3.75 | c |\n| 4.5 | d |\n",
        "[0.5, 1.25, 3.75, 4.5]",
        r#"[{"time": 0.5}, {"time": 1.25}, {"time": 3.75}, {"time": 4.5}]"#,
    ];
    files.extend(texts.map(Vec::from));
    for file in files {
        assert_eq!(plain(&file).map(|data| offsets(&data)), Ok(TIMES.into()), "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(offsets(&with("0.5\n0.75\n2.5\n0.75\n", ReadOptions::new().gaps(true)).unwrap()), TIMES);
}

#[test]
fn dates_are_read_in_their_usual_spellings() {
    for file in [
        "when\n2020-03-01T06:00:00Z\n2020-03-02T20:00:00+02:00\n2020-03-14T06:00:00Z\n",
        "when\n01/03/2020 06:00\n02/03/2020 18:00\n14/03/2020 06:00\n",
        "when\n3/1/2020 6:00 AM\n3/2/2020 6:00 PM\n3/14/2020 6:00 AM\n",
        "when\n1 Mar 2020 06:00\n2 March 2020 18:00\n14 Mar 2020 06:00\n",
        "date,time\n2020-03-01,06:00\n2020-03-02,18:00\n2020-03-14,06:00\n",
    ] {
        assert_eq!(plain(file).map(|data| offsets(&data)), Ok(vec![0.0, 1.5, 13.0]), "{file}");
    }
    let either = "when\n01/03/2020 06:00\n02/03/2020 06:00\n04/03/2020 06:00\n";
    assert!(plain(either).unwrap_err().contains("--date-order"));
    assert_eq!(offsets(&with(either, ReadOptions::new().date_order(DateOrder::DayFirst)).unwrap()), [0.0, 1.0, 3.0]);
}

#[test]
fn epoch_nanoseconds_keep_their_last_digit() {
    let found = offsets(&plain("time\n1700000000000000001\n1700000000000000002\n1700000000000000004\n").unwrap());
    assert!(((found[2] - found[0]) / (found[1] - found[0]) - 3.0).abs() < 1e-9, "{found:?}");
}

#[test]
fn layouts_keep_channels_trials_and_units_that_never_failed() {
    let shape = |data: Dataset| (data.events.channel_counts(), data.events.trials().len(), data.events.exposure());
    let options = || ReadOptions::new().start("0");
    let fleet = "system,time,event\na,2,1\na,5,0\nb,7,0\nc,1,1\nc,3,1\nc,4,0\n";
    assert_eq!(shape(plain(fleet).unwrap()), (vec![3], 3, 16.0));
    let long = "time,neuron,trial\n1,x,1\n2,y,1\n3,x,2\n4,x,2\n";
    assert_eq!(shape(with(long, options().trials(3)).unwrap()), (vec![3, 1], 3, 12.0));
    assert_eq!(shape(with("a,b\n1,2\n3,\n4,\n", options().layout(Layout::Wide)).unwrap()), (vec![3, 1], 1, 4.0));
    assert_eq!(shape(with("1 2 4\n3\n", options().layout(Layout::TrialRows)).unwrap()), (vec![4], 2, 8.0));
    assert_eq!(
        shape(with("2 1 4 0\n1 3 0 0\n", options().layout(Layout::Matrix).trials(1)).unwrap()),
        (vec![2, 1], 1, 4.0)
    );
    assert_eq!(shape(with(long, options().filters(vec![("neuron".into(), "x".into())])).unwrap()), (vec![3], 2, 8.0));
    assert!(plain("time,trial\n1,1\n2,2\n3,NaN\n").unwrap().notes.iter().any(|note| note.contains("labelled 'NaN'")));
    let counted = with("date,n\n2020-01-01,2\n2020-01-02,0\n2020-01-03,3\n", ReadOptions::new().count("n"));
    assert_eq!(shape(counted.unwrap()), (vec![5], 1, 3.0));
}

#[test]
fn a_bad_row_stops_the_run_or_is_counted() {
    for value in ["NaN", "inf", "soon", "#DIV/0!", "\"\""] {
        let file = format!("time\n1\n2\n{value}\n4\n");
        let error = plain(&file).unwrap_err();
        assert!(
            ["events.csv", "row 4", "'time'", value, "--skip-bad-rows"].iter().all(|part| error.contains(part)),
            "{error}"
        );
        let data = with(&file, ReadOptions::new().skip_bad_rows(true)).unwrap();
        assert!(
            data.events.count() == 3 && data.notes.iter().any(|note| note.contains("Skipped 1 bad row")),
            "{:?}",
            data.notes
        );
    }
}

/// A quoted time sends its row the slow way, so the two spellings compare the two ways of reading.
#[test]
fn long_files_read_the_same_in_bulk_as_row_by_row() {
    for (header, ending) in [("time", "\n"), ("time", "\r\n"), ("time,channel,trial,mark", "\r\n"), ("time,x", "\n")] {
        let file = |quote: &str, odd: &str| {
            let row = |k: usize| {
                let cells = [
                    format!("{quote}{}{quote}", k as f64 / 7.0),
                    format!("c{}", k * k % 5),
                    (k % 3).to_string(),
                    format!("{}.5", k % 9),
                ];
                let row = cells[..header.split(',').count()].join(",") + ending;
                if k == 30_000 { format!("{odd}{ending}{row}") } else { row }
            };
            format!("{header}{ending}{}", (1..60_000).map(row).collect::<String>().trim_end())
        };
        for odd in ["", "# a remark"] {
            let (quick, slow) = (plain(file("", odd)).unwrap(), plain(file("\"", odd)).unwrap());
            assert_eq!(quick.events.count(), 59_999);
            assert!(
                quick.events == slow.events && quick.channel_names == slow.channel_names && quick.notes == slow.notes
            );
        }
        let error = plain(file("", &["inf", "c1", "1", "1"][..header.split(',').count()].join(","))).unwrap_err();
        assert!(error.contains("row 30001") && error.contains("inf"), "{error}");
    }
}

#[test]
fn a_stray_cell_far_from_the_data_is_named() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet()
        .write(0, 0, "time")
        .unwrap()
        .write_column(1, 0, TIMES)
        .unwrap()
        .write(1_000_000, 9000, "oops")
        .unwrap();
    let error = plain(book.save_to_buffer().unwrap()).unwrap_err();
    assert!(error.contains("row 1000001") && error.contains("oops"), "{error}");
}

#[test]
fn oversized_input_is_refused() {
    let channels: String = (0..10_001).map(|index| format!("{index},c{index}\n")).collect();
    for file in [vec![b'1'; 17 << 20], "1,".repeat(1_000_002).into(), format!("time,channel\n{channels}").into()] {
        let error = plain(file).unwrap_err();
        assert!(error.contains("limit"), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 256, ..crate::seeded() })]

    #[test]
    fn written_events_are_read_back(
        rows in prop::collection::vec((0.001..9.9f64, 0..3usize, 0..4usize, -5.0..9.0f64), 2..50),
        (channels, trials, marked) in (1..5usize, 1..6usize, any::<bool>()),
    ) {
        let (window, mut text) = (Window::new(0.0, 10.0).unwrap(), Vec::new());
        let trial = |index: usize| {
            let own = rows.iter().filter(|row| row.2 % trials == index);
            Trial::from_events(window, own.map(|row| Event::new(row.0, row.1 % channels, marked.then_some(row.3)))).unwrap()
        };
        let events = Events::new((0..trials).map(trial).collect(), channels).unwrap();
        let mut writer = EventWriter::new(&mut text, window, false, channels, trials, marked).unwrap();
        for (index, trial) in events.trials().iter().enumerate() {
            trial.iter().for_each(|event| writer.write(index, event).unwrap());
        }
        let listed = |events: &Events| -> Vec<_> {
            events.trials().iter().map(|trial| (trial.window(), trial.iter().collect::<Vec<_>>())).collect()
        };
        let read = plain(text).unwrap().events;
        prop_assert_eq!((read.channels(), listed(&read)), (channels, listed(&events)));
    }

    #[test]
    fn any_text_gives_finite_times_or_an_error(text in "(time|,|;|\n|\n|\t| |\"|#|-|/|:|\\.|T|e|é|\\[|\\]|2020|[0-9]{1,3}){0,40}") {
        prop_assert!(plain(text).map_or(true, |data| offsets(&data).iter().all(|time| time.is_finite())));
    }
}
