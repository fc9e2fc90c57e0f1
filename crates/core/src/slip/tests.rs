//! The slip's decision, on simulated traffic. Times are in nanoseconds, and start near the wrap.

use super::{STINT, Slip, Traffic};

/// A sender, and a receiver that follows it.
#[derive(Clone, Copy)]
struct Simulation {
    /// The time between two values that the sender wants to send.
    gap: u64,
    /// What a value costs the sender while the receiver is close behind, and while it pauses.
    costs: [u64; 2],
    /// The length of a pause, and of one look.
    pause: u64,
    look: u64,
    time: u64,
    /// When the sender's next value is due, and when its last was done.
    due: u64,
    done: u64,
    sent: usize,
    received: usize,
    random: u64,
}

impl Simulation {
    fn new(gap: u64, costs: [u64; 2], pause: u64) -> Self {
        let time = u64::from(u32::MAX) - 1000;
        Self {
            gap,
            costs,
            pause,
            look: 100,
            time,
            due: time,
            done: time,
            sent: 0,
            received: 0,
            random: 1,
        }
    }

    /// Lets a time pass that varies by a tenth either way.
    fn pass(&mut self, time: u64, cost: u64) {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        self.time += time * (90 + (self.random >> 33) % 21) / 100;
        while self.done.max(self.due) + cost <= self.time {
            self.done = self.done.max(self.due) + cost;
            self.due += self.gap;
            self.sent += 1;
        }
    }

    /// Runs so many catch-ups, and returns how many have paused.
    fn run(&mut self, slip: &mut Slip, catch_ups: usize) -> usize {
        let mut pauses = 0;
        for _ in 0..catch_ups {
            if slip.is_calm() {
                slip.count();
            } else {
                pauses += usize::from(slip.step(self.received, self));
            }
            while self.sent == self.received {
                self.pass(self.look.max(self.gap / 4), self.costs[0]);
            }
            self.received = self.sent;
        }
        pauses
    }
}

impl Traffic for Simulation {
    fn now(&mut self) -> u32 {
        self.time as u32
    }

    fn pause(&mut self) -> usize {
        self.pass(self.pause, self.costs[1]);
        self.sent - self.received
    }
}

/// Pauses as on chips with short hints and with long ones.
const PAUSES: [u64; 3] = [700, 1700, 5000];
/// The costs of small values, and of large ones.
const COSTS: [[u64; 2]; 3] = [[3, 1], [12, 4], [90, 30]];

#[test]
fn steady_traffic_that_the_queue_can_carry_meets_only_rare_trials() {
    for (costs, pause) in COSTS
        .into_iter()
        .flat_map(|it| PAUSES.map(|pause| (it, pause)))
    {
        for gap in [1, 2, 5, 20, 1000].map(|times| times * (costs[0] + 1)) {
            let pauses = Simulation::new(gap, costs, pause).run(&mut { Slip::NEW }, 200_000);
            assert!(pauses <= 12, "{pauses} at {gap} ns, {costs:?}, {pause}");
        }
    }
}

#[test]
fn a_flood_that_pauses_make_faster_keeps_them_on() {
    for (costs, pause) in COSTS
        .into_iter()
        .flat_map(|it| PAUSES.map(|pause| (it, pause)))
    {
        let mut flood = Simulation::new(0, costs, pause);
        let start = flood.time;
        flood.run(&mut { Slip::NEW }, 5000);
        let best = (flood.time - start) / costs[1];
        assert!(flood.sent as u64 > best * 9 / 10, "{costs:?}, {pause}");
    }
}

#[test]
fn a_flood_that_gains_nothing_by_pauses_meets_only_rare_trials() {
    let pauses = Simulation::new(0, [10, 10], 1700).run(&mut { Slip::NEW }, 200_000);
    assert!(pauses <= 12, "{pauses}");
}

#[test]
fn a_flood_that_turns_into_steady_traffic_meets_one_stint_at_most() {
    for catch_ups in (1000..1400).step_by(7) {
        let (mut traffic, mut slip) = (Simulation::new(0, [12, 4], 1700), Slip::NEW);
        traffic.run(&mut slip, catch_ups);
        (traffic.gap, traffic.due) = (13, traffic.time);
        let pauses = traffic.run(&mut slip, 20_000);
        assert!(pauses <= usize::from(STINT) + 12, "{pauses}");
    }
}

#[test]
fn steady_traffic_that_turns_into_a_flood_gets_its_pauses() {
    let (mut traffic, mut slip) = (Simulation::new(100, [12, 4], 1700), Slip::NEW);
    traffic.run(&mut slip, 200_000);
    traffic.gap = 0;
    traffic.run(&mut slip, usize::from(u16::MAX) + 200);
    assert!(traffic.run(&mut slip, 2000) > 1000);
}
