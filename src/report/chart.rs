//! Line charts as SVG, whose series differ in shape as well as in colour.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Serialize;

use crate::text::{printable, rounded};

/// Okabe and Ito's colours, which colour-blind readers tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const MARKERS: [&[Pixel]; 5] = [
    &[(4, 0), (3, 3), (0, 4), (-3, 3), (-4, 0), (-3, -3), (0, -4), (3, -3)],
    &[(0, -6), (6, 0), (0, 6), (-6, 0)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, 5), (5, -4), (-5, -4)],
];
const INK: RGBColor = RGBColor(28, 35, 45);
const MUTED: RGBColor = RGBColor(88, 98, 112);
const GRID: RGBColor = RGBColor(228, 231, 236);
const LINE_HEIGHT: i32 = 19;
const CHARACTER_WIDTH: i32 = 7;

type Pixel = (i32, i32);
type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(crate) struct Chart {
    /// The lines of the heading.
    pub(crate) title: Vec<String>,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    /// A named level to compare with, drawn dashed.
    pub(crate) reference: Option<(String, Vec<(f64, f64)>)>,
    /// A named value of `x`, past which the chart is shaded.
    pub(crate) threshold: Option<(String, f64)>,
}

pub(crate) struct Series {
    pub(crate) name: String,
    /// Chooses the colour and the marker.
    pub(crate) look: usize,
    pub(crate) points: Vec<Point>,
}

pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) interval: Option<(f64, f64)>,
    pub(crate) hollow: bool,
    pub(crate) tip: String,
}

/// A drawn chart, and where its points fell, for a page to show details on hover.
#[derive(Serialize)]
pub(crate) struct Drawing {
    pub(crate) svg: String,
    size: (u32, u32),
    spots: Vec<(Pixel, String)>,
}

#[derive(Clone)]
pub(crate) struct Axis {
    name: String,
    range: Range<f64>,
    scale: Scale,
    ticks: Vec<(f64, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Linear,
    Logarithmic,
    Named,
}

impl Axis {
    /// An axis that spans zero and these values.
    pub(crate) fn linear(name: &str, values: &[f64], label: impl Fn(f64) -> String) -> Self {
        let (low, high) = extremes(values.iter().chain(&[0.0]));
        let high = if high > low { high + 0.04 * (high - low) } else { 1.0 };
        let ticks = RangedCoordf64::from(low..high).key_points(7).into_iter();
        let ticks = ticks.map(|tick| (tick, label(tick))).collect();
        Self { name: name.to_owned(), range: low..high, scale: Scale::Linear, ticks }
    }

    /// An axis of powers of ten that spans those of the values that are above zero.
    pub(crate) fn logarithmic(name: &str, values: &[f64], label: impl Fn(f64) -> String) -> Self {
        let (low, high) = extremes(values.iter().filter(|&&value| value > 0.0));
        if low > high {
            return Self::linear(name, values, label);
        }
        let (low, high) = (low.log10().floor() as i32, high.log10().ceil() as i32);
        let high = high.max(low + 1);
        let powers = (low..=high).step_by(1 + (high - low) as usize / 7).map(|at| 10_f64.powi(at));
        let ticks = powers.map(|tick| (tick, label(tick))).collect();
        let range = 10_f64.powi(low)..10_f64.powi(high);
        Self { name: name.to_owned(), range, scale: Scale::Logarithmic, ticks }
    }

    /// An axis with these names at 0, 1, 2 and so on.
    pub(crate) fn named(name: &str, names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(at, name)| (at as f64, name.clone()));
        let ticks = ticks.step_by(names.len().div_ceil(8).max(1)).collect();
        let range = -0.5..names.len() as f64 - 0.5;
        Self { name: name.to_owned(), range, scale: Scale::Named, ticks }
    }

    fn label(&self, value: f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == value);
        tick.map_or_else(|| rounded(value), |(_, label)| printable(label).into_owned())
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.scale == Scale::Logarithmic { value.ln() } else { value };
        let (low, high) = (scaled(self.range.start), scaled(self.range.end));
        let share = (scaled(value.clamp(self.range.start, self.range.end)) - low) / (high - low);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(tick, _)| tick).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

impl Chart {
    pub(crate) fn draw(&self, size: (u32, u32)) -> Result<Drawing, crate::Error> {
        self.draw_all(size).map_err(crate::Error::page)
    }

    fn draw_all(&self, size: (u32, u32)) -> Drawn<Drawing> {
        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        canvas.fill(&WHITE)?;
        let top = self.draw_heading(&canvas)?;
        let spots = self.draw_plot(&canvas, top)?;
        canvas.present()?;
        drop(canvas);
        Ok(Drawing { svg, size, spots })
    }

    /// Draws the title and the legend, and returns the height that they take.
    fn draw_heading(&self, canvas: &Canvas) -> Drawn<i32> {
        let mut y = LINE_HEIGHT / 2 + 2;
        for (line, text) in self.title.iter().enumerate() {
            let bold = ("sans-serif", 17, FontStyle::Bold).into_font().color(&INK);
            write(canvas, text, if line == 0 { bold } else { small() }, (4, y))?;
            y += LINE_HEIGHT;
        }
        let series = self.series.iter().map(|series| (&series.name, Some(series.look)));
        let entries = series.chain(self.reference.iter().map(|(name, _)| (name, None)));
        let mut x = 4;
        for (name, look) in entries.filter(|(name, _)| !name.is_empty()) {
            let width = 36 + CHARACTER_WIDTH * name.chars().count() as i32;
            if x > 4 && x + width > canvas.dim_in_pixel().0 as i32 {
                (x, y) = (4, y + LINE_HEIGHT);
            }
            match look {
                Some(look) => mark(canvas, look, (x + 9, y), false)?,
                None => canvas.draw(&dashed(vec![(x, y), (x + 18, y)]))?,
            }
            write(canvas, name, small(), (x + 22, y))?;
            x += width;
        }
        Ok(if x > 4 { y + LINE_HEIGHT } else { y })
    }

    fn draw_plot(&self, canvas: &Canvas, top: i32) -> Drawn<Vec<(Pixel, String)>> {
        let mut plot = ChartBuilder::on(canvas)
            .margin_top(top)
            .margin_right(20)
            .x_label_area_size(42)
            .y_label_area_size(if self.y.name.is_empty() { 52 } else { 66 })
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let (across, down) = plot.plotting_area().get_pixel_range();
        if let Some((name, x)) = &self.threshold {
            let left = plot.backend_coord(&(*x, 0.0)).0;
            let shade = [(left, down.start), (across.end, down.end)];
            canvas.draw(&Rectangle::new(shade, GRID.mix(0.55).filled()))?;
            canvas.draw(&PathElement::new([(left, down.start), (left, down.end)], MUTED))?;
            let width = 6 * name.chars().count() as i32 + 12;
            let start = if left + width < across.end { left + 7 } else { left - width };
            write(canvas, name, small(), (start, down.end - 13))?;
        }
        plot.configure_mesh()
            .disable_x_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .axis_style(MUTED.mix(0.5))
            .label_style(small())
            .x_label_formatter(&|&x| self.x.label(x))
            .y_label_formatter(&|&y| self.y.label(y))
            .x_desc(printable(&self.x.name))
            .y_desc(printable(&self.y.name))
            .draw()?;
        let pixel = |x, y| plot.backend_coord(&(x, y));
        // Nothing lies between names, so there the series stand side by side, with no lines.
        let joined = self.x.scale != Scale::Named;
        if let Some((_, level)) = &self.reference {
            let line = |points: &[(f64, f64)]| points.iter().map(|&(x, y)| pixel(x, y)).collect();
            let step = |&(x, y): &(f64, f64)| line(&[(x - 0.4, y), (x + 0.4, y)]);
            let lines = if joined { vec![line(level)] } else { level.iter().map(step).collect() };
            lines.into_iter().try_for_each(|line| canvas.draw(&dashed(line)))?;
        }
        let mut spots = Vec::new();
        for (position, series) in self.series.iter().enumerate() {
            let aside = 0.6 * ((position as f64 + 0.5) / self.series.len() as f64 - 0.5);
            let pixel = |x, y| pixel(if joined { x } else { x + aside }, y);
            if joined {
                let line: Vec<_> = series.points.iter().map(|at| pixel(at.x, at.y)).collect();
                canvas.draw(&PathElement::new(line, colour(series.look).stroke_width(2)))?;
            }
            series.draw_points(canvas, pixel)?;
            spots.extend(series.points.iter().map(|at| (pixel(at.x, at.y), at.tip.clone())));
        }
        Ok(spots)
    }
}

impl Series {
    fn draw_points(&self, canvas: &Canvas, pixel: impl Fn(f64, f64) -> Pixel) -> Drawn<()> {
        let colour = colour(self.look);
        for point in &self.points {
            let at = pixel(point.x, point.y);
            if let Some((low, high)) = point.interval {
                let (x, low, high) = (at.0, pixel(point.x, low).1, pixel(point.x, high).1);
                let cap = |y| [(x, y), (x - 3, y), (x + 3, y), (x, y)];
                canvas.draw(&PathElement::new([cap(low), cap(high)].concat(), colour))?;
            }
            mark(canvas, self.look, at, point.hollow)?;
        }
        Ok(())
    }
}

fn mark(canvas: &Canvas, look: usize, (x, y): Pixel, hollow: bool) -> Drawn<()> {
    let colour = colour(look);
    let shape = MARKERS[look % MARKERS.len()];
    let outline: Vec<_> = shape.iter().chain(&shape[..2]).map(|at| (x + at.0, y + at.1)).collect();
    canvas.draw(&Polygon::new(outline.clone(), if hollow { WHITE } else { colour }))?;
    if hollow {
        canvas.draw(&PathElement::new(outline, colour.stroke_width(2)))?;
    }
    Ok(())
}

fn colour(look: usize) -> RGBColor {
    COLOURS[look % COLOURS.len()]
}

fn dashed(
    line: Vec<Pixel>,
) -> plotters::element::DashedPathElement<std::vec::IntoIter<Pixel>, i32> {
    plotters::element::DashedPathElement::new(line, 7, 4, MUTED.stroke_width(2))
}

fn small() -> TextStyle<'static> {
    ("sans-serif", 15).into_font().color(&MUTED)
}

fn write(canvas: &Canvas, text: &str, style: TextStyle, at: Pixel) -> Drawn<()> {
    canvas.draw_text(&printable(text), &style.pos(Pos::new(HPos::Left, VPos::Center)), at)
}

fn extremes<'a>(values: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    let finite = values.filter(|value| value.is_finite());
    finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &at| (low.min(at), high.max(at)))
}
