//! Where any number of sends wait for room: a list through their own pinned futures.
//!
//! ```text
//!   a sender:       link its node and store its waker, masked; fence; try the ring again
//!   the receiver:   pop; fence; if there are `sleepers`, take each waker, masked, and wake it
//! ```
//!
//! One fence comes first, so the sender sees the room or the receiver sees the count. The count and
//! `oldest_lost` are written only in the critical section, which orders them, and so are relaxed.
//! No critical section has a loop, or clones, wakes or drops a waker.
//!
//! Every waiter is woken, the oldest first. So no wake-up is spent on a send that is dropped or
//! never polled again. At worst each message costs each waiter a wake-up and two polls.
//!
//! An executor tends to run tasks in a fixed order, which would starve some. So a send keeps its
//! place until it ends. Once the oldest has been woken in vain, the others yield once before they
//! try. They never wait for it, since they may have interrupted it.

use super::Masked;
use super::plain::{AtomicBool, AtomicUsize, fence};
use crate::primitive::Ordering::{Relaxed, SeqCst};
use crate::primitive::const_fn;
#[cfg(not(slipring_loom))]
use core::cell::Cell;
use core::marker::PhantomPinned;
use core::panic::UnwindSafe;
use core::pin::Pin;
use core::ptr::NonNull;
use core::task::{Context, Poll, Waker};
#[cfg(slipring_loom)]
use loom::cell::Cell;

/// A waiter's place. While it is linked, it is used only in its list's critical section.
struct Node {
    /// The nodes form a circle, so the oldest has the youngest here.
    older: Cell<NonNull<Node>>,
    younger: Cell<NonNull<Node>>,
    /// `None` from a wake-up until the waiter goes back to sleep.
    waker: Cell<Option<Waker>>,
    _pinned: PhantomPinned,
}

impl Node {
    #[inline]
    fn has_waker(&self, test: impl FnOnce(&Waker) -> bool) -> bool {
        let waker = self.waker.take();
        let passes = waker.as_ref().is_some_and(test);
        self.waker.set(waker);
        passes
    }
}

/// Each pointer here, and in a linked node, is to a linked node. That is live, because it is pinned
/// and is unlinked before it drops. No node points back here, so the list may move or drop even if
/// a waiter has been leaked.
struct Links {
    oldest: Cell<Option<NonNull<Node>>>,
    /// The next node that `wake_all` visits.
    cursor: Cell<Option<NonNull<Node>>>,
    len: Cell<usize>,
}

// SAFETY: the nodes hold only wakers, and are reached only through the critical section.
unsafe impl Send for Links {}
// No user code runs while the links are half changed.
impl UnwindSafe for Links {}

impl Links {
    /// Adds `node` as the youngest.
    ///
    /// # Safety
    ///
    /// The node is not linked, and stays where it is until it is unlinked.
    #[inline]
    unsafe fn link(&self, node: &Node) {
        let own = NonNull::from(node);
        node.older.set(own);
        let oldest = self.oldest.get().unwrap_or(own);
        // SAFETY: each of the two is a linked node, or this one.
        unsafe {
            let youngest = oldest.as_ref().older.replace(own);
            youngest.as_ref().younger.set(own);
            node.older.set(youngest);
        }
        node.younger.set(oldest);
        self.oldest.set(Some(oldest));
        self.len.set(self.len.get() + 1);
    }

    /// # Safety
    ///
    /// The node is linked in this list.
    #[inline]
    unsafe fn unlink(&self, node: &Node) {
        let (own, next) = (Some(NonNull::from(node)), self.after(node));
        if self.cursor.get() == own {
            self.cursor.set(next);
        }
        if self.oldest.get() == own {
            self.oldest.set(next);
        }
        let (older, younger) = (node.older.get(), node.younger.get());
        // SAFETY: the neighbours of a linked node are linked.
        unsafe {
            older.as_ref().younger.set(younger);
            younger.as_ref().older.set(older);
        }
        self.len.set(self.len.get() - 1);
    }

    /// The node after a linked one, unless that is the youngest.
    #[inline]
    fn after(&self, node: &Node) -> Option<NonNull<Node>> {
        let younger = node.younger.get();
        (self.oldest.get() != Some(younger)).then_some(younger)
    }

    #[inline]
    fn is_oldest(&self, node: &Node) -> bool {
        self.oldest.get() == Some(NonNull::from(node))
    }
}

pub struct WaitList {
    links: Masked<Links>,
    /// How many nodes have a waker.
    sleepers: AtomicUsize,
    /// Whether the oldest waiter has been woken, and has found no room.
    oldest_lost: AtomicBool,
}

impl WaitList {
    const_fn! {
        pub fn new() -> Self {
            let links = Links { oldest: Cell::new(None), cursor: Cell::new(None), len: Cell::new(0) };
            Self {
                links: Masked::new(links),
                sleepers: AtomicUsize::new(0),
                oldest_lost: AtomicBool::new(false),
            }
        }
    }

    /// Waits until `attempt` succeeds. Dropping the future drops its waker.
    pub fn until<F: FnMut() -> bool>(&self, attempt: F) -> impl Future<Output = ()> {
        let node = Node {
            older: Cell::new(NonNull::dangling()),
            younger: Cell::new(NonNull::dangling()),
            waker: Cell::new(None),
            _pinned: PhantomPinned,
        };
        let waiter = Waiter {
            list: self,
            node,
            is_linked: Cell::new(false),
            has_yielded: Cell::new(false),
        };
        Until { waiter, attempt }
    }

    /// Wakes every waiter. The receiver calls this after each pop.
    #[inline]
    pub fn wake_all(&self) {
        // SeqCst: pairs with the fence in `Waiter::sleep`.
        fence(SeqCst);
        if self.sleepers.load(Relaxed) > 0 {
            self.wake_sleepers();
        }
    }

    #[cold]
    #[inline]
    fn wake_sleepers(&self) {
        // A waiter that preempts this may leave and join again without end, so the visits are counted.
        let mut visits = self.links.with(|links| {
            links.cursor.set(links.oldest.get());
            links.len.get()
        });
        crate::unwind::finish(|| {
            if visits == 0 {
                return false;
            }
            visits -= 1;
            if let Some(waker) = self.take_next_waker() {
                waker.wake();
            }
            true
        });
    }

    #[inline]
    fn take_next_waker(&self) -> Option<Waker> {
        self.links.with(|links| {
            // SAFETY: the cursor is at a linked node.
            let node = unsafe { links.cursor.get()?.as_ref() };
            links.cursor.set(links.after(node));
            self.take_waker(node)
        })
    }

    /// Only for the critical section.
    #[inline]
    fn take_waker(&self, node: &Node) -> Option<Waker> {
        let waker = node.waker.take()?;
        self.sleepers
            .store(self.sleepers.load(Relaxed) - 1, Relaxed);
        Some(waker)
    }
}

/// One call that may wait.
struct Waiter<'a> {
    list: &'a WaitList,
    node: Node,
    is_linked: Cell<bool>,
    /// Whether its last poll yielded to the oldest waiter.
    has_yielded: Cell<bool>,
}

// SAFETY: the node holds a waker, which is `Send`. The critical section guards it once it is linked.
unsafe impl Send for Waiter<'_> {}
// SAFETY: a waiter is used only through the `&mut` of its future's poll or drop.
unsafe impl Sync for Waiter<'_> {}

impl Waiter<'_> {
    /// Whether this poll is to yield, which no two in a row do.
    #[inline]
    fn yields(&self) -> bool {
        let yields = !self.has_yielded.get()
            && self.list.oldest_lost.load(Relaxed)
            && self.is_behind_a_woken_waiter();
        self.has_yielded.set(yields);
        yields
    }

    #[inline]
    fn is_behind_a_woken_waiter(&self) -> bool {
        self.list.links.with(|links| {
            let Some(oldest) = links.oldest.get() else {
                return false;
            };
            // SAFETY: the oldest node is linked.
            let is_asleep = unsafe { oldest.as_ref() }.has_waker(|_| true);
            !is_asleep && !links.is_oldest(&self.node)
        })
    }

    /// Has the next pop wake `waker`. The caller tries once more after this.
    #[inline]
    fn sleep(self: Pin<&Self>, waker: &Waker) {
        let is_same = |held: &Waker| held.will_wake(waker);
        let is_asleep =
            self.is_linked.get() && self.list.links.with(|_| self.node.has_waker(is_same));
        if !is_asleep {
            let old = self.store(waker.clone());
            drop(old);
        }
        // SeqCst: pairs with the fence in `WaitList::wake_all`.
        fence(SeqCst);
    }

    /// Stores the waker, in a new place if this waiter has none, and returns the old one.
    #[inline]
    fn store(self: Pin<&Self>, waker: Waker) -> Option<Waker> {
        let (list, node) = (self.list, &self.node);
        let was_linked = self.is_linked.replace(true);
        list.links.with(|links| {
            let old = node.waker.replace(Some(waker));
            if old.is_none() {
                list.sleepers
                    .store(list.sleepers.load(Relaxed) + 1, Relaxed);
            }
            if !was_linked {
                // SAFETY: the node is pinned, and `drop` unlinks it.
                unsafe { links.link(node) };
            } else if old.is_none() && links.is_oldest(node) {
                list.oldest_lost.store(true, Relaxed);
            }
            old
        })
    }

    /// Gives up its place, if it has one, and drops its waker.
    #[inline]
    fn leave(&self) {
        if !self.is_linked.replace(false) {
            return;
        }
        let waker = self.list.links.with(|links| {
            if links.is_oldest(&self.node) {
                self.list.oldest_lost.store(false, Relaxed);
            }
            // SAFETY: `store` has linked the node in this list.
            unsafe { links.unlink(&self.node) };
            self.list.take_waker(&self.node)
        });
        drop(waker);
    }
}

impl Drop for Waiter<'_> {
    #[inline]
    fn drop(&mut self) {
        self.leave();
    }
}

struct Until<'a, F> {
    waiter: Waiter<'a>,
    attempt: F,
}

impl<F: FnMut() -> bool> Future for Until<'_, F> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        // SAFETY: the waiter stays pinned, and nothing treats `attempt` as pinned.
        let (waiter, attempt) = unsafe {
            let this = self.get_unchecked_mut();
            (Pin::new_unchecked(&this.waiter), &mut this.attempt)
        };
        if waiter.yields() {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        if !attempt() {
            waiter.sleep(context.waker());
            if !attempt() {
                return Poll::Pending;
            }
        }
        waiter.leave();
        Poll::Ready(())
    }
}
