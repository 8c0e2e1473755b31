//! Draws a [`Figure`] as SVG. The legend has a strip of its own, so it never hides the data.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Span;
use super::figure::{Figure, Mark, Panel, Point, Series};

/// Sizes in pixels.
const WIDTH: u32 = 990;
const SINGLE_PANEL_WIDTH: u32 = 640;
const LEGEND_ROW: i32 = 22;
const SWATCH: i32 = 22;
/// A generous width of one character of the legend.
const CHARACTER: i32 = 7;
const BOX_WIDTH: i32 = 8;

const FONT: &str = "sans-serif";
const GREY: RGBColor = RGBColor(150, 150, 150);
const GRID: RGBColor = RGBColor(232, 232, 232);
/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const PALETTE: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plot<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Span, Span>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

struct LegendEntry<'a> {
    label: &'a str,
    colour: RGBColor,
    corner: (i32, i32),
}

impl Figure {
    pub(super) fn to_svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("drawing into memory cannot fail");
        svg
    }

    fn draw(&self, svg: &mut String) -> Drawn {
        let width = if self.columns == 1 { SINGLE_PANEL_WIDTH } else { WIDTH };
        let panel_height = [440, 360, 300][self.columns.min(3) - 1];
        let rows = self.panels.len().div_ceil(self.columns);
        let legend = self.legend(width as i32);
        let strip = legend.last().map_or(0, |entry| entry.corner.1 + LEGEND_ROW / 2) as u32;
        let size = (width, strip + panel_height * rows as u32);
        let root = SVGBackend::with_string(svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (top, grid) = root.split_vertically(strip);
        legend.iter().try_for_each(|entry| entry.draw(&top))?;
        for (panel, area) in self.panels.iter().zip(grid.split_evenly((rows, self.columns))) {
            panel.draw(&area, &legend)?;
        }
        root.present()
    }

    /// One entry for each label, in rows of at most `width`.
    fn legend(&self, width: i32) -> Vec<LegendEntry<'_>> {
        let mut entries: Vec<LegendEntry<'_>> = Vec::new();
        let mut colours = PALETTE.into_iter();
        let (mut x, mut y) = (SWATCH, LEGEND_ROW);
        for Series { label, mark, .. } in self.series() {
            if entries.iter().any(|entry| entry.label == label) {
                continue;
            }
            let length = 2 * SWATCH + CHARACTER * label.chars().count() as i32;
            if x + length > width {
                (x, y) = (SWATCH, y + LEGEND_ROW);
            }
            let colour = match mark {
                Mark::Guide => GREY,
                _ => colours.next().expect("no figure has more series than colours"),
            };
            entries.push(LegendEntry { label, colour, corner: (x, y) });
            x += length;
        }
        entries
    }
}

impl LegendEntry<'_> {
    fn draw(&self, area: &Area<'_>) -> Drawn {
        let (x, y) = self.corner;
        area.draw(&PathElement::new([(x, y), (x + SWATCH, y)], self.colour.stroke_width(4)))?;
        let style = TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Left, VPos::Center));
        area.draw_text(self.label, &style, (x + SWATCH + CHARACTER, y))
    }
}

impl Panel {
    fn draw(&self, area: &Area<'_>, legend: &[LegendEntry<'_>]) -> Drawn {
        let x = self.x.span(self.series.iter().flat_map(|s| &s.points).map(|point| point.x));
        let y = self.y.span(self.series.iter().flat_map(Series::heights));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 17))
            .margin(8)
            .x_label_area_size(42)
            .y_label_area_size(66)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .bold_line_style(GRID)
            .label_style((FONT, 14))
            .axis_desc_style((FONT, 15))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;
        let boxes = self.series.iter().filter(|series| series.mark == Mark::Boxes).count() as i32;
        // Boxes at the same x stand side by side.
        let mut shifts = (0..).map(|index| (2 * index + 1 - boxes) * (BOX_WIDTH + 2) / 2);
        for series in &self.series {
            let entry = legend.iter().find(|entry| entry.label == series.label);
            let colour = entry.expect("the legend has every label").colour;
            if series.mark == Mark::Boxes {
                let shift = shifts.next().unwrap_or(0);
                let draw = |point| draw_box(chart.plotting_area(), point, shift, colour);
                series.points.iter().try_for_each(draw)?;
            } else {
                draw_line(chart.plotting_area(), series, colour)?;
            }
        }
        Ok(())
    }
}

fn draw_line(plot: &Plot<'_>, series: &Series, colour: RGBColor) -> Drawn {
    /// A longer line is a trajectory that crosses itself, and would be a blot if drawn thick.
    const MAX_POINTS_OF_THICK_LINE: usize = 500;
    let points = &series.points;
    let edge = |side: usize| points.iter().filter_map(move |p| Some((p.x, p.spread?[side])));
    let band: Vec<_> = edge(1).chain(edge(2).rev()).collect();
    if !band.is_empty() {
        plot.draw(&Polygon::new(band, colour.mix(0.15)))?;
    }
    let thin = series.mark == Mark::Guide || points.len() > MAX_POINTS_OF_THICK_LINE;
    let path: Vec<_> = points.iter().map(|point| (point.x, point.y)).collect();
    if series.mark != Mark::Points {
        plot.draw(&PathElement::new(path.clone(), colour.stroke_width(if thin { 1 } else { 2 })))?;
    }
    if matches!(series.mark, Mark::Dots | Mark::Points) {
        path.into_iter().try_for_each(|at| plot.draw(&Circle::new(at, 3, colour.filled())))?;
    }
    Ok(())
}

fn draw_box(plot: &Plot<'_>, point: &Point, shift: i32, colour: RGBColor) -> Drawn {
    let centre = (point.x, point.y);
    let offset = |y: f64| plot.map_coordinate(&(point.x, y)).1 - plot.map_coordinate(&centre).1;
    let [least, lower, upper, greatest] = point.spread.unwrap_or([point.y; 4]).map(offset);
    let (left, right) = (shift - BOX_WIDTH / 2, shift + BOX_WIDTH / 2);
    plot.draw(
        &(EmptyElement::at(centre)
            + PathElement::new([(shift, least), (shift, greatest)], colour)
            + Rectangle::new([(left, upper), (right, lower)], colour.mix(0.45).filled())
            + PathElement::new([(left, 0), (right, 0)], colour.stroke_width(3))),
    )
}
