//! `lamc extract --emit`, which harms no other file.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::sandbox::Sandbox;

const LEMMA: &str = "Lemma next : ∀ᴺn. ∃ᴺm. m = s(n) := λn. compute m := s(n) in ⟨m, refl⟩ ;;";
const THEOREM: &str = r#"Import "lib/next.pa2" ;; Theorem t : ∀ᴺn. ∃ᴺm. m = s(n) := next ;;"#;
const MINIMUM: &str = "lamc extract examples/minimum.lc realizer";

#[test]
fn no_file_that_was_read_is_overwritten_by_any_of_its_names() {
    let sandbox = Sandbox::new();
    sandbox.write("t.pa2", THEOREM).write("lib/next.pa2", LEMMA);
    sandbox.write("a.lc", r#"Load "examples/root.lc" ;;"#);
    assert_eq!(sandbox.shell("ln a.lc hard && ln -s lib/next.pa2 soft").status, 0);
    for (call, target, victim) in [
        ("a.lc root", "./a.lc", "a.lc"),
        ("a.lc root", "hard", "a.lc"),
        ("a.lc root", "examples/root.lc", "examples/root.lc"),
        ("a.lc root", "lib/../examples/logic.lc", "examples/logic.lc"),
        ("- root < a.lc", "a.lc", "a.lc"),
        ("- root < a.lc", "hard", "a.lc"),
        ("- root < a.lc", "examples/logic.lc", "examples/logic.lc"),
        ("t.pa2 t", "t.pa2", "t.pa2"),
        ("t.pa2 t", "lib/next.pa2", "lib/next.pa2"),
        ("t.pa2 t", "soft", "lib/next.pa2"),
        ("- t < t.pa2", "t.pa2", "t.pa2"),
        ("- t < t.pa2", "lib/next.pa2", "lib/next.pa2"),
    ] {
        let before = sandbox.read(victim);
        let ran = sandbox.shell(&format!("lamc extract {call} --arg 1 --emit {target}"));
        let is_refused = ran.err.starts_with(&format!("error: cannot write {target}: it is the"));
        assert!(ran.status == 1 && ran.out.is_empty() && is_refused, "{call}: {ran:?}");
        assert_eq!(sandbox.read(victim), before);
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.write("out/old.lc", "precious");
    for target in ["out/old.lc", "out/new.lc", "out", "out/absent/new.lc"] {
        let ran = sandbox.shell(&format!("trap '' XFSZ; ulimit -f 0; {MINIMUM} --emit {target}"));
        assert!(ran.status == 1 && ran.err.contains(&format!("cannot write {target}")), "{ran:?}");
        assert!(!ran.err.contains(".lamc-"), "{ran:?}");
        assert_eq!(sandbox.shell("ls -A out; cat out/old.lc").out, "old.lc\nprecious");
    }
}

#[test]
fn a_file_keeps_its_mode_and_a_link_its_target() {
    let sandbox = Sandbox::new();
    sandbox.write("out/old.lc", "");
    let setup = "chmod 750 out/old.lc && ln -s old.lc out/link && ln -s new.lc out/dangling";
    assert_eq!(sandbox.shell(setup).status, 0);
    for (link, file, mode) in
        [("out/link", "out/old.lc", 0o750), ("out/dangling", "out/new.lc", 0o644)]
    {
        assert_eq!(sandbox.shell(&format!("umask 022; {MINIMUM} --emit {link}")).out, "1023\n");
        assert!(sandbox.path().join(link).is_symlink() && sandbox.read(file).contains("Eval"));
        let permissions = fs::metadata(sandbox.path().join(file)).unwrap().permissions();
        assert_eq!(permissions.mode() & 0o777, mode);
    }
}

#[test]
fn a_dash_is_standard_output_where_the_script_stands_alone() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell(&format!("{MINIMUM} --emit out.lc")).status, 0);
    let ran = sandbox.shell(&format!("{MINIMUM} --emit -"));
    assert_eq!((ran.status, ran.out, &*ran.err), (0, sandbox.read("out.lc"), "1023\n"));
    assert!(!sandbox.path().join("-").exists());
    let least = "examples/least.lc least --method kamikaze --refute refute --max-steps 1e5";
    let ran = sandbox.shell(&format!("lamc extract {least} --emit - | lamc check -"));
    assert!(ran.status == 0 && ran.err.contains("39\n40\n"), "{ran:?}");
    for (target, status) in [("-", 2), ("/dev/stdout", 1)] {
        let ran = sandbox.shell(&format!("{MINIMUM} --json --emit {target}"));
        assert_eq!((ran.status, &*ran.out), (status, ""));
    }
}

#[test]
fn a_device_a_pipe_and_an_open_output_are_written_and_not_replaced() {
    let sandbox = Sandbox::new();
    let script = sandbox.shell(&format!("{MINIMUM} --emit -")).out;
    for line in [
        format!("{MINIMUM} --emit /dev/stdout"),
        format!("{MINIMUM} --emit out > out && cat out"),
        format!("mkfifo pipe; {MINIMUM} --emit pipe > witness & cat pipe; wait; cat witness"),
    ] {
        assert_eq!(sandbox.shell(&line).out, format!("{script}1023\n"), "{line}");
    }
}
