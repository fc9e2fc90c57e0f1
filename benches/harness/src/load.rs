//! What a workload is asked to do, and what it reports.

/// The shape of the traffic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Traffic {
    /// Senders go as fast as they can.
    Stream,
    /// This many messages go out, and one comes back.
    Trip(u64),
    /// One message each so many microseconds. The figure is the median latency.
    Paced(u64),
    /// A message is due each so many nanoseconds. The figure is the median latency from then.
    Steady(u64),
    /// One thread sends on one of the receivers' channels, then waits on them all.
    OneReady,
    /// One thread pushes, then pops.
    Solo,
    /// One message after a second. The figure is the CPU time.
    Idle,
    /// A stream that is written and read in blocks of this many items.
    Blocks(usize),
    /// This many tokens travel among the receivers.
    Tokens(u64),
    /// A channel is made, passes one message, and is dropped.
    ShortLived,
    /// A request and its answer, while a busy thread shares each core.
    Crowded,
    /// One message each so many microseconds. The figure is the CPU time of the receiver.
    Moderate(u64),
    /// The sender sleeps so many microseconds before each message. The figure is the CPU time.
    Trickle(u64),
    /// One job at a time for a pool of threads, and its answer.
    IdlePool,
    /// Jobs of so many microseconds for a pool of threads.
    BusyPool(u64),
}

/// The type of message, outside the everyday rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payload {
    /// `u8`.
    Byte,
    /// `u64`.
    Word,
    /// `[u64; 8]`.
    Bytes64,
    /// `[u64; 32]`.
    Bytes256,
    /// `Box<u64>`.
    Boxed,
    /// `Arc<u64>`.
    Shared,
}

/// The code around the `push` and `pop` of a ring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caller {
    /// They stand in the loop itself.
    TightLoop,
    /// A small function retries them. The compiler decides whether to inline it.
    Helper,
    /// That function is never inlined.
    NotInlined,
}

/// What to measure.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The shape of the traffic.
    pub traffic: Traffic,
    /// The type of message.
    pub payload: Payload,
    /// The code around a ring.
    pub caller: Caller,
    /// The capacity of a bounded queue.
    pub capacity: usize,
    /// The sending threads or tasks.
    pub senders: u64,
    /// The receiving threads or tasks.
    pub receivers: u64,
    /// The cores for pinned threads, or the workers for tasks.
    pub cores: usize,
    /// The messages or trips in all: a multiple of [`Self::unit`].
    pub count: u64,
}

impl Load {
    /// A stream of `u64` through 1,024 slots.
    pub fn stream(senders: u64, receivers: u64) -> Self {
        Self {
            traffic: Traffic::Stream,
            payload: Payload::Word,
            caller: Caller::TightLoop,
            capacity: 1024,
            senders,
            receivers,
            cores: 2,
            count: 0,
        }
    }

    /// The same with other traffic.
    pub fn traffic(self, traffic: Traffic) -> Self {
        Self { traffic, ..self }
    }

    /// The same with another type of message.
    pub fn payload(self, payload: Payload) -> Self {
        Self { payload, ..self }
    }

    /// The same with another capacity.
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// The same on so many cores or workers.
    pub fn cores(self, cores: usize) -> Self {
        Self { cores, ..self }
    }

    /// The same with at least `count` messages.
    pub fn count(self, count: u64) -> Self {
        let count = count.max(1).next_multiple_of(self.unit());
        Self { count, ..self }
    }

    /// The least count that divides evenly among the ends, the blocks or the tokens.
    pub fn unit(&self) -> u64 {
        match self.traffic {
            Traffic::Stream if self.senders == self.receivers => self.senders,
            Traffic::Stream => self.senders * self.receivers,
            Traffic::Blocks(items) => items as u64,
            Traffic::Tokens(tokens) => tokens,
            _ => 1,
        }
    }

    /// Whether there is one sender and one receiver, so that each message can be checked exactly.
    pub fn is_single(&self) -> bool {
        self.senders * self.receivers == 1
    }
}

/// One measurement, in nanoseconds for each message or trip.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// What is compared: the wall time, unless the [`Traffic`] names another figure.
    pub figure: f64,
    /// Wall time.
    pub wall: f64,
    /// CPU time of the whole process.
    pub cpu: f64,
    /// The 99th percentile of the latency of paced traffic.
    pub p99: Option<f64>,
    /// Whether it could not keep up with steady traffic.
    pub behind: bool,
}

impl Sample {
    /// The same, to be compared by its CPU time.
    pub(crate) fn by_cpu(self) -> Self {
        Self {
            figure: self.cpu,
            ..self
        }
    }
}
