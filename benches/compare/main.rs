//! lamc's engines against rival systems, as whole processes. `docs/performance.md` has the method.

mod chart;
mod large;
mod measure;
mod peers;
mod report;
mod scaling;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Parser;
use serde_json::Value;

use crate::measure::{Sample, measure};
use crate::peers::Peer;

const LAMC: &str = env!("CARGO_BIN_EXE_lamc");
const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// The steps that the reference engine makes, unless it is to run to the end.
const REFERENCE_STEPS: u64 = 200_000_000;

/// A compiler that takes this many times as long as another on a workload does not run it again.
const OUTRUN: f64 = 1.2;

#[derive(Parser)]
#[command(name = "cargo bench --bench compare --")]
struct Options {
    /// More scripts. The last Eval of each must stop on a numeral
    scripts: Vec<PathBuf>,
    /// Run only these workloads, and the scripts given
    #[arg(long, value_delimiter = ',', value_name = "NAMES", num_args = 0..=1)]
    only: Option<Vec<String>>,
    /// How often the default engine and its closest rivals run; the others run once
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Run the reference engine to the end, and do not estimate its time from a part of the run
    #[arg(long)]
    full: bool,
    /// Build the rivals' programs, which later runs reuse, and measure nothing
    #[arg(long)]
    build_only: bool,
    /// Where to draw the chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contender {
    Engine(&'static str),
    /// The default engine with `--stats`.
    Counting,
    Peer(Peer),
}

const AUTO: Contender = Contender::Engine("auto");
const BYTECODE: Contender = Contender::Engine("bytecode");
const REFERENCE: Contender = Contender::Engine("reference");

impl Contender {
    fn all() -> impl Iterator<Item = Self> {
        let ours = [AUTO, Self::Counting, Self::Engine("native"), BYTECODE, REFERENCE];
        ours.into_iter().chain(Peer::ALL.map(Self::Peer))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Engine(name) => name,
            Self::Counting => "auto --stats",
            Self::Peer(peer) => peer.name(),
        }
    }
}

struct Workload {
    name: String,
    group: String,
    path: PathBuf,
    /// The same task, written directly in C.
    in_c: Option<PathBuf>,
    /// For a script given by path, the first answer is what the others must match.
    answer: Option<String>,
}

/// The median time and the peak memory of a contender, or why there is none.
type Cell = Result<Sample, String>;

struct Row {
    workload: Workload,
    cells: Vec<(Contender, Cell)>,
}

fn main() {
    if measure::serve_as_launcher() {
        return;
    }
    // Cargo adds it at the very end, even after a `--`.
    let options = Options::parse_from(std::env::args_os().filter(|word| word != "--bench"));
    let mut contenders: Vec<_> = Contender::all().collect();
    contenders.retain(|contender| match contender {
        Contender::Peer(peer) if peer.version().is_none() => {
            println!("{} is missing. Debian's packages: {}", peer.name(), peer.packages());
            false
        }
        _ => true,
    });
    if options.build_only {
        for workload in workloads(&options) {
            for entrant in entrants(&workload, &contenders, options.full) {
                if let Err(why) = entrant.command {
                    report::print_absence(entrant.contender, &workload, &why);
                }
            }
        }
        return;
    }
    let rows: Vec<_> = workloads(&options)
        .into_iter()
        .map(|workload| race(workload, &contenders, &options))
        .collect();
    report::print(&rows, &contenders, options.full);
    if options.only.is_none() {
        scaling::print(options.rounds);
        scaling::print_cold(options.rounds);
    }
    scaling::print_loading(&options.scripts);
    let chart = options.chart.unwrap_or_else(|| Path::new(SCRATCH).join("speed.svg"));
    std::fs::write(&chart, chart::draw(&rows)).expect("the chart can be written");
    eprintln!("The chart is {}", chart.display());
}

fn workloads(options: &Options) -> Vec<Workload> {
    let folder = Path::new(PROJECT).join("benches/workloads");
    let table = std::fs::read_to_string(folder.join("answers.tsv")).expect("the answers are there");
    let own = table.lines().skip(1).map(|line| {
        let [name, group, answer] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("bad line: {line}")
        };
        let path = folder.join(format!("{name}.lc"));
        let in_c = Some(folder.join(format!("c/{name}.c"))).filter(|path| path.exists());
        Workload { name: name.into(), group: group.into(), path, in_c, answer: Some(answer.into()) }
    });
    let large = large::SCRIPTS.into_iter().map(|(name, generate)| {
        let (text, answer) = generate();
        let path = Path::new(SCRATCH).join(format!("{name}.lc"));
        std::fs::write(&path, text).expect("the script can be written");
        let answer = Some(answer.to_string());
        Workload { name: name.into(), group: "large".into(), path, in_c: None, answer }
    });
    let given = options.scripts.iter().map(|path| {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Workload { name, group: "given".into(), path: path.clone(), in_c: None, answer: None }
    });
    large
        .chain(own)
        .filter(|workload| options.only.as_ref().is_none_or(|only| only.contains(&workload.name)))
        .chain(given)
        .collect()
}

/// A contender on one workload.
struct Entrant {
    contender: Contender,
    /// How to run it, or why it is out.
    command: Result<Vec<String>, String>,
    samples: Vec<Sample>,
}

/// Builds whatever is not yet built.
fn entrants(workload: &Workload, contenders: &[Contender], full: bool) -> Vec<Entrant> {
    eprintln!("{}", workload.name);
    let enter = |&contender| {
        let command = command(contender, workload, full)?;
        Some(Entrant { contender, command, samples: Vec::new() })
    };
    contenders.iter().filter_map(enter).collect()
}

/// Builds the peers, and only then runs everything, round by round.
fn race(mut workload: Workload, contenders: &[Contender], options: &Options) -> Row {
    let mut entrants = entrants(&workload, contenders, options.full);
    let mut running = contenders.to_vec();
    let mut steps = 0;
    for _ in 0..options.rounds {
        for entrant in entrants.iter_mut().filter(|entrant| running.contains(&entrant.contender)) {
            let Ok(command) = &entrant.command else { continue };
            match run(entrant.contender, command, &mut workload, &mut steps) {
                Ok(sample) => entrant.samples.push(sample),
                Err(why) => entrant.command = Err(why),
            }
        }
        running = finalists(&entrants);
    }
    let cell = |Entrant { contender, command, samples }| {
        (contender, command.map(|_| Sample::summary(samples)))
    };
    Row { workload, cells: entrants.into_iter().map(cell).collect() }
}

/// Those that run again: the default engine, C, and the compilers that may be the fastest, or the
/// interpreter if there is no compiler.
fn finalists(entrants: &[Entrant]) -> Vec<Contender> {
    let least_seconds = |peer| {
        let entrant = entrants.iter().find(|entrant| entrant.contender == Contender::Peer(peer))?;
        entrant.command.as_ref().ok()?;
        entrant.samples.iter().map(|sample| sample.seconds()).reduce(f64::min)
    };
    let mut peers = vec![Peer::C];
    match Peer::COMPILERS.into_iter().filter_map(least_seconds).reduce(f64::min) {
        Some(best) => {
            let is_close = |&peer: &Peer| least_seconds(peer).is_some_and(|s| s < OUTRUN * best);
            peers.extend(Peer::COMPILERS.into_iter().filter(is_close));
        }
        None => peers.push(Peer::Interpreter),
    }
    peers.into_iter().map(Contender::Peer).chain([AUTO]).collect()
}

fn lamc(arguments: &[&str], script: &Path) -> Vec<String> {
    [LAMC]
        .iter()
        .chain(arguments)
        .map(|word| word.to_string())
        .chain([script.display().to_string()])
        .collect()
}

/// `None` where the workload has no program in C.
fn command(
    contender: Contender,
    workload: &Workload,
    full: bool,
) -> Option<Result<Vec<String>, String>> {
    let (script, limit) = (&workload.path, REFERENCE_STEPS.to_string());
    let command = match contender {
        REFERENCE if !full => {
            lamc(&["run", "--json", "--engine", "reference", "--max-steps", &limit], script)
        }
        Contender::Engine(engine) => lamc(&["run", "--json", "--engine", engine], script),
        Contender::Counting => lamc(&["run", "--json", "--stats"], script),
        // Its closures keep whole environments alive, which on some of these takes over 10 GB.
        Contender::Peer(Peer::Interpreter) if workload.group == "other" => {
            return Some(Err("it is not tried".into()));
        }
        Contender::Peer(Peer::C) => return Some(Peer::C.build(workload.in_c.as_ref()?)),
        Contender::Peer(peer) => return Some(peer.build(script)),
    };
    Some(Ok(command))
}

/// Runs a command, and checks its answer. `steps` is the length of the run, once that is known.
///
/// A peer that fails is an `Err`. If lamc fails, no figure is worth having, so that is a panic.
fn run(contender: Contender, command: &[String], workload: &mut Workload, steps: &mut u64) -> Cell {
    let (mut sample, output) = measure(command);
    if let Contender::Peer(_) = contender {
        return match output.trim() {
            "" => Err("it ends without an answer".into()),
            answer if Some(answer) == workload.answer.as_deref() => Ok(sample),
            answer => Err(format!("it gives the wrong answer {answer:.40}")),
        };
    }
    let last_eval = |output: &str| -> Value {
        serde_json::from_str(output.lines().last().unwrap_or("null")).expect("JSON")
    };
    let eval = last_eval(&output);
    if let Some(calls) = eval["stats"]["calls"].as_object() {
        let rules = ["push", "grab", "restore"].map(|rule| &eval["stats"][rule]);
        *steps = calls.values().chain(rules).filter_map(Value::as_u64).sum();
    }
    if eval["outcome"] == "step-limit" {
        let native =
            lamc(&["run", "--json", "--max-steps", &REFERENCE_STEPS.to_string()], &workload.path);
        assert_eq!(eval["final"], last_eval(&measure(&native).1)["final"], "{}", workload.name);
        sample.time = Duration::mul_f64(sample.time, *steps as f64 / REFERENCE_STEPS as f64);
        return Ok(sample);
    }
    let answer = eval["value"]
        .as_str()
        .unwrap_or_else(|| panic!("{} does not stop on a datum", workload.name));
    let expected = workload.answer.get_or_insert_with(|| answer.into());
    assert_eq!(answer, *expected, "{} is wrong on {}", contender.name(), workload.name);
    Ok(sample)
}
