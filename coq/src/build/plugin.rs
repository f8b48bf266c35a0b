//! Builds the plugin against the Coq that is installed.
//!
//! What differs between versions is in small modules, each with a variant from every version that
//! changed it. The one for this version is tried first, and then the others, so a version that
//! nobody has tested builds if each of its parts is like that of some other.

use std::fs;
use std::path::{Path, PathBuf};

use super::cache::Cache;
use super::children::Children;
use super::toolchain::{INSTALL, ROCQ, Toolchain, Version};
use super::unwritable;
use crate::{Error, Result};

pub(super) const LOAD: &str = "Declare ML Module \"lamc.export\".";
const META: &str = "package \"export\" (\n  plugin(native) = \"export.cmxs\"\n)\n";
/// That of a variant which builds anywhere, by doing less.
const ANY: Version = (0, 0);

macro_rules! module {
    ($name:literal: $($since:expr => $file:literal),+) => {
        ($name, &[$(($since, include_str!(concat!("../../plugin/", $file, ".ml")))),+])
    };
}

/// Each module after those that it uses, with its variants from the latest down.
const MODULES: [(&str, &[(Version, &str)]); 12] = [
    module!("grammar": (9, 0) => "variants/grammar_9_0", (8, 16) => "variants/grammar_8_16"),
    module!("reduction": (8, 19) => "variants/reduction_8_19", (8, 16) => "variants/reduction_8_16"),
    module!("terms": (8, 19) => "variants/terms_8_19", (8, 16) => "variants/terms_8_16"),
    module!("records": (9, 2) => "variants/records_9_2", (8, 16) => "variants/records_8_16"),
    module!("signatures":
        (9, 2) => "variants/signatures_9_2",
        (8, 16) => "variants/signatures_8_16",
        ANY => "variants/signatures_any"),
    module!("modules":
        (9, 2) => "variants/modules_9_2",
        (8, 18) => "variants/modules_8_18",
        (8, 16) => "variants/modules_8_16",
        ANY => "variants/modules_any"),
    module!("start":
        (9, 0) => "variants/start_9_0",
        (8, 20) => "variants/start_8_20",
        (8, 16) => "variants/start_8_16"),
    module!("lookup": ANY => "lamc_lookup"),
    module!("classical": ANY => "lamc_classical"),
    module!("instance": ANY => "lamc_instance"),
    module!("outline": ANY => "lamc_outline"),
    module!("export": ANY => "lamc_export"),
];

/// Returns the folder in which Coq can find the plugin.
pub(super) fn provide(
    toolchain: &Toolchain,
    children: &Children<'_>,
    cache: &Cache,
) -> Result<PathBuf> {
    let packages = children.scratch.join("packages");
    let folder = packages.join("lamc");
    fs::create_dir_all(&folder).map_err(unwritable)?;
    let sources = MODULES.iter().flat_map(|module| module.1).map(|variant| variant.1);
    let code =
        cache.get_or(&toolchain.key.and_all(sources), || build(toolchain, children, &folder))?;
    fs::write(folder.join("export.cmxs"), code).map_err(unwritable)?;
    fs::write(folder.join("META"), META).map_err(unwritable)?;
    Ok(packages)
}

fn build(toolchain: &Toolchain, children: &Children<'_>, folder: &Path) -> Result<Vec<u8>> {
    children.monitor.begin("building the plugin for Coq");
    let package = if toolchain.version < ROCQ { "coq-core.vernac" } else { "rocq-runtime.vernac" };
    let compile = |arguments: &[String]| {
        let mut command = toolchain.ocamlfind();
        command.current_dir(folder).args([
            "ocamlopt",
            "-thread",
            "-rectypes",
            "-w",
            "-a",
            "-package",
            package,
        ]);
        children.run(command.args(arguments)).map_err(|error| failure(toolchain, &error.text))
    };
    let mut link = ["-shared", "-o", "export.cmxs"].map(String::from).to_vec();
    for (name, variants) in MODULES {
        let (file, mut variants) = (format!("lamc_{name}.ml"), variants.to_vec());
        variants.sort_by_key(|&(since, _)| (since == ANY, since > toolchain.version));
        let mut first_log = None;
        for (_, source) in variants {
            fs::write(folder.join(&file), source).map_err(unwritable)?;
            match compile(&["-c".into(), file.clone()])? {
                Ok(_) => {
                    first_log = None;
                    break;
                }
                Err(log) => first_log = first_log.or(Some(log)),
            }
        }
        if let Some(log) = first_log {
            return Err(failure(toolchain, &log));
        }
        link.push(format!("lamc_{name}.cmx"));
    }
    compile(&link)?.map_err(|log| failure(toolchain, &log))?;
    super::read(&folder.join("export.cmxs"))
}

fn failure(toolchain: &Toolchain, log: &str) -> Error {
    Error::new(format!("cannot build the plugin for Coq: {INSTALL}\n{log}{}", toolchain.caveat()))
}
