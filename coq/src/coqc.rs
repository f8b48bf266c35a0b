//! Coq as a child process.
//!
//! The plugin is compiled against the Coq that is installed. `coqc` then checks a copy of the
//! user's file that ends by loading it, so names mean what they mean at the end of that file.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use tempfile::TempDir;

use crate::answer::Answer;
use crate::project::{Project, image};
use crate::{Error, Result};

/// The plugin's modules, each after those that it uses.
const PLUGIN: [(&str, &str); 4] = [
    ("lamc_lookup.ml", include_str!("../plugin/lamc_lookup.ml")),
    ("lamc_classical.ml", include_str!("../plugin/lamc_classical.ml")),
    ("lamc_instance.ml", include_str!("../plugin/lamc_instance.ml")),
    ("lamc_export.ml", include_str!("../plugin/lamc_export.ml")),
];
const LOAD_PLUGIN: &str = "\nDeclare ML Module \"lamc_export:lamc.export\".\n";
const INSTALL: &str = "on Debian 12, install coq and libcoq-core-ocaml-dev; \
                       with opam, run `opam install coq.8.16.1`";

/// A `coqc` that has reached the end of the user's file.
pub(crate) struct Coq {
    child: Child,
    questions: ChildStdin,
    answers: BufReader<ChildStdout>,
    scratch: Scratch,
}

impl Coq {
    /// Coq runs the commands `imports` after the file. It comes with the user's files that it reads.
    pub(crate) fn start(project: &Project, imports: &[&str]) -> Result<(Self, Vec<PathBuf>)> {
        check_version()?;
        let scratch = Scratch::new(project).map_err(unwritable)?;
        scratch.build_plugin()?;
        let mut seen = FxHashSet::from_iter([scratch.file.clone()]);
        scratch.build_dependencies(project, &scratch.file, &mut seen)?;

        let mut source = fs::read(&scratch.file).map_err(unwritable)?;
        source.extend(imports.iter().flat_map(|command| ["\n", command]).flat_map(str::bytes));
        source.extend(LOAD_PLUGIN.as_bytes());
        unlink_compiled(&scratch.file)?;
        fs::remove_file(&scratch.file).map_err(unwritable)?;
        fs::write(&scratch.file, source).map_err(unwritable)?;

        let log = File::create(scratch.log()).map_err(unwritable)?;
        let mut command = scratch.coqc(project);
        command.arg("-I").arg(scratch.root.path()).arg(&scratch.file);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log);
        let mut child = command.spawn().map_err(|error| missing(&command, &error))?;
        let questions = child.stdin.take().expect("it is piped");
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        let sources = seen.iter().filter_map(|file| file.strip_prefix(&scratch.mirror).ok());
        let sources = sources.map(|file| Path::new("/").join(file));
        let files = sources.flat_map(|file| [file.with_extension("vo"), file]);
        let files = files.chain(project.options_file.clone()).collect();
        Ok((Self { child, questions, answers, scratch }, files))
    }

    /// The words of the plugin's answer.
    pub(crate) fn ask(&mut self, question: &str) -> Result<String> {
        // If Coq has ended, reading finds that out, and its log says why.
        let _ = self.questions.write_all(format!("{question}\n").as_bytes());
        let mut line = Vec::new();
        while self.answers.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
            if let Some(words) = line.strip_prefix(b"@lamc ok ") {
                return Ok(String::from_utf8_lossy(words).into_owned());
            }
            if let Some(reason) = line.strip_prefix(b"@lamc error ") {
                return Err(Error::new(
                    Answer::new(&String::from_utf8_lossy(reason)).text()?.trim(),
                ));
            }
            line.clear();
        }
        let _ = self.child.wait();
        let log = fs::read(self.scratch.log()).unwrap_or_default();
        Err(self.scratch.rejection(&self.scratch.file, &log))
    }
}

impl Drop for Coq {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The folder that holds all that Coq writes, and is removed with it.
struct Scratch {
    root: TempDir,
    mirror: PathBuf,
    /// Where Coq runs.
    folder: PathBuf,
    /// The user's file in the mirror.
    file: PathBuf,
    load_path: Vec<OsString>,
}

impl Scratch {
    fn new(project: &Project) -> io::Result<Self> {
        let root = tempfile::Builder::new().prefix("lamc-coq-").tempdir()?;
        let mirror = root.path().canonicalize()?.join("mirror");
        let folder = project.reflect(&mirror)?;
        let (file, load_path) = (image(&mirror, &project.file), project.load_path(&mirror));
        Ok(Self { root, mirror, folder, file, load_path })
    }

    fn log(&self) -> PathBuf {
        self.root.path().join("errors")
    }

    fn coqc(&self, project: &Project) -> Command {
        let mut command = Command::new("coqc");
        command.current_dir(&self.folder).args(["-q", "-noglob"]);
        command.args(&self.load_path).args(&project.options);
        command
    }

    fn build_plugin(&self) -> Result<()> {
        for (name, text) in PLUGIN {
            fs::write(self.root.path().join(name), text).map_err(unwritable)?;
        }
        let mut command = Command::new("ocamlfind");
        command.current_dir(self.root.path());
        command.args(["ocamlopt", "-shared", "-thread", "-rectypes", "-package"]);
        command
            .args(["coq-core.vernac", "-o", "lamc_export.cmxs"])
            .args(PLUGIN.map(|module| module.0));
        run(&mut command)?.map(drop).map_err(|log| {
            let log = String::from_utf8_lossy(&log);
            Error::new(format!("cannot build the plugin for Coq: {INSTALL}\n{}", log.trim_end()))
        })
    }

    /// Compiles those of the user's libraries that `file` needs and that are out of date. Gives the
    /// time of the newest.
    fn build_dependencies(
        &self,
        project: &Project,
        file: &Path,
        seen: &mut FxHashSet<PathBuf>,
    ) -> Result<Option<SystemTime>> {
        let time = |path: &Path| fs::metadata(path).and_then(|data| data.modified()).ok();
        let mut command = Command::new("coqdep");
        command.current_dir(&self.folder).args(&self.load_path).arg(file);
        // `coqc` explains better than `coqdep` what is wrong with a file.
        let rules = run(&mut command)?.unwrap_or_default();
        let mut newest = None;
        for name in prerequisites(&String::from_utf8_lossy(&rules)) {
            let compiled: PathBuf = self.folder.join(name).components().collect();
            let source = compiled.with_extension("v");
            let is_users = compiled.extension().is_some_and(|extension| extension == "vo")
                && source.starts_with(&self.mirror)
                && source.is_file();
            if is_users && seen.insert(source.clone()) {
                let below = self.build_dependencies(project, &source, seen)?;
                if time(&compiled) < time(&source).max(below) {
                    unlink_compiled(&source)?;
                    run(self.coqc(project).arg(&source))?
                        .map_err(|log| self.rejection(&source, &log))?;
                }
            }
            seen.extend((!is_users).then(|| compiled.clone()));
            newest = newest.max(time(&compiled).filter(|_| is_users));
        }
        Ok(newest)
    }

    /// Coq's own complaint, with the user's paths in it.
    fn rejection(&self, file: &Path, log: &[u8]) -> Error {
        let text = format!("Coq rejects {}\n{}", file.display(), String::from_utf8_lossy(log));
        Error::new(text.trim_end().replace(&*self.mirror.to_string_lossy(), ""))
    }
}

/// The files that the first of some Makefile rules depends on.
fn prerequisites(rules: &str) -> Vec<String> {
    let rule = rules.lines().next().and_then(|rule| rule.split_once(": "));
    let text = rule.map_or("", |(_, files)| files).replace("$$", "$");
    let (mut files, mut file, mut characters) = (Vec::new(), String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            ' ' => files.push(std::mem::take(&mut file)),
            '\\' => file.extend(characters.next()),
            _ => file.push(character),
        }
    }
    files.push(file);
    files
}

/// Coq would write through the link, into the user's folder.
fn unlink_compiled(source: &Path) -> Result<()> {
    match fs::remove_file(source.with_extension("vo")) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(unwritable(error)),
        _ => Ok(()),
    }
}

fn check_version() -> Result<()> {
    let output = run(Command::new("coqc").arg("-print-version"))?.unwrap_or_default();
    match String::from_utf8_lossy(&output).split_whitespace().next() {
        Some(version) if version.starts_with("8.16.") => Ok(()),
        Some(version) => {
            Err(Error::new(format!("Coq 8.16 is needed, and coqc is {version}: {INSTALL}")))
        }
        None => {
            Err(Error::new(format!("Coq 8.16 is needed, and coqc gives no version: {INSTALL}")))
        }
    }
}

/// A command's standard output if it succeeds, and its standard error if not.
fn run(command: &mut Command) -> Result<Result<Vec<u8>, Vec<u8>>> {
    let output = command.output().map_err(|error| missing(command, &error))?;
    Ok(if output.status.success() { Ok(output.stdout) } else { Err(output.stderr) })
}

fn missing(command: &Command, error: &io::Error) -> Error {
    let program = command.get_program().display();
    Error::new(format!("cannot run {program}: {error}\nCoq 8.16 is needed: {INSTALL}"))
}

fn unwritable(error: io::Error) -> Error {
    Error::new(format!("cannot prepare a scratch folder for Coq: {error}"))
}
