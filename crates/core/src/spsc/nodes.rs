//! The track of an unbounded queue: a list of nodes, after Dmitry Vyukov's unbounded SPSC queue.
//!
//! The writer links a node before it publishes the first value in it, and the reader follows the
//! link only after it has seen that value. So the link travels with the release store of the
//! position, and the writer has left a node by the time the reader does.
//!
//! Spent nodes go back to the writer through a small SPSC ring, whose release store hands them
//! over. When that ring is full the reader frees the node.

use super::cursor::{Cursor, Reader, Segment, Track, Writer};
use super::header::Header;
use super::ring::{HeapRing, Laps};
use crate::growth::Growth;
use crate::primitive::{Arc, Buffer};
use alloc::boxed::Box;
use core::cell::Cell;
use core::ptr;

/// No backlog gets near this, so the writer never finds the queue full.
const CAPACITY: usize = isize::MAX as usize;

struct Node<T> {
    slots: Buffer<T>,
    next: Cell<*mut Node<T>>,
}

impl<T> Node<T> {
    fn new(len: usize) -> Box<Self> {
        Box::new(Self {
            slots: Buffer::new(len),
            next: Cell::new(ptr::null_mut()),
        })
    }

    fn segment(&self) -> Segment<T> {
        Segment {
            slots: self.slots.slots(),
            len: self.slots.len(),
        }
    }
}

// SAFETY: a node by itself is empty storage. Its link is used only while it is in the list.
unsafe impl<T> Send for Node<T> {}

struct List<T> {
    header: Header,
    /// The reader's node. Only the reader uses this, and the list's destructor after it.
    first: Cell<*mut Node<T>>,
    spares: HeapRing<Box<Node<T>>>,
}

pub(crate) struct NodeWriter<T> {
    last: *mut Node<T>,
    /// Nodes allocated ahead of need, from the first turn on.
    #[allow(clippy::vec_box, reason = "a node keeps its address in the list")]
    reserve: Option<alloc::vec::Vec<Box<Node<T>>>>,
    /// Declared before `_list`, which holds its storage.
    spares: Reader<Laps<Box<Node<T>>>>,
    _list: Arc<List<T>>,
}

// SAFETY: the writer links each node that it turns to, and the reader follows those links.
// A node is reused only after the reader has turned away from it.
unsafe impl<T> Track for NodeWriter<T> {
    type Item = T;

    #[inline(never)]
    unsafe fn turn(&mut self) -> Segment<T> {
        let fresh = || Node::new(Growth::<T>::NODE);
        let reserve = self
            .reserve
            .get_or_insert_with(|| (0..=Growth::<T>::AHEAD).map(|_| fresh()).collect());
        let node = self
            .spares
            .pop()
            .or_else(|| reserve.pop())
            .unwrap_or_else(fresh);
        let segment = node.segment();
        let node = Box::into_raw(node);
        // SAFETY: the reader neither reads this link nor frees the node until it sees a value
        // beyond it, which is published later.
        unsafe { (*self.last).next.set(node) };
        self.last = node;
        segment
    }
}

pub(crate) struct NodeReader<T> {
    /// Declared before `list`, which holds its storage.
    spares: Writer<Laps<Box<Node<T>>>>,
    list: Arc<List<T>>,
}

// SAFETY: see `NodeWriter`.
unsafe impl<T> Track for NodeReader<T> {
    type Item = T;

    #[inline(never)]
    unsafe fn turn(&mut self) -> Segment<T> {
        // SAFETY: the caller's promise.
        let (spent, segment) = unsafe { self.list.unlink_first() };
        // The short first node is not worth keeping, and one that finds no room is freed.
        if spent.slots.len() == Growth::<T>::NODE {
            drop(self.spares.push(spent));
        }
        segment
    }
}

// SAFETY: it follows the same links as `NodeReader`.
unsafe impl<T> Track for &List<T> {
    type Item = T;

    unsafe fn turn(&mut self) -> Segment<T> {
        // SAFETY: the caller's promise.
        unsafe { self.unlink_first() }.1
    }
}

impl<T> List<T> {
    /// Takes the first node off, and returns it with the slots of the next.
    ///
    /// # Safety
    ///
    /// The caller is the reader, has emptied the first node, and has seen a value in the next.
    unsafe fn unlink_first(&self) -> (Box<Node<T>>, Segment<T>) {
        // SAFETY: the writer set the link and left the node before it published that value.
        unsafe {
            let spent = Box::from_raw(self.first.get());
            self.first.set(spent.next.get());
            (spent, (*self.first.get()).segment())
        }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        let list = &*self;
        // SAFETY: the writer publishes a value in each node that it links, so once the values
        // are gone the first node is the only one.
        let _last = crate::unwind::Defer(|| drop(unsafe { Box::from_raw(list.first.get()) }));
        // SAFETY: both ends are gone, and the reader left off in the first node.
        let mut reader: Reader<&Self> = unsafe {
            let segment = (*list.first.get()).segment();
            Cursor::new(&list.header, CAPACITY, list, list.header.segment(), segment)
        };
        reader.clear();
    }
}

/// Makes the ends of a new queue, on the tracks that `writer` and `reader` make of its list.
///
/// Those tracks must hold on to what they are given.
pub(super) fn split<T, W: Track<Item = T>, R: Track<Item = T>>(
    writer: impl FnOnce(NodeWriter<T>) -> W,
    reader: impl FnOnce(NodeReader<T>) -> R,
) -> (Writer<W>, Reader<R>) {
    let start = Header::HEAP_START;
    let first = Box::into_raw(Node::new(Growth::<T>::FIRST));
    let spares = crate::error::or_panic(HeapRing::try_new(Growth::<T>::SPARES));
    #[allow(
        clippy::arc_with_non_send_sync,
        reason = "`Cursor` is what crosses threads"
    )]
    let list = Arc::new(List {
        header: Header::new(start),
        first: Cell::new(first),
        spares,
    });
    // SAFETY: the queue is new, and each track keeps the list alive for as long as its end.
    unsafe {
        let (mut give, mut take) = list.spares.laps().split(&list.spares.header, |l| l, |l| l);
        give.set_slip(false);
        take.set_slip(false);
        let writer = writer(NodeWriter {
            last: first,
            reserve: None,
            spares: take,
            _list: list.clone(),
        });
        let reader = reader(NodeReader {
            spares: give,
            list: list.clone(),
        });
        (
            Cursor::new(&list.header, CAPACITY, writer, start, (*first).segment()),
            Cursor::new(&list.header, CAPACITY, reader, start, (*first).segment()),
        )
    }
}
