//! A bar for each workload: how many times faster lamc is than the fastest compiler.

use std::fmt::Write;

use crate::Row;
use crate::peers::Peer;

const LEFT: f64 = 110.0;
const WIDTH: f64 = 520.0;
const TOP: f64 = 48.0;
const ROW: f64 = 22.0;

/// Each heading, and the groups of workloads under it.
const SECTIONS: [(&str, &[&str]); 3] = [
    ("Large programs", &["large"]),
    ("Small loops", &["core", "other", "numerals"]),
    ("Other scripts", &["given"]),
];

/// The name, the fastest compiler and the ratio of each workload in some groups, the best first.
fn bars<'a>(rows: &'a [Row], groups: &[&str]) -> Vec<(&'a String, (Peer, f64))> {
    let rows = rows.iter().filter(|row| groups.contains(&row.workload.group.as_str()));
    let mut bars: Vec<_> =
        rows.filter_map(|row| Some((&row.workload.name, row.against_best()?))).collect();
    bars.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
    bars
}

pub(crate) fn draw(rows: &[Row]) -> String {
    let (mut headings, mut placed, mut bottom) = (Vec::new(), Vec::new(), TOP);
    for (heading, groups) in SECTIONS {
        for (index, bar) in bars(rows, groups).into_iter().enumerate() {
            if index == 0 {
                headings.push((bottom, heading));
                bottom += ROW;
            }
            placed.push((bottom, bar));
            bottom += ROW;
        }
    }
    // The scale is logarithmic, and bars start at 1×, so a loss points the other way.
    let exponents = || placed.iter().map(|(_, (_, (_, ratio)))| ratio.log2());
    let (least, most) =
        (exponents().fold(0.0, f64::min).floor(), exponents().fold(1.0, f64::max).ceil());
    let x = |exponent: f64| LEFT + WIDTH * (exponent - least) / (most - least);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{:.0}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="{LEFT}" y="26" font-size="15" font-weight="bold">Speed of lamc over the fastest of ocamlopt, Chez and GHC</text>
"##,
        bottom + 34.0
    );
    for exponent in least as i32..=most as i32 {
        let (at, stroke) = (x(exponent.into()), if exponent == 0 { "#222" } else { "#ddd" });
        let _ =
            writeln!(svg, r#"<path d="M{at:.0} {:.0}V{bottom:.0}" stroke="{stroke}"/>"#, TOP - 4.0);
        let _ = writeln!(
            svg,
            r#"<text x="{at:.0}" y="{:.0}" text-anchor="middle">{}×</text>"#,
            bottom + 18.0,
            2_f64.powi(exponent)
        );
    }
    for (y, heading) in headings {
        let _ =
            writeln!(svg, r#"<text x="8" y="{:.0}" font-weight="bold">{heading}</text>"#, y + 14.0);
    }
    for (y, (name, (peer, ratio))) in placed {
        let (start, end) = (x(0.0).min(x(ratio.log2())), x(0.0).max(x(ratio.log2())));
        let (name, colour) = (
            name.replace('&', "&amp;").replace('<', "&lt;"),
            if ratio >= 1.0 { "#2a6fb0" } else { "#c2492f" },
        );
        let _ = writeln!(
            svg,
            r#"<text x="{:.0}" y="{:.0}" text-anchor="end">{name}</text>"#,
            LEFT - 8.0,
            y + 12.0
        );
        let _ = writeln!(
            svg,
            r#"<rect x="{start:.0}" y="{y:.0}" width="{:.0}" height="16" fill="{colour}"/>"#,
            end - start
        );
        let _ = writeln!(
            svg,
            r#"<text x="{:.0}" y="{:.0}">{ratio:.1}× {}</text>"#,
            end + 6.0,
            y + 12.0,
            peer.name()
        );
    }
    svg + "</svg>\n"
}
