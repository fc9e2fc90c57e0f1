//! The chart of the headline ratios.

use plotters::prelude::*;
use std::error::Error;

/// Draws a bar for each row from the 1x line: to the right for a win, to the left for a loss.
pub fn draw(path: &str, rows: &[(String, f64)]) -> Result<(), Box<dyn Error>> {
    if rows.is_empty() {
        return Err("no scenario with a goal was run, so there is nothing to chart".into());
    }
    let area = SVGBackend::new(path, (820, 90 + 24 * rows.len() as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let last = rows.len() as i32 - 1;
    let (low, high) = rows.iter().fold((1.0_f64, 1.0_f64), |(low, high), row| {
        (low.min(row.1), high.max(row.1))
    });
    let range = low * 0.8..high * 1.5;
    let ticks = (-4..8).map(|power| 2_f64.powi(power));
    let ticks = ticks.filter(|tick| range.contains(tick)).collect();
    let mut chart = ChartBuilder::on(&area)
        .caption("Throughput against the fastest peer", ("sans-serif", 20))
        .margin(10)
        .x_label_area_size(25)
        .y_label_area_size(250)
        .build_cartesian_2d(
            range.log_scale().with_key_points(ticks),
            (0..last).into_segmented(),
        )?;
    let name = |row: &SegmentValue<i32>| match row {
        SegmentValue::CenterOf(index) => rows[(last - index) as usize].0.clone(),
        _ => String::new(),
    };
    chart
        .configure_mesh()
        .disable_y_mesh()
        .label_style(("sans-serif", 15))
        .y_labels(rows.len())
        .y_label_formatter(&name)
        .x_label_formatter(&|ratio| format!("{ratio}x"))
        .draw()?;
    for (index, &(_, ratio)) in (0..).zip(rows.iter().rev()) {
        let colour = if ratio < 1.0 {
            RGBColor(200, 80, 60)
        } else {
            RGBColor(50, 110, 180)
        };
        let corners = [
            (1.0, SegmentValue::Exact(index)),
            (ratio, SegmentValue::Exact(index + 1)),
        ];
        let mut bar = Rectangle::new(corners, colour.filled());
        bar.set_margin(4, 4, 0, 0);
        chart.draw_series([bar])?;
        let label = Text::new(format!("{ratio:.1}x"), (5, -6), ("sans-serif", 15));
        chart.draw_series([
            EmptyElement::at((ratio.max(1.0), SegmentValue::CenterOf(index))) + label,
        ])?;
    }
    Ok(area.present()?)
}
