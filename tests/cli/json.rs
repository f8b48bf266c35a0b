//! With `--json`, standard output is whole objects however the command ends.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn a_witness_that_fails_its_check_leaves_nothing_or_a_whole_object() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pa2", "Lemma lie : ∃ᴺx. x = 5 realized by ⟨4, λz. z⟩ ;;");
    let error = "the run gave 4, of which the statement is false: a trusted realizer is wrong";
    let ran = sandbox.shell("lamc extract a.pa2 lie --json");
    assert!(ran.status == 1 && ran.out.is_empty() && ran.err.contains(error), "{ran:?}");
    let ran = sandbox.shell("lamc extract a.pa2 lie --json --guesses");
    let [object] = &ran.json()[..] else { panic!("{ran:?}") };
    assert_eq!((ran.status, &object["guesses"]), (1, &json!(["4"])));
    assert_eq!((&object["witness"], &object["certified"]), (&json!(null), &json!(false)));
    assert!(object["error"] == error && ran.err.contains(error), "{ran:?}");
}

#[test]
fn where_the_streams_are_joined_notes_come_between_objects_and_all_come() {
    let sandbox = Sandbox::new();
    for call in [
        "extract examples/minimum.lc realizer --json --guesses",
        "run examples/minimum.lc examples/minimum.lc --json --show-steps",
    ] {
        let apart = sandbox.shell(&format!("lamc {call}"));
        let joined = sandbox.shell(&format!("lamc {call} 2>&1")).out;
        let (objects, notes): (Vec<_>, Vec<_>) = joined.lines().partition(|l| l.starts_with('{'));
        assert_eq!(notes, apart.err.lines().collect::<Vec<_>>());
        assert!(notes.len() > 10 && objects.len() == apart.json().len());
        assert!(objects.iter().all(|object| serde_json::from_str::<Value>(object).is_ok()));
    }
}

#[test]
fn a_request_to_end_closes_the_object_and_still_ends_the_process() {
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        let sandbox = Sandbox::new();
        sandbox.write("a.lc", "Define loop = loop ;; Eval print 1 loop ;;");
        let mut child = sandbox.command(&["run", "a.lc", "--json"]).spawn().unwrap();
        let (mut out, mut text) = (child.stdout.take().unwrap(), vec![0]);
        out.read_exact(&mut text).unwrap();
        crate::sandbox::send(&child, signal);
        out.read_to_end(&mut text).unwrap();
        let object: Value = serde_json::from_slice(&text).unwrap();
        assert_eq!(object, json!({"output": ["1"], "outcome": "interrupted"}));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
    }
}
