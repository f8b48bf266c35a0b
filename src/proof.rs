//! `lamc translate`, and `lamc dump` on a proof file.

use std::path::Path;

use lamc_proofs::{Development, Listing, ScriptTerm, TranslatedTerm};
use lamc_source::Kind;

use crate::console::Console;
use crate::options::{self, Translate};
use crate::session::input;
use crate::status::Failure;

pub(crate) fn dump(file: &Path, name: &str, console: &Console) -> Result<(), Failure> {
    let input = input(file)?;
    if input.kind() == Kind::Script {
        input.script()?;
        options::conflict("a NAME is for a proof file: a script is dumped whole");
    }
    let Listing { statement, term, shortcut } = input.development()?.listing(name)?;
    console.line(format_args!("{name} : {statement}\n  := {term}"));
    if let Some(shortcut) = shortcut {
        console.line(format_args!("  runs as {shortcut}"));
    }
    Ok(())
}

pub(crate) fn translate(options: &Translate, console: &Console) -> Result<(), Failure> {
    let input = input(&options.file)?;
    match input.term(&options.name)? {
        Some(term) => translate_term(&term, options, console),
        None => translate_lemma(&input.development()?, options, console),
    }
}

fn translate_lemma(
    development: &Development,
    options: &Translate,
    console: &Console,
) -> Result<(), Failure> {
    let Translate { name, arguments, .. } = options;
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

fn translate_term(
    term: &ScriptTerm,
    options: &Translate,
    console: &Console,
) -> Result<(), Failure> {
    if options.reduce {
        console.line(format_args!("{}", term.reduce(&options.arguments)?));
        return Ok(());
    }
    let TranslatedTerm { term, definitions } = match options.process {
        true => term.translate_process(&options.arguments)?,
        false => term.translate()?,
    };
    if definitions.first().is_none_or(|(name, _)| *name != term) {
        console.line(format_args!("{term}"));
    }
    for (name, translation) in definitions {
        console.line(format_args!("{name} := {translation}"));
    }
    Ok(())
}
