//! An extraction from a Coq file, with an empty cache and with a full one, against the least that
//! any extraction must do: start Coq and load the compiled file.
//!
//! Times are for whole processes. The second runs, each at another argument, take turns with Coq,
//! and the median of each counts.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 11;

/// Each library of `examples/coq`, and a theorem of it that takes a number.
const CASES: [(&str, &str); 2] = [("Root", "root"), ("Lists", "greatest")];

fn seconds(command: &mut Command) -> f64 {
    let started = Instant::now();
    let output = command.output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    started.elapsed().as_secs_f64()
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    let is_installed = |words: &&[&str]| Command::new(words[0]).arg("--version").output().is_ok();
    let Some(compiler) = [&["rocq", "compile"][..], &["coqc"]].into_iter().find(is_installed)
    else {
        return println!("Coq is missing. Debian's packages: coq libcoq-core-ocaml-dev");
    };
    println!("| theorem | first run, s | second run, s | Coq's loading, s | second / loading |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for (library, theorem) in CASES {
        let (name, scratch) = (format!("{library}.v"), tempfile::tempdir().unwrap());
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/coq").join(&name);
        let compile = |file: &str| {
            let mut coq = Command::new(compiler[0]);
            seconds(coq.args(&compiler[1..]).arg(file).current_dir(&scratch))
        };
        let extract = |argument: usize| {
            let mut lamc = Command::new(env!("CARGO_BIN_EXE_lamc"));
            lamc.arg("extract").arg(&source).args([theorem, "--arg", &argument.to_string()]);
            seconds(lamc.env("XDG_CACHE_HOME", scratch.path().join("cache")))
        };
        fs::copy(&source, scratch.path().join(&name)).unwrap();
        fs::write(scratch.path().join("Load.v"), format!("Require Import {library}.")).unwrap();
        compile(&name);
        let first = extract(0);
        let (second, loading) = (1..=ROUNDS).map(|n| (extract(n), compile("Load.v"))).unzip();
        let [second, loading] = [second, loading].map(median);
        let ratio = second / loading;
        println!("| `{name} {theorem}` | {first:.2} | {second:.2} | {loading:.2} | {ratio:.2}× |");
    }
}
