//! The charts, as SVG.

mod headline;
mod latency;
mod ratios;
mod scaling;

pub use headline::headline;
pub use latency::latency;
pub use ratios::ratios;
pub use scaling::scaling;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const WIN: RGBColor = RGBColor(90, 150, 210);
const LOSS: RGBColor = RGBColor(225, 120, 95);
const GRID: RGBColor = RGBColor(225, 225, 225);

/// The width at which a README shows a picture.
const PAGE: u32 = 830;

fn font(size: u32, side: HPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center))
}
