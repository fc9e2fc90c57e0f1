use super::library::mpsc;
use super::{PollSender, STEPS};
use crate::note;
use crate::run::{Run, Task};
use std::future::poll_fn;
use std::task::Poll;

#[derive(PartialEq)]
enum Stage {
    Idle,
    Waiting,
    Reserved,
}

pub fn script(run: &mut Run) {
    let (rival, mut receiver) = mpsc::channel(1 + run.below(2));
    let mut sender = PollSender::new(rival.clone());
    let (mut stage, mut task) = (Stage::Idle, Task::default());
    for _ in 0..STEPS {
        let mut must_poll = false;
        match run.below(60) {
            0..16 => must_poll = true,
            16..28 if stage == Stage::Reserved || sender.is_closed() => {
                note!(run, sender.send_item(run.message()));
                stage = Stage::Idle;
            }
            28..32 => {
                note!(run, sender.abort_send());
                stage = Stage::Idle;
            }
            32..34 => (sender, stage) = (sender.clone(), Stage::Idle),
            34..46 => note!(run, receiver.try_recv()),
            46 => receiver.close(),
            47 => {
                sender.close();
                must_poll = true;
            }
            _ => note!(run, rival.try_send(run.message())),
        }
        if must_poll || (stage == Stage::Waiting && !task.is_asleep()) {
            let polled = task.poll(poll_fn(|cx| sender.poll_reserve(cx)));
            stage = match polled {
                Poll::Pending => Stage::Waiting,
                Poll::Ready(Ok(())) => Stage::Reserved,
                Poll::Ready(Err(_)) => Stage::Idle,
            };
            if must_poll || polled.is_ready() {
                note!(run, polled);
            }
        }
        note!(run, (sender.is_closed(), sender.get_ref().is_some()));
        note!(run, (rival.capacity(), rival.strong_count()));
    }
}
