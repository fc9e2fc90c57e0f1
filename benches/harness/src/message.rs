//! The messages, and the check of each one on arrival.

use crate::Load;
use crate::channel::Item;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A message that carries a number.
pub trait Message: Item {
    /// The bits of the number that it keeps.
    const MASK: u64 = u64::MAX;
    /// Wraps a number.
    fn pack(number: u64) -> Self;
    /// Unwraps it.
    fn unpack(self) -> u64;
}

macro_rules! message {
    ($Type:ty, $pack:expr, $unpack:expr $(, $item:item)*) => {
        impl Message for $Type {
            $($item)*
            #[inline(always)]
            fn pack(number: u64) -> Self {
                $pack(number)
            }
            #[inline(always)]
            fn unpack(self) -> u64 {
                $unpack(self)
            }
        }
    };
}

message!(u64, u64::from, u64::from);
message!(
    u8,
    |number| number as u8,
    u64::from,
    const MASK: u64 = 0xff;
);
message!(Box<u64>, Box::new, |boxed: Self| *boxed);
message!(Arc<u64>, Arc::new, |shared: Self| *shared);
message!([u64; 8], |number| [number; 8], unanimous);
message!([u64; 32], |number| [number; 32], unanimous);

impl Message for String {
    fn pack(number: u64) -> Self {
        number.to_string()
    }

    fn unpack(self) -> u64 {
        self.parse().expect("a number")
    }
}

/// The number that every word holds.
#[inline(always)]
fn unanimous<const N: usize>(words: [u64; N]) -> u64 {
    assert!(
        words
            .iter()
            .fold(0, |wrong, word| wrong | (word ^ words[0]))
            == 0
    );
    words[0]
}

/// The low bits of a number say which of many senders it is from.
const SENDER_BITS: u32 = 16;

/// The numbers that one of the many senders of a stream sends.
#[inline(always)]
pub fn numbers(load: &Load, sender: u64) -> impl Iterator<Item = u64> + use<> {
    (1..load.count / load.senders + 1).map(move |index| index << SENDER_BITS | sender)
}

/// Appends the batch of up to 64 numbers that a sender sends after `sent`, and counts it there.
#[inline(always)]
pub fn next_batch(load: &Load, sender: u64, sent: &mut u64, batch: &mut Vec<u64>) -> bool {
    let first = std::mem::replace(sent, (*sent + 64).min(load.count / load.senders));
    batch.extend((first + 1..*sent + 1).map(|index| index << SENDER_BITS | sender));
    !batch.is_empty()
}

/// Checks that each sender's numbers rise, and sums them for a [`Total`].
#[derive(Debug)]
pub struct Check {
    last: Vec<u64>,
    sum: u64,
}

impl Check {
    /// For one receiver of `load`.
    pub fn new(load: &Load) -> Self {
        // Spare room keeps two receivers' counters off one cache line.
        Self {
            last: vec![0; load.senders as usize + 16],
            sum: 0,
        }
    }

    /// Notes one arrival. A message that keeps too few bits to have an order is only summed.
    #[inline(always)]
    pub fn see<M: Message>(&mut self, message: M) {
        let number = message.unpack();
        if M::MASK == u64::MAX {
            self.follow(number, number);
        }
        self.sum = self.sum.wrapping_add(number);
    }

    /// Notes that the numbers from `first` to `last` came next from their sender.
    #[inline(always)]
    fn follow(&mut self, first: u64, last: u64) {
        let before = &mut self.last[(first % (1 << SENDER_BITS)) as usize];
        assert!(std::mem::replace(before, last) < first, "out of order");
    }

    /// Notes a batch of arrivals, and empties it.
    #[inline(always)]
    pub fn see_all(&mut self, batch: &mut Vec<u64>) {
        for run in batch.chunk_by(|&a, &b| b.wrapping_sub(a) == 1 << SENDER_BITS) {
            self.follow(run[0], run[run.len() - 1]);
        }
        self.sum = batch.drain(..).fold(self.sum, u64::wrapping_add);
    }
}

/// The sum of all that the receivers of a stream saw. Relaxed: they are joined before it is read.
#[derive(Debug, Default)]
pub struct Total(AtomicU64);

impl Total {
    /// Adds what one receiver saw.
    pub fn add(&self, check: Check) {
        self.0.fetch_add(check.sum, Relaxed);
    }

    /// Checks that all that was sent has arrived.
    pub fn settle<M: Message>(&self, load: &Load) {
        let sent = (0..load.senders).flat_map(|sender| numbers(load, sender));
        let sum = sent
            .map(|number| number & M::MASK)
            .fold(0, u64::wrapping_add);
        assert_eq!(self.0.load(Relaxed), sum);
    }
}
