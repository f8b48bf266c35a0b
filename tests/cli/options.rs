//! Numbers and times on the command line, and the examples of `--help`.

use std::path::Path;

use crate::sandbox::{PROJECT, Sandbox, run};

#[test]
fn a_number_has_several_spellings() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lc", r"Define r n use = use n (\z z) ;; Define loop = loop ;; Eval loop ;;");
    sandbox.write("a.pa2", "Theorem r : ∀ᴺn. ∃ᴺm. m = n := λn. ⟨n, refl⟩ ;;");
    for million in ["1000000", "1_000_000", "1e6", "10^6", "0.1E7"] {
        for call in ["extract a.lc r", "extract a.pa2 r", "translate a.pa2 r --reduce"] {
            assert_eq!(sandbox.shell(&format!("lamc {call} --arg {million}")).out, "1000000\n");
        }
        let ran = sandbox.shell(&format!("lamc extract a.lc r --arg -{million}"));
        assert_eq!(ran.out, "-1000000\n");
        let ran = sandbox.lamc(&["run", "a.lc", "--stats", "--max-steps", million]);
        assert!(ran.out.contains("Statistics: 1000000 steps"), "{ran:?}");
    }
    let digits = "123456789".repeat(13_000);
    assert!(sandbox.lamc(&["extract", "a.lc", "r", "--arg", &digits]).out == digits + "\n");
}

#[test]
fn a_time_has_units() {
    for time in ["500ms", "0.5s", "0.01m"] {
        let ran = run("Define loop = loop ;; Eval loop ;;", &["--json", "--timeout", time]);
        assert_eq!(ran.json()[0]["outcome"], "time-limit");
    }
}

#[test]
fn a_value_that_is_refused_is_named_with_what_would_do() {
    for (option, value, help) in [
        ("--arg", "1,000", "as in 1000, 1_000, 1e3 or 10^3"),
        ("--arg", "-x", "as in 1000"),
        ("--arg", "1.5e0", "a whole number"),
        ("--arg", "10^10_000_000", "more than 10000000 digits"),
        ("--max-steps", "2^64", "from 0 to 18446744073709551615"),
        ("--max-steps", "1e99999999999", "from 0 to 18446744073709551615"),
        ("--timeout", "5 days", "500ms, 5s, 2m"),
    ] {
        let ran = Sandbox::new().lamc(&["extract", "absent.lc", "r", option, value]);
        let start = format!("error: invalid value '{value}' for '{option} <");
        assert!(
            ran.status == 2 && ran.err.starts_with(&start) && ran.err.contains(help),
            "{ran:?}"
        );
    }
}

#[test]
fn help_has_an_example_for_each_kind_of_source_on_a_file_that_exists() {
    for command in ["lamc", "lamc extract"] {
        let help = Sandbox::new().shell(&format!("{command} --help")).out;
        let files: Vec<_> =
            help.split_whitespace().filter(|w| w.starts_with("examples/")).collect();
        assert!(files.iter().all(|file| Path::new(PROJECT).join(file).is_file()), "{files:?}");
        for extension in [".lc", ".pa2", ".v"] {
            assert!(files.iter().any(|file| file.ends_with(extension)), "{command}: {extension}");
        }
    }
}

#[test]
fn the_examples_of_bench_take_a_hundred_million_steps_or_more() {
    let manual = std::fs::read_to_string(Path::new(PROJECT).join("docs/command.md")).unwrap();
    let manual = manual.split_once("## `bench`").unwrap().1.to_owned();
    for text in [manual, Sandbox::new().lamc(&["bench", "--help"]).out] {
        let mut words = text.split_whitespace();
        let file = Path::new(PROJECT).join(words.find(|word| word.ends_with(".lc")).unwrap());
        let ran = Sandbox::new().lamc(&["run", file.to_str().unwrap(), "--max-steps", "1e8"]);
        assert_eq!(ran.status, 4, "{ran:?}");
    }
}
