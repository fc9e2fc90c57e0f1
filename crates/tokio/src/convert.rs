//! Gives a future of the facade the output that tokio's has.
//!
//! An `async fn` around it would do that too, but its state machine costs a send a third more
//! instructions, and holds the message twice.

use std::pin::Pin;
use std::task::{Context, Poll};

/// Passes the output of `future` through `convert`.
#[inline(always)]
pub(crate) fn converted<F: Future, R>(
    future: F,
    convert: impl Fn(F::Output) -> R,
) -> impl Future<Output = R> {
    Converted { future, convert }
}

pin_project_lite::pin_project! {
    struct Converted<F, C> {
        #[pin]
        future: F,
        convert: C,
    }
}

impl<F: Future, R, C: Fn(F::Output) -> R> Future for Converted<F, C> {
    type Output = R;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<R> {
        let this = self.project();
        match this.future.poll(cx) {
            Poll::Ready(output) => Poll::Ready((this.convert)(output)),
            Poll::Pending => Poll::Pending,
        }
    }
}
