//! `docs/proofs.md`

use super::*;

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap().replace("\r\n", "\n")
}

fn blocks<'a>(manual: &'a str, opening: &'a str) -> impl Iterator<Item = &'a str> {
    manual.split("```").filter_map(move |block| block.strip_prefix(opening))
}

/// Every `pa2` block goes into `tour.pa2`, a block that opens with a file's name into that file,
/// and every `console` block is replayed.
#[test]
fn the_manual_is_true() {
    let (manual, folder) = (read("docs/proofs.md"), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("tour.pa2"), blocks(&manual, "pa2\n").collect::<String>())
        .unwrap();
    for block in blocks(&manual, "text\n(* ") {
        let name = block.split(' ').next().unwrap();
        fs::write(folder.path().join(name), format!("(* {block}")).unwrap();
    }
    let sessions: Vec<_> =
        blocks(&manual, "console\n").flat_map(|block| block.split("$ lamc ").skip(1)).collect();
    assert!(sessions.len() > 5);
    for session in sessions {
        let (line, expected) = session.split_once('\n').unwrap();
        let ran =
            if line.contains("examples/") { lamc(line) } else { lamc_in(folder.path(), line) };
        assert_eq!(ran.err + &ran.out, expected, "lamc {line}");
    }
}

#[test]
fn the_manual_states_every_lemma_of_the_library() {
    let manual = read("docs/proofs.md");
    for entry in fs::read_dir(Path::new(ROOT).join("proofs/library")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some(part) = name.strip_suffix(".pa2").filter(|part| *part != "prelude") else {
            continue;
        };
        let text = read(&format!("proofs/library/{name}"));
        let lemmas = text.split("\nLemma ").skip(1).filter(|lemma| !lemma.starts_with('_'));
        let statements: Vec<_> = lemmas
            .map(|lemma| lemma.lines().next().unwrap().split(" :=").next().unwrap())
            .collect();
        let section = manual.split(&format!("(* {part} *)\n")).nth(1).unwrap_or_default();
        let stated: Vec<_> = section.lines().take_while(|line| line.contains(" : ")).collect();
        assert_eq!(stated, statements, "{part}");
    }
}
