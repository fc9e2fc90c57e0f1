//! Latency against the rate of messages.

use super::{Area, GRID, LOSS, PAGE, WIN, font};
use crate::{Entry, Result, Results, Row, US};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// Each panel's kind, its title, and its best-known peer.
const PANELS: [[&str; 3]; 4] = [
    ["raw-spsc", "A ring for two threads (spsc)", "rtrb"],
    ["raw-mpmc", "A ring that threads share (mpmc)", "ArrayQueue"],
    ["blocking-mpsc", "A channel for threads (mpsc)", "crossbeam"],
    ["async-mpsc", "A channel for tasks (mpsc)", "tokio"],
];

/// Both axes are logarithmic, and are drawn in powers of ten.
const RATES: [&str; 5] = ["10,000", "100,000", "1 million", "10 million", ""];
const LEAST_RATE: f64 = 4.0;
const TIMES: [&str; 5] = ["10 ns", "100 ns", "1 µs", "10 µs", "100 µs"];
const LEAST_TIME: f64 = 1.0;
/// A panel's plot, in pixels.
const LEFT: i32 = 66;
const TOP: i32 = 56;
const WIDTH: i32 = 336;
const HEIGHT: i32 = 180;

/// Draws the median latency of small messages, with a panel for each of four kinds.
pub fn latency(results: &Results, path: &Path) -> Result<()> {
    let mut panels = Vec::new();
    for [kind, title, peer] in PANELS {
        let is_drawn = |row: &&Row| row.parts()[2] == kind && row.parts()[1].ends_with("-8-bytes");
        let mut rows: Vec<_> = results.table("latency").filter(is_drawn).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.gap));
        if !rows.is_empty() {
            panels.push((title, peer, rows));
        }
    }
    if panels.is_empty() {
        return Err("there is no latency row to chart".into());
    }
    let lines = panels.len().div_ceil(2);
    let bottom = 44 + 290 * lines as i32;
    let area = SVGBackend::new(path, (PAGE, bottom as u32 + 50)).into_drawing_area();
    area.fill(&WHITE)?;
    let title = "How long a message takes to arrive: lower is better";
    area.draw_text(title, &font(24, HPos::Left), (10, 22))?;
    let areas = area.margin(44, 50, 0, 0).split_evenly((lines, 2));
    for ((title, peer, rows), area) in panels.iter().zip(&areas) {
        panel(area, title, peer, rows)?;
    }
    let behind = "A cross marks a rate that the crate cannot keep up with.";
    area.draw_text(behind, &font(15, HPos::Left), (10, bottom + 12))?;
    let note = format!(
        "Medians for a u64 at a steady rate, from one core to another, on {}.",
        results.machine()
    );
    area.draw_text(&note, &font(15, HPos::Left), (10, bottom + 34))?;
    Ok(area.present()?)
}

fn x(rate: f64) -> i32 {
    let share = (rate.log10() - LEAST_RATE) / (RATES.len() - 1) as f64;
    LEFT + (share.clamp(0.0, 1.0) * f64::from(WIDTH)) as i32
}

fn y(nanos: f64) -> i32 {
    let share = (nanos.log10() - LEAST_TIME) / (TIMES.len() - 1) as f64;
    TOP + HEIGHT - (share.clamp(0.0, 1.0) * f64::from(HEIGHT)) as i32
}

fn panel(area: &Area<'_>, title: &str, peer: &str, rows: &[&Row]) -> Result<()> {
    area.draw_text(title, &font(19, HPos::Left), (LEFT, 14))?;
    for (power, label) in (0..).zip(RATES) {
        let x = x(10_f64.powf(LEAST_RATE + f64::from(power)));
        area.draw(&PathElement::new([(x, TOP), (x, TOP + HEIGHT)], GRID))?;
        area.draw_text(label, &font(15, HPos::Center), (x, TOP + HEIGHT + 13))?;
    }
    for (power, label) in (0..).zip(TIMES) {
        let y = y(10_f64.powf(LEAST_TIME + f64::from(power)));
        area.draw(&PathElement::new([(LEFT, y), (LEFT + WIDTH, y)], GRID))?;
        area.draw_text(label, &font(15, HPos::Right), (LEFT - 6, y))?;
    }
    let below = (LEFT + WIDTH / 2, TOP + HEIGHT + 32);
    area.draw_text("messages a second", &font(15, HPos::Center), below)?;

    let named = |name| Vec::from_iter(rows.iter().map(|row| row.entry(name)));
    let curves = [
        (
            "fastest peer",
            BLACK.stroke_width(1),
            Vec::from_iter(rows.iter().map(|row| fastest(row))),
        ),
        (peer, LOSS.stroke_width(2), named(peer)),
        (US, WIN.stroke_width(4), named(US)),
    ];
    for (place, (name, style, entries)) in (0..3).rev().zip(curves) {
        let left = LEFT + [0, 100, 224][place];
        area.draw(&PathElement::new([(left, 38), (left + 18, 38)], style))?;
        area.draw_text(name, &font(15, HPos::Left), (left + 23, 38))?;
        // The crosses of the three curves lie one below another.
        curve(area, rows, &entries, style, TOP + 7 + 12 * place as i32)?;
    }
    Ok(())
}

/// The counted peer with the least latency, whatever CPU time it takes.
fn fastest(row: &Row) -> Option<&Entry> {
    let rank = |peer: &&Entry| (!peer.keeps_up(), peer.median().to_bits());
    row.peers().filter(|peer| peer.counted).min_by_key(rank)
}

/// A line through the rates that a contender keeps up with, and a cross at each other rate.
fn curve(
    area: &Area<'_>,
    rows: &[&Row],
    entries: &[Option<&Entry>],
    style: ShapeStyle,
    crosses: i32,
) -> Result<()> {
    let mut last = None;
    for (row, entry) in rows.iter().zip(entries) {
        let (Some(gap), Some(entry)) = (row.gap, entry) else {
            continue;
        };
        let point = (x(1e9 / gap as f64), y(entry.median()));
        if !entry.keeps_up() {
            area.draw(&Cross::new((point.0, crosses), 4, style.stroke_width(2)))?;
            last = None;
            continue;
        }
        if let Some(last) = last {
            area.draw(&PathElement::new([last, point], style))?;
        }
        area.draw(&Circle::new(
            point,
            2 + style.stroke_width / 2,
            style.filled(),
        ))?;
        last = Some(point);
    }
    Ok(())
}
