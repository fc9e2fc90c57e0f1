//! fanring's mpsc channel, for threads and for tasks. It has a ring for each sender.
//!
//! Its mpmc channel is left out, as it does not keep a sender's messages in order.

use crate::bulk::AsyncBatches;
use crate::channel::{Channel, Item, one};
use crate::{Storage, Topology, asynchronous, blocking};
use fanring::mpsc;

pub(super) struct Fanring;

impl Channel for Fanring {
    const NAME: &'static str = "fanring";
    const TOPOLOGY: Topology = Topology::Mpsc;
    const STORAGE: Storage = Storage::Bounded;
    type Sender<T: Item> = mpsc::Sender<T>;
    type Receiver<T: Item> = mpsc::Receiver<T>;

    fn open<T: Item>(capacity: usize) -> (Self::Sender<T>, Self::Receiver<T>) {
        mpsc::channel(capacity)
    }

    /// The senders divide the capacity, so that the channel holds about as much as the others.
    fn senders<T: Item>(end: Self::Sender<T>, count: u64) -> Vec<Self::Sender<T>> {
        let share = end.capacity() / count as usize;
        let register = |_| end.try_register_with_capacity(share).unwrap();
        (0..count).map(register).collect()
    }

    fn receivers<T: Item>(end: Self::Receiver<T>, count: u64) -> Vec<Self::Receiver<T>> {
        one(end, count)
    }
}

blocking! { send, recv: Fanring }
asynchronous! { |tx, message| tx.send_async(message), recv_async: Fanring }

impl AsyncBatches for Fanring {
    async fn send_many(end: &mut Self::Sender<u64>, batch: &mut Vec<u64>) {
        for number in batch.drain(..) {
            if end.try_send_deferred(number).is_err() {
                end.flush();
                end.send_async(number).await.unwrap();
            }
        }
        end.flush();
    }

    async fn recv_many(end: &mut Self::Receiver<u64>, batch: &mut Vec<u64>, limit: usize) {
        end.recv_batch_into_async(batch, limit).await.unwrap();
    }
}
