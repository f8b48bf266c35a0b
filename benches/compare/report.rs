//! The results, as Markdown tables.

use crate::measure::Sample;
use crate::peers::Peer;
use crate::{AUTO, Contender, REFERENCE, Row};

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

    fn ratios(&self) -> [Option<f64>; 3] {
        let best = self.against_best().map(|(_, ratio)| ratio);
        [
            best,
            self.ratio(Peer::Interpreter, AUTO),
            self.ratio(Peer::Interpreter, Contender::Counting),
        ]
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
        true => format!("≈{:.0}", sample.seconds()),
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
            println!("- No {} for {}: {why}.", contender.name(), row.workload.name);
        }
    }
}

fn print_ratios(rows: &[Row]) {
    let show = |ratio: Option<f64>| ratio.map_or("–".into(), |ratio| format!("{ratio:.1}×"));
    let mut lines = Vec::new();
    for group in rows.chunk_by(|a, b| a.workload.group == b.workload.group) {
        for row in group {
            let best = row.against_best().map_or("–", |(peer, _)| peer.name());
            lines.push(
                [vec![row.workload.name.clone(), best.into()], row.ratios().map(show).into()]
                    .concat(),
            );
        }
        if group.len() > 1 {
            let mean = |column: usize| {
                let logarithms: Vec<_> =
                    group.iter().filter_map(|row| row.ratios()[column]).map(f64::ln).collect();
                (!logarithms.is_empty())
                    .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
            };
            let title = format!("**geometric mean, {}**", group[0].workload.group);
            let means = [0, 1, 2].map(|column| format!("**{}**", show(mean(column))));
            lines.push([vec![title, String::new()], means.into()].concat());
        }
    }
    let header = [
        "workload",
        "fastest compiler",
        "against it",
        "against the OCaml interpreter",
        "the same, with `--stats`",
    ];
    table("How many times faster lamc is", &header, lines);
}
