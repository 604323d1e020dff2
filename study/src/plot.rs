//! Line plots, as SVG files in docs/img.

use std::ops::Range;

use plotters::prelude::*;

use crate::Result;

/// One line. Each point is x, y, and half the height of its error bar, or 0 for none.
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64, f64)>,
}

/// A plot whose x axis is logarithmic, with a tick at each power of two.
pub struct Plot<'a> {
    pub title: &'a str,
    pub x_label: &'a str,
    pub y_label: &'a str,
    pub y_range: Range<f64>,
    pub series: &'a [Series],
}

/// Okabe and Ito's palette, which suits colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

impl Plot<'_> {
    /// Writes docs/img/`name`, if the study was given `--write`.
    pub fn publish(&self, name: &str) -> Result {
        if !peers::writes() {
            return Ok(());
        }
        std::fs::create_dir_all(peers::in_repository("docs/img"))?;
        let path = peers::in_repository("docs/img").join(name);
        let area = SVGBackend::new(&path, (860, 400)).into_drawing_area();
        area.fill(&WHITE)?;
        let (left, legend) = area.split_horizontally(640);
        let xs = || self.series.iter().flat_map(|line| &line.points).map(|point| point.0);
        let x_range = xs().fold(f64::MAX, f64::min) / 1.2..xs().fold(0.0, f64::max) * 1.2;
        let mut chart = ChartBuilder::on(&left)
            .caption(self.title, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(x_range.log_scale().base(2.0), self.y_range.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(20)
            .x_label_formatter(&|x| format!("{x:.0}"))
            .label_style(("sans-serif", 14))
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .draw()?;
        for (at, (line, colour)) in self.series.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let path = line.points.iter().map(|&(x, y, _)| (x, y));
            chart.draw_series(LineSeries::new(path, colour.stroke_width(2)))?;
            chart.draw_series(line.points.iter().map(|&(x, y, bar)| {
                ErrorBar::new_vertical(x, y - bar, y, y + bar, colour.filled(), 6)
            }))?;
            let height = 60 + 24 * at as i32;
            legend.draw(&PathElement::new([(0, height), (20, height)], colour.stroke_width(3)))?;
            legend.draw(&Text::new(line.name.as_str(), (26, height - 6), ("sans-serif", 15)))?;
        }
        Ok(area.present()?)
    }
}
