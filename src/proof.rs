//! Proof files: `lamc check`, `lamc extract` and `lamc translate` on a `.pa2`.

use std::path::Path;

use lamc_proofs::{Development, Diagnostic, Method, Verdict};
use lamc_vm::Datum;

use crate::console::Console;
use crate::extract::Extraction;
use crate::options::{self, Extract, Translate};
use crate::status::Failure;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic(Box::new(move |colour| diagnostic.render(colour)))
    }
}

const METHODS: [(options::Method, Method); 5] = [
    (options::Method::Sigma01, Method::Sigma01),
    (options::Method::Decidable, Method::Decidable),
    (options::Method::Kamikaze, Method::Kamikaze),
    (options::Method::Naive, Method::Naive),
    (options::Method::Friedman, Method::Friedman),
];

pub(crate) fn is_proof_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pa2"))
}

pub(crate) fn check(path: &Path, console: &Console) -> Result<(), Failure> {
    Development::from_file(path)?.trusted()?.iter().for_each(|line| console.warn(line));
    Ok(())
}

pub(crate) fn extraction(options: &Extract, console: &Console) -> Result<Extraction, Failure> {
    if options.decide.is_some() || options.refute.is_some() {
        options::conflict(
            "--decide and --refute are for scripts: a theorem's come from its statement",
        );
    }
    let development = Development::from_file(&options.file)?;
    let asked = METHODS.iter().find(|(name, _)| Some(*name) == options.method).map(|pair| pair.1);
    let program = development.program(&options.term, &options.arguments, asked)?;
    let (name, _) =
        METHODS.into_iter().find(|pair| pair.1 == program.method).expect("each method has a name");

    let (theorem, arguments, console) =
        (options.term.clone(), options.arguments.clone(), console.clone());
    let is_proved = program.trusted.is_empty();
    let verify = move |witness: &Datum| match development.verify(&theorem, &arguments, witness)? {
        Verdict::True => Ok(()),
        Verdict::Unknown(why) if is_proved => {
            console.warn(&format!(
                "the witness rests on the proof alone, as evaluating the statement failed: {why}"
            ));
            Ok(())
        }
        Verdict::Unknown(why) => Err(Failure::Message(format!(
            "{witness} rests on a trusted lemma, and evaluating the statement failed: {why}"
        ))),
        Verdict::False => {
            let cause =
                if is_proved { "this is a bug in lamc" } else { "a trusted realizer is wrong" };
            Err(Failure::Message(format!(
                "the run gave {witness}, of which the statement is false: {cause}"
            )))
        }
    };
    let is_certified = !matches!(program.method, Method::Naive | Method::Kamikaze);
    Ok(Extraction {
        definitions: program.definitions,
        realizer: program.realizer,
        method: program.driver,
        name,
        notes: program.trusted,
        verify: is_certified.then(|| Box::new(verify) as _),
    })
}

pub(crate) fn translate(options: &Translate, console: &Console) -> Result<(), Failure> {
    let Translate { file, name, arguments, .. } = options;
    let development = Development::from_file(file)?;
    if options.process {
        console.line(format_args!("{}", development.translate_process(name, arguments)?));
    } else if options.reduce {
        let witnesses: Vec<_> =
            development.reduce(name, arguments)?.iter().map(ToString::to_string).collect();
        console.line(format_args!("{}", witnesses.join(" ")));
    } else {
        let translation = development.translate(name)?;
        console.line(format_args!("{name} : {}\n  := {}", translation.formula, translation.term));
    }
    Ok(())
}
