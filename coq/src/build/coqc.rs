//! Coq as a child process, which has loaded the user's file and then the plugin.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout};

use super::cache::Cache;
use super::children::Children;
use super::export::exported;
use super::libraries::Builder;
use super::project::{Project, home};
use super::sentences::requirements;
use super::toolchain::{Toolchain, is_library_name, prepend};
use super::{plugin, read, unreadable, unwritable};
use crate::answer::Answer;
use crate::known::Import;
use crate::{Error, Result, Source};

/// How Coq says that a compiled file does not go with the others, or with Coq itself.
const MISFITS: [&str; 5] =
    ["inconsistent assumptions", "bad version", "Dynlink", "corrupted", "when parsing .vo"];

pub(crate) struct Coq {
    log: PathBuf,
    questions: ChildStdin,
    answers: BufReader<ChildStdout>,
    /// The name by which Coq knows the source, unless it is inside that.
    pub(crate) library: Option<String>,
    /// The full name of the source, if it is the user's own file.
    pub(crate) own: Option<String>,
    /// The user's files that it has read.
    pub(crate) files: Vec<PathBuf>,
}

enum Origin {
    File(PathBuf, Vec<u8>),
    Installed(String),
}

impl Origin {
    fn file(&self) -> Option<&Path> {
        if let Self::File(file, _) = self { Some(file) } else { None }
    }
}

impl Coq {
    /// `imports` are made too, unless they clash with the source.
    pub(crate) fn start(
        children: &Children<'_>,
        source: Source<'_>,
        imports: &[Import],
    ) -> Result<Self> {
        let origin = match source.file.to_str().filter(|_| is_library_name(source.file)) {
            Some(name) => Origin::Installed(name.into()),
            None => {
                let text = read(source.file)?;
                let file = std::path::absolute(source.file)
                    .map_err(|error| unreadable(source.file, &error))?;
                let name = file.file_name().unwrap_or_default();
                Origin::File(
                    home(file.parent().unwrap_or(&file), source.bindings)?.join(name),
                    text,
                )
            }
        };
        let mut cache = Cache::of_user();
        match Self::launch(children, &cache, source, &origin, imports) {
            Err(error) if MISFITS.iter().any(|misfit| error.text.contains(misfit)) => {
                cache.is_distrusted = true;
                Self::launch(children, &cache, source, &origin, imports)
            }
            result => result,
        }
    }

    fn launch(
        children: &Children<'_>,
        cache: &Cache,
        source: Source<'_>,
        origin: &Origin,
        imports: &[Import],
    ) -> Result<Self> {
        let toolchain = &Toolchain::find(children, cache)?;
        let installed = match origin {
            Origin::File(file, _) => toolchain.installed_name(file).map(Origin::Installed),
            Origin::Installed(_) => None,
        };
        let origin = installed.as_ref().unwrap_or(origin);
        let project = match origin {
            Origin::File(file, _) => {
                Project::around(file.parent().unwrap_or(file), source.bindings)?
            }
            Origin::Installed(_) => Project::around(children.scratch, source.bindings)?,
        };
        let packages = plugin::provide(toolchain, children, cache)?;
        let mut builder = Builder::new(toolchain, children, cache, &project)?;
        let plan = Plan::of(origin, toolchain, children, &mut builder)?;
        children.monitor.begin(&format!("loading {}", source.file.display()));

        let commands =
            |import: &Import| format!("{} {}", toolchain.import(import.library), import.then);
        let mut imports: Vec<_> = imports.iter().map(commands).collect();
        if let Origin::Installed(name) = origin {
            let text = toolchain.installed_source(name).and_then(|file| fs::read(file).ok());
            imports.extend(text.iter().flat_map(|text| requirements(text)));
        }
        let open = |imports: &[String]| {
            let mut command = builder.coqc(origin.file());
            prepend(&mut command, "OCAMLPATH", Some(&packages));
            command.arg("-noglob").arg(plan.write(&imports.join("\n"), &builder)?);
            let log = children.scratch.join("errors");
            let (questions, answers) =
                children.start(command.stderr(File::create(&log).map_err(unwritable)?))?;
            let (answers, library) = (BufReader::new(answers), plan.library.clone());
            let mut coq = Self { log, questions, answers, library, own: None, files: Vec::new() };
            let question =
                ["library"].into_iter().chain(plan.library.as_deref()).collect::<Vec<_>>();
            let Some(answer) = coq.exchange(&question.join(" ")) else {
                return Err(plan.failure(source.file, &coq.complaint(), toolchain, &builder));
            };
            coq.own = origin.file().is_some().then_some(answer?.trim().to_owned());
            Ok(coq)
        };
        let mut coq = open(&imports)
            .or_else(|error| if imports.is_empty() { Err(error) } else { open(&[]) })?;
        coq.files = builder.files;
        Ok(coq)
    }

    /// The words of the plugin's answer.
    pub(crate) fn ask(&mut self, question: &str) -> Result<String> {
        let ended =
            |this: &Self| Error::new(format!("Coq has ended\n{}", this.complaint()).trim_end());
        self.exchange(question).ok_or_else(|| ended(self))?
    }

    fn complaint(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    /// `None` if Coq has ended.
    fn exchange(&mut self, question: &str) -> Option<Result<String>> {
        // If Coq has ended, reading finds that out.
        let _ = self.questions.write_all(format!("{question}\n").as_bytes());
        let mut line = Vec::new();
        while self.answers.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
            if let Some(words) = line.strip_prefix(b"@lamc ok") {
                return Some(Ok(String::from_utf8_lossy(words).into_owned()));
            }
            if let Some(reason) = line.strip_prefix(b"@lamc error") {
                let reason = Answer::new(&String::from_utf8_lossy(reason)).text();
                return Some(reason.and_then(|reason| Err(Error::new(reason.trim()))));
            }
            line.clear();
        }
        None
    }
}

/// The file that Coq runs, which ends by loading the plugin.
struct Plan {
    /// The user's file with its text, where that has to be checked again each time.
    inside: Option<(PathBuf, Vec<u8>)>,
    /// Otherwise, the library and the command that imports it.
    library: Option<String>,
    import: String,
    path: PathBuf,
}

impl Plan {
    fn of(
        origin: &Origin,
        toolchain: &Toolchain,
        children: &Children<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<Self> {
        let path = children.scratch.join("LamcQuestions.v");
        let (file, text) = match origin {
            Origin::File(file, text) => (file, text),
            Origin::Installed(name) => {
                let library = name.split_once('.').map(|(_, rest)| rest.to_owned());
                return Ok(Self { inside: None, library, import: toolchain.import(name), path });
            }
        };
        if let Some(copy) = exported(text) {
            match builder.compile_as(file, text, &copy.text) {
                Ok(name) => {
                    let import = format!("Require Import {name}.");
                    return Ok(Self { inside: None, library: Some(name), import, path });
                }
                Err(error) if !line_of(&error, file).is_some_and(|it| copy.lines.contains(&it)) => {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
        builder.prepare(file, text)?;
        Ok(Self {
            inside: Some((file.clone(), text.clone())),
            library: None,
            import: String::new(),
            path,
        })
    }

    /// The source comes after the other imports where it can, so that its names hide theirs.
    fn write(&self, imports: &str, builder: &Builder<'_>) -> Result<PathBuf> {
        let ending =
            format!("\nSet Warnings \"-all\".\n{imports}\n{}\n{}\n", self.import, plugin::LOAD);
        let Some((file, text)) = &self.inside else {
            return fs::write(&self.path, ending).map(|()| self.path.clone()).map_err(unwritable);
        };
        let (mirror, source) = (&builder.mirror, file.with_extension("v"));
        mirror.remove(&file.with_extension("vo")).map_err(unwritable)?;
        mirror.write(&source, &[text, ending.as_bytes()].concat()).map_err(unwritable)?;
        Ok(mirror.image(&source))
    }

    fn failure(
        &self,
        source: &Path,
        log: &str,
        toolchain: &Toolchain,
        builder: &Builder<'_>,
    ) -> Error {
        if let Some((file, text)) = &self.inside {
            // Coq words best what is wrong with the end of the file, such as an open section.
            let error = builder.rejection(file, log);
            let is_past = line_of(&error, file) > Some(text.split(|&byte| byte == b'\n').count());
            return is_past.then(|| builder.objection(file, text)).flatten().unwrap_or(error);
        }
        let reason = builder
            .mirror
            .translate(log.split_once("Error:").map_or(log, |(_, reason)| reason).trim());
        let kind = if is_library_name(source) { ", which is no file, as a library" } else { "" };
        Error::new(format!(
            "Coq cannot load {}{kind}\n{reason}{}",
            source.display(),
            toolchain.caveat()
        ))
    }
}

/// The line at which Coq has rejected a file.
fn line_of(error: &Error, file: &Path) -> Option<usize> {
    let place = error.text.rsplit_once("File \"")?.1;
    let rest = place.strip_prefix(&format!("{}\", line ", file.with_extension("v").display()))?;
    rest.split_once(',')?.0.parse().ok()
}
