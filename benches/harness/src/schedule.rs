//! Steady traffic: when each message is due, and how late it arrives.
//!
//! The schedule is fixed before the first message. A latency counts from when the message was due,
//! and not from when it was sent. So a sender that is held up cannot hide the delay by sending less,
//! which is the error known as coordinated omission.

use crate::clock::{ticks, ticks_after_loads, ticks_per_nano};
use crate::machine::relax;
use crate::{Load, Sample, Traffic};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The receiver reads the clock about once in so many nanoseconds, so that reading it limits no rate.
const NANOS_PER_READING: u64 = 1000;

/// One run of one sender and one receiver. Times are in ticks.
pub(crate) struct Schedule {
    count: u64,
    gap: u64,
    /// One message in so many is timed. It is odd, so as not to fall in step with a ring.
    stride: u64,
    /// Relaxed: it publishes nothing.
    receiver_is_ready: AtomicBool,
    start: OnceLock<u64>,
    arrivals: OnceLock<Vec<u64>>,
}

impl Schedule {
    pub fn new(load: &Load) -> Self {
        let Traffic::Steady(nanos) = load.traffic else {
            unreachable!("no workload for {load:?}")
        };
        Self {
            count: load.count,
            gap: (nanos as f64 * ticks_per_nano()).round() as u64,
            stride: (NANOS_PER_READING / nanos) | 1,
            receiver_is_ready: AtomicBool::new(false),
            start: OnceLock::new(),
            arrivals: OnceLock::new(),
        }
    }

    /// Starts the schedule, once the receiver is running.
    pub fn departures(&self) -> Departures {
        let mut misses = 0;
        while !self.receiver_is_ready.load(Relaxed) {
            relax(&mut misses);
        }
        let start = *self.start.get_or_init(ticks);
        let millisecond = (1e6 * ticks_per_nano()) as u64;
        Departures {
            number: 0,
            count: self.count,
            gap: self.gap,
            due: start,
            now: start,
            patience: (self.count * self.gap / 2).max(millisecond),
            is_over: false,
        }
    }

    /// Tells the sender to start.
    pub fn arrivals(&self) -> Arrivals<'_> {
        // Filled first, so that the run takes no page fault for it.
        let mut times = vec![u64::MAX; self.count.div_ceil(self.stride) as usize];
        std::hint::black_box(&mut times).clear();
        self.receiver_is_ready.store(true, Relaxed);
        Arrivals {
            schedule: self,
            number: 0,
            next_timed: 0,
            times,
        }
    }

    /// Makes the median latency the figure. The first fifth of the run only warms up.
    pub fn judge(&self, sample: Sample) -> Sample {
        let (start, arrivals) = (self.start.get().unwrap(), self.arrivals.get().unwrap());
        let latency = |(index, arrival): (u64, &u64)| {
            arrival.saturating_sub(start + index * self.stride * self.gap)
        };
        let latencies: Vec<u64> = (0..).zip(arrivals).map(latency).collect();
        let timed = latencies.len();
        let (warm, last_tenth) = (&latencies[timed / 5..], &latencies[timed * 9 / 10..]);
        let gave_up = (timed as u64) < self.count.div_ceil(self.stride);
        // A backlog of a twentieth of the run means that under 95% of the rate got through.
        let has_backlog = percentile(last_tenth, 50) > self.count * self.gap / 20;
        Sample {
            figure: percentile(warm, 50) as f64 / ticks_per_nano(),
            p99: Some(percentile(warm, 99) as f64 / ticks_per_nano()),
            behind: gave_up || has_backlog,
            ..sample
        }
    }
}

fn percentile(values: &[u64], rank: usize) -> u64 {
    let index = values.len() * rank / 100;
    *values.to_vec().select_nth_unstable(index).1
}

/// The numbers to send, each as it falls due. The last is the complement of how many went before.
pub(crate) struct Departures {
    number: u64,
    count: u64,
    gap: u64,
    due: u64,
    /// The last reading of the clock.
    now: u64,
    /// A sender that is so late gives up.
    patience: u64,
    is_over: bool,
}

impl Iterator for Departures {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        if self.is_over {
            return None;
        }
        // A sender that is late catches up without the clock, but for a look now and then.
        if self.number % 64 == 63 {
            self.now = ticks();
        }
        while self.now < self.due {
            self.now = ticks();
        }
        let number = self.number;
        if number == self.count || self.now - self.due > self.patience {
            self.is_over = true;
            return Some(!number);
        }
        self.number += 1;
        self.due += self.gap;
        Some(number)
    }
}

/// The receiver's check of each message, and its log of the timed ones.
pub(crate) struct Arrivals<'a> {
    schedule: &'a Schedule,
    number: u64,
    next_timed: u64,
    times: Vec<u64>,
}

impl Arrivals<'_> {
    /// Notes an arrival, and says whether more will come.
    #[inline(always)]
    pub fn see(&mut self, number: u64) -> bool {
        if number != self.number {
            assert!(number == !self.number, "lost, repeated or out of order");
            let times = std::mem::take(&mut self.times);
            self.schedule.arrivals.set(times).unwrap();
            return false;
        }
        if number == self.next_timed {
            self.times.push(ticks_after_loads());
            self.next_timed += self.schedule.stride;
        }
        self.number += 1;
        true
    }
}
