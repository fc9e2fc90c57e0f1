use super::library::oneshot;
use crate::note;
use crate::run::{Run, Task};

pub fn script(run: &mut Run) {
    let (sender, receiver) = oneshot::channel();
    let (mut sender, mut receiver) = (Some(sender), Some(receiver));
    let (mut sending, mut receiving) = (Task::default(), Task::default());
    for _ in 0..12 {
        match (run.below(14), &mut sender, &mut receiver) {
            (0..2, ..) => note!(run, sender.take().map(|tx| tx.send(run.message()))),
            (2, ..) => sender = None,
            (3..6, Some(tx), _) => sending.poll_anew(run, tx.closed()),
            (6..9, _, Some(rx)) if !rx.is_terminated() => receiving.poll_anew(run, rx),
            (9..11, _, Some(rx)) => note!(run, rx.try_recv()),
            (11, _, Some(rx)) => {
                rx.close();
                receiving = Task::default();
            }
            (12, None, Some(rx)) if !rx.is_terminated() => {
                note!(run, receiver.take().map(|rx| rx.blocking_recv()));
            }
            (13, ..) => receiver = None,
            _ => {}
        }
        note!(run, sender.as_ref().map(|tx| tx.is_closed()));
        note!(
            run,
            receiver
                .as_ref()
                .map(|rx| (rx.is_empty(), rx.is_terminated()))
        );
        note!(run, run.live_messages());
    }
}
