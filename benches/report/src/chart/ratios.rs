//! Every everyday row and flood, against its best peer.

use super::{Area, GRID, LOSS, WIN, font};
use crate::ratio::{Ratio, Spread};
use crate::{Result, Results, Row};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::ops::Range;
use std::path::Path;

/// Draws the everyday rows beside the floods, each as its ratio to the best peer.
pub fn ratios(results: &Results, path: &Path) -> Result<()> {
    let bars = |table| -> Vec<_> {
        let rows = results.table(table);
        rows.filter_map(|row| Some((row, row.against_best()?)))
            .collect()
    };
    let mut panels = vec![
        ("Everyday use", bars("everyday")),
        ("Floods", bars("floods")),
    ];
    panels.retain(|(_, bars)| !bars.is_empty());
    let lines = panels.iter().map(|(_, bars)| bars.len() as i32).max();
    let lines = lines.ok_or("there is no everyday or flood ratio to chart")?;

    // Both panels have one scale. Beyond 16 times either way, a bar is cut short.
    let spreads = || {
        panels
            .iter()
            .flat_map(|(_, bars)| bars)
            .map(|(_, ratio)| ratio.spread)
    };
    let low = spreads().map(|spread| spread.least).fold(0.5, f64::min);
    let high = spreads().map(|spread| spread.most).fold(2.0, f64::max);
    let powers = (low.log2().floor() as i32).max(-4)..(high.log2().ceil() as i32).min(4);

    let size = (PANEL * panels.len() as i32, 140 + LINE * lines);
    let area = SVGBackend::new(path, (size.0 as u32, size.1 as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    area.draw_text(
        "slipring against the best peer in each row: right of 1x is better",
        &font(24, HPos::Left),
        (12, 22),
    )?;
    let legend = format!(
        "Bar: median. Line: least to greatest round. Both stop at the scale's ends. ?: unsettled. {}.",
        results.machine()
    );
    area.draw_text(&legend, &font(16, HPos::Left), (12, 48))?;
    let areas = area.margin(70, 0, 0, 0).split_evenly((1, panels.len()));
    for ((title, bars), area) in panels.iter().zip(&areas) {
        panel(area, title, bars, &powers)?;
    }
    Ok(area.present()?)
}

/// The width of a panel of ratios, the height of its lines, and where its bars may lie.
const PANEL: i32 = 760;
const LINE: i32 = 22;
const PLOT: Range<i32> = 320..590;

/// A bar for each row, on a scale that runs between two powers of 2.
fn panel(
    area: &Area<'_>,
    title: &str,
    bars: &[(&Row, Ratio<'_>)],
    powers: &Range<i32>,
) -> Result<()> {
    let x = |ratio: f64| {
        let share = (ratio.log2() - f64::from(powers.start)) / powers.len() as f64;
        PLOT.start + (share.clamp(0.0, 1.0) * PLOT.len() as f64) as i32
    };
    let (top, bottom) = (30, 30 + LINE * bars.len() as i32);
    area.draw_text(title, &font(20, HPos::Center), (x(1.0), 12))?;
    for power in powers.start..=powers.end {
        let tick = x(2_f64.powi(power));
        let colour = if power == 0 { BLACK } else { GRID };
        area.draw(&PathElement::new([(tick, top), (tick, bottom)], colour))?;
        let label = match power {
            0.. => format!("{}x", 1 << power),
            _ => format!("1/{}", 1 << -power),
        };
        area.draw_text(&label, &font(14, HPos::Center), (tick, bottom + 12))?;
    }
    for (index, (row, ratio)) in (0..).zip(bars) {
        let (y, [_, topic, kind]) = (top + LINE * index + LINE / 2, row.parts());
        let Spread {
            least,
            median,
            most,
            ..
        } = ratio.spread;
        let colour = if median < 1.0 { LOSS } else { WIN };
        area.draw_text(
            &format!("{topic}, {kind}"),
            &font(15, HPos::Right),
            (PLOT.start - 8, y),
        )?;
        area.draw(&Rectangle::new(
            [(x(1.0), y - 7), (x(median), y + 7)],
            colour.filled(),
        ))?;
        area.draw(&PathElement::new([(x(least), y), (x(most), y)], BLACK))?;
        for end in [x(least), x(most)] {
            area.draw(&PathElement::new([(end, y - 3), (end, y + 3)], BLACK))?;
        }
        let digits = if median < 0.1 { 3 } else { 2 };
        let doubt = if row.is_unsettled() { "?" } else { "" };
        let label = format!("{median:.digits$}x{doubt} {}", ratio.peer.name);
        area.draw_text(&label, &font(15, HPos::Left), (PLOT.end + 8, y))?;
    }
    Ok(())
}
