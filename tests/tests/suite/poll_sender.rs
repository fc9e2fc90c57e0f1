//! `PollSender`, and the sinks of shared senders.

macro_rules! tests {
    ($topology:ident) => {
        #[allow(unused_mut, reason = "an mpmc receiver is shared")]
        mod $topology {
            use futures::{FutureExt, SinkExt};
            use slipring_async::$topology::{PollSender, SendError, bounded, growable, unbounded};
            use slipring_tests::panic_of;
            use slipring_tests::probe::Task;
            use std::future::poll_fn;
            use std::sync::Arc;
            use std::task::Poll::{self, Pending, Ready};

            type Reserved = Poll<Result<(), SendError<()>>>;

            fn reserve(task: &Arc<Task>, sender: &mut PollSender<u8>) -> Reserved {
                task.poll(&mut poll_fn(|cx| sender.poll_reserve(cx)))
            }

            #[test]
            fn it_sets_aside_one_slot_however_often_it_is_polled() {
                for (sender, receiver) in [bounded(2), growable(2)] {
                    let (mut sender, task) = (PollSender::new(sender), Task::new());
                    assert!(!sender.is_reserved());
                    for _ in 0..3 {
                        assert_eq!(reserve(&task, &mut sender), Ready(Ok(())));
                    }
                    assert!(sender.is_reserved() && !sender.clone().is_reserved());
                    assert_eq!((receiver.room(), receiver.len()), (Some(1), 0));
                    assert_eq!(sender.send_item(1), Ok(()));
                    assert_eq!((receiver.room(), receiver.len()), (Some(1), 1));
                    assert!(!sender.is_reserved());
                }
            }

            /// As tower's `Buffer` does: each caller has a clone, sends once, and never flushes.
            #[test]
            fn every_caller_is_served_with_no_flush() {
                let (sender, mut receiver) = bounded(2);
                let sender = PollSender::new(sender);
                let mut callers = Vec::from_iter((0..8).map(|n| (n, sender.clone(), Task::new())));
                let mut call = |is_first: bool| {
                    callers.retain_mut(|(number, sender, task)| {
                        let is_ready =
                            (is_first || task.woken()) && reserve(task, sender).is_ready();
                        if is_ready {
                            sender.send_item(*number).unwrap();
                        }
                        !is_ready
                    });
                };
                call(true);
                for number in 0..8 {
                    assert_eq!(receiver.try_recv(), Ok(number));
                    call(false);
                }
            }

            #[test]
            fn one_that_gives_up_passes_on_its_room_or_its_wake_up() {
                for (has_reserved, drops) in
                    [(false, false), (false, true), (true, false), (true, true)]
                {
                    let (sender, mut receiver) = bounded(1);
                    sender.try_send(0).unwrap();
                    let mut first = PollSender::new(sender);
                    let (mut second, tasks) = (first.clone(), [Task::new(), Task::new()]);
                    assert_eq!(reserve(&tasks[0], &mut first), Pending);
                    assert_eq!(reserve(&tasks[1], &mut second), Pending);
                    assert_eq!(receiver.try_recv(), Ok(0));
                    if has_reserved {
                        assert_eq!(reserve(&tasks[0], &mut first), Ready(Ok(())));
                    }
                    assert!(!tasks[1].woken());
                    if drops {
                        drop(first);
                    } else {
                        assert!(first.abort_send());
                        assert!(!first.abort_send());
                    }
                    assert!(tasks[1].woken());
                    assert_eq!(reserve(&tasks[1], &mut second), Ready(Ok(())));
                }
            }

            #[test]
            fn its_room_outlasts_a_close_and_its_wait_does_not() {
                let (sender, mut receiver) = bounded(1);
                let mut holder = PollSender::new(sender);
                let (mut waiter, task) = (holder.clone(), Task::new());
                assert_eq!(reserve(&task, &mut holder), Ready(Ok(())));
                assert_eq!(reserve(&task, &mut waiter), Pending);
                receiver.close();
                assert!(task.woken() && waiter.get_ref().is_disconnected());
                assert_eq!(reserve(&task, &mut waiter), Ready(Err(SendError(()))));
                assert_eq!(waiter.send_item(1), Err(SendError(1)));
                assert!(receiver.try_recv().unwrap_err().is_empty());
                assert_eq!(holder.send_item(2), Ok(()));
                assert_eq!(receiver.try_recv(), Ok(2));
                assert!(receiver.try_recv().unwrap_err().is_disconnected());
            }

            #[test]
            fn a_waker_that_panics_in_send_item_costs_no_room() {
                let (sender, mut receiver) = bounded(2);
                let (mut sender, task) = (PollSender::new(sender), Task::new());
                let other = sender.get_ref().clone();
                let _permit = other.try_reserve().unwrap();
                let mut recv = receiver.recv();
                assert!(Task::with(|| panic!("waker")).poll(&mut recv).is_pending());
                assert_eq!(reserve(&task, &mut sender), Ready(Ok(())));
                assert_eq!(panic_of(|| sender.send_item(1)).unwrap(), "waker");
                drop((sender, recv));
                assert_eq!((receiver.len(), receiver.room()), (1, Some(0)));
            }

            #[test]
            fn misuse_is_loud() {
                let (sender, _receiver) = unbounded();
                let message = panic_of(|| PollSender::new(sender).send_item(1)).unwrap();
                assert!(message.contains("`poll_reserve`"), "{message}");
                let message = panic_of(|| PollSender::<u8>::new(bounded(0).0)).unwrap();
                assert!(message.contains("capacity 0"), "{message}");
            }

            #[test]
            fn the_clone_of_a_sink_has_its_channel_but_not_its_message() {
                let (sender, mut receiver) = bounded(1);
                let mut sink = sender.into_sink();
                for number in [1, 2] {
                    assert_eq!(sink.feed(number).now_or_never(), Some(Ok(())));
                }
                let mut clone = sink.clone();
                drop(sink);
                assert_eq!(receiver.try_recv(), Ok(1));
                assert_eq!(clone.send(3).now_or_never(), Some(Ok(())));
                assert_eq!(receiver.try_recv(), Ok(3));

                let open = clone.clone();
                assert_eq!(clone.close().now_or_never(), Some(Ok(())));
                assert!(clone.is_disconnected() && clone.clone().is_disconnected());
                assert!(!open.is_disconnected());
                drop(receiver);
                assert!(open.is_disconnected());
            }
        }
    };
}

tests!(mpsc);
tests!(mpmc);
