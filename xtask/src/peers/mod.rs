//! `cargo xtask peers`: the Python peers and this project, timed on the same work in one run.

mod workloads;

use std::process::{Command, Stdio};
use std::time::Instant;

use pointproc::special::InstructionSet;
use serde_json::{Value, json};

use crate::common::{Result, digits, path};
use crate::markdown::{Page, Table};
use workloads::{Agreement, Work};

fn output(command: &mut Command) -> Result<String> {
    let done = command.stderr(Stdio::inherit()).output().map_err(|error| format!("{command:?}: {error}"))?;
    if done.status.success() { Ok(String::from_utf8(done.stdout)?) } else { Err(format!("{command:?} failed").into()) }
}

/// The shortest of up to 20 calls within about two seconds, and the answer.
fn best_time(work: &Work) -> Result<(f64, f64)> {
    let (mut best, began) = ((f64::INFINITY, f64::NAN), Instant::now());
    for _ in (0..20).take_while(|_| began.elapsed().as_secs() < 2) {
        let start = Instant::now();
        let answer = work()?;
        best = (best.0.min(start.elapsed().as_secs_f64()), answer);
    }
    Ok(best)
}

/// Prints our times on one thread and on all.
pub fn alone(only: &[String]) -> Result<()> {
    let one = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for load in workloads::prepare(&path("target/peers"), only)? {
        let (alone, (together, answer)) = (one.install(|| best_time(&load.work))?.0, best_time(&load.work)?);
        println!(
            "{}: {} ms, {} ms on all threads; {answer}",
            load.title,
            digits(1e3 * alone, 3),
            digits(1e3 * together, 3)
        );
    }
    Ok(())
}

pub fn run(only: &[String], as_json: bool) -> Result<()> {
    let (folder, script) = (path("target/peers"), path("xtask/python/peers.py"));
    let python = || Command::new(folder.join("venv/bin/python"));
    if !folder.join("venv").exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(folder.join("venv")))?;
    }
    output(python().args(["-m", "pip", "install", "--quiet", "-r"]).arg(script.with_file_name("requirements.txt")))?;
    let all = workloads::prepare(&folder, only)?;
    let theirs: Value =
        serde_json::from_str(&output(python().env("OPENBLAS_NUM_THREADS", "1").arg(&script).arg(&folder).args(only))?)?;
    let (one, widest) = (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, InstructionSet::current());

    let (mut rows, mut records, mut agreed) = (Vec::new(), Vec::new(), true);
    for load in &all {
        eprintln!("{}", load.title);
        let peers: Vec<(String, f64, f64)> = serde_json::from_value(theirs[load.peer_key].clone())?;
        let (peer, time, _) = peers.iter().min_by(|a, b| a.1.total_cmp(&b.1)).ok_or("no peer ran")?;
        let (alone, (together, answer)) = (one.install(|| best_time(&load.work))?.0, best_time(&load.work)?);
        InstructionSet::limit(InstructionSet::Scalar);
        let scalar = one.install(|| best_time(&load.work))?.0;
        InstructionSet::limit(widest);
        let agrees = peers.iter().all(|&(_, _, other)| match load.agreement {
            Agreement::NoLower => answer >= other - 1e-6,
            Agreement::Within(share) => (answer - other).abs() <= share * other.abs(),
            Agreement::OtherProblem => true,
        });
        agreed &= agrees;
        let ratios = [alone, together, scalar].map(|ours| time / ours);
        let met = ratios[usize::from(load.threads)] >= load.target;
        if !met {
            eprintln!("  below its target of {}×", load.target);
        }
        let [one_thread, all_threads, no_vectors] = ratios.map(|ratio| format!("{}×", digits(ratio, 3)));
        let answers = match load.agreement {
            Agreement::OtherProblem => "another problem".into(),
            _ if agrees => "agree".into(),
            _ => format!("**{answer} against {}**", peers[0].2),
        };
        let milliseconds = digits(1e3 * time, 3);
        rows.push([load.title.to_string(), peer.clone(), milliseconds, one_thread, all_threads, no_vectors, answers]);
        records.push(json!({
            "workload": load.title, "peer": peer, "peer_seconds": time, "one_thread_seconds": alone,
            "all_threads_seconds": together, "target": load.target, "met": met, "agrees": agrees,
        }));
    }
    let head = ["workload", "peer", "its ms", "one thread", "all threads", "one thread, no vectors", "answers"];
    let table = Table::new(&head, rows);
    if as_json {
        println!("{:#}", Value::from(records));
    } else if !only.is_empty() {
        print!("{table}");
    } else {
        let mut page = Page::open("docs/performance.md")?;
        page.set_part("peers", &table.to_string())?;
        page.save()?;
    }
    if agreed { Ok(()) } else { Err("an answer disagrees with a peer's".into()) }
}
