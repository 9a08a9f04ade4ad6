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

#[cfg(target_os = "linux")]
#[test]
fn standard_output_is_written_and_never_replaced() {
    let desk = Desk::new();
    desk.write("log", "kept\n");
    let script = "for o in - /dev/stdout; do \"$0\" fit coal.csv --model poisson -o $o >> log; done";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_pointproc")]).current_dir(desk.0.path()).status().unwrap();
    let model = desk.text("fit coal.csv --model poisson --json");
    assert_eq!(desk.read("log"), format!("kept\n{model}{model}"));
    assert!(!desk.0.path().join("-").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_leaves_no_file() {
    use std::process::Command;
    let folder = tempfile::tempdir().unwrap();
    let line = "simulate --model poisson --param rate=1 --end 9e8 -o big.csv".split(' ');
    let mut child = Command::new(env!("CARGO_BIN_EXE_pointproc")).args(line).current_dir(&folder).spawn().unwrap();
    let files = || folder.path().read_dir().unwrap().count();
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(2));
    assert_eq!(files(), 0);
}
