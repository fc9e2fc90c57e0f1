//! What is compared, and the ratios that each row should reach.

mod everyday;
mod floods;
#[cfg(feature = "guards")]
mod guards;
mod latency;
mod one_to_many;
mod ports;
mod sweep;

use slipring_harness::peers::{self, Suite};
use slipring_harness::{Contender, Facade, Kind, Load, Product, Storage, Topology, Traffic};
use slipring_report::{Bar, Entry, Target};
use std::time::Duration;

pub struct Row {
    /// `table/topic/kind`.
    pub name: String,
    pub load: Load,
    /// How long a contender runs in each round, if the budget allows.
    pub span: Duration,
    pub target: Target,
    /// slipring comes first, and its control second.
    pub contenders: Vec<Contender>,
}

pub fn all(cores: usize) -> Vec<Row> {
    let tables = [
        everyday::rows(),
        floods::rows(),
        one_to_many::rows(),
        ports::rows(),
        latency::rows(),
        #[cfg(feature = "guards")]
        guards::rows(),
        sweep::rows(cores),
    ];
    tables.into_iter().flatten().collect()
}

impl Row {
    /// slipring's channel of this kind, beside every peer that can stand in for it.
    fn new(table: &str, topic: &str, suite: Suite, kind: Kind, load: Load) -> Self {
        Self::of(Product::Plain, table, topic, suite, kind, load)
    }

    /// The same for any of our products.
    fn of(
        product: Product,
        table: &str,
        topic: &str,
        suite: Suite,
        kind: Kind,
        load: Load,
    ) -> Self {
        let ours = slipring_ours::of(product, suite, kind);
        let mut contenders = vec![ours.expect("a contender for each row")];
        #[cfg(feature = "control")]
        contenders.extend(
            slipring_control::of(product, suite, kind)
                .map(|copy| copy.named(slipring_report::CONTROL)),
        );
        contenders.extend(peers::of(suite, kind, &load));
        Self {
            name: format!("{table}/{topic}/{kind}"),
            load,
            span: Duration::from_millis(20),
            target: Target::default(),
            contenders,
        }
    }

    /// The row as the report has it, before any round. Each contender has a load.
    pub fn without_rounds(&self, loads: &[Load]) -> slipring_report::Row {
        let entry = |(contender, load): (&Contender, &Load)| Entry {
            name: contender.name.into(),
            counted: contender.caveat.is_none(),
            caveat: contender.caveat.map(String::from),
            count: load.count,
            rounds: Vec::new(),
        };
        slipring_report::Row {
            name: self.name.clone(),
            target: self.target.clone(),
            gap: match self.load.traffic {
                Traffic::Steady(nanos) => Some(nanos),
                _ => None,
            },
            word_trips: Vec::new(),
            entries: self.contenders.iter().zip(loads).map(entry).collect(),
        }
    }

    /// Sets the least ratio to the best peer.
    fn must(mut self, ratio: f64) -> Self {
        self.target.must = Some(ratio);
        self
    }

    fn goal(mut self, ratio: f64) -> Self {
        self.target.goal = Some(ratio);
        self
    }

    /// Gives the ratio to this peer too, and may set its least.
    fn beside(mut self, peer: &str, must: Option<f64>) -> Self {
        let peer = peer.into();
        self.target.bars.push(Bar { peer, must });
        self
    }

    fn span(self, millis: u64) -> Self {
        let span = Duration::from_millis(millis);
        Self { span, ..self }
    }
}

/// Every kind of queue and channel.
fn kinds() -> Vec<Kind> {
    let mut kinds = Vec::new();
    for facade in [Facade::Raw, Facade::Blocking, Facade::Async] {
        for storage in [Storage::Bounded, Storage::Unbounded] {
            for topology in [Topology::Spsc, Topology::Mpsc, Topology::Mpmc] {
                kinds.push(Kind(facade, topology, storage));
            }
        }
    }
    kinds
}

fn bounded(facade: Facade, topology: Topology) -> Kind {
    Kind(facade, topology, Storage::Bounded)
}

fn unbounded(facade: Facade, topology: Topology) -> Kind {
    Kind(facade, topology, Storage::Unbounded)
}

/// The stream that a kind is made for. The ends of a raw queue spin, so each gets a core.
fn stream(Kind(facade, topology, _): Kind) -> Load {
    match (facade, topology) {
        (Facade::Raw, _) | (_, Topology::Spsc) => Load::stream(1, 1),
        (_, Topology::Mpsc) => Load::stream(4, 1),
        (_, Topology::Mpmc) => Load::stream(4, 4),
    }
}
