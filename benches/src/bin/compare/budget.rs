//! Sharing the time of a run among its rows.

use crate::rows::Row;
use slipring_harness::Traffic;
use std::time::{Duration, Instant};

/// The time that is left, and the weight of the rows that are still to run.
pub struct Budget {
    end: Instant,
    weight: Duration,
}

impl Budget {
    pub fn new(time: Duration, rows: &[Row]) -> Self {
        Self {
            end: Instant::now() + time,
            weight: rows.iter().map(weight).sum(),
        }
    }

    /// The next row's share. What a row spares or overspends goes to those after it.
    pub fn allow(&mut self, row: &Row) -> Duration {
        let share = weight(row).div_duration_f64(self.weight);
        self.weight -= weight(row);
        self.end
            .saturating_duration_since(Instant::now())
            .mul_f64(share)
    }
}

/// How long a round would like to take.
fn weight(row: &Row) -> Duration {
    match row.load.traffic {
        // Its single wait of a second is worth ten such rounds.
        Traffic::Idle => Duration::from_millis(100),
        _ => row.span * row.contenders.len() as u32,
    }
}
