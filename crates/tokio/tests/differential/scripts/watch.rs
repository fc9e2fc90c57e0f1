use super::STEPS;
use super::library::watch::{self, Receiver, Ref, Sender};
use crate::note;
use crate::run::{Message, Run, Waiting, poll_once};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub fn script(run: &mut Run) {
    let (sender, receiver) = watch::channel(run.message());
    let (mut senders, mut receivers) = (vec![sender], vec![receiver]);
    let mut waiting = Waiting::new();
    for _ in 0..STEPS {
        match (run.below(20), run.pick(&mut senders).cloned()) {
            (0..6, Some(sender)) => send(run, &sender),
            (6..8, Some(sender)) => receivers.push(sender.subscribe()),
            (8, Some(sender)) if run.one_in(2) => senders.push(sender),
            (8, Some(sender)) => waiting.spawn(async move {
                sender.closed().await;
                ("closed".into(), None)
            }),
            (9, _) if run.one_in(2) => drop(run.take(&mut senders)),
            (9, _) => waiting.cancel_one(run),
            _ => receive(run, &mut receivers, &mut waiting),
        }
        waiting.settle(run, &mut receivers);
        if let Some(tx) = senders.last() {
            note!(
                run,
                (
                    show(tx.borrow()),
                    tx.is_closed(),
                    tx.same_channel(&senders[0])
                )
            );
            note!(run, (tx.receiver_count(), tx.sender_count()));
        }
        for rx in &receivers {
            note!(run, (show(rx.borrow()), rx.has_changed(), rx.is_closed()));
        }
        note!(run, run.live_messages());
    }
}

fn show(value: Ref<'_, Message>) -> (usize, bool) {
    (value.number, value.has_changed())
}

fn send(run: &mut Run, sender: &Sender<Message>) {
    let tell = run.one_in(2);
    match run.below(6) {
        0..2 => note!(run, sender.send(run.message())),
        2 => note!(run, sender.send_replace(run.message())),
        3 => sender.send_modify(|value| value.number += 1),
        4 => {
            let modify = |value: &mut Message| {
                value.number += 1;
                tell
            };
            note!(run, sender.send_if_modified(modify));
        }
        _ => {
            let modify = |value: &mut Message| {
                value.number += 1;
                resume_unwind(Box::new(()));
            };
            let sent = catch_unwind(AssertUnwindSafe(|| sender.send_modify(modify)));
            note!(run, sent.is_err());
        }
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
    match run.below(10) {
        0 => rx.mark_changed(),
        1 => rx.mark_unchanged(),
        2 => note!(run, show(rx.borrow_and_update())),
        3 => note!(run, poll_once(rx.changed())),
        4 => receivers.push(rx.clone()),
        5 => return waiting.spawn(async move { (format!("{:?}", rx.changed().await), Some(rx)) }),
        6 => {
            return waiting.spawn(async move {
                let mut tested = Vec::new();
                let passes = |value: &Message| {
                    tested.push(value.number);
                    value.number % 3 == 1
                };
                let passed = rx.wait_for(passes).await.map(show);
                (format!("{passed:?} after {tested:?}"), Some(rx))
            });
        }
        _ => return,
    }
    receivers.push(rx);
}
