//! The raw queues. The models of how their nodes come and go are in `pool.rs`.

use loom::sync::Arc;
use loom::thread::spawn;
use slipring_core::{mpmc, mpsc, spsc};
use slipring_models::{happens_before, model, until};

#[test]
fn spsc_ring_keeps_order_over_laps() {
    for capacity in [1, 2] {
        model(3, move || {
            let (mut producer, mut consumer) = spsc::bounded(capacity);
            spawn(move || (0..4).for_each(|value| until(|| producer.push(value).ok())));
            (0..4).for_each(|value| assert_eq!(until(|| consumer.pop()), value));
        });
    }
}

#[test]
fn spsc_slices_and_chunks_wrap() {
    model(3, || {
        let (mut producer, mut consumer) = spsc::bounded(3);
        spawn(move || {
            assert_eq!(producer.push_slice(&[0, 1]), 2);
            let mut rest = 2..5;
            until(|| {
                producer.write_chunk_uninit(2).fill_from_iter(&mut rest);
                rest.is_empty().then_some(())
            });
        });
        let mut seen = vec![0];
        until(|| (consumer.pop_slice(&mut seen) == 1).then_some(()));
        until(|| {
            let chunk = consumer.read_chunk(3);
            let (first, second) = chunk.as_slices();
            seen.extend(first.iter().chain(second));
            let count = chunk.len();
            chunk.commit(count);
            (seen.len() == 5).then_some(())
        });
        assert_eq!(seen, [0, 1, 2, 3, 4]);
    });
}

#[test]
fn a_disconnected_consumer_sees_the_last_push() {
    macro_rules! check {
        ($make:expr) => {
            model(3, || {
                #[allow(unused_mut)]
                let (mut producer, mut consumer) = $make;
                spawn(move || producer.push(7));
                until(|| consumer.is_disconnected().then_some(()));
                assert_eq!(consumer.pop(), Some(7));
            });
        };
    }
    check!(spsc::bounded(1));
    check!(mpsc::bounded(1));
    check!(mpsc::unbounded());
}

#[test]
fn a_disconnection_shows_what_came_before_it() {
    model(3, || {
        let (producer, consumer) = mpsc::bounded::<u8>(1);
        happens_before(move || drop(producer), || consumer.is_disconnected());
    });
}

#[test]
fn mpmc_ring_hands_each_value_out_once() {
    model(2, || {
        let queue = Arc::new(mpmc::Queue::new(1));
        let threads = [1, 2].map(|value| {
            let queue = queue.clone();
            spawn(move || {
                until(|| queue.push(value).ok());
                queue.pop().expect("a false empty")
            })
        });
        assert_eq!(
            threads
                .map(|thread| thread.join().unwrap())
                .iter()
                .sum::<u8>(),
            3
        );
    });
}

#[test]
fn a_half_done_peer_never_makes_a_false_empty_or_full() {
    model(3, || {
        let queue = Arc::new(mpmc::Queue::new(2));
        let peer = queue.clone();
        spawn(move || assert_eq!((peer.push(1), peer.pop().is_some()), (Ok(()), true)));
        assert_eq!((queue.push(2), queue.pop().is_some()), (Ok(()), true));
        assert!(!matches!(
            queue.try_push(3),
            Err(mpmc::TryPushError::Full(_))
        ));
        assert!(queue.len() <= 2);
    });
}

#[test]
fn force_push_evicts_only_the_oldest() {
    model(3, || {
        let queue = Arc::new(mpmc::Queue::new(1));
        queue.push(1).unwrap();
        let peer = queue.clone();
        let forcer = spawn(move || peer.force_push(2));
        let mine = [queue.pop(), queue.force_push(4)];
        let all = [forcer.join().unwrap(), queue.pop()]
            .into_iter()
            .chain(mine)
            .flatten();
        let mut all: Vec<u8> = all.collect();
        all.sort_unstable();
        assert_eq!(all, [1, 2, 4]);
    });
}

#[test]
fn mpmc_nodes_are_left_before_they_are_freed() {
    // From each place in a node, with and without a spare to reuse.
    for warm_up in 0..7 {
        model(1, move || {
            let queue = Arc::new(mpmc::UnboundedQueue::new());
            for _ in 0..warm_up {
                queue.push(0);
                queue.pop();
            }
            let peer = queue.clone();
            let work = |queue: &mpmc::UnboundedQueue<u8>, value| {
                queue.push(value);
                queue.pop().expect("a false empty")
            };
            let thread = spawn(move || work(&peer, 1));
            assert_eq!(work(&queue, 2) + thread.join().unwrap(), 3);
        });
    }
}

#[test]
fn mpmc_nodes_keep_order_between_a_producer_and_a_consumer() {
    model(1, || {
        let queue = Arc::new(mpmc::UnboundedQueue::new());
        let peer = queue.clone();
        spawn(move || (&*peer).extend(0..5));
        (0..5).for_each(|value| assert_eq!(until(|| queue.pop()), value));
    });
}

#[test]
fn mpsc_keeps_each_producers_order() {
    model(1, || {
        let (producer, mut consumer) = mpsc::unbounded();
        let other = producer.clone();
        // This leaves it at the start of a long node, with a spare.
        (0..2).for_each(|_| producer.push(0));
        (0..2).for_each(|_| _ = consumer.pop());
        let thread = spawn(move || [1, 2].map(|value| other.push(value)));
        [10, 20].into_iter().for_each(|value| producer.push(value));
        let mut seen = vec![until(|| consumer.pop())];
        thread.join().unwrap();
        seen.extend(std::iter::from_fn(|| consumer.pop()));
        assert!(seen.iter().filter(|&&value| value < 10).eq(&[1, 2]));
        assert!(seen.iter().filter(|&&value| value >= 10).eq(&[10, 20]));
    });
}

#[test]
fn a_push_that_overtakes_two_others_is_found() {
    model(2, || {
        let queue = Arc::new(mpmc::Queue::new(3));
        let (second, third) = (queue.clone(), queue.clone());
        spawn(move || second.push(2).unwrap());
        spawn(move || assert!(third.push(3).is_ok() && third.pop().is_some()));
        queue.push(1).unwrap();
    });
}

#[test]
fn a_length_or_a_refusal_holds_for_the_next_operation() {
    type Observer = fn(&mpmc::Queue<u8>) -> bool;
    let against_a_push: [Observer; 2] = [
        |queue| !queue.is_full() || queue.pop().is_some(),
        |queue| queue.push(2).is_ok() || queue.pop().is_some(),
    ];
    let against_a_pop: [Observer; 2] = [
        |queue| !queue.is_empty() || queue.push(2).is_ok(),
        |queue| queue.pop().is_some() || queue.push(2).is_ok(),
    ];
    for (pops, observers) in [(false, against_a_push), (true, against_a_pop)] {
        for observer in observers {
            model(3, move || {
                let queue = Arc::new(mpmc::Queue::new(1));
                let peer = queue.clone();
                let _ = pops.then(|| queue.push(1));
                spawn(move || assert!(observer(&peer)));
                let _ = if pops {
                    queue.pop()
                } else {
                    queue.push(1).err()
                };
            });
        }
    }
}

#[test]
fn the_first_eviction_hides_no_push() {
    model(2, || {
        let queue = Arc::new(mpmc::Queue::new(2));
        (0..2).for_each(|value| queue.push(value).unwrap());
        let peer = queue.clone();
        spawn(move || peer.force_push(2));
        assert!(queue.pop().is_some() && queue.pop().is_some());
        queue.push(3).unwrap();
        assert!(queue.pop().is_some());
    });
}

#[test]
fn the_ring_is_never_both_empty_and_full() {
    // After an eviction it goes by the positions.
    for pushes in [2, 3] {
        model(2, move || {
            let queue = Arc::new(mpmc::Queue::new(2));
            (0..pushes).for_each(|value| _ = queue.force_push(value));
            queue.pop().unwrap();
            let peer = queue.clone();
            let consumer = spawn(move || peer.pop().is_some() && peer.pop().is_none());
            let full = queue.push(1).is_ok() && queue.push(2).is_err();
            assert!(!(consumer.join().unwrap() && full));
        });
    }
}

#[test]
fn consumers_that_share_a_cached_limit_do_not_pass_the_tail() {
    model(1, || {
        let queue = Arc::new(mpmc::UnboundedQueue::new());
        // This leaves it at the start of a long node, with a spare.
        (&*queue).extend([0, 0]);
        (0..2).for_each(|_| _ = queue.pop());
        let (first, second, third) = (queue.clone(), queue.clone(), queue.clone());
        let threads = [
            spawn(move || {
                first.push(3);
                first.pop()
            }),
            spawn(move || second.pop()),
            spawn(move || third.pop()),
        ];
        let popped = threads
            .into_iter()
            .filter_map(|thread| thread.join().unwrap());
        assert_eq!(
            popped.sum::<u8>() + std::iter::from_fn(|| queue.pop()).sum::<u8>(),
            3
        );
    });
}

#[test]
fn a_producer_never_sees_a_pop_without_the_push_before_it() {
    macro_rules! check {
        ($make:expr) => {
            model(2, || {
                let (producer, mut consumer) = $make;
                let _ = (producer.push(0), producer.push(1), consumer.pop());
                let other = producer.clone();
                let observer = spawn(move || assert!(!other.is_empty()));
                let _ = (producer.push(2), consumer.pop());
                observer.join().unwrap();
            });
        };
    }
    check!(mpsc::bounded(4));
    check!(mpsc::unbounded());
}

#[test]
fn each_kind_of_push_is_found_behind_a_half_done_one() {
    let pushes: [fn(&mpmc::Queue<u8>); 3] = [
        |queue| queue.push(2).unwrap(),
        |queue| queue.try_push(2).unwrap(),
        |queue| assert_eq!(queue.force_push(2), None),
    ];
    for push in pushes {
        model(2, move || {
            let queue = Arc::new(mpmc::Queue::new(2));
            let peer = queue.clone();
            spawn(move || {
                push(&peer);
                assert!(peer.pop().is_some());
            });
            queue.push(1).unwrap();
        });
    }
}

#[test]
fn each_kind_of_pop_makes_room_behind_a_half_done_one() {
    let pops: [fn(&mpmc::Queue<u8>); 2] = [
        |queue| assert!(queue.pop().is_some()),
        |queue| assert!(queue.try_pop().is_ok()),
    ];
    for pop in pops {
        model(2, move || {
            let queue = Arc::new(mpmc::Queue::new(2));
            (0..2).for_each(|value| queue.push(value).unwrap());
            let peer = queue.clone();
            spawn(move || {
                pop(&peer);
                assert!(peer.push(2).is_ok());
            });
            queue.pop().unwrap();
        });
    }
}

#[test]
fn a_pop_that_overtakes_two_others_makes_room() {
    model(2, || {
        let queue = Arc::new(mpmc::Queue::new(3));
        (0..3).for_each(|value| queue.push(value).unwrap());
        let (second, third) = (queue.clone(), queue.clone());
        spawn(move || second.pop().unwrap());
        spawn(move || assert!(third.pop().is_some() && third.push(3).is_ok()));
        queue.pop().unwrap();
    });
}

#[test]
fn room_that_a_sole_consumers_producer_has_seen_is_there() {
    model(3, || {
        let (producer, mut consumer) = mpsc::bounded(1);
        producer.push(1).unwrap();
        spawn(move || assert!(producer.is_full() || producer.push(2).is_ok()));
        consumer.pop().unwrap();
    });
}

#[test]
fn an_eviction_never_empties_the_ring() {
    model(3, || {
        let queue = Arc::new(mpmc::Queue::new(1));
        queue.push(1).unwrap();
        let peer = queue.clone();
        spawn(move || assert!(peer.pop().is_some()));
        queue.force_push(2);
    });
}

#[test]
fn a_sole_consumer_of_nodes_finds_what_was_pushed_or_counted() {
    // From each place in a node.
    for warm_up in 0..4 {
        for pushes in [true, false] {
            model(2, move || {
                let (producer, mut consumer) = mpsc::unbounded();
                (0..warm_up).for_each(|_| producer.push(0));
                (0..warm_up).for_each(|_| _ = consumer.pop());
                let other = producer.clone();
                spawn(move || {
                    if pushes {
                        other.push(2);
                    } else if other.is_empty() {
                        return;
                    }
                    assert!(consumer.pop().is_some());
                });
                producer.push(1);
            });
        }
    }
}
