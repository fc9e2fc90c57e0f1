//! A few rows in plain words, each against the crate that its reader is likely to use.

use super::{Area, GRID, LOSS, PAGE, WIN, font};
use crate::ratio::Ratio;
use crate::{Result, Results, Row};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// Each well-known peer, what it is for, and its rows with their words. The choice includes losses.
const GROUPS: [(&str, &str, &[[&str; 2]]); 4] = [
    (
        "tokio",
        "tasks",
        &[
            [
                "everyday/ping-pong/async-mpsc",
                "a String goes back and forth",
            ],
            [
                "everyday/fan-in-32/async-mpsc",
                "100 tasks send Strings to one",
            ],
            ["everyday/actor/async-mpsc", "64 clients ask an actor"],
            ["floods/stream/async-mpsc", "four tasks stream u64s to one"],
            [
                "one-to-many/100-tasks/broadcast",
                "broadcast a u64 to 100 tasks",
            ],
        ],
    ),
    (
        "crossbeam",
        "threads",
        &[
            [
                "floods/stream/blocking-mpsc",
                "four threads stream u64s to one",
            ],
            [
                "everyday/select-256/blocking-mpsc",
                "select! over three channels",
            ],
            [
                "everyday/idle-pool/blocking-mpmc",
                "one job for 200 idle threads",
            ],
        ],
    ),
    (
        "flume",
        "threads",
        &[
            [
                "everyday/busy-pool/blocking-mpmc",
                "short jobs for eight threads",
            ],
            [
                "everyday/short-lived-32/blocking-mpsc",
                "make a channel, use it once",
            ],
            [
                "everyday/receiver-cpu-20us/blocking-mpsc",
                "CPU time under light traffic",
            ],
        ],
    ),
    (
        "rtrb",
        "a ring between two threads",
        &[
            ["floods/tight-loop/raw-spsc", "stream u64s, 1,024 slots"],
            ["guards/capacity-100/raw-spsc", "stream u64s, 100 slots"],
        ],
    ),
];

const LINE: i32 = 26;
/// Where the labels end, where a ratio of 1 lies, and the width of a doubling.
const LABELS: i32 = 250;
const EVEN: i32 = 380;
const DOUBLING: f64 = 56.0;
/// Where the two columns of words begin.
const VERDICT: i32 = 594;
const FASTEST: i32 = 704;

/// Draws a bar for each chosen row that the results have.
pub fn headline(results: &Results, path: &Path) -> Result<()> {
    let mut groups = Vec::new();
    for (peer, purpose, rows) in GROUPS {
        let bar = |&[name, words]: &[&'static str; 2]| {
            let row = results.row(name)?;
            Some((words, row, row.against(peer)?))
        };
        let bars: Vec<_> = rows.iter().filter_map(bar).collect();
        if !bars.is_empty() {
            groups.push((format!("Against {peer}, for {purpose}"), bars));
        }
    }
    if groups.is_empty() {
        return Err("the results have none of this chart's rows".into());
    }
    let lines: i32 = groups.iter().map(|(_, bars)| 1 + bars.len() as i32).sum();
    let (top, bottom) = (72, 72 + LINE * lines);
    let area = SVGBackend::new(path, (PAGE, bottom as u32 + 58)).into_drawing_area();
    area.fill(&WHITE)?;
    let title = "slipring beside the crate that you use";
    area.draw_text(title, &font(24, HPos::Left), (10, 22))?;
    for (ratio, label) in [
        (0.25, "4x worse"),
        (0.5, "2x"),
        (1.0, "even"),
        (2.0, "2x"),
        (4.0, "4x"),
        (8.0, "8x better"),
    ] {
        area.draw(&PathElement::new(
            [(x(ratio), top), (x(ratio), bottom)],
            GRID,
        ))?;
        area.draw_text(label, &font(15, HPos::Center), (x(ratio), top - 12))?;
    }
    area.draw(&PathElement::new([(EVEN, top), (EVEN, bottom)], BLACK))?;
    area.draw_text("slipring is", &font(15, HPos::Left), (VERDICT, top - 12))?;
    area.draw_text(
        "the fastest peer",
        &font(15, HPos::Left),
        (FASTEST, top - 12),
    )?;
    let mut y = top + LINE / 2;
    for (heading, bars) in &groups {
        let bold = ("sans-serif", 16, FontStyle::Bold).into_font();
        let bold = TextStyle::from(bold).pos(font(16, HPos::Left).pos);
        area.draw_text(heading, &bold, (10, y + 2))?;
        y += LINE;
        for (words, row, ratio) in bars {
            area.draw_text(words, &font(16, HPos::Right), (LABELS, y))?;
            bar(&area, y, row, ratio)?;
            y += LINE;
        }
    }
    diamond(&area, (16, bottom + 20))?;
    let mark = "slipring against the fastest peer of all. Left of \"even\", that peer wins. Bars stop at the scale's ends.";
    area.draw_text(mark, &font(15, HPos::Left), (28, bottom + 20))?;
    let note = format!(
        "Medians, on {}. A ? marks a figure that noise left rough.",
        results.machine()
    );
    area.draw_text(&note, &font(15, HPos::Left), (10, bottom + 42))?;
    Ok(area.present()?)
}

/// The scale is logarithmic, so a loss is as long as a win of its size. It runs from 1/4 to 8.
fn x(ratio: f64) -> i32 {
    EVEN + (ratio.log2().clamp(-2.0, 3.0) * DOUBLING) as i32
}

fn bar(area: &Area<'_>, y: i32, row: &Row, ratio: &Ratio<'_>) -> Result<()> {
    let ratio = ratio.spread.median;
    let colour = if ratio < 1.0 { LOSS } else { WIN };
    area.draw(&Rectangle::new(
        [(EVEN, y - 8), (x(ratio), y + 8)],
        colour.filled(),
    ))?;
    let mut verdict = match ratio {
        ..0.95 => format!("{:.1}x worse", 1.0 / ratio),
        1.05.. => format!("{ratio:.1}x better"),
        _ => "even".into(),
    };
    if row.is_unsettled() {
        verdict += " ?";
    }
    area.draw_text(&verdict, &font(16, HPos::Left), (VERDICT, y))?;
    if let Some(best) = row.against_best() {
        diamond(area, (x(best.spread.median), y))?;
        area.draw_text(&best.peer.name, &font(16, HPos::Left), (FASTEST, y))?;
    }
    Ok(())
}

fn diamond(area: &Area<'_>, (x, y): (i32, i32)) -> Result<()> {
    let corners = [(x - 6, y), (x, y - 6), (x + 6, y), (x, y + 6)];
    Ok(area.draw(&Polygon::new(corners, BLACK))?)
}
