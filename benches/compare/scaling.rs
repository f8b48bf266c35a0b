//! Start-up, and how time and memory grow with the size of the input.

use std::path::{Path, PathBuf};

use crate::measure::{Sample, measure};
use crate::report::table;
use crate::{PROJECT, SCRATCH, lamc};

fn long_script(count: usize) -> String {
    let definitions =
        (0..count).map(|i| format!("Define f{i} n k = int_succ n (\\m f{} m k) ;;\n", i + 1));
    definitions.collect::<String>() + &format!("Define f{count} n k = k n ;;\nEval f0 0 stop ;;\n")
}

fn deep_term(depth: usize) -> String {
    format!("Eval (\\n {}stop n{}) 0 ;;\n", "int_succ n (\\n ".repeat(depth), ")".repeat(depth))
}

fn deep_stack(depth: usize) -> String {
    let script = include_str!("../workloads/deep_stack.lc");
    script.replace("Eval size", &format!("Define size k = k {depth} ;;\nEval size"))
}

/// Runs commands in turn, `rounds` times.
fn interleave<const N: usize>(commands: [Vec<String>; N], rounds: u32) -> [Sample; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (command, samples) in commands.iter().zip(&mut samples) {
            let (sample, output) = measure(command);
            assert!(
                command[1] == "check" || output.contains("Final state: stop"),
                "{command:?} did not stop"
            );
            samples.push(sample);
        }
    }
    samples.map(Sample::summary)
}

pub(crate) fn print(rounds: u32) {
    let cases = [
        ("definitions", "check", long_script as fn(usize) -> String, 50_000),
        ("definitions", "run", long_script, 50_000),
        ("levels of nesting", "check", deep_term, 100_000),
        ("levels of nesting", "run", deep_term, 100_000),
        ("slots of deep_stack", "run", deep_stack, 1_000_000),
    ];
    let rows = cases.map(|(unit, verb, script, size)| {
        let commands = [size, 10 * size].map(|size| {
            let path = Path::new(SCRATCH).join(format!("scaling-{size}.lc"));
            std::fs::write(&path, script(size)).expect("the script can be written");
            lamc(&[verb], &path)
        });
        let [small, large] = interleave(commands, rounds);
        vec![
            format!("`lamc {verb}`, {size} {unit}"),
            format!("{:.3}", small.seconds()),
            format!("{:.1}×", large.seconds() / small.seconds()),
            format!("{:.0}", small.megabytes()),
            format!("{:.1}×", large.megabytes() / small.megabytes()),
        ]
    });
    table("Ten times the input", &["input", "seconds", "growth", "MB", "growth"], rows);
}

/// What it costs to make native code for a term that runs once.
pub(crate) fn print_cold(rounds: u32) {
    const NODES: usize = 100_000;
    const NODES_A_LEVEL: usize = 5;
    let path = Path::new(SCRATCH).join("cold.lc");
    std::fs::write(&path, deep_term(NODES / NODES_A_LEVEL)).expect("the script can be written");
    let commands = ["auto", "native"].map(|engine| lamc(&["run", "--engine", engine], &path));
    let [auto, native] = interleave(commands, rounds).map(Sample::seconds);
    let row = vec![
        format!("a term of {NODES} nodes"),
        format!("{auto:.3}"),
        format!("{native:.3}"),
        format!("{:.1}×", native / auto),
    ];
    table("Code that runs once", &["input", "auto, seconds", "native, seconds", "ratio"], [row]);
}

/// Times the first example, and the checking of each script that was given.
pub(crate) fn print_loading(scripts: &[PathBuf]) {
    let example = ("run", Path::new(PROJECT).join("examples/minimum.lc"));
    let cases = [example].into_iter().chain(scripts.iter().map(|script| ("check", script.clone())));
    let rows = cases.map(|(verb, script)| {
        let [sample] = interleave([lamc(&[verb], &script)], 15);
        let name = script.file_name().unwrap_or_default().display();
        vec![format!("`lamc {verb} {name}`"), format!("{:.1}", 1000.0 * sample.seconds())]
    });
    table("Start-up", &["command", "milliseconds"], rows);
}
