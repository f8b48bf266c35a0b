//! The results, as Markdown tables.

use crate::measure::Sample;
use crate::peers::Peer;
use crate::{AUTO, BYTECODE, Contender, REFERENCE, Row, Workload};

/// The heading of a column of ratios, and how a row gives its ratio.
type Column = (&'static str, fn(&Row) -> Option<f64>);

const RATIOS: [Column; 6] = [
    ("against it", |row| Some(row.against_best()?.1)),
    ("against the OCaml interpreter", |row| row.ratio(Peer::Interpreter, AUTO)),
    ("the same, with `--stats`", |row| row.ratio(Peer::Interpreter, Contender::Counting)),
    ("the same, `bytecode`", |row| row.ratio(Peer::Interpreter, BYTECODE)),
    ("the same, `reference`", |row| row.ratio(Peer::Interpreter, REFERENCE)),
    ("C against lamc", |row| row.ratio(Peer::C, AUTO).map(f64::recip)),
];

impl Row {
    pub(crate) fn sample(&self, contender: Contender) -> Option<Sample> {
        self.cells.iter().find(|cell| cell.0 == contender)?.1.clone().ok()
    }

    /// The fastest of the compilers, and how many times faster lamc is.
    pub(crate) fn against_best(&self) -> Option<(Peer, f64)> {
        let ratios =
            Peer::COMPILERS.into_iter().filter_map(|peer| Some((peer, self.ratio(peer, AUTO)?)));
        ratios.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn ratio(&self, peer: Peer, ours: Contender) -> Option<f64> {
        Some(self.sample(Contender::Peer(peer))?.seconds() / self.sample(ours)?.seconds())
    }
}

pub(crate) fn table(title: &str, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
    println!(
        "\n### {title}\n\n| {} |\n| --- |{}",
        header.join(" | "),
        " ---: |".repeat(header.len() - 1)
    );
    rows.into_iter().for_each(|row| println!("| {} |", row.join(" | ")));
}

pub(crate) fn print(rows: &[Row], contenders: &[Contender], full: bool) {
    let cells = |title, contenders: &[Contender], show: &dyn Fn(Contender, Sample) -> String| {
        let header: Vec<_> =
            ["workload"].into_iter().chain(contenders.iter().map(|c| c.name())).collect();
        let line = |row: &Row| {
            let cell = |&contender: &Contender| {
                row.sample(contender).map_or("–".into(), |sample| show(contender, sample))
            };
            [row.workload.name.clone()].into_iter().chain(contenders.iter().map(cell)).collect()
        };
        table(title, &header, rows.iter().map(line));
    };
    let is_partial = |contender| contender == REFERENCE && !full;
    print_ratios(rows);
    cells("Seconds", contenders, &|contender, sample| match is_partial(contender) {
        true => format!("≈{:.1}", sample.seconds()),
        false => format!("{:.2}", sample.seconds()),
    });
    let whole: Vec<_> =
        contenders.iter().copied().filter(|&contender| !is_partial(contender)).collect();
    cells("Peak memory, MB", &whole, &|_, sample| format!("{:.0}", sample.megabytes()));
    println!();
    for row in rows {
        for (contender, why) in
            row.cells.iter().filter_map(|(contender, cell)| Some((contender, cell.as_ref().err()?)))
        {
            print_absence(*contender, &row.workload, why);
        }
    }
}

pub(crate) fn print_absence(contender: Contender, workload: &Workload, why: &str) {
    println!("- No {} for {}: {why}.", contender.name(), workload.name);
}

fn print_ratios(rows: &[Row]) {
    let show = |ratio: Option<f64>| match ratio {
        Some(ratio) if ratio < 2.0 => format!("{ratio:.2}×"),
        Some(ratio) => format!("{ratio:.1}×"),
        None => "–".into(),
    };
    let mut lines = Vec::new();
    for group in rows.chunk_by(|a, b| a.workload.group == b.workload.group) {
        for row in group {
            let best = row.against_best().map_or("–", |(peer, _)| peer.name());
            let ratios = RATIOS.map(|(_, ratio)| show(ratio(row)));
            lines.push([vec![row.workload.name.clone(), best.into()], ratios.into()].concat());
        }
        if group.len() > 1 {
            let mean = |(_, ratio): Column| {
                let logarithms: Vec<_> = group.iter().filter_map(ratio).map(f64::ln).collect();
                (!logarithms.is_empty())
                    .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
            };
            let title = format!("**geometric mean, {}**", group[0].workload.group);
            let means = RATIOS.map(|column| format!("**{}**", show(mean(column))));
            lines.push([vec![title, String::new()], means.into()].concat());
        }
    }
    let header = [&["workload", "fastest compiler"][..], &RATIOS.map(|column| column.0)].concat();
    table("How many times faster lamc is", &header, lines);
}
