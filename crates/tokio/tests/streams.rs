//! The receivers as `Stream`s, which tokio's are not.

use futures::StreamExt;
use futures::executor::block_on;
use slipring_tokio::broadcast::error::RecvError;
use slipring_tokio::{broadcast, mpsc, watch};

#[test]
fn an_mpsc_receiver_gives_its_messages_and_ends() {
    let (sender, receiver) = mpsc::channel(2);
    let (unbounded_sender, unbounded) = mpsc::unbounded_channel();
    sender.try_send(1).unwrap();
    unbounded_sender.send(2).unwrap();
    drop((sender, unbounded_sender));
    assert_eq!(
        block_on(receiver.chain(unbounded).collect::<Vec<_>>()),
        [1, 2]
    );
}

#[test]
fn a_broadcast_receiver_reports_its_lag_and_goes_on() {
    let (sender, receiver) = broadcast::channel(1);
    sender.send(1).unwrap();
    sender.send(2).unwrap();
    drop(sender);
    assert_eq!(
        block_on(receiver.collect::<Vec<_>>()),
        [Err(RecvError::Lagged(1)), Ok(2)]
    );
}

#[test]
fn a_watch_receiver_gives_only_what_it_has_not_seen() {
    let (_, receiver) = watch::channel(1);
    let mut marked = receiver.clone();
    marked.mark_changed();
    assert_eq!(block_on(receiver.collect::<Vec<_>>()), []);
    assert_eq!(block_on(marked.collect::<Vec<_>>()), [1]);
}
