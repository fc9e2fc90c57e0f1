use super::STEPS;
use super::library::broadcast::{self, Receiver, Sender};
use crate::note;
use crate::run::{Message, Run, Waiting, poll_once};

pub fn script(run: &mut Run) {
    let capacity = 1 + run.below(6);
    let (mut senders, mut receivers) = if run.one_in(4) {
        (vec![Sender::new(capacity)], Vec::new())
    } else {
        let (sender, receiver) = broadcast::channel(capacity);
        (vec![sender], vec![receiver])
    };
    let (mut weak, mut waiting) = (Vec::new(), Waiting::new());
    for _ in 0..STEPS {
        match (run.below(40), run.pick(&mut senders).cloned()) {
            (0..16, Some(sender)) => note!(run, sender.send(run.message())),
            (16..19, Some(sender)) => receivers.push(sender.subscribe()),
            (19, Some(sender)) => weak.push(sender.downgrade()),
            (20, Some(sender)) => waiting.spawn(async move {
                sender.closed().await;
                ("closed".into(), None)
            }),
            (21, _) => senders.extend(run.pick(&mut weak).and_then(|weak| weak.upgrade())),
            (22, _) => drop(run.take(&mut senders)),
            (23, _) => drop(run.take(&mut weak)),
            (24, _) => waiting.cancel_one(run),
            _ => receive(run, &mut receivers, &mut waiting),
        }
        waiting.settle(run, &mut receivers);
        if let Some(tx) = senders.last() {
            note!(run, (tx, tx.len(), tx.is_empty(), tx.receiver_count()));
            note!(
                run,
                (
                    tx.strong_count(),
                    tx.weak_count(),
                    tx.same_channel(&senders[0])
                )
            );
        }
        if let Some(weak) = weak.last() {
            note!(run, (weak, weak.clone().strong_count(), weak.weak_count()));
        }
        for rx in &receivers {
            note!(run, (rx, rx.len(), rx.is_empty(), rx.is_closed()));
            note!(run, (rx.sender_strong_count(), rx.sender_weak_count()));
        }
        note!(run, run.live_messages());
    }
}

fn receive(
    run: &mut Run,
    receivers: &mut Vec<Receiver<Message>>,
    waiting: &mut Waiting<Receiver<Message>>,
) {
    let Some(mut rx) = run.take(receivers) else {
        return;
    };
    match run.below(12) {
        0..3 => note!(run, rx.try_recv()),
        3..5 => note!(run, poll_once(rx.recv())),
        5 if !rx.is_empty() => note!(run, rx.blocking_recv()),
        6 => receivers.push(rx.resubscribe()),
        7..9 => return,
        _ => return waiting.spawn(async move { (format!("{:?}", rx.recv().await), Some(rx)) }),
    }
    receivers.push(rx);
}
