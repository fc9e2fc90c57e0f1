//! From samples to medians and ratios.

use crate::{Best, CONTROL, Entry, Row, US};

/// Two copies of the same code agree if neither is faster by more than this factor.
const AGREEMENT: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub least: f64,
    pub median: f64,
    pub most: f64,
    /// Two of the values, between which the true median lies with a confidence of 80% or so.
    pub likely: (f64, f64),
    pub rounds: usize,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let rounds = values.len();
        // How many values fall below the true median is binomial, with a deviation of half this root.
        let outside = (rounds as f64 / 2.0 - 0.65 * (rounds as f64).sqrt()).max(0.0) as usize;
        Some(Self {
            least: *values.first()?,
            median: (values[(rounds - 1) / 2] + values[rounds / 2]) / 2.0,
            most: *values.last()?,
            likely: (values[outside], values[rounds - 1 - outside]),
            rounds,
        })
    }
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    Spread::of(values).map_or(f64::NAN, |spread| spread.median)
}

impl Entry {
    pub(crate) fn spread(&self) -> Option<Spread> {
        Spread::of(self.rounds.iter().map(|round| round.figure))
    }

    pub(crate) fn median(&self) -> f64 {
        median(self.rounds.iter().map(|round| round.figure))
    }

    pub(crate) fn cpu(&self) -> f64 {
        median(self.rounds.iter().map(|round| round.cpu))
    }

    pub(crate) fn p99(&self) -> Option<f64> {
        let spread = Spread::of(self.rounds.iter().filter_map(|round| round.p99))?;
        Some(spread.median)
    }

    /// Whether it kept up with steady traffic in at least half the rounds.
    pub(crate) fn keeps_up(&self) -> bool {
        let behind = self.rounds.iter().filter(|round| round.behind).count();
        2 * behind <= self.rounds.len()
    }
}

/// A peer's figure divided by ours, round by round.
pub(crate) struct Ratio<'a> {
    pub peer: &'a Entry,
    pub spread: Spread,
}

impl Row {
    pub(crate) fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    pub(crate) fn peers(&self) -> impl Iterator<Item = &Entry> {
        let is_peer = |entry: &&Entry| entry.name != US && entry.name != CONTROL;
        self.entries.iter().filter(is_peer)
    }

    /// Whether the row has a control, and its rounds do not show that it agrees with slipring.
    pub fn is_unsettled(&self) -> bool {
        let Some(control) = self.against(CONTROL) else {
            return false;
        };
        if !control.peer.keeps_up() && self.entry(US).is_some_and(|ours| !ours.keeps_up()) {
            return false;
        }
        let (low, high) = control.spread.likely;
        low < 1.0 / AGREEMENT || high > AGREEMENT
    }

    fn ratio<'a>(&self, peer: &'a Entry, rounds: &[usize]) -> Option<Ratio<'a>> {
        let ours = self.entry(US)?;
        let ratio =
            |&round: &usize| Some(peer.rounds.get(round)?.figure / ours.rounds.get(round)?.figure);
        let spread = Spread::of(rounds.iter().filter_map(ratio))?;
        Some(Ratio { peer, spread })
    }

    fn all_rounds(&self) -> Vec<usize> {
        (0..self.entry(US).map_or(0, |ours| ours.rounds.len())).collect()
    }

    pub(crate) fn against(&self, name: &str) -> Option<Ratio<'_>> {
        self.ratio(self.entry(name)?, &self.all_rounds())
    }

    pub(crate) fn against_best(&self) -> Option<Ratio<'_>> {
        self.against_best_in(&self.all_rounds())
    }

    fn against_best_in(&self, rounds: &[usize]) -> Option<Ratio<'_>> {
        let our_cpu = self.entry(US)?.cpu();
        let rank = |peer: &&Entry| {
            let costly = self.target.best == Best::NoMoreCpu && peer.cpu() > 1.05 * our_cpu;
            let figures = rounds.iter().filter_map(|&round| peer.rounds.get(round));
            // Positive floats are ordered as their bits are.
            (costly, median(figures.map(|round| round.figure)).to_bits())
        };
        let rivals = self.peers().filter(|peer| peer.counted && peer.keeps_up());
        self.ratio(rivals.min_by_key(rank)?, rounds)
    }

    /// The ratio to a peer that is not counted, if it is faster than all that are.
    pub(crate) fn against_uncounted(&self) -> Option<Ratio<'_>> {
        let fastest = self
            .peers()
            .filter(|peer| peer.keeps_up())
            .min_by(|a, b| a.median().total_cmp(&b.median()))?;
        self.against(&fastest.name).filter(|_| !fastest.counted)
    }

    /// The ratios to the best peer with near cores and with far ones, if the row has rounds of both.
    ///
    /// It has when its slowest word trip is over twice its quickest. The line is drawn at their
    /// geometric mean, and a round whose two trips fall on different sides is in neither.
    pub(crate) fn near_and_far(&self) -> Option<[Ratio<'_>; 2]> {
        let trips = Spread::of(self.word_trips.iter().copied())?;
        if trips.most <= 2.0 * trips.least {
            return None;
        }
        let line = (trips.least * trips.most).sqrt();
        let (mut near, mut far) = (Vec::new(), Vec::new());
        for (round, pair) in self.word_trips.windows(2).enumerate() {
            match (pair[0] < line, pair[1] < line) {
                (true, true) => near.push(round),
                (false, false) => far.push(round),
                _ => {}
            }
        }
        Some([self.against_best_in(&near)?, self.against_best_in(&far)?])
    }
}

#[cfg(test)]
mod tests {
    use crate::{Best, Entry, Results, Round, Row, Target};

    /// Each contender has a name, a CPU time and its figures.
    fn row(entries: &[(&str, f64, &[f64])]) -> Row {
        let entry = |&(name, cpu, figures): &(&str, f64, &[f64])| Entry {
            name: name.into(),
            counted: name != "uncounted",
            caveat: None,
            count: 1,
            rounds: figures
                .iter()
                .map(|&figure| Round {
                    figure,
                    cpu,
                    p99: None,
                    behind: false,
                })
                .collect(),
        };
        Row {
            name: "table/topic/kind".into(),
            target: Target::default(),
            gap: None,
            word_trips: Vec::new(),
            entries: entries.iter().map(entry).collect(),
        }
    }

    #[test]
    fn the_ratio_is_taken_within_each_round() {
        let row = row(&[
            ("slipring", 1.0, &[1.0, 2.0, 10.0]),
            ("peer", 1.0, &[3.0, 20.0, 10.0]),
        ]);
        let spread = row.against_best().unwrap().spread;
        assert_eq!((spread.least, spread.median, spread.most), (1.0, 3.0, 10.0));
    }

    #[test]
    fn the_best_peer_is_counted_and_may_have_to_be_frugal() {
        let mut row = row(&[
            ("slipring", 1.0, &[4.0]),
            ("uncounted", 1.0, &[1.0]),
            ("spinner", 9.0, &[2.0]),
            ("sleeper", 1.0, &[8.0]),
        ]);
        assert_eq!(row.against_best().unwrap().peer.name, "spinner");
        assert_eq!(row.against_uncounted().unwrap().spread.median, 0.25);
        row.target.best = Best::NoMoreCpu;
        assert_eq!(row.against_best().unwrap().peer.name, "sleeper");
    }

    #[test]
    fn neither_the_control_nor_a_peer_that_falls_behind_is_the_best() {
        let mut row = row(&[
            ("slipring", 1.0, &[4.0; 3]),
            ("control", 1.0, &[1.0; 3]),
            ("hasty", 1.0, &[2.0; 3]),
            ("steady", 1.0, &[8.0; 3]),
        ]);
        row.entries[2].rounds[0].behind = true;
        assert_eq!(row.against_best().unwrap().peer.name, "hasty");
        row.entries[2].rounds[1].behind = true;
        assert_eq!(row.against_best().unwrap().peer.name, "steady");
    }

    #[test]
    fn a_control_agrees_despite_outliers_but_not_by_luck() {
        let is_unsettled = |control: [f64; 9]| {
            row(&[("slipring", 1.0, &[1.0; 9]), ("control", 1.0, &control)]).is_unsettled()
        };
        assert!(!is_unsettled([
            0.3, 0.5, 0.95, 1.0, 1.0, 1.0, 1.05, 2.0, 3.0
        ]));
        assert!(is_unsettled([0.3, 0.5, 0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0]));
        assert!(is_unsettled([1.2; 9]));
        assert!(is_unsettled([0.8; 9]));
    }

    #[test]
    fn a_later_run_replaces_rows_of_the_same_name_and_machine() {
        let run = |cores, names: &[&str], figure| {
            let named = |&name: &&str| Row {
                name: name.into(),
                ..row(&[("slipring", 1.0, &[figure])])
            };
            Results {
                processor: "chip".into(),
                cores,
                clock_cost: None,
                rows: names.iter().map(named).collect(),
            }
        };
        let mut results = run(2, &["a", "b"], 1.0);
        results.merge(run(2, &["b", "c"], 2.0)).unwrap();
        assert!(results.merge(run(4, &["a"], 3.0)).is_err());
        let figures = results
            .rows
            .iter()
            .map(|row| (&*row.name, row.entries[0].median()));
        assert_eq!(
            Vec::from_iter(figures),
            [("a", 1.0), ("b", 2.0), ("c", 2.0)]
        );
    }

    #[test]
    fn a_round_in_which_the_cores_moved_is_neither_near_nor_far() {
        let mut row = row(&[
            ("slipring", 1.0, &[1.0; 3]),
            ("peer", 1.0, &[2.0, 9.0, 4.0]),
        ]);
        row.word_trips = vec![100.0, 110.0, 400.0, 420.0];
        let medians = row.near_and_far().unwrap().map(|ratio| ratio.spread.median);
        assert_eq!(medians, [2.0, 4.0]);
        row.word_trips = vec![100.0, 110.0, 150.0, 120.0];
        assert!(row.near_and_far().is_none());
    }
}
