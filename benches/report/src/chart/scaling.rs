//! Throughput against the number of threads.

use super::{Area, GRID, font};
use crate::tables::distinct;
use crate::{CONTROL, Result, Results, Row, US};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// Draws throughput against the number of threads, with a panel for each kind in the sweep.
pub fn scaling(results: &Results, path: &Path) -> Result<()> {
    let kinds = distinct(results.table("sweep").map(|row| row.parts()[2]));
    if kinds.is_empty() {
        return Err("there is no row of the sweep to chart".into());
    }
    let names = results.table("sweep").flat_map(|row| &row.entries);
    let mut names = distinct(names.map(|entry| entry.name.as_str()));
    names.retain(|&name| name != CONTROL);
    let lines = kinds.len().div_ceil(2);
    let area = SVGBackend::new(path, (1300, 50 + 340 * lines as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let title = format!(
        "Median millions of messages a second. {}.",
        results.machine()
    );
    area.draw_text(&title, &font(22, HPos::Left), (12, 22))?;
    let areas = area.margin(50, 0, 0, 0).split_evenly((lines, 2));
    for (kind, area) in kinds.into_iter().zip(&areas) {
        let rows = results.table("sweep").filter(|row| row.parts()[2] == kind);
        curves(area, kind, &rows.collect::<Vec<_>>(), &names)?;
    }
    Ok(area.present()?)
}

/// The palette is darkened, since its palest colours vanish on white.
fn colour(index: usize) -> RGBColor {
    let (red, green, blue) = Palette99::pick(index).rgb();
    RGBColor(red / 5 * 4, green / 5 * 4, blue / 5 * 4)
}

/// A curve for each contender. Its place in `names` gives it the same colour in every panel.
fn curves(area: &Area<'_>, kind: &str, rows: &[&Row], names: &[&str]) -> Result<()> {
    let (plot, legend) = area.split_horizontally(490);
    let entries = || rows.iter().flat_map(|row| &row.entries);
    let top = entries()
        .map(|entry| 1e3 / entry.median())
        .fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(&plot)
        .caption(kind, ("sans-serif", 20))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(45)
        .build_cartesian_2d(0..(rows.len() - 1).max(1), 0.0..top * 1.05)?;
    let threads = |&index: &usize| {
        let topic = rows.get(index).map_or("", |row| row.parts()[1]);
        topic.trim_end_matches("-threads").to_owned()
    };
    (chart.configure_mesh())
        .bold_line_style(GRID)
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_labels(rows.len() + 1)
        .x_label_formatter(&threads)
        .x_desc("threads")
        .draw()?;
    let mut y = 40;
    for (index, &name) in names.iter().enumerate() {
        let Some(entry) = entries().find(|entry| entry.name == name) else {
            continue;
        };
        let style = match name {
            US => BLACK.stroke_width(4),
            _ => colour(index).stroke_width(2),
        };
        let point = |(x, row): (usize, &&Row)| Some((x, 1e3 / row.entry(name)?.median()));
        let points = rows.iter().enumerate().filter_map(point);
        chart.draw_series(LineSeries::new(points, style).point_size(2))?;
        let note = if entry.counted { "" } else { " (not counted)" };
        legend.draw(&PathElement::new([(0, y), (20, y)], style))?;
        legend.draw_text(&format!("{name}{note}"), &font(15, HPos::Left), (26, y))?;
        y += 20;
    }
    Ok(())
}
