//! Bad input gets a clear error and the right exit status, and nothing is lost.

use crate::Desk;

#[test]
fn bad_input_is_explained() {
    let desk = Desk::new();
    [("none.csv", "time\n"), ("one.csv", "time\n3\n"), ("nan.csv", "time\n1\nNaN\n3\n")]
        .iter()
        .for_each(|(file, text)| desk.write(file, text));
    let mut messages = String::new();
    for (line, status) in [
        ("analyze none.csv", 1),
        ("analyze one.csv", 1),
        ("analyze nan.csv", 1),
        ("analyze coal.csv --start 1900 --end 1860", 1),
        ("analyze coal.csv --time when", 1),
        ("synchrony coal.csv --delta 1", 1),
        ("fit coal.csv --model hawks", 2),
        ("simulate --model hawkes --param mu=1,alpha=1,beta=-2 --end 10", 2),
        ("simulate --model hawkes --param mu=1,alpha=9,beta=1 --end 1000 -o wild.csv", 1),
    ] {
        let output = desk.run(line);
        messages += &format!("$ {line}\n{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(output.status.code(), Some(status), "{messages}");
    }
    insta::assert_snapshot!(messages);
}

#[test]
fn no_file_is_lost() {
    let desk = Desk::new();
    let coal = desk.read("coal.csv");
    for line in [
        "fit coal.csv --model poisson --output ./coal.csv",
        "analyze coal.csv --html coal.csv",
        "simulate --model hawkes --param mu=1,alpha=9,beta=1 --end 1000 -o coal.csv",
    ] {
        assert!(!desk.run(line).status.success() && desk.read("coal.csv") == coal, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn oversized_input_is_refused_within_200_megabytes() {
    use std::io::Write;
    let desk = Desk::new();
    let packed = |text: String, copies: usize| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap().repeat(copies)
    };
    for (file, limit) in [
        (packed("1".repeat(1 << 20), 4000), "line"),
        (packed("1,".repeat(1 << 20), 2), "columns"),
        (packed(format!("1.5{:200}\n", "").repeat(5000), 4000), "unpacked size"),
        ((0..99_999).fold("time,channel\n".to_owned(), |text, k| text + &format!("{k},c{k}\n")).into(), "channels"),
    ] {
        std::fs::write(desk.0.path().join("big"), file).unwrap();
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -d 200000 && exec \"$0\" analyze big --threads 2", env!("CARGO_BIN_EXE_pointproc")])
            .current_dir(desk.0.path())
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr).replace('\n', " ");
        assert!(output.status.code() == Some(1) && message.contains("limit") && message.contains(limit), "{message}");
    }
}
