use super::STEPS;
use super::library::mpsc::{self, OwnedPermit, Sender};
use crate::note;
use crate::run::{Message, Run, Task, Waiting, poll_once};

/// One step of either kind of receiver.
macro_rules! receive {
    ($run:ident, $receiver:ident, $task:ident) => {
        if let Some(receiver) = &mut $receiver {
            let (limit, mut batch) = ($run.below(4), vec![$run.message()]);
            match $run.below(40) {
                0..12 => $task.poll_anew($run, receiver.recv()),
                12..20 if limit > 0 => $task.poll_anew($run, receiver.recv_many(&mut batch, limit)),
                12..20 => note!($run, poll_once(receiver.recv_many(&mut batch, 0))),
                20..34 => note!($run, receiver.try_recv()),
                34..38 if !receiver.is_empty() => {
                    note!($run, receiver.blocking_recv_many(&mut batch, limit));
                }
                34..38 => {}
                38 => {
                    receiver.close();
                    $task = Task::default();
                }
                _ => $receiver = None,
            }
            note!($run, batch);
        }
    };
}

/// One step in the life of either kind of sender.
macro_rules! clone_or_drop {
    ($run:ident, $senders:ident, $weak:ident, $waiting:ident) => {
        match ($run.below(8), $run.pick(&mut $senders).cloned()) {
            (0..2, sender) => $senders.extend(sender),
            (2, Some(sender)) => $weak.push(sender.downgrade()),
            (3, Some(sender)) if $run.one_in(3) => $waiting.spawn(async move {
                sender.closed().await;
                ("closed".into(), None)
            }),
            (4, _) => drop($run.take(&mut $senders)),
            (5, _) => drop($run.take(&mut $weak)),
            (6, _) => $waiting.cancel_one($run),
            _ => $senders.extend($run.pick(&mut $weak).and_then(|weak| weak.upgrade())),
        }
    };
}

/// Logs what the ends of either kind say of their channel.
macro_rules! observe {
    ($run:ident, $senders:ident, $weak:ident, $receiver:ident) => {
        if let Some(tx) = $senders.last() {
            note!($run, (tx.is_closed(), tx.strong_count(), tx.weak_count()));
            note!($run, tx.same_channel(&$senders[0]));
        }
        if let Some(weak) = $weak.last() {
            note!($run, (weak, weak.clone().strong_count(), weak.weak_count()));
        }
        if let Some(rx) = &$receiver {
            note!($run, (rx.len(), rx.is_empty(), rx.is_closed()));
            note!($run, (rx.sender_strong_count(), rx.sender_weak_count()));
            // Without a receiver, tokio keeps what a permit sends.
            note!($run, $run.live_messages());
        }
    };
}

type Permits = Vec<OwnedPermit<Message>>;

pub fn bounded(run: &mut Run) {
    // The last two are too large for a ring.
    let capacity = [1, 1, 2, 3, 5, 1000, usize::MAX >> 3][run.below(7)];
    let (sender, receiver) = mpsc::channel(capacity);
    if capacity > 5 && run.one_in(2) {
        for _ in 0..998 {
            sender.try_send(run.message()).unwrap();
        }
    }
    let (mut senders, mut weak, mut receiver) = (vec![sender], Vec::new(), Some(receiver));
    let (mut permits, mut waiting, mut task) = (Permits::new(), Waiting::new(), Task::default());
    for _ in 0..STEPS {
        match run.below(10) {
            0..4 => {
                if let Some(sender) = run.pick(&mut senders) {
                    send(run, sender.clone(), &mut permits, &mut waiting);
                }
            }
            4..7 => receive!(run, receiver, task),
            7 => use_permit(run, &mut permits, &senders),
            _ => clone_or_drop!(run, senders, weak, waiting),
        }
        waiting.settle(run, &mut permits);
        observe!(run, senders, weak, receiver);
        if let Some(rx) = &receiver {
            note!(run, (rx.capacity(), rx.max_capacity()));
            note!(
                run,
                senders.last().map(|tx| (tx.capacity(), tx.max_capacity()))
            );
        }
    }
}

fn send(
    run: &mut Run,
    sender: Sender<Message>,
    permits: &mut Permits,
    waiting: &mut Waiting<OwnedPermit<Message>>,
) {
    let (message, count) = (run.message(), run.below(5));
    match run.below(10) {
        0..2 => note!(run, sender.try_send(message)),
        2..5 => waiting.spawn(async move { (format!("{:?}", sender.send(message).await), None) }),
        5 => waiting.spawn(async move {
            match sender.reserve_owned().await {
                Ok(permit) => ("reserved".into(), Some(permit)),
                Err(error) => (error.to_string(), None),
            }
        }),
        6 => waiting.spawn(async move {
            let sent = sender.reserve().await.map(|permit| permit.send(message));
            (format!("{sent:?}"), None)
        }),
        7 => match sender.try_reserve_owned() {
            Ok(permit) => permits.push(permit),
            Err(error) => note!(run, error),
        },
        8 if run.one_in(2) => note!(run, sender.try_reserve().map(|permit| permit.send(message))),
        _ => {
            // A `reserve_many` that waits holds slots only in tokio, so this one is dropped at once.
            let reserved = if run.one_in(2) {
                let reserved = sender.try_reserve_many(count);
                note!(run, reserved.as_ref().err());
                reserved.ok()
            } else if let std::task::Poll::Ready(reserved) = poll_once(sender.reserve_many(count)) {
                note!(run, reserved.as_ref().err());
                reserved.ok()
            } else {
                None
            };
            note!(run, reserved.as_ref().map(ExactSizeIterator::len));
            for permit in reserved.into_iter().flatten().take(run.below(3)) {
                permit.send(run.message());
            }
        }
    }
}

fn use_permit(run: &mut Run, permits: &mut Permits, senders: &[Sender<Message>]) {
    let Some(permit) = run.take(permits) else {
        return;
    };
    note!(run, permits.first().map(|other| permit.same_channel(other)));
    note!(
        run,
        senders.first().map(|tx| permit.same_channel_as_sender(tx))
    );
    match run.below(3) {
        0 => drop(permit),
        1 => note!(run, permit.release().strong_count()),
        _ => note!(run, permit.send(run.message()).strong_count()),
    }
}

pub fn unbounded(run: &mut Run) {
    let (sender, receiver) = mpsc::unbounded_channel();
    let (mut senders, mut weak, mut receiver) = (vec![sender], Vec::new(), Some(receiver));
    let (mut waiting, mut task) = (Waiting::<()>::new(), Task::default());
    for _ in 0..STEPS {
        match run.below(10) {
            0..3 => note!(run, run.pick(&mut senders).map(|tx| tx.send(run.message()))),
            3..7 => receive!(run, receiver, task),
            _ => clone_or_drop!(run, senders, weak, waiting),
        }
        waiting.settle(run, &mut Vec::new());
        observe!(run, senders, weak, receiver);
    }
}
