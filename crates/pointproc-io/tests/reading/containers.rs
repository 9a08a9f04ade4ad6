//! What pandas, NumPy, R and spreadsheets write.

use crate::{TIMES, assert_stops, flagged, offsets, plain, shape};

#[test]
fn every_form_of_a_frame_gives_its_times() {
    let texts = [
        r#"{"time":{"0":0.5,"1":1.25,"2":3.75,"10":4.5},"mag":{"0":2,"1":3,"2":2,"10":2}}"#,
        r#"{"0":{"time":0.5},"1":{"time":1.25},"2":{"time":3.75},"3":{"time":4.5}}"#,
        r#"{"columns":["mag","time"],"index":[0,1,2,3],"data":[[2,0.5],[3,1.25],[2,3.75],[2,4.5]]}"#,
        r#"{"0":0.5,"1":1.25,"2":3.75,"3":4.5}"#,
        "{\"time\":0.5}\n{\"time\":1.25}\n{\"time\":3.75,\"user\":{\"name\":\"a\"}}\n{\"time\":4.5}\n",
        r#"[[0.5,"a"],[1.25,"a"],[3.75,"a"],[4.5,"a"]]"#,
        "time,codes\n0.5,1;2\n1.25,3;4\n3.75,5;6\n4.5,7;8\n",
        "#id|time|place\n7|0.5|a, b\n9|1.25|c, d\n4|3.75|e, f\n2|4.5|g, h\n",
        "label,time\na,0.5\nb,1.25\nc,3.75\nd,4.5\nTotal,10\n",
    ];
    let binaries: [&[u8]; 4] = [
        include_bytes!("../containers/times.npz"),
        include_bytes!("../containers/times.zip"),
        include_bytes!("../containers/records.npy"),
        include_bytes!("../containers/durations.npy"),
    ];
    for file in texts.map(str::as_bytes).into_iter().chain(binaries) {
        assert_eq!(plain(file).map(|data| offsets(&data)), Ok(TIMES.into()), "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn nested_lists_and_padded_rows_keep_their_trials() {
    let sequences = r#"[{"time_since_start":[1,2],"type_event":[0,1]},{"time_since_start":[4],"type_event":[1]}]"#;
    for file in [sequences, "[[[1],[2]],[[],[4]]]"] {
        let events = plain(file).unwrap().events;
        assert_eq!((events.channel_counts(), events.trials().len()), (vec![1, 2], 2), "{file}");
    }
    assert_eq!(shape(plain("1 2 3\n\n2.5 4\n")), (5, 3, 12.0));
    assert_eq!(shape(plain(",0,1,2\n0,1.0,2.0,3.0\n1,2.5,4.0,\n")), (5, 2, 8.0));
}

#[test]
fn a_train_of_bins_is_no_list_of_times() {
    let bits = "0\n0\n1\n0\n".repeat(10);
    assert_stops(plain(&bits), "--layout bins");
    assert_eq!(shape(flagged(&bits, "layout=bins sample_rate=4")), (10, 1, 10.0));
}

#[test]
fn a_raster_has_a_trial_in_each_row() {
    let raster = "0,1,0,0,2\n0,0,0,0,0\n1,0,0,1,0\n";
    let data = flagged(raster, "layout=raster sample_rate=10").unwrap();
    let bins =
        |trial: usize| Vec::from_iter(data.events.trials()[trial].iter().map(|event| (10.0 * event.offset).ceil()));
    assert_eq!([bins(0), bins(1), bins(2)], [vec![2.0, 5.0, 5.0], vec![], vec![1.0, 4.0]]);
    assert_eq!(shape(Ok(data)), (5, 3, 1.5));
    assert_stops(plain(format!("{}0\n", "0,0,1,".repeat(20)).repeat(10)), "--layout raster");
}

#[test]
fn workbooks_keep_merged_labels_and_obey_the_decimal_mark() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["unit", "time"]).unwrap().write_column(1, 1, ["1,250", "2,500"]).unwrap();
    sheet.merge_range(1, 0, 2, 0, "a", &Default::default()).unwrap();
    sheet.write(3, 0, "b").unwrap().write(3, 1, 1.125).unwrap();
    assert_eq!(offsets(&flagged(book.save_to_buffer().unwrap(), "decimal=comma").unwrap()), [1.25, 2.5, 1.125]);
    assert_stops(plain(include_bytes!("../workbooks/stray.ods")), "limit");
}

#[test]
fn a_long_array_reads_whole_and_names_its_bad_row() {
    let array = |odd: f64| {
        let header = format!("{:<117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (30000,), }");
        let values = (1..=30_000).flat_map(|row| if row == 25_000 { odd } else { f64::from(row) / 7.0 }.to_le_bytes());
        [&b"\x93NUMPY\x01\x00\x76\x00"[..], header.as_bytes(), &values.collect::<Vec<u8>>()].concat()
    };
    let wanted: Vec<f64> = (1..=30_000).map(|row| f64::from(row) / 7.0).collect();
    assert!(offsets(&plain(array(25_000.0 / 7.0)).unwrap()) == wanted);
    assert_stops(plain(array(f64::NAN)), "row 25000");
}
