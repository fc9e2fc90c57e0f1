//! The account of a round. A message is its sender's index and a sequence number.

pub const MOST_ENDS: usize = 4;

/// The message number `sequence`, from 1, of one sender.
pub fn message(sender: usize, sequence: u64) -> u64 {
    sequence * MOST_ENDS as u64 + sender as u64
}

/// What one receiver saw of each sender.
#[derive(Default)]
pub struct Ledger([Entry; MOST_ENDS]);

#[derive(Default)]
struct Entry {
    last: u64,
    count: u64,
    sum: u64,
}

impl Ledger {
    #[inline]
    pub fn see(&mut self, message: u64) {
        let (entry, sequence) = (
            &mut self.0[message as usize % MOST_ENDS],
            message / MOST_ENDS as u64,
        );
        assert!(
            entry.last < sequence,
            "{sequence} came after {}",
            entry.last
        );
        *entry = Entry {
            last: sequence,
            count: entry.count + 1,
            sum: entry.sum + sequence,
        };
    }
}

/// Checks that the receivers saw just what each sender had `sent`, and returns the total.
pub fn settle(sent: &[u64], ledgers: &[Ledger]) -> u64 {
    for (sender, &count) in sent.iter().enumerate() {
        let entries = ledgers.iter().map(|ledger| &ledger.0[sender]);
        let seen = entries.fold((0, 0), |(count, sum), entry| {
            (count + entry.count, sum + entry.sum)
        });
        assert_eq!(
            seen,
            (count, count * (count + 1) / 2),
            "the count and sum from sender {sender}"
        );
    }
    sent.iter().sum()
}
