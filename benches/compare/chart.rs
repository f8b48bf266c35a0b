//! A bar for each workload: how many times faster lamc is than the fastest compiler.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Row;
use crate::peers::Peer;

const TITLE: &str = "Speed of lamc over the fastest of ocamlopt, Chez and GHC";

const WIDTH: u32 = 760;
const LEFT: u32 = 110;
const RIGHT: u32 = 130;
const TOP: u32 = 44;
const BOTTOM: u32 = 34;
const LINE: u32 = 22;

const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const GRID: RGBColor = RGBColor(0xdd, 0xdd, 0xdd);
const WIN: RGBColor = RGBColor(0x2a, 0x6f, 0xb0);
const LOSS: RGBColor = RGBColor(0xc2, 0x49, 0x2f);

/// Each heading, and the groups of workloads under it.
const SECTIONS: [(&str, &[&str]); 3] = [
    ("Large programs", &["large"]),
    ("Small loops", &["core", "other", "numerals"]),
    ("Other scripts", &["given"]),
];

enum Line<'a> {
    Heading(&'a str),
    Bar { workload: &'a str, peer: Peer, ratio: f64 },
}

pub(crate) fn draw(rows: &[Row]) -> String {
    let mut lines = Vec::new();
    for (heading, groups) in SECTIONS {
        let rows = rows.iter().filter(|row| groups.contains(&row.workload.group.as_str()));
        let mut bars: Vec<_> =
            rows.filter_map(|row| Some((&*row.workload.name, row.against_best()?))).collect();
        bars.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
        lines.extend(bars.first().map(|_| Line::Heading(heading)));
        lines.extend(bars.into_iter().map(|(workload, (peer, ratio))| Line::Bar {
            workload,
            peer,
            ratio,
        }));
    }
    let mut svg = String::new();
    draw_lines(&lines, &mut svg).expect("a string can be written");
    svg
}

/// The scale is logarithmic, and bars start at 1×, so a loss points the other way.
fn draw_lines(lines: &[Line<'_>], svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
    let exponents = lines.iter().filter_map(|line| match line {
        Line::Bar { ratio, .. } => Some(ratio.log2()),
        Line::Heading(_) => None,
    });
    let least = exponents.clone().fold(0.0, f64::min).floor();
    let most = exponents.fold(1.0, f64::max).ceil();
    let count = lines.len().max(1) as u32;

    let page =
        SVGBackend::with_string(svg, (WIDTH, TOP + count * LINE + BOTTOM)).into_drawing_area();
    page.fill(&WHITE)?;
    page.draw_text(TITLE, &font(19, FontStyle::Bold, HPos::Left), (LEFT as i32, 20))?;
    let mut chart = ChartBuilder::on(&page.margin(TOP, 0, LEFT, RIGHT))
        .x_label_area_size(BOTTOM)
        .build_cartesian_2d(least..most, f64::from(count)..0.0)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .x_labels((most - least) as usize + 1)
        .x_label_formatter(&|exponent| format!("{}×", exponent.exp2()))
        .label_style(font(15, FontStyle::Normal, HPos::Center))
        .max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(GRID)
        .draw()?;

    let plot = chart.plotting_area();
    plot.draw(&PathElement::new([(0.0, 0.0), (0.0, f64::from(count))], INK))?;
    for (top, line) in (0..).map(f64::from).zip(lines) {
        let write = |text: &str, exponent: f64, shift: i32, style: FontStyle, side: HPos| {
            let (x, y) = plot.map_coordinate(&(exponent, top + 0.5));
            page.draw_text(text, &font(15, style, side), (x + shift, y))
        };
        match *line {
            Line::Heading(text) => {
                write(text, least, 8 - LEFT as i32, FontStyle::Bold, HPos::Left)?
            }
            Line::Bar { workload, peer, ratio } => {
                let (end, colour) = (ratio.log2(), if ratio >= 1.0 { WIN } else { LOSS });
                plot.draw(&Rectangle::new(
                    [(0.0, top + 0.14), (end, top + 0.86)],
                    colour.filled(),
                ))?;
                write(workload, least, -8, FontStyle::Normal, HPos::Right)?;
                let figure = format!("{ratio:.1}× {}", peer.name());
                write(&figure, end.max(0.0), 6, FontStyle::Normal, HPos::Left)?;
            }
        }
    }
    Ok(page.present()?)
}

fn font(size: u32, style: FontStyle, side: HPos) -> TextStyle<'static> {
    ("sans-serif", size, style).into_font().color(&INK).pos(Pos::new(side, VPos::Center))
}
