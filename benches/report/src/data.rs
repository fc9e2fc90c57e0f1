//! What the data file holds. Times are in nanoseconds for each message or trip.

use crate::Result;
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::Path;

/// One run of `compare`.
#[derive(Debug, Deserialize, Serialize)]
pub struct Results {
    /// The model of the processor, where the system tells it.
    pub processor: String,
    /// The cores that the process could use.
    pub cores: usize,
    /// What one reading of the latency table's clock takes.
    pub clock_cost: Option<f64>,
    /// The rows.
    pub rows: Vec<Row>,
}

impl Results {
    /// Reads a JSON file.
    pub fn read(path: &Path) -> Result<Self> {
        Ok(serde_json::from_slice(&fs::read(path)?)?)
    }

    /// Writes a JSON file.
    pub fn write(&self, path: &Path) -> Result<()> {
        Ok(fs::write(path, serde_json::to_vec(self)?)?)
    }

    /// Adds the rows of another run on the same machine. Each replaces any row of its name.
    pub fn merge(&mut self, later: Self) -> Result<()> {
        let (ours, theirs) = (self.machine(), later.machine());
        if ours != theirs {
            return Err(format!("results from {theirs} cannot join those from {ours}").into());
        }
        self.clock_cost = later.clock_cost.or(self.clock_cost);
        self.rows.retain(|row| later.row(&row.name).is_none());
        self.rows.extend(later.rows);
        Ok(())
    }

    /// The row of this name.
    pub fn row(&self, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == name)
    }

    pub(crate) fn table<'a>(&'a self, table: &'a str) -> impl Iterator<Item = &'a Row> {
        self.rows.iter().filter(move |row| row.parts()[0] == table)
    }

    pub(crate) fn machine(&self) -> String {
        format!("{}, {} cores", self.processor, self.cores)
    }
}

/// One scenario.
#[derive(Debug, Deserialize, Serialize)]
pub struct Row {
    /// `table/topic/kind`.
    pub name: String,
    /// The ratios that slipring should reach.
    pub target: Target,
    /// The time from one message to the next, in the latency table.
    pub gap: Option<u64>,
    /// One word's round trip between two cores, before each round and after the last. May be empty.
    pub word_trips: Vec<f64>,
    /// The contenders.
    pub entries: Vec<Entry>,
}

impl Row {
    /// The table, the topic and the kind.
    pub(crate) fn parts(&self) -> [&str; 3] {
        let mut parts = self.name.splitn(3, '/');
        [(); 3].map(|()| parts.next().unwrap_or_default())
    }
}

/// The ratios that slipring should reach. Each is a peer's figure divided by ours.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Target {
    /// How the best peer is picked.
    pub best: Best,
    /// The least ratio to the best peer.
    pub must: Option<f64>,
    /// The ratio to aim for.
    pub goal: Option<f64>,
    /// Peers whose ratio is given too.
    pub bars: Vec<Bar>,
}

/// How the best of the counted peers is picked.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub enum Best {
    /// It has the least median.
    #[default]
    Fastest,
    /// The same, among those that use no more CPU than slipring (within 5%), if there are any.
    NoMoreCpu,
}

/// A named peer.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Bar {
    /// Its name.
    pub peer: String,
    /// The least ratio to it.
    pub must: Option<f64>,
}

/// One contender in one row.
#[derive(Debug, Deserialize, Serialize)]
pub struct Entry {
    /// Its name.
    pub name: String,
    /// Whether it may be the best peer.
    pub counted: bool,
    /// Why it may not.
    pub caveat: Option<String>,
    /// The messages or trips of each round.
    pub count: u64,
    /// Its samples.
    pub rounds: Vec<Round>,
}

/// One sample.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Round {
    /// What is compared: wall time, latency, CPU time or instructions. Less is better.
    pub figure: f64,
    /// CPU time of the whole process.
    pub cpu: f64,
    /// The 99th percentile of a latency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p99: Option<f64>,
    /// Whether it could not keep up with steady traffic.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub behind: bool,
}
