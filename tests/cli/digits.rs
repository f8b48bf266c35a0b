//! Numerals whose decimal digits take long to work out.

use serde_json::json;

use crate::sandbox::{ENGINES, Sandbox, run};

/// `huge k` passes k a power of two, which takes a moment to compute and a minute to write.
const HUGE: &str = r"
    Define power n x k = int_eq n 0 (k x) (int_mult x x (\y int_pred n (\m power m y k))) ;;
    Define huge k = power 26 2 k ;;";

#[test]
fn a_timeout_ends_a_print_and_keeps_what_came_before() {
    let script = format!(r"{HUGE} Eval print 1 (huge (\n print n (print 2 (stop n)))) ;;");
    for engine in ENGINES {
        let ran = run(&script, &["--timeout", "0.5", "--engine", engine]);
        assert!(ran.status == 4 && ran.err.contains("time limit reached"), "{engine}");
        assert!(ran.out.starts_with("1\nFinal state: ") && ran.out.len() < 1000, "{engine}");
    }
}

#[test]
fn a_timeout_leaves_whole_objects_and_later_evals_run() {
    for term in [r"huge (\n print n (stop 0))", "huge stop"] {
        let script = format!("{HUGE} Eval print 1 ({term}) ;; Eval print 2 (stop 3) ;;");
        let ran = run(script, &["--timeout", "0.5", "--json"]);
        let [cut, next] = &ran.json()[..] else { panic!("{term}") };
        assert_eq!((ran.status, &cut["outcome"]), (4, &json!("time-limit")), "{term}");
        assert_eq!((&cut["output"], cut.get("value")), (&json!(["1"]), None));
        assert_eq!((&next["output"], &next["value"]), (&json!(["2"]), &json!("3")));
    }
}

#[test]
fn a_timeout_ends_a_guess_and_a_witness() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lc", format!(r"{HUGE} Define r k = k 1 (\_ huge (\n k n (\x x))) ;;"));
    let extract = ["extract", "a.lc", "r", "--timeout", "0.5"];
    let ran = sandbox.lamc(&extract);
    assert_eq!((ran.status, ran.out.len()), (4, 0));
    let ran = sandbox.lamc(&[&extract[..], &["--guesses", "--json"]].concat());
    let object = &ran.json()[0];
    assert_eq!((ran.status, &object["outcome"]), (4, &json!("time-limit")));
    assert_eq!((&object["guesses"], &object["witness"]), (&json!(["1"]), &json!(null)));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_print_and_the_toplevel_goes_on() {
    use std::io::{BufRead, BufReader, Write};

    let sandbox = Sandbox::new();
    sandbox.write("a.lc", format!(r"{HUGE} Eval huge (\n print 1 (print n (stop 0))) ;;"));
    let mut child = sandbox.command(&["repl", "a.lc"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"Eval stop 2 ;;\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "1");
    crate::sandbox::send(&child, libc::SIGINT);
    assert!(lines.next().unwrap().starts_with("Final state: print"));
    assert_eq!(lines.next().unwrap(), "Final state: stop ; 2");
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(errors.contains("interrupted"), "{errors}");
}

#[cfg(unix)]
#[test]
fn a_second_ctrl_c_ends_a_final_state_and_leaves_a_whole_object() {
    use std::io::Read;

    let sandbox = Sandbox::new();
    sandbox.write("a.lc", format!(r"{HUGE} Eval huge (\n print 1 (stop 0 n)) ;;"));
    let mut child = sandbox.command(&["run", "a.lc", "--json"]).spawn().unwrap();
    let (mut out, mut text) = (child.stdout.take().unwrap(), vec![0]);
    out.read_exact(&mut text).unwrap();
    // Signals that come close together count as one.
    while child.try_wait().unwrap().is_none() {
        crate::sandbox::send(&child, libc::SIGINT);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    out.read_to_end(&mut text).unwrap();
    let object: serde_json::Value = serde_json::from_slice(&text).unwrap();
    assert_eq!((&object["output"], &object["outcome"]), (&json!(["1"]), &json!("interrupted")));
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn digits_that_are_ready_in_time_are_whole() {
    let script = format!(
        r"{HUGE} Eval power 16 10 (\n print n (stop n)) ;; Eval power 16 10 (\n stop n 1) ;;"
    );
    let n = format!("1{}", "0".repeat(1 << 16));
    let expected = format!("{n}\nFinal state: stop ; {n}\nFinal state: stop ; {n} ; 1\n");
    assert!(run(script, &["--timeout", "600"]).out == expected);
}
