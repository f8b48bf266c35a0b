//! Files as people save them, and `Load`.

use serde_json::json;

use crate::sandbox::{Sandbox, run};

const CLEAN: &str = "(* réalisabilité *)\nDefine é k = k \"déjà\nvu\" ;;\nEval é stop ;;\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_usual_form_reads_like_the_clean_file() {
    let marked = format!("\u{FEFF}{CLEAN}");
    for (form, bytes) in [
        ("clean", CLEAN.into()),
        ("byte-order mark", marked.clone().into()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("no-break spaces", CLEAN.replace(' ', "\u{A0}").into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", CLEAN.chars().map(|c| c as u8).collect()),
    ] {
        assert_eq!(run(bytes, &["--json"]).json()[0]["value"], "déjà\nvu", "{form}");
    }
}

#[test]
fn what_is_no_script_is_called_by_its_name() {
    let sandbox = Sandbox::new();
    sandbox
        .write("image.lc", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
        .write("word.lc", b"Eval stop \x93a\x94 ;;");
    sandbox.write("mixed.lc", ["Eval λx\n stop ".as_bytes(), b"\"\xe9\" ;;"].concat());
    for (file, cause) in [
        ("examples", "examples is a folder"),
        ("image.lc", "image.lc is a binary file"),
        ("absent.lc", "cannot read absent.lc: no such file"),
        ("word.lc", "curly quote"),
        ("mixed.lc", "mixed.lc:2:8"),
    ] {
        let ran = sandbox.lamc(&["check", file]);
        assert!(ran.status == 1 && ran.err.contains(cause), "{ran:?}");
    }
}

#[test]
fn load_is_relative_to_the_loading_file_and_runs_its_evals() {
    let sandbox = Sandbox::new();
    sandbox.write("main.lc", r#"Load "lib/a.lc" ;; Load "lib/b.lc" ;; Eval b stop ;;"#);
    sandbox
        .write("lib/a.lc", r#"Load "b.lc" ;; Eval stop 1 ;;"#)
        .write("lib/b.lc", "Define b k = k 2 ;;");
    assert_eq!(
        sandbox.lamc(&["run", "main.lc"]).out,
        "Final state: stop ; 1\nFinal state: stop ; 2\n"
    );
}

#[test]
fn loads_that_multiply_are_refused() {
    let sandbox = Sandbox::new();
    for level in 0..40 {
        sandbox.write(&format!("{level}.lc"), format!("Load \"{}.lc\" ;;\n", level + 1).repeat(2));
    }
    let ran = sandbox.write("40.lc", "").lamc(&["check", "0.lc"]);
    assert!(ran.status == 1 && ran.err.contains("more than 100000 `Load` commands"), "{ran:?}");
}

#[test]
fn text_stays_text_in_json() {
    let eval = run("Eval print \"\\\"],\\\\ \u{1}\u{2028}\" (stop \"007\") ;;", &["--json"])
        .json()
        .remove(0);
    assert_eq!(
        (&eval["output"], &eval["value"]),
        (&json!(["\"],\\ \u{1}\u{2028}"]), &json!("007"))
    );
}
