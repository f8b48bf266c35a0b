//! `docs/proofs.md`

use super::*;

/// Every `pa2` block of the manual goes into `tour.pa2`, and every `console` block is replayed.
#[test]
fn the_manual_is_true() {
    let manual =
        fs::read_to_string(Path::new(ROOT).join("docs/proofs.md")).unwrap().replace("\r\n", "\n");
    let blocks =
        |language| manual.split("```").filter_map(move |block| block.strip_prefix(language));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tour.pa2"), blocks("pa2\n").collect::<String>()).unwrap();
    fs::write(
        folder.path().join("wrong.pa2"),
        blocks("text\n(* wrong.pa2 *)\n").map(|b| format!("\n{b}")).collect::<String>(),
    )
    .unwrap();
    let sessions: Vec<_> =
        blocks("console\n").flat_map(|block| block.split("$ lamc ").skip(1)).collect();
    assert!(sessions.len() > 5);
    for session in sessions {
        let (line, expected) = session.split_once('\n').unwrap();
        let ran =
            if line.contains("examples/") { lamc(line) } else { lamc_in(folder.path(), line) };
        assert_eq!(ran.err + &ran.out, expected, "lamc {line}");
    }
}
