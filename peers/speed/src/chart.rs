//! The README's chart: each contender's speed on each shape, with Theta's as 1.

use minwise::Backend;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Outcome;
use crate::shapes::{Row, backends};

const WIDTH: i32 = 860;
const LEFT: i32 = 250;
const TOP: i32 = 84;
const BAR: i32 = 12;
/// Longer bars are cut off here, and still carry their figure.
const LONGEST: f64 = 12.0;

type Time = Box<dyn Fn(&Row) -> Option<f64>>;

struct Series {
    name: String,
    colour: RGBColor,
    time: Time,
}

fn series() -> Vec<Series> {
    let shown = [Backend::Avx512, Backend::Avx2, Backend::Neon];
    let ours = backends().into_iter().enumerate().filter(|(_, backend)| shown.contains(backend));
    let blues = [RGBColor(8, 81, 156), RGBColor(107, 174, 214)];
    let mut all = Vec::from_iter(ours.zip(blues).map(|((at, backend), colour)| Series {
        name: format!("minwise, {backend}"),
        colour,
        time: Box::new(move |row| Some(row.ours[at])),
    }));
    for (name, colour, at) in
        [("XXH3 loop", RGBColor(230, 159, 0), 1), ("finch", RGBColor(150, 150, 150), 0)]
    {
        let time = Box::new(move |row: &Row| row.others.map(|others| others[at]));
        all.push(Series { name: name.into(), colour, time });
    }
    all
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    name.map_or(std::env::consts::ARCH, |name| name.1).to_owned()
}

pub fn draw(rows: &[Row]) -> Outcome {
    let series = series();
    let pitch = BAR * (series.len() as i32 + 1);
    let bottom = TOP + pitch * rows.len() as i32;
    let path = peers::in_repository("docs/img/speed.svg");
    let canvas = SVGBackend::new(&path, (WIDTH as u32, bottom as u32 + 20)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let write = |text: &str, size: u32, side: HPos, at: (i32, i32)| {
        let style = TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center));
        canvas.draw_text(text, &style, at)
    };
    let x =
        |speed: f64| LEFT + (speed.min(LONGEST) / LONGEST * f64::from(WIDTH - LEFT - 60)) as i32;

    let title = format!("Speed, with DataSketches Theta as 1. k = 1024, one thread, {}", cpu());
    write(&title, 20, HPos::Left, (16, 22))?;
    for (at, one) in (0..).zip(&series) {
        let left = LEFT + 150 * at;
        canvas.draw(&Rectangle::new([(left, 48), (left + BAR, 60)], one.colour.filled()))?;
        write(&one.name, 16, HPos::Left, (left + 18, 54))?;
    }
    for (row, top) in rows.iter().zip((TOP..).step_by(pitch as usize)) {
        write(&row.work, 16, HPos::Right, (LEFT - 10, top + (pitch - BAR) / 2))?;
        for (one, y) in series.iter().zip((top..).step_by(BAR as usize)) {
            let Some(speed) = (one.time)(row).map(|time| row.theta / time) else { continue };
            canvas
                .draw(&Rectangle::new([(LEFT, y), (x(speed), y + BAR - 1)], one.colour.filled()))?;
            write(&format!("{speed:.1}×"), 13, HPos::Left, (x(speed.max(1.0)) + 4, y + BAR / 2))?;
        }
    }
    canvas.draw(&PathElement::new([(x(1.0), TOP - 6), (x(1.0), bottom - 6)], BLACK))?;
    write("Theta", 14, HPos::Center, (x(1.0), bottom + 4))?;
    Ok(canvas.present()?)
}
