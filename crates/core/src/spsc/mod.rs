//! Queues with one producer and one consumer. Every operation is wait-free, but for the allocator
//! where an unbounded queue adds or frees a node.
//!
//! ```
//! let (mut producer, mut consumer) = slipring_core::spsc::bounded(4);
//! assert_eq!(producer.push_slice(&[1, 2, 3, 4, 5]), 4);
//! assert_eq!(producer.push(5), Err(5));
//! assert_eq!(consumer.pop(), Some(1));
//!
//! // Read in place, then free the slots.
//! let chunk = consumer.read_chunk(2);
//! assert_eq!(chunk.as_slices().0, [2, 3]);
//! chunk.commit_all();
//!
//! // Write in place, then push the slots.
//! let mut chunk = producer.write_chunk(1);
//! chunk.as_mut_slices().0[0] = 5;
//! chunk.commit_all();
//! assert!(consumer.read_chunk(usize::MAX).eq([4, 5]));
//! ```
//!
//! With `std`, the ends of a queue of bytes are `Write` and `Read`, and never wait:
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use std::io::{ErrorKind, Read, Write};
//!
//! let (mut producer, mut consumer) = slipring_core::spsc::bounded(2);
//! assert_eq!(producer.write(b"abc").unwrap(), 2);
//! assert_eq!(producer.write(b"c").unwrap_err().kind(), ErrorKind::WouldBlock);
//! assert_eq!(consumer.read(&mut [0; 8]).unwrap(), 2);
//! # }
//! ```

#[cfg(feature = "alloc")]
mod bounded;
mod chunk;
mod cursor;
mod ends;
#[cfg(not(slipring_loom))]
mod fixed;
pub(crate) mod header;
#[cfg(feature = "std")]
mod io;
#[cfg(feature = "alloc")]
mod nodes;
mod ring;
#[cfg(feature = "alloc")]
pub(crate) mod storage;
#[cfg(feature = "alloc")]
mod unbounded;

pub use chunk::{ReadChunk, WriteChunk, WriteChunkUninit};
#[cfg(not(slipring_loom))]
pub use fixed::{StaticConsumer, StaticProducer, StaticQueue};
#[cfg(feature = "alloc")]
pub use {
    bounded::{Consumer, Producer, bounded, try_bounded},
    unbounded::{UnboundedConsumer, UnboundedProducer, unbounded},
};
