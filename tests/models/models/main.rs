//! The models. Every heap queue starts just under the wrap-around, so all of them cross it.

#![cfg(slipring_loom)]

mod blocking;
mod embedded;
mod fanout;
mod growable;
mod keeping_watch;
mod oneshot;
mod permits;
mod pool;
mod queues;
mod ready_set;
mod rendezvous;
mod spinner;
mod tasks;
mod wait_queue;
mod waker_slot;
