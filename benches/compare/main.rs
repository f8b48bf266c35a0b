//! lamc's engines against rival systems, as whole processes. `docs/performance.md` has the method.

mod chart;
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
const REFERENCE_STEPS: u64 = 40_000_000;

#[derive(Parser)]
#[command(name = "cargo bench --bench compare --")]
struct Options {
    /// More scripts. The last Eval of each must stop on a numeral
    scripts: Vec<PathBuf>,
    /// Run only these workloads, and the scripts given
    #[arg(long, value_delimiter = ',', value_name = "NAMES", num_args = 0..=1)]
    only: Option<Vec<String>>,
    /// How often each compiled contender runs; an interpreter runs once beside them
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Run the reference engine to the end, and do not estimate its time from a part of the run
    #[arg(long)]
    full: bool,
    /// Where to draw the chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    /// Passed by Cargo
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contender {
    Engine(&'static str),
    /// The default engine with `--stats`.
    Counting,
    Peer(Peer),
}

const AUTO: Contender = Contender::Engine("auto");
const REFERENCE: Contender = Contender::Engine("reference");

impl Contender {
    fn all() -> impl Iterator<Item = Self> {
        let ours =
            [AUTO, Self::Counting, Self::Engine("native"), Self::Engine("bytecode"), REFERENCE];
        ours.into_iter().chain(Peer::ALL.map(Self::Peer))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Engine(name) => name,
            Self::Counting => "auto --stats",
            Self::Peer(peer) => peer.name(),
        }
    }

    fn is_interpreter(self) -> bool {
        matches!(self, Self::Engine("bytecode" | "reference") | Self::Peer(Peer::Interpreter))
    }
}

struct Workload {
    name: String,
    group: String,
    path: PathBuf,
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
    let options = Options::parse();
    let mut contenders: Vec<_> = Contender::all().collect();
    contenders.retain(|contender| match contender {
        Contender::Peer(peer) if !peer.is_installed() => {
            println!("{} is missing. Debian's packages: {}", peer.name(), peer.packages());
            false
        }
        _ => true,
    });
    let rows: Vec<_> = workloads(&options)
        .into_iter()
        .map(|workload| race(workload, &contenders, &options))
        .collect();
    report::print(&rows, &contenders, options.full);
    if options.only.is_none() {
        scaling::print(options.rounds);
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
        Workload { name: name.into(), group: group.into(), path, answer: Some(answer.into()) }
    });
    let given = options.scripts.iter().map(|path| {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Workload { name, group: "given".into(), path: path.clone(), answer: None }
    });
    own.filter(|workload| options.only.as_ref().is_none_or(|only| only.contains(&workload.name)))
        .chain(given)
        .collect()
}

/// Builds the peers, and only then runs everything, round by round.
fn race(mut workload: Workload, contenders: &[Contender], options: &Options) -> Row {
    eprintln!("{}", workload.name);
    let commands: Vec<_> =
        contenders.iter().map(|&contender| command(contender, &workload, options.full)).collect();
    let is_built = |peer| {
        contenders
            .iter()
            .zip(&commands)
            .any(|(c, command)| *c == Contender::Peer(peer) && command.is_ok())
    };
    let has_compiler = Peer::COMPILERS.into_iter().any(is_built);
    let mut samples = vec![Vec::new(); contenders.len()];
    let mut steps = 0;
    for round in 0..options.rounds {
        for ((&contender, command), samples) in contenders.iter().zip(&commands).zip(&mut samples) {
            let is_only_peer = matches!(contender, Contender::Peer(_)) && !has_compiler;
            let Ok(command) = command else { continue };
            if round == 0 || !contender.is_interpreter() || is_only_peer {
                samples.push(run(contender, command, &mut workload, &mut steps));
            }
        }
    }
    let cells = commands
        .into_iter()
        .zip(samples)
        .map(|(command, samples)| command.map(|_| Sample::summary(samples)));
    Row { workload, cells: contenders.iter().copied().zip(cells).collect() }
}

fn lamc(arguments: &[&str], script: &Path) -> Vec<String> {
    [LAMC]
        .iter()
        .chain(arguments)
        .map(|word| word.to_string())
        .chain([script.display().to_string()])
        .collect()
}

fn command(contender: Contender, workload: &Workload, full: bool) -> Result<Vec<String>, String> {
    let (script, limit) = (&workload.path, REFERENCE_STEPS.to_string());
    Ok(match contender {
        REFERENCE if !full => {
            lamc(&["run", "--json", "--engine", "reference", "--max-steps", &limit], script)
        }
        Contender::Engine(engine) => lamc(&["run", "--json", "--engine", engine], script),
        Contender::Counting => lamc(&["run", "--json", "--stats"], script),
        // Its closures keep whole environments alive, which on some of these takes over 10 GB.
        Contender::Peer(Peer::Interpreter) if workload.group == "other" => {
            return Err("it is not tried".into());
        }
        Contender::Peer(peer) => {
            peer.build(script, &Path::new(SCRATCH).join("peers").join(&workload.name))?
        }
    })
}

/// Runs a command, and checks its answer. `steps` is the length of the run, once that is known.
fn run(
    contender: Contender,
    command: &[String],
    workload: &mut Workload,
    steps: &mut u64,
) -> Sample {
    let (mut sample, output) = measure(command);
    let last_eval = |output: &str| -> Value {
        serde_json::from_str(output.lines().last().unwrap_or("null")).expect("JSON")
    };
    let answer = if let Contender::Peer(_) = contender {
        output.trim().to_owned()
    } else {
        let eval = last_eval(&output);
        if let Some(calls) = eval["stats"]["calls"].as_object() {
            let rules = ["push", "grab", "restore"].map(|rule| &eval["stats"][rule]);
            *steps = calls.values().chain(rules).filter_map(Value::as_u64).sum();
        }
        if eval["outcome"] == "step-limit" {
            let native = lamc(
                &["run", "--json", "--max-steps", &REFERENCE_STEPS.to_string()],
                &workload.path,
            );
            assert_eq!(eval["final"], last_eval(&measure(&native).1)["final"], "{}", workload.name);
            sample.time = Duration::mul_f64(sample.time, *steps as f64 / REFERENCE_STEPS as f64);
            return sample;
        }
        eval["value"]
            .as_str()
            .unwrap_or_else(|| panic!("{} does not stop on a datum", workload.name))
            .to_owned()
    };
    let expected = workload.answer.get_or_insert_with(|| answer.clone());
    assert_eq!(answer, *expected, "{} is wrong on {}", contender.name(), workload.name);
    sample
}
