//! The examples in the manual are run.
//!
//! A `console` block is a session: each `$` line goes to a shell, and must print the lines after it.
//! Times are ignored, and a line `…` stands for any lines. An `lc` block must run as a script.

use std::path::Path;

use crate::sandbox::{PROJECT, Sandbox, run};

const PAGES: [&str; 7] = [
    "README.md",
    "docs/tutorial.md",
    "docs/language.md",
    "docs/command.md",
    "docs/limits.md",
    "docs/architecture.md",
    "docs/embedding.md",
];

fn blocks(language: &str) -> Vec<(&'static str, String)> {
    let of_page = |page: &'static str| {
        let text = std::fs::read_to_string(Path::new(PROJECT).join(page)).unwrap();
        text.split(&format!("```{language}\n"))
            .skip(1)
            .map(|rest| (page, rest.split("```").next().unwrap().to_owned()))
            .collect::<Vec<_>>()
    };
    PAGES.into_iter().flat_map(of_page).collect()
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    let untimed =
        |line: &str| line.split_once(" s: ").map_or(line, |(_, rest)| rest).trim_end().to_owned();
    match (expected, found) {
        (["…", rest @ ..], _) => {
            (0..=found.len()).any(|skipped| matches(rest, &found[skipped..]))
        }
        ([line, rest @ ..], [first, more @ ..]) => {
            untimed(line) == untimed(first) && matches(rest, more)
        }
        _ => expected.is_empty() && found.is_empty(),
    }
}

#[cfg(unix)]
#[test]
fn every_session_prints_what_the_manual_says() {
    let sessions = blocks("console");
    assert!(sessions.len() >= 10);
    for (page, session) in sessions {
        let (sandbox, session) = (Sandbox::new(), format!("\n{}", session.replace("\\\n", "")));
        for exchange in session.split("\n$ ").skip(1) {
            let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let found = sandbox.shell(&format!("exec 2>&1; {line}")).out;
            let [expected_lines, found_lines] =
                [expected, &found].map(|text| text.lines().collect::<Vec<_>>());
            assert!(matches(&expected_lines, &found_lines), "{page}: `{line}` printed\n{found}");
        }
    }
}

#[test]
fn every_script_in_the_manual_runs() {
    let scripts = blocks("lc");
    assert!(scripts.len() >= 3);
    for (page, script) in scripts {
        let ran = run(&script, &[]);
        assert_eq!(ran.status, 0, "{page}: {script}{}", ran.err);
    }
}

#[test]
fn the_manual_states_the_limits_that_the_code_has() {
    use lamc_compiler::limits::*;
    let page = std::fs::read_to_string(Path::new(PROJECT).join("docs/limits.md"))
        .unwrap()
        .replace(',', "");
    for limit in [
        SCRIPT_BYTES >> 20,
        LOADS,
        LOAD_DEPTH,
        NESTING,
        TERM_NODES,
        PARAMETERS,
        NUMERAL_DIGITS,
        NUMERAL_BITS as usize,
    ] {
        assert!(page.contains(&format!("| {limit} ")), "{limit}");
    }
}
