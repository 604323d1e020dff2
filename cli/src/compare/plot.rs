//! A clustered heat map of similarities, as SVG.

use std::fmt::Write as _;
use std::io::{self, Write};

use kodama::{Method, Step};

use crate::message::printable;

/// The most sets in a plot: 4 million cells, and about 40 MB if no two neighbours are alike.
pub const MAX_SETS: usize = 2000;

/// The side of a cell, and the size of a name, in the picture's units.
const CELL: f64 = 14.0;
const FONT: f64 = 11.0;
/// A longer name is cut in the margin, and whole in its tooltip.
const LONGEST_NAME: usize = 60;
/// The picture asks for no more pixels than this across. Zooming shows the rest.
const WIDEST: f64 = 1600.0;
/// Up to this many sets, each cell has a tooltip with its value.
const TOOLTIPS: usize = 64;

const SHADES: usize = 50;
/// From similarity 0 to 1. Each is darker than the last, so the scale survives in grey.
const RAMP: [[f64; 3]; 5] = [
    [252.0, 251.0, 232.0],
    [178.0, 223.0, 182.0],
    [70.0, 176.0, 192.0],
    [38.0, 98.0, 168.0],
    [12.0, 28.0, 86.0],
];
const UNKNOWN: &str = "#c9a9a6";
/// Rows overlap a little, since a viewer that rounds their edges may leave a gap between two.
const SEAMLESS: &str = "shape-rendering=\"crispEdges\" stroke-width=\"1.02\"";

/// `cells` is the square of Jaccard similarities, by rows; NaN is unknown. There is at least one set.
pub fn write(out: &mut dyn Write, names: &[&str], cells: &[f32]) -> io::Result<()> {
    let sets = names.len();
    let steps = cluster(sets, cells);
    let order = leaves(sets, &steps);
    let labels = Vec::from_iter(order.iter().map(|&at| label(names[at])));

    // The tree and the legend grow with the map, so that they show when it is scaled down.
    let side = CELL * sets as f64;
    let unit = (side / 700.0).max(1.0);
    let (margin, tree, legend) = (12.0 * unit, 110.0 * unit, 56.0 * unit);
    let named = 8.0 + labels.iter().map(|it| width_of(it)).fold(0.0, f64::max);
    let width = 2.0 * margin + (tree + side + named).max(330.0 * unit);
    let height = 2.0 * margin + legend + side + named;
    let scale = (WIDEST / width).min(1.5);
    writeln!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"{FONT}\">\n\
         <title>Jaccard similarity of {sets} sets</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
        width * scale,
        height * scale,
    )?;
    writeln!(out, "<g transform=\"translate({margin:.1} {margin:.1}) scale({unit:.3})\">")?;
    write_legend(out, cells.iter().any(|it| it.is_nan()))?;
    writeln!(
        out,
        "</g>\n<g transform=\"translate({:.1} {:.1})\">",
        margin + tree,
        margin + legend
    )?;
    write_tree(out, &order, &steps, tree - 4.0 * unit, unit)?;
    write_cells(out, names, &order, cells)?;
    for (at, (label, &set)) in labels.iter().zip(&order).enumerate() {
        let (along, past) = (CELL * at as f64 + 0.5 * CELL + 0.35 * FONT, side + 5.0);
        let (text, whole) = (escaped(label), escaped(&printable(names[set])));
        writeln!(
            out,
            "<g><title>{whole}</title><text x=\"{past}\" y=\"{along:.1}\">{text}</text>\
             <text transform=\"translate({along:.1} {past}) rotate(-90)\" \
             text-anchor=\"end\">{text}</text></g>"
        )?;
    }
    writeln!(out, "</g>\n</svg>")
}

/// Average linkage on 1 − similarity. An unknown pair counts as having nothing in common.
fn cluster(sets: usize, cells: &[f32]) -> Vec<Step<f32>> {
    let pairs = (0..sets).flat_map(|a| &cells[a * sets + a + 1..(a + 1) * sets]);
    let mut distances = Vec::from_iter(pairs.map(|it| if it.is_nan() { 1.0 } else { 1.0 - it }));
    kodama::linkage(&mut distances, sets, Method::Average).steps().to_vec()
}

/// The sets from top to bottom. Step `i` makes the cluster `sets + i`.
fn leaves(sets: usize, steps: &[Step<f32>]) -> Vec<usize> {
    let (mut order, mut waiting) = (Vec::new(), vec![2 * sets - 2]);
    while let Some(cluster) = waiting.pop() {
        match cluster.checked_sub(sets) {
            Some(step) => waiting.extend([steps[step].cluster2, steps[step].cluster1]),
            None => order.push(cluster),
        }
    }
    order
}

/// Left of the map. A branch joins further out the less its two sides share.
fn write_tree(
    out: &mut dyn Write,
    order: &[usize],
    steps: &[Step<f32>],
    depth: f64,
    unit: f64,
) -> io::Result<()> {
    let leaf = -3.0 * unit;
    let mut nodes = vec![(leaf, 0.0); order.len()];
    for (at, &set) in order.iter().enumerate() {
        nodes[set].1 = CELL * (at as f64 + 0.5);
    }
    write!(
        out,
        "<path fill=\"none\" stroke=\"#444\" stroke-width=\"{:.1}\" d=\"",
        unit.min(0.25 * CELL)
    )?;
    for step in steps {
        let ((x1, y1), (x2, y2)) = (nodes[step.cluster1], nodes[step.cluster2]);
        let x = leaf - depth * f64::from(step.dissimilarity);
        write!(out, "M{x1:.1} {y1:.1}H{x:.1}V{y2:.1}H{x2:.1}")?;
        nodes.push((x, 0.5 * (y1 + y2)));
    }
    writeln!(out, "\"/>")
}

/// A path for each shade of each row, in which a run of like cells is one stroke.
fn write_cells(
    out: &mut dyn Write,
    names: &[&str],
    order: &[usize],
    cells: &[f32],
) -> io::Result<()> {
    let sets = order.len();
    let colours = Vec::from_iter((0..=SHADES).map(colour).chain([UNKNOWN.to_owned()]));
    let mut paths = vec![String::new(); colours.len()];
    writeln!(out, "<g transform=\"scale({CELL})\" fill=\"none\" {SEAMLESS}>")?;
    for (y, &a) in order.iter().enumerate() {
        let row = Vec::from_iter(order.iter().map(|&b| shade(cells[a * sets + b])));
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            write!(paths[run[0]], "M{x} {y}.5h{}", run.len()).map_err(io::Error::other)?;
            x += run.len();
        }
        for (path, colour) in paths.iter_mut().zip(&colours).filter(|it| !it.0.is_empty()) {
            writeln!(out, "<path stroke=\"{colour}\" d=\"{path}\"/>")?;
            path.clear();
        }
        for (x, &b) in order.iter().enumerate().filter(|_| sets <= TOOLTIPS) {
            let value = cells[a * sets + b];
            let value = if value.is_nan() { "unknown".into() } else { format!("{value:.4}") };
            let [a, b] = [a, b].map(|set| escaped(&printable(names[set])));
            writeln!(
                out,
                "<rect x=\"{x}\" y=\"{y}\" width=\"1\" height=\"1\" pointer-events=\"all\">\
                 <title>{a} and {b}: {value}</title></rect>"
            )?;
        }
    }
    writeln!(
        out,
        "<rect width=\"{sets}\" height=\"{sets}\" stroke=\"#999\" stroke-width=\"0.05\"/></g>"
    )
}

fn write_legend(out: &mut dyn Write, has_unknown: bool) -> io::Result<()> {
    writeln!(out, "<text y=\"10\" font-weight=\"bold\">Jaccard similarity</text>")?;
    writeln!(out, "<g shape-rendering=\"crispEdges\">")?;
    for shade in 0..=SHADES {
        let (x, fill) = (4 * shade, colour(shade));
        writeln!(out, "<rect x=\"{x}\" y=\"16\" width=\"4\" height=\"12\" fill=\"{fill}\"/>")?;
    }
    writeln!(out, "</g>")?;
    for value in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let x = 2.0 + 4.0 * SHADES as f64 * value;
        writeln!(out, "<text x=\"{x}\" y=\"41\" text-anchor=\"middle\">{value}</text>")?;
    }
    if has_unknown {
        writeln!(out, "<rect x=\"230\" y=\"16\" width=\"12\" height=\"12\" fill=\"{UNKNOWN}\"/>")?;
        writeln!(out, "<text x=\"247\" y=\"26\">unknown</text>")?;
    }
    Ok(())
}

/// From 0 to [`SHADES`], or one more for an unknown similarity.
fn shade(similarity: f32) -> usize {
    if similarity.is_nan() { SHADES + 1 } else { (similarity * SHADES as f32).round() as usize }
}

fn colour(shade: usize) -> String {
    let along = (shade * (RAMP.len() - 1)) as f64 / SHADES as f64;
    let from = (along as usize).min(RAMP.len() - 2);
    let mix =
        |at: usize| RAMP[from][at] + (RAMP[from + 1][at] - RAMP[from][at]) * (along - from as f64);
    let [red, green, blue] = [0, 1, 2].map(|at| mix(at).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Paths differ at their ends and headers at their starts, so a long name loses its middle.
fn label(name: &str) -> String {
    let name = Vec::from_iter(printable(name).chars());
    if name.len() <= LONGEST_NAME {
        return String::from_iter(name);
    }
    let half = LONGEST_NAME / 2;
    String::from_iter(name[..half].iter().chain(&['…']).chain(&name[name.len() - half..]))
}

/// An upper estimate, since the viewer chooses the font.
fn width_of(label: &str) -> f64 {
    let ems = |c| match c {
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{1100}'.. => 1.05,
        'A'..='Z' | '&' | '#' | '<' | '>' | '=' | '+' | '~' | '\u{80}'.. => 0.8,
        _ => 0.64,
    };
    FONT * label.chars().map(ems).sum::<f64>()
}

/// Printable text as the content of an element. XML has no way to hold U+FFFE and U+FFFF.
fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('\u{FFFE}', "\\u{fffe}").replace('\u{FFFF}', "\\u{ffff}")
}
