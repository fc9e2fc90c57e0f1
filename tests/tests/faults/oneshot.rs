//! A oneshot knows that it is done, however its value was taken.

use futures::future::FusedFuture;
use slipring_async::oneshot;

#[test]
fn a_oneshot_is_terminated_once_try_recv_has_taken_its_value() {
    let (tx, mut rx) = oneshot::channel();
    assert!(rx.try_recv().is_err() && !rx.is_terminated());
    tx.send(1).unwrap();
    assert!(!rx.is_terminated());
    assert_eq!(rx.try_recv(), Ok(1));
    assert!(rx.is_terminated());
}
