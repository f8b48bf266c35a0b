//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use lamc_source::{Binding, Kind, Watch};
use lamc_vm::{BigInt, Limits};

use crate::quantity::{count, numeral, size, time};

const EXAMPLES: &str = "\
Examples:
  lamc run examples/minimum.lc                             Run a script
  echo 'Eval int_plus 2 3 stop ;;' | lamc run -
  lamc extract examples/minimum.lc realizer                Find a witness with a script,
  lamc extract examples/proofs/root.pa2 root --arg 1000    with a proof file,
  lamc extract examples/coq/Root.v root --arg 1e6          or with a Coq file
  lamc check examples/proofs/minimum.pa2                   Check a proof
  lamc repl examples/minimum.lc                            Explore a file's definitions

Exit status:
  0 every Eval stopped   1 bad input   2 bad command line   3 stuck   4 limit   130 interrupted";

/// A just-in-time virtual machine for Krivine's λc-calculus
#[derive(Parser)]
#[command(name = "lamc", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run scripts
    #[command(after_help = "Examples:
  lamc run examples/minimum.lc --stats
  lamc run library.lc main.lc --json --timeout 10s --max-memory 2G
  lamc run examples/excluded_middle.lc --show-steps")]
    Run(Run),
    /// Find a witness with a realizer of "there is an n such that…"
    #[command(after_help = "Examples:
  lamc extract examples/minimum.lc realizer --guesses
  lamc extract examples/root.lc root --arg 1000 --method decidable \\
      --decide 'is_root 1000' --refute 'not_root 1000'
  lamc extract examples/least.lc least --method kamikaze --refute refute --timeout 500ms
  lamc extract examples/proofs/root.pa2 root --arg 1_000 --emit root.lc
  lamc extract examples/coq/Descent.v no_descent --arg 'fun i => 20 - i'
  lamc extract Coq.Arith.Euclid eucl_dev --arg 7 --arg 10^12")]
    Extract(Extract),
    /// Show the negative translation of a proof, or of a script's term
    #[command(after_help = "Examples:
  lamc translate examples/proofs/minimum.pa2 example
  lamc translate examples/proofs/root.pa2 root --arg 50 --reduce
  lamc translate examples/logic.lc 'pair 0 true'")]
    Translate(Translate),
    /// Enter commands one by one (also plain `lamc` on a terminal)
    #[command(after_help = "Examples:
  lamc repl examples/minimum.lc
  lamc repl examples/proofs/root.pa2")]
    Repl(Repl),
    /// Check files without running them; for a Coq file, list the theorems that have a witness
    #[command(after_help = "Examples:
  lamc check examples/root.lc
  lamc check examples/proofs/root.pa2
  lamc check examples/coq/Lists.v")]
    Check {
        /// Proof files, Coq files, or scripts that share their definitions; `-` is standard input
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        load_path: LoadPath,
    },
    /// Show a script's code at one stage of compilation, or a lemma's λc-term
    #[command(after_help = "Examples:
  lamc dump examples/minimum.lc --stage ir
  lamc dump examples/proofs/root.pa2 crossing")]
    Dump {
        /// A script or a proof file; `-` is standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// A lemma or a theorem of the proof file
        #[arg(conflicts_with = "stage")]
        name: Option<String>,
        /// The stage to show
        #[arg(long, value_enum, default_value_t = Stage::Bytecode)]
        stage: Stage,
    },
    /// Run a script on every engine, check that they agree, and compare their times
    #[command(after_help = "Example:\n  lamc bench benches/workloads/pigeonhole.lc")]
    Bench(Bench),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lamc completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Run {
    /// Scripts that share one set of definitions; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    /// Print one JSON object for each Eval, and nothing else
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) machine: MachineOptions,
}

#[derive(Args)]
pub(crate) struct LoadPath {
    /// For a Coq file: bind a folder to a logical name, as coqc does; may be repeated
    #[arg(short = 'Q', num_args = 2, value_names = ["DIR", "NAME"])]
    qualified: Vec<String>,
    /// As -Q, and Require may leave the name out
    #[arg(short = 'R', num_args = 2, value_names = ["DIR", "NAME"])]
    recursive: Vec<String>,
}

impl LoadPath {
    pub(crate) fn bindings(&self) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for (words, is_implicit) in [(&self.qualified, false), (&self.recursive, true)] {
            for [folder, name] in words.as_chunks().0 {
                bindings.push(Binding { folder: folder.into(), name: name.clone(), is_implicit });
            }
        }
        bindings
    }
}

#[derive(Args)]
pub(crate) struct Extract {
    /// A proof file (.pa2), a Coq file (.v) or library, or a script, whose Evals are skipped; `-` is
    /// standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// The theorem, or in a script the realizer: a name, or outside a proof file any term
    pub(crate) term: String,
    /// An argument: a numeral, as in 1_000, 1e3 or 10^3, or for Coq any term; may be repeated
    #[arg(long = "arg", value_name = "N", allow_hyphen_values = true)]
    pub(crate) arguments: Vec<String>,
    /// How to tell a witness from a wrong guess [default: as the theorem needs, or sigma01]
    #[arg(long, value_enum)]
    pub(crate) method: Option<Method>,
    /// A term d such that `d n u v` runs u if n is a witness, and v if not
    #[arg(long, value_name = "TERM")]
    pub(crate) decide: Option<String>,
    /// A term r such that `r n` realizes the negation of the statement for each wrong n
    #[arg(long, value_name = "TERM")]
    pub(crate) refute: Option<String>,
    /// Show each guess, and the number of backtracks, on standard error
    #[arg(long)]
    pub(crate) guesses: bool,
    /// Print one JSON object, and nothing else
    #[arg(long)]
    pub(crate) json: bool,
    /// Also write a script that `lamc run` runs to the same witness; `-` is standard output
    #[arg(long, value_name = "OUT.lc", value_hint = ValueHint::FilePath)]
    pub(crate) emit: Option<PathBuf>,
    /// Also draw each guess against the step at which it was made; `-` is standard output
    #[arg(long, value_name = "OUT.svg", value_hint = ValueHint::FilePath)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) load_path: LoadPath,
    #[command(flatten)]
    pub(crate) machine: MachineOptions,
}

#[derive(Args)]
pub(crate) struct Translate {
    /// A proof file or a script; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// A lemma or a theorem, or a term that may use the script's definitions
    pub(crate) name: String,
    /// Show the translation of the process that extracts the witness instead
    #[arg(long, group = "extraction")]
    pub(crate) process: bool,
    /// Reduce that process weakly, and show the witness
    #[arg(long, group = "extraction")]
    pub(crate) reduce: bool,
    /// Apply the theorem to this numeral first; may be repeated
    #[arg(long = "arg", value_name = "N", requires = "extraction", value_parser = numeral)]
    pub(crate) arguments: Vec<BigInt>,
}

#[derive(Args, Default)]
pub(crate) struct Repl {
    /// Proof files whose lemmas to define, and scripts to run first
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) machine: MachineOptions,
}

#[derive(Args)]
pub(crate) struct Bench {
    /// Scripts that share one set of definitions; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) limits: LimitOptions,
}

#[derive(Args, Default)]
pub(crate) struct MachineOptions {
    /// How to run
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    /// Count every rule that fires, as after `Trace On`
    #[arg(long)]
    pub(crate) stats: bool,
    /// Report collections, slots copied and compile time
    #[arg(long)]
    pub(crate) engine_stats: bool,
    /// Print each process with the rule that fires; this runs on the reference engine
    #[arg(long)]
    pub(crate) show_steps: bool,
    /// List native functions in /tmp/perf-PID.map, so that `perf` names them
    #[arg(long)]
    pub(crate) perf_map: bool,
    #[command(flatten)]
    pub(crate) limits: LimitOptions,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Limits on each Eval")]
pub(crate) struct LimitOptions {
    /// End a run that takes more than N steps, as in 1_000_000, 1e6 or 10^6
    #[arg(long, value_name = "N", value_parser = count)]
    max_steps: Option<u64>,
    /// End a run that takes longer, as in 10 (seconds), 500ms, 5s or 2m
    #[arg(long, value_name = "TIME", value_parser = time)]
    timeout: Option<Duration>,
    /// End a run that needs more memory, as in 512M or 4G [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
}

impl LimitOptions {
    pub(crate) fn watch(&self) -> Watch {
        let limits = self.max_steps.into_iter().fold(Limits::default(), Limits::steps);
        Watch::new(self.max_memory.into_iter().fold(limits, Limits::memory), self.timeout)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum Engine {
    /// Bytecode at first, and native code once it pays
    #[default]
    Auto,
    /// All that runs is native code
    Native,
    /// No native code
    Bytecode,
    /// The plain interpreter on heap-linked stacks
    Reference,
}

impl From<Engine> for lamc_vm::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Auto,
            Engine::Native => Self::Native,
            Engine::Bytecode => Self::Bytecode,
            Engine::Reference => Self::Reference,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Stage {
    /// The optimiser's graph for each hot region
    Ir,
    /// The closure bytecode
    Bytecode,
    /// Cranelift's IR
    Clif,
    /// Machine instructions
    Asm,
}

impl From<Stage> for lamc_vm::Stage {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Ir => Self::Ir,
            Stage::Bytecode => Self::Bytecode,
            Stage::Clif => Self::Clif,
            Stage::Asm => Self::Asm,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Method {
    /// For an equation f(x) = 0: run the justification, which backtracks if it is false
    Sigma01,
    /// Ask --decide, and answer a wrong guess with --refute
    Decidable,
    /// Answer every guess with --refute, and print them all; one is a witness
    Kamikaze,
    /// Take the first guess, which may be wrong
    Naive,
    /// For a proof file: run the negative translation of the proof
    Friedman,
}

impl From<Method> for lamc_source::Method {
    fn from(method: Method) -> Self {
        match method {
            Method::Sigma01 => Self::Sigma01,
            Method::Decidable => Self::Decidable,
            Method::Kamikaze => Self::Kamikaze,
            Method::Naive => Self::Naive,
            Method::Friedman => Self::Friedman,
        }
    }
}

/// Reads the command line. A file in the place of the command, as `#!/usr/bin/env lamc` puts one,
/// gets a tip.
pub(crate) fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|mut error| {
        if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
            && Path::new(word).is_file()
        {
            let tip = match Kind::of(Path::new(word)) {
                Kind::Script => format!("to run this script, use 'lamc run {word}'"),
                kind => format!("this is {kind}: use 'lamc extract {word} THEOREM'"),
            };
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error.exit()
    })
}

/// Ends the command over options that do not go together.
pub(crate) fn conflict(message: &str) -> ! {
    Cli::command().error(ErrorKind::ArgumentConflict, message).exit()
}

/// Ends the command over a value that turns out not to suit its option.
pub(crate) fn invalid(message: &str) -> ! {
    let message = format!("{message}\n\nFor more information, try '--help'.\n");
    clap::Error::raw(ErrorKind::ValueValidation, message).exit()
}

/// The word that stands for a choice on the command line.
pub(crate) fn spelling(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
