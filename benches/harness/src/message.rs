//! The messages, and the check of each one on arrival.

use crate::Load;

/// A message that carries a number.
pub trait Message: Clone + Send + Unpin + 'static {
    /// The bits of the number that it keeps.
    const MASK: u64 = u64::MAX;
    /// Whether it is used for any traffic but a stream. The others compile to less.
    const PLAIN: bool = false;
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

message!(u64, u64::from, u64::from, const PLAIN: bool = true;);
message!(
    u8,
    |number| number as u8,
    u64::from,
    const MASK: u64 = 0xff;
);
message!(Box<u64>, Box::new, |boxed: Self| *boxed);
message!([u64; 8], |number| [number; 8], unanimous);
message!([u64; 32], |number| [number; 32], unanimous);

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
const SENDER_BITS: u32 = 10;

/// The numbers that one sender of a stream sends.
pub fn numbers(load: &Load, sender: u64) -> impl Iterator<Item = u64> + use<> {
    let shift = if load.senders * load.receivers == 1 {
        0
    } else {
        SENDER_BITS
    };
    (1..load.count / load.senders + 1).map(move |index| index << shift | sender)
}

/// Checks that each sender's numbers rise, and sums them for [`check_total`].
#[derive(Debug)]
pub struct Check {
    last: Vec<u64>,
    /// The sum so far.
    pub sum: u64,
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

    /// Notes one arrival.
    #[inline(always)]
    pub fn see(&mut self, load: &Load, number: u64) {
        let sender = if load.senders == 1 {
            0
        } else {
            number % (1 << SENDER_BITS)
        };
        assert!(
            std::mem::replace(&mut self.last[sender as usize], number) < number,
            "out of order"
        );
        self.sum = self.sum.wrapping_add(number);
    }
}

/// Checks the sum of all that the receivers of a stream saw.
pub fn check_total(load: &Load, sums: impl IntoIterator<Item = u64>) {
    let sent = (0..load.senders).flat_map(|sender| numbers(load, sender));
    assert_eq!(
        sums.into_iter().fold(0, u64::wrapping_add),
        sent.fold(0, u64::wrapping_add)
    );
}
