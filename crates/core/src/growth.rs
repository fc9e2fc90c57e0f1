//! How large the nodes of the unbounded queues are, and how many of them are kept.

use core::marker::PhantomData;

/// Under loom nodes are tiny, so that the models cross them, reuse them and free them.
const LOOM: bool = cfg!(slipring_loom);

/// The growth of a queue whose slots are of type `S`.
pub(crate) struct Growth<S>(PhantomData<S>);

impl<S> Growth<S> {
    const SIZE: usize = if size_of::<S>() < 2 {
        2
    } else {
        size_of::<S>()
    };

    /// The slots of a node: a power of two, in about 8 KiB.
    pub(crate) const NODE: usize = if LOOM {
        2
    } else {
        1 << (8192 / Self::SIZE + 2).ilog2()
    };
    /// The slots of the first node, which is short so that an idle queue is small.
    pub(crate) const FIRST: usize = if LOOM { 1 } else { Self::NODE.div_ceil(64) };
    /// How many spent nodes are kept for reuse: about 128 KiB.
    pub(crate) const SPARES: usize = if LOOM {
        1
    } else {
        (128 * 1024_usize).div_ceil(Self::NODE * Self::SIZE)
    };

    /// How many nodes are allocated ahead of need when the first one is outgrown. They hold
    /// 1,024 `u64`s however those fall across nodes, so a queue that has grown once is warm.
    pub(crate) const AHEAD: usize = match 1024 / Self::NODE {
        _ if LOOM || Self::SIZE > 1024 => 0,
        0 | 1 => 2,
        _ => 3,
    };
}
