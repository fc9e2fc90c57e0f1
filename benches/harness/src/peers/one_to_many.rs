//! Channels that give each message to every receiver.

use super::Suite;
use crate::channel::Pending;
use crate::one_to_many::{Broadcast, Shared, broadcast, watch_borrow, watch_send};
use crate::{Contender, like_tokio};

pub(super) fn all(suite: Suite) -> Vec<Contender> {
    match suite {
        Suite::Broadcast => vec![
            Contender::shared("tokio", broadcast::<Tokio>),
            Contender::shared("async-broadcast", broadcast::<AsyncBroadcast>),
        ],
        Suite::WatchSend => vec![Contender::shared("tokio", watch_send::<Tokio>)],
        Suite::WatchBorrow => vec![Contender::shared("tokio", watch_borrow::<Tokio>)],
        _ => Vec::new(),
    }
}

like_tokio! { Tokio, tokio::sync }

struct AsyncBroadcast;

impl Broadcast for AsyncBroadcast {
    type Sender<T: Shared> = async_broadcast::Sender<T>;
    type Receiver<T: Shared> = async_broadcast::Receiver<T>;

    fn open<T: Shared>(capacity: usize) -> (Self::Sender<T>, Self::Receiver<T>) {
        async_broadcast::broadcast(capacity)
    }

    fn subscribe<T: Shared>(end: &Self::Sender<T>) -> Self::Receiver<T> {
        end.new_receiver()
    }

    #[inline(always)]
    fn send<T: Shared>(end: &Self::Sender<T>, message: T) {
        assert!(end.try_broadcast(message).is_ok());
    }

    #[inline(always)]
    fn recv<T: Shared>(end: &mut Self::Receiver<T>) -> impl Pending<T> {
        end.recv_direct()
    }
}
