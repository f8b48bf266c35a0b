//! `_CoqProject` and `_RocqProject`, as `coq_makefile` reads them.

use std::path::Path;

use super::project::{Binding, Project};
use crate::{Error, Result};

const NAMES: [&str; 2] = ["_RocqProject", "_CoqProject"];

/// The project whose file is in this folder or the nearest above.
pub(super) fn nearest(folder: &Path) -> Result<Option<Project>> {
    let mut paths = folder.ancestors().flat_map(|root| NAMES.map(|name| root.join(name)));
    let Some(path) = paths.find(|path| path.is_file()) else { return Ok(None) };
    let text = super::read(&path)?;
    let text = String::from_utf8_lossy(&text);
    let project = parse(path.parent().unwrap_or(folder), text.trim_start_matches('\u{feff}'));
    let project = project.map_err(|(rest, why)| {
        let before = &text[..text.len() - rest];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        Error::new(format!(
            "{}:{}:{column}: {why}",
            path.display(),
            before.matches('\n').count() + 1
        ))
    })?;
    Ok(Some(Project { files: vec![path], ..project }))
}

/// How many bytes from the end of the text a fault is, and what it is.
type Fault = (usize, &'static str);

fn parse(root: &Path, text: &str) -> Result<Project, Fault> {
    let mut project = Project { root: root.to_owned(), ..Project::default() };
    let (words, mut extra, mut has_top_file) = (words(text)?, Vec::new(), false);
    let mut at = 0;
    while let Some(&(place, word)) = words.get(at) {
        let count = match word {
            "-Q" | "-R" => 2,
            _ if words.get(at + 1).is_some_and(|next| next.1 == "=") => 2,
            "--legacy-support" | "--no-rocq-package-warning" => 0,
            _ => usize::from(word.starts_with('-')),
        };
        let all = words.get(at..=at + count).ok_or((place, "this option lacks an argument"))?;
        match word {
            "-Q" | "-R" | "-I" => project.add_options(all.iter().map(|it| it.1.into()).collect()),
            "-arg" => {
                extra.extend(split(all[1].1).ok_or((all[1].0, "a single quote is not closed"))?)
            }
            "-package" => extra.extend([word.into(), all[1].1.into()]),
            _ => {
                has_top_file |= count == 0
                    && (word == "."
                        || (word.contains('.') && !word.trim_start_matches("./").contains('/')))
            }
        }
        at += 1 + count;
    }
    let is_root =
        |folder: &Path| folder.canonicalize().is_ok_and(|folder| root.starts_with(folder));
    let is_bound = project.bindings.iter().any(|binding| is_root(&binding.folder))
        || project.plugins.iter().any(|folder| folder.canonicalize().is_ok_and(|it| it == root));
    if has_top_file && !is_bound {
        project
            .bindings
            .insert(0, Binding { folder: root.to_owned(), name: "Top".into(), is_implicit: true });
    }
    // Every -Q comes before every -R, whatever the order in the file.
    project.bindings.sort_by_key(|binding| binding.is_implicit);
    project.add_options(extra);
    Ok(project)
}

/// The words between `#` comments, which double quotes hold together, each with its place.
fn words(text: &str) -> Result<Vec<(usize, &str)>, Fault> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let place = rest.len();
        let (word, after) = if rest.starts_with('#') {
            (None, rest.split_once('\n').map_or("", |(_, after)| after))
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let (word, after) =
                quoted.split_once('"').ok_or((place, "this string is not closed"))?;
            (Some(word), after)
        } else {
            let end = rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len());
            (Some(&rest[..end]), &rest[end..])
        };
        words.extend(word.map(|word| (place, word)));
        rest = after.trim_start();
    }
    Ok(words)
}

/// The options in one `-arg`, in which single quotes hold spaces.
fn split(text: &str) -> Option<Vec<String>> {
    let (mut options, mut open, mut is_quoted) = (Vec::new(), None::<String>, false);
    for character in text.chars() {
        match character {
            '\'' => (is_quoted, _) = (!is_quoted, open.get_or_insert_default()),
            ' ' if !is_quoted => options.extend(open.take()),
            _ => open.get_or_insert_default().push(character),
        }
    }
    options.extend(open);
    (!is_quoted).then_some(options)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load_path(text: &str) -> Vec<String> {
        let project = parse(Path::new("/p"), text).unwrap();
        let words =
            project.load_path(Path::to_owned).into_iter().map(|it| it.into_string().unwrap());
        words.chain(project.options).collect()
    }

    #[test]
    fn options_come_in_the_order_of_the_makefile() {
        let text =
            "# -Q no No\n-R \"a b\" \"\" a/A.v\n-arg \"-Q d D\" -Q c C# x\n-I m src/m.ml V = -R";
        let expected = ["-I", "/p/m", "-Q", "/p/c", "C", "-R", "/p/a b", "", "-Q", "/p/d", "D"];
        assert_eq!(load_path(text), expected);
    }

    #[test]
    fn single_quotes_hold_an_option_together() {
        let text =
            "-arg \"-set 'Default Goal Selector=!'  a'b c'd ''\" -arg -native-compiler -arg yes";
        assert_eq!(load_path(text), ["-set", "Default Goal Selector=!", "ab cd", ""]);
    }

    #[test]
    fn a_bare_list_of_files_is_under_top() {
        assert_eq!(load_path("lib/Base.v\r\nMain.v\r\n"), ["-R", "/p", "Top"]);
        assert_eq!(load_path("-docroot a.b lib/Base.v"), [""; 0]);
    }

    #[test]
    fn a_fault_has_its_place() {
        let place = |text| parse(Path::new("/p"), text).unwrap_err().0;
        assert_eq!([place("A.v -Q theories"), place("-R \"a b"), place("-arg \"'\"")], [11, 4, 3]);
    }
}
