//! The `coq.theory` and `rocq.theory` stanzas of a dune workspace.

use std::fs;
use std::path::{Path, PathBuf};

use super::project::{Binding, Project};

/// Deeper lists in a `dune` file are read as if they were at this depth.
const DEPTH: usize = 100;

#[derive(Debug, PartialEq)]
enum Expression {
    Atom(String),
    List(Vec<Expression>),
}

struct Theory {
    file: PathBuf,
    name: String,
    dependencies: Vec<String>,
    flags: Vec<String>,
}

impl Theory {
    fn binding(&self, is_implicit: bool) -> Binding {
        Binding { folder: self.file.with_file_name(""), name: self.name.clone(), is_implicit }
    }
}

/// The theory that has the files of this folder, with those of the workspace that it depends on.
pub(super) fn theory(folder: &Path) -> Option<Project> {
    let root = folder.ancestors().filter(|it| it.join("dune-project").is_file()).last()?;
    let inside = folder.ancestors().take_while(|it| it.starts_with(root));
    let own = inside.filter_map(read_theory).next()?;
    let mut project = Project { root: root.to_owned(), ..Project::default() };
    let mut wanted = own.dependencies.clone();
    let mut others = if wanted.is_empty() { Vec::new() } else { all_below(root) };
    while let Some(name) = wanted.pop() {
        for other in others.extract_if(.., |other| other.name == name) {
            project.bindings.push(other.binding(false));
            wanted.extend(other.dependencies);
            project.files.push(other.file);
        }
    }
    project.bindings.push(own.binding(true));
    project.add_options(own.flags);
    project.files.push(own.file);
    Some(project)
}

/// Dune leaves out the folders whose names begin with a dot or an underscore.
fn all_below(root: &Path) -> Vec<Theory> {
    let (mut theories, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        theories.extend(read_theory(&folder));
        let is_searched = |entry: &fs::DirEntry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !entry.file_name().to_string_lossy().starts_with(['.', '_'])
        };
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        folders.extend(entries.filter(is_searched).map(|entry| entry.path()));
    }
    theories
}

fn read_theory(folder: &Path) -> Option<Theory> {
    let file = folder.join("dune");
    let stanzas = parse(&fs::read_to_string(&file).ok()?);
    let stanza = field(&stanzas, "coq.theory").or_else(|| field(&stanzas, "rocq.theory"))?;
    let atoms = |name| {
        let mut atoms = Vec::new();
        flatten(field(stanza, name).unwrap_or_default(), &mut atoms);
        atoms
    };
    Some(Theory {
        file,
        name: atoms("name").pop()?,
        dependencies: atoms("theories"),
        flags: atoms("flags"),
    })
}

/// The rest of the first list that begins with `name`.
fn field<'e>(among: &'e [Expression], name: &str) -> Option<&'e [Expression]> {
    among.iter().find_map(|expression| match expression {
        Expression::List(items) => match &items[..] {
            [Expression::Atom(first), rest @ ..] if first == name => Some(rest),
            _ => None,
        },
        Expression::Atom(_) => None,
    })
}

/// The atoms of an ordered set, without `:standard` and what is taken away from it.
fn flatten(expressions: &[Expression], atoms: &mut Vec<String>) {
    for expression in expressions {
        match expression {
            Expression::Atom(atom) if atom == "\\" || atom == ":include" => return,
            Expression::Atom(atom) => atoms.extend((atom != ":standard").then(|| atom.clone())),
            Expression::List(items) => flatten(items, atoms),
        }
    }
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
    let stanzas = parse("; (flags no)\n(flags (:standard -w \"-a \\\"b\") (-x \\ -q))");
    let mut flags = Vec::new();
    flatten(field(&stanzas, "flags").unwrap(), &mut flags);
    assert_eq!(flags, ["-w", "-a \"b", "-x"]);
}
