//! A bar for each workload: how many times faster lamc is than the fastest compiler.

use std::fmt::Write;

use crate::Row;

const LEFT: f64 = 110.0;
const WIDTH: f64 = 520.0;
const TOP: f64 = 48.0;
const ROW: f64 = 22.0;

pub(crate) fn draw(rows: &[Row]) -> String {
    let mut bars: Vec<_> =
        rows.iter().filter_map(|row| Some((&row.workload.name, row.against_best()?))).collect();
    bars.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
    // The scale is logarithmic, and bars start at 1×, so a loss points the other way.
    let exponents = || bars.iter().map(|(_, (_, ratio))| ratio.log2());
    let (least, most) =
        (exponents().fold(0.0, f64::min).floor(), exponents().fold(1.0, f64::max).ceil());
    let x = |exponent: f64| LEFT + WIDTH * (exponent - least) / (most - least);
    let bottom = TOP + ROW * bars.len() as f64;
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
    for (index, (name, (peer, ratio))) in bars.iter().enumerate() {
        let (y, start, end) =
            (TOP + ROW * index as f64, x(0.0).min(x(ratio.log2())), x(0.0).max(x(ratio.log2())));
        let (name, colour) = (
            name.replace('&', "&amp;").replace('<', "&lt;"),
            if *ratio >= 1.0 { "#2a6fb0" } else { "#c2492f" },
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
