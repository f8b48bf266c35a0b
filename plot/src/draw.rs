//! The SVG: a heading, and a panel for each witness over one axis of steps.
//!
//! A few guesses are drawn one by one: a dot, a level line while it stands, and an upright one for
//! the backtrack to the next. Many are drawn as one line, with the backtracks in a panel of their
//! own. The background is opaque, so that the picture reads the same on a dark page.

use lamc_vm::Datum;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::axis::{Axis, Scale};
use crate::label;
use crate::measure::Measure;
use crate::trail::{Column, Trail};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plot<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// The most guesses that are drawn one by one.
const FEW: u64 = 100;

const WIDTH: u32 = 760;
const MARGIN: i32 = 16;
const HEADING: u32 = 84;
/// The heights of a panel that stands alone, of one among several, and of that of the backtracks.
const TALL: u32 = 290;
const SHORT: u32 = 170;
const LOW: u32 = 120;
/// The height of the labels of the steps.
const FOOT: u32 = 46;

const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const FAINT: RGBColor = RGBColor(0x5f, 0x5f, 0x5f);
const GRID: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);
const GUESS: RGBColor = RGBColor(0x2a, 0x6f, 0xb0);
const BACKTRACK: RGBColor = RGBColor(0xe0, 0x82, 0x14);
const WITNESS: RGBColor = RGBColor(0x00, 0x7a, 0x5a);

/// What a picture says besides the guesses.
#[derive(Clone, Debug, Default)]
pub struct Caption {
    /// What was sought.
    pub title: String,
    /// Those of the whole run.
    pub steps: u64,
    /// A datum for each witness, if the run has found them.
    pub witness: Option<Vec<Datum>>,
    /// Whether those are known to be right.
    pub is_certified: bool,
    /// The name of each witness, where they have names.
    pub names: Vec<String>,
    /// A few words on how the search ended.
    pub ending: String,
}

struct Panel<'a> {
    name: String,
    scale: Scale,
    columns: &'a [Column],
    colour: RGBColor,
    height: u32,
    witness: Option<&'a Datum>,
}

impl Trail {
    /// The picture, as SVG. Its size does not grow with the guesses.
    pub fn draw(&self, caption: &Caption) -> String {
        let mut svg = String::new();
        self.draw_into(&mut svg, caption).expect("a string can be written");
        svg
    }

    fn draw_into(&self, svg: &mut String, caption: &Caption) -> Drawn {
        let panels = self.panels(caption);
        let height = HEADING + panels.iter().map(|panel| panel.height).sum::<u32>() + FOOT + 8;
        let page = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        self.draw_heading(&page, caption)?;

        let end = caption.steps.max(1) as f64;
        let widest = panels.iter().map(|panel| panel.scale.axis.label_width()).max();
        let gutter = 14 + 7 * widest.unwrap_or(0).max(3) as u32;
        let mut rest = page.margin(HEADING, 0, MARGIN, 3 * MARGIN);
        for (index, panel) in panels.iter().enumerate() {
            let foot = if index + 1 == panels.len() { FOOT } else { 0 };
            let area;
            (area, rest) = rest.split_vertically(panel.height + foot);
            let plot = panel.draw_frame(&area, end, gutter, foot)?;
            if self.guesses <= FEW {
                panel.draw_each(&plot, end)?;
            } else {
                panel.draw_outline(&plot, end)?;
            }
            panel.draw_witness(&plot, end, self.guesses > FEW)?;
        }
        page.present()
    }

    fn panels<'a>(&'a self, caption: &'a Caption) -> Vec<Panel<'a>> {
        let names = Some(&caption.names).filter(|names| names.len() == self.witnesses);
        let witness = caption.witness.as_ref();
        let lanes = self.lanes.iter().enumerate().map(|(index, lane)| Panel {
            name: match names {
                Some(names) => format!("guess at {}", label::text(&names[index], 40)),
                None if self.witnesses == 1 => "guess".into(),
                None => format!("guess at witness {} of {}", index + 1, self.witnesses),
            },
            scale: Scale::of(lane),
            columns: &lane.series.columns,
            colour: GUESS,
            height: if self.witnesses == 1 { TALL } else { SHORT },
            witness: witness.and_then(|it| it.get(index)).filter(|it| lane.ends_with(it)),
        });
        let backtracks = (self.guesses > FEW || self.lanes.is_empty()).then(|| Panel {
            name: "backtracks so far".into(),
            scale: Scale {
                measure: Measure::Value,
                axis: Axis::linear(0.0..self.guesses.max(1) as f64).padded(),
                remark: "",
            },
            columns: &self.backtracks.columns,
            colour: BACKTRACK,
            height: LOW,
            witness: None,
        });
        lanes.chain(backtracks).collect()
    }

    fn draw_heading(&self, page: &Area<'_>, caption: &Caption) -> Drawn {
        let title = font(15.0, INK).font.style(FontStyle::Bold).color(&INK);
        page.draw_text(&label::text(&caption.title, 72), &title, (MARGIN, 14))?;
        let summary = format!(
            "{} and {} in {}: {}",
            label::counted(self.guesses, "guess", "guesses"),
            label::counted(self.guesses.saturating_sub(1), "backtrack", "backtracks"),
            label::counted(caption.steps, "step", "steps"),
            caption.ending,
        );
        page.draw_text(&label::text(&summary, 115), &font(12.0, FAINT), (MARGIN, 38))?;

        let (y, style) = (68, font(12.0, INK).pos(Pos::new(HPos::Left, VPos::Center)));
        let key = |x: i32, name: &str| page.draw_text(name, &style, (x + 12, y)).map(|()| x);
        page.draw(&Circle::new((key(MARGIN + 5, "guess")?, y), 4, GUESS.filled()))?;
        let x = key(MARGIN + 80, "backtrack")?;
        page.draw(&PathElement::new([(x, y - 7), (x, y + 7)], BACKTRACK.stroke_width(2)))?;
        if caption.witness.is_some() {
            let name = if caption.is_certified { "witness" } else { "answer" };
            page.draw(&ring((key(MARGIN + 184, name)?, y)))?;
        }
        Ok(())
    }
}

impl Panel<'_> {
    fn draw_frame<'a>(&self, area: &Area<'a>, end: f64, gutter: u32, foot: u32) -> Drawn<Plot<'a>> {
        let name = format!("{}{}", self.name, self.scale.remark);
        area.draw_text(&name, &font(12.0, FAINT), (gutter as i32, 8))?;
        let mut chart = ChartBuilder::on(area)
            .margin_top(26)
            .y_label_area_size(gutter)
            .x_label_area_size(foot)
            .build_cartesian_2d(Axis::linear(0.0..end), self.scale.axis.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(GRID)
            .axis_style(FAINT)
            .label_style(font(11.0, INK))
            .x_desc("step")
            .axis_desc_style(font(12.0, FAINT))
            .draw()?;
        Ok(chart.plotting_area().clone())
    }

    fn point(&self, column: &Column) -> (f64, f64) {
        (column.step as f64, column.last[self.scale.measure])
    }

    fn draw_each(&self, plot: &Plot<'_>, end: f64) -> Drawn {
        let points: Vec<_> = self.columns.iter().map(|column| self.point(column)).collect();
        for (index, &(step, height)) in points.iter().enumerate() {
            let next = points.get(index + 1);
            let fall = (next.map_or(end, |next| next.0), height);
            plot.draw(&PathElement::new([(step, height), fall], GUESS.stroke_width(2)))?;
            if let Some(&next) = next {
                // The line may be too short to show, so each also has a mark on the axis.
                let mark = PathElement::new([(0, 0), (0, -7)], BACKTRACK.stroke_width(2));
                plot.draw(&(EmptyElement::at((next.0, plot.get_y_range().start)) + mark))?;
                plot.draw(&PathElement::new([fall, next], BACKTRACK.stroke_width(2)))?;
            }
        }
        let radius = if points.len() <= 40 { 4 } else { 2 };
        points.into_iter().try_for_each(|at| plot.draw(&Circle::new(at, radius, GUESS.filled())))
    }

    fn draw_outline(&self, plot: &Plot<'_>, end: f64) -> Drawn {
        let (mut points, mut level) = (Vec::new(), None);
        for Column { step, first, last, least, greatest } in self.columns {
            let heights = [first, least, greatest, last].map(|it| it[self.scale.measure]);
            points.extend(level.into_iter().chain(heights).map(|height| (*step as f64, height)));
            level = Some(last[self.scale.measure]);
        }
        points.extend(level.map(|height| (end, height)));
        points.dedup_by_key(|point| plot.map_coordinate(point));
        plot.draw(&PathElement::new(points, self.colour.stroke_width(2)))
    }

    /// Marks the last guess. Its label goes to the side that has room, and in a crowd on a plate.
    fn draw_witness(&self, plot: &Plot<'_>, end: f64, is_crowded: bool) -> Drawn {
        let (Some(witness), Some(last)) = (self.witness, self.columns.last()) else {
            return Ok(());
        };
        let at = self.point(last);
        let text = match self.scale.measure {
            Measure::Offset => {
                let sign = if at.1 < 0.0 { '-' } else { '+' };
                format!("the first guess {sign} {}", label::number(at.1.abs()))
            }
            _ => label::datum(witness),
        };
        let (side, sign) = if at.0 > end / 2.0 { (HPos::Right, -1) } else { (HPos::Left, 1) };
        if is_crowded {
            let corners = [(-4 * sign, -8), (sign * (9 * text.chars().count() as i32 + 5), -26)];
            plot.draw(&(EmptyElement::at(at) + Rectangle::new(corners, WHITE.filled())))?;
        }
        let style = font(13.0, WITNESS).font.style(FontStyle::Bold).color(&WITNESS);
        let name = Text::new(text, (0, -8), style.pos(Pos::new(side, VPos::Bottom)));
        plot.draw(&(EmptyElement::at(at) + ring((0, 0)) + name))
    }
}

fn ring(centre: (i32, i32)) -> Circle<(i32, i32), i32> {
    Circle::new(centre, 7, WITNESS.stroke_width(3))
}

fn font(pixels: f64, colour: RGBColor) -> TextStyle<'static> {
    // The backend divides each size by this.
    ("sans-serif", pixels * 1.24).into_font().color(&colour)
}
