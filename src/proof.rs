//! Proof files: `lamc check` and `lamc translate` on a `.pa2`.

use std::path::Path;

use lamc_proofs::Development;

use crate::console::Console;
use crate::options::Translate;
use crate::status::Failure;

pub(crate) fn check(path: &Path, console: &Console) -> Result<(), Failure> {
    let development = Development::check_file(path).map_err(|mut errors| {
        let last = errors.pop().expect("a refused file has an error");
        errors.into_iter().for_each(|error| console.fail(&error.into()));
        last
    });
    development?.trusted()?.iter().for_each(|line| console.warn(line));
    Ok(())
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
