//! `lamc extract --plot`

use std::path::Path;

use roxmltree::Document;

use crate::sandbox::{ENGINES, PROJECT, Sandbox};

const MINIMUM: &str = "lamc extract examples/minimum.lc realizer";

/// `search f n` guesses what f makes of 0, 1, … n.
const SEARCH: &str = r"
    Define try f last back n use = f n (\guess use guess (\accept
      int_eq n last accept (int_succ n (\m back (try f last back m))))) ;;
    Define search f last = callcc (\back try f last back 0) ;;
    Define square n x k = int_eq n 0 (k x) (int_mult x x (\y int_pred n (\m square m y k))) ;;";

/// The text of each label of a well-formed picture.
fn labels(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().trim().to_owned()).collect()
}

fn draw(f: &str, last: &str) -> String {
    let (sandbox, term) = (Sandbox::new(), format!("search ({f})"));
    let arguments = ["extract", "a.lc", &term, "--arg", last, "--plot", "a.svg"];
    let ran = sandbox.write("a.lc", SEARCH).lamc(&arguments);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    sandbox.read("a.svg")
}

fn assert_shows(svg: &str, expected: &[&str]) {
    let labels = labels(svg);
    for start in expected {
        assert!(labels.iter().any(|label| label.starts_with(start)), "{start}: {labels:?}");
    }
}

#[test]
fn every_engine_draws_the_picture_in_the_manual() {
    let manual = std::fs::read_to_string(Path::new(PROJECT).join("docs/search.svg")).unwrap();
    assert_shows(&manual, &["realizer in minimum.lc", "11 guesses and 10 backtracks", "1023"]);
    for engine in ENGINES {
        let ran = Sandbox::new().shell(&format!("{MINIMUM} --plot - --engine {engine}"));
        assert_eq!((ran.status, &*ran.err, &ran.out), (0, "1023\n", &manual));
    }
}

#[test]
fn the_other_output_is_as_without_it() {
    let sandbox = Sandbox::new();
    for options in ["", "--guesses", "--guesses --stats", "--json", "--guesses --json --stats"] {
        let run = |plot| {
            let untimed = r#"sed 's/"seconds":[^,]*//'"#;
            sandbox.shell(&format!("{MINIMUM} {options} {plot} | {untimed}"))
        };
        assert_eq!(run("--plot a.svg"), run(""));
        assert!(run("").out.contains("1023"));
    }
}

#[test]
fn ten_million_guesses_make_a_small_picture() {
    let svg = draw(r"\n\k int_mult n n (\s int_mod s 1000003 k)", "9999999");
    assert!(svg.len() < 60_000, "{}", svg.len());
    assert_shows(&svg, &["10,000,000 guesses and 9,999,999 backtracks", "backtracks so far"]);
}

#[test]
fn huge_numerals_and_several_witnesses_have_their_scales() {
    let svg = draw(r"\n square n 10", "16");
    assert_shows(&svg, &["guess, on a logarithmic scale", "1e60000", "≈1e65536"]);
    let svg = draw(&format!("int_plus 1{}", "0".repeat(50)), "20");
    assert_shows(&svg, &["guess, less the first guess", "the first guess + 20"]);
    let svg = draw(r#"\n\k string_of_int n (\s string_concat "-1 2 3 4 5 6 " s k)"#, "3");
    assert_shows(&svg, &["guess at witness 1 of 7", "guess at witness 6 of 7", "-1"]);
}

#[test]
fn a_witness_has_its_name_and_what_is_not_certified_is_none() {
    let labels =
        |call: &str| labels(&Sandbox::new().shell(&format!("lamc extract {call} --plot -")).out);
    let dickson = labels(&format!("{PROJECT}/examples/proofs/dickson.pa2 example --arg 20"));
    assert!(
        ["guess at i", "guess at j", "witness"].iter().all(|it| dickson.contains(&(*it).into()))
    );
    let naive = labels("examples/minimum.lc realizer --method naive");
    assert!(naive.contains(&"answer".into()) && !naive.contains(&"witness".into()));
}

#[test]
fn text_from_the_user_stays_text() {
    let svg = draw("\\n\\k int_eq n 0 (k \"</text><a>&\u{1b}\") (k \"\")", "1");
    assert_shows(&svg, &["</text><a>&\u{fffd}", "\"\"", r#"search (\n\k int_eq n 0 (k "</text>"#]);
}

#[test]
fn a_search_without_a_witness_is_drawn_as_far_as_it_came() {
    let sandbox = Sandbox::new();
    for (call, status, ending) in [
        ("realizer --max-steps 200", 4, "3 guesses and 2 backtracks in 200 steps: step limit"),
        ("1", 3, "0 guesses and 0 backtracks in 1 step: stuck"),
    ] {
        let ran = sandbox.shell(&format!("lamc extract examples/minimum.lc {call} --plot a.svg"));
        assert_eq!(ran.status, status, "{ran:?}");
        assert_shows(&sandbox.read("a.svg"), &[ending]);
        assert!(!labels(&sandbox.read("a.svg")).contains(&"witness".into()));
    }
}

#[test]
fn no_file_is_harmed_and_no_witness_lost() {
    let sandbox = Sandbox::new();
    let before = sandbox.read("examples/logic.lc");
    sandbox.write("old.svg", "precious");
    assert_eq!(sandbox.shell("ln -s examples/logic.lc link.svg").status, 0);
    for (setup, target) in [("", "link.svg"), ("trap '' XFSZ; ulimit -f 0;", "old.svg")] {
        let ran = sandbox.shell(&format!("{setup} {MINIMUM} --plot {target}"));
        assert_eq!((ran.status, &*ran.out), (1, "1023\n"));
        assert!(ran.err.starts_with(&format!("error: cannot write {target}")), "{ran:?}");
    }
    assert_eq!([sandbox.read("link.svg"), sandbox.read("old.svg")], [&before, "precious"]);
}

#[test]
fn a_bad_target_is_refused_before_the_search() {
    for (options, status, message) in [
        ("- --json", 2, "both need standard output"),
        ("- --emit -", 2, "both name -"),
        ("a.png", 2, "must end in .svg"),
        ("examples/minimum.lc", 2, "must end in .svg"),
        ("absent/a.svg", 1, "there is no folder absent"),
    ] {
        let ran = Sandbox::new().shell(&format!("{MINIMUM} --plot {options}"));
        assert!(ran.status == status && ran.out.is_empty() && ran.err.contains(message), "{ran:?}");
    }
}
