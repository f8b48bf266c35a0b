//! The `coq.theory` and `rocq.theory` stanzas of a dune workspace.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::project::{Binding, Project};

/// Deeper lists in a `dune` file are read as if they were at this depth.
const DEPTH: usize = 100;

#[derive(Clone, Debug, PartialEq)]
enum Expression {
    Atom(String),
    List(Vec<Expression>),
}

struct Theory {
    folder: PathBuf,
    name: String,
    dependencies: Vec<String>,
    flags: Vec<String>,
}

/// The theory that has the files of this folder, with those of the workspace that it depends on.
pub(super) fn theory(folder: &Path) -> Option<Project> {
    let root = folder.ancestors().filter(|it| it.join("dune-project").is_file()).last()?;
    let (mut here, mut own) = (Folder::default(), None);
    for path in within(root, folder).collect::<Vec<_>>().into_iter().rev() {
        here = here.enter(path);
        own = here.theory().or(own);
    }
    let own = own?;
    let (mut wanted, name) = (own.dependencies.clone(), own.name.clone());
    let mut others = if wanted.is_empty() { Vec::new() } else { all_below(root) };
    let mut theories = vec![own];
    while let Some(name) = wanted.pop() {
        for other in others.extract_if(.., |other| other.name == name) {
            wanted.extend_from_slice(&other.dependencies);
            theories.push(other);
        }
    }
    // A theory inside another's folder must be bound after it.
    theories.sort_by_key(|theory| theory.folder.components().count());
    let mut project = Project { root: root.to_owned(), ..Project::default() };
    for theory in theories {
        project.files.extend(within(root, &theory.folder).map(|folder| folder.join("dune")));
        project.add_options(theory.flags);
        project.other_options.push((theory.folder.clone(), std::mem::take(&mut project.options)));
        let is_implicit = theory.name == name;
        project.bindings.push(Binding { folder: theory.folder, name: theory.name, is_implicit });
    }
    Some(project)
}

/// A folder and those around it, up to the root.
fn within<'p>(root: &'p Path, folder: &'p Path) -> impl Iterator<Item = &'p Path> {
    folder.ancestors().take_while(move |it| it.starts_with(root))
}

/// Dune leaves out the folders whose names begin with a dot or an underscore.
fn all_below(root: &Path) -> Vec<Theory> {
    let (mut theories, mut folders) = (Vec::new(), vec![Folder::default().enter(root)]);
    while let Some(folder) = folders.pop() {
        theories.extend(folder.theory());
        let is_searched = |entry: &fs::DirEntry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !entry.file_name().to_string_lossy().starts_with(['.', '_'])
        };
        let entries = fs::read_dir(&folder.path).into_iter().flatten().flatten();
        folders.extend(entries.filter(is_searched).map(|entry| folder.enter(&entry.path())));
    }
    theories
}

/// A folder of the workspace. The default is what lies around the root.
#[derive(Default)]
struct Folder {
    path: PathBuf,
    /// Its `dune` file and those of the folders around it, the innermost first, each with its place.
    files: Vec<Rc<(PathBuf, Vec<Expression>)>>,
    /// Those of its own file, and those that a `subdir` of a folder around it adds.
    stanzas: Vec<Expression>,
    /// What the `env` stanzas down to it make of `:standard`, in dune's default profile.
    standard: Vec<String>,
}

impl Folder {
    /// Reads a folder that is directly inside this one.
    fn enter(&self, path: &Path) -> Self {
        let text = fs::read_to_string(path.join("dune")).unwrap_or_default();
        let mut files = vec![Rc::new((path.to_owned(), parse(&text)))];
        files.extend_from_slice(&self.files);
        let mut stanzas = Vec::new();
        for (place, written) in files.iter().map(Rc::as_ref) {
            add_stanzas(written, place, path, &mut stanzas);
        }
        let profile = field(&stanzas, &["env"]).and_then(|env| field(env, &["dev", "_"]));
        let coq = profile.and_then(|profile| field(profile, &["coq", "rocq"]));
        let standard = flags(coq, self.standard.clone());
        Self { path: path.to_owned(), files, stanzas, standard }
    }

    fn theory(&self) -> Option<Theory> {
        let stanza = field(&self.stanzas, &["coq.theory", "rocq.theory"])?;
        let atoms = |name| flatten(field(stanza, &[name]).unwrap_or_default(), &[]);
        Some(Theory {
            folder: self.path.clone(),
            name: atoms("name").pop()?,
            dependencies: atoms("theories"),
            flags: flags(Some(stanza), self.standard.clone()),
        })
    }
}

/// Adds what some stanzas that are written for `place` say of `folder`.
fn add_stanzas(stanzas: &[Expression], place: &Path, folder: &Path, found: &mut Vec<Expression>) {
    found.extend_from_slice(if place == folder { stanzas } else { &[] });
    for stanza in stanzas.chunks(1) {
        if let Some([Expression::Atom(below), inner @ ..]) = field(stanza, &["subdir"]) {
            add_stanzas(inner, &place.join(below), folder, found);
        }
    }
}

fn flags(stanza: Option<&[Expression]>, standard: Vec<String>) -> Vec<String> {
    let written = stanza.and_then(|stanza| field(stanza, &["flags"]));
    written.map(|written| flatten(written, &standard)).unwrap_or(standard)
}

/// The rest of the first list that begins with one of `names`.
fn field<'e>(among: &'e [Expression], names: &[&str]) -> Option<&'e [Expression]> {
    among.iter().find_map(|expression| match expression {
        Expression::List(items) => match &items[..] {
            [Expression::Atom(first), rest @ ..] if names.contains(&first.as_str()) => Some(rest),
            _ => None,
        },
        Expression::Atom(_) => None,
    })
}

/// The atoms of an ordered set.
fn flatten(expressions: &[Expression], standard: &[String]) -> Vec<String> {
    let mut atoms = Vec::new();
    for (at, expression) in expressions.iter().enumerate() {
        match expression {
            Expression::Atom(atom) if atom == ":include" => break,
            Expression::Atom(atom) if atom == "\\" => {
                let rest = expressions[at + 1..].split(|it| it == expression);
                let removed: Vec<_> = rest.flat_map(|it| flatten(it, standard)).collect();
                atoms.retain(|atom| !removed.contains(atom));
                break;
            }
            Expression::Atom(atom) if atom == ":standard" => atoms.extend_from_slice(standard),
            Expression::Atom(atom) => atoms.push(atom.clone()),
            Expression::List(items) => atoms.extend(flatten(items, standard)),
        }
    }
    atoms
}

/// What is not well formed is left for Coq to miss.
fn parse(text: &str) -> Vec<Expression> {
    let (mut open, mut list, mut characters) = (Vec::new(), Vec::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        match character {
            ';' => _ = characters.find(|&c| c == '\n'),
            '(' if open.len() < DEPTH => open.push(std::mem::take(&mut list)),
            ')' => {
                let items = std::mem::replace(&mut list, open.pop().unwrap_or_default());
                list.push(Expression::List(items));
            }
            '"' => {
                let mut atom = String::new();
                while let Some(character) = characters.next().filter(|&c| c != '"') {
                    atom.extend(if character == '\\' {
                        characters.next()
                    } else {
                        Some(character)
                    });
                }
                list.push(Expression::Atom(atom));
            }
            _ if character.is_whitespace() => {}
            _ => {
                let is_inside = |c: &char| !c.is_whitespace() && !"();\"".contains(*c);
                let rest = std::iter::from_fn(|| characters.next_if(is_inside));
                list.push(Expression::Atom([character].into_iter().chain(rest).collect()));
            }
        }
    }
    list
}

#[test]
fn flags_have_comments_strings_and_a_standard_part() {
    let stanzas = parse("; (flags no)\n(flags (:standard -w \"-a \\\"b\") (-x -q \\ -q))");
    assert_eq!(flags(Some(&stanzas), vec!["-y".into()]), ["-y", "-w", "-a \"b", "-x"]);
}
