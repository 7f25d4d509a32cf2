//! A value that threads change and wait on, without parking.
//!
//! On macOS `thread::park`, and so `mpsc`, sleeps on a libdispatch semaphore that its thread keeps for life.
//! The kernel's half of that is not in a forked child. A `Condvar` is made afresh, from pthreads.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub struct Watched<T> {
    value: Mutex<T>,
    changed: Condvar,
}

impl<T> Watched<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(value), changed: Condvar::new() }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change(&self, change: impl FnOnce(&mut T)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    pub fn when(&self, is_ready: impl Fn(&T) -> bool) -> MutexGuard<'_, T> {
        self.changed.wait_while(self.lock(), |value| !is_ready(value)).unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_ready_within(&self, patience: Duration, is_ready: impl Fn(&T) -> bool) -> bool {
        let waited = self.changed.wait_timeout_while(self.lock(), patience, |value| !is_ready(value));
        is_ready(&waited.unwrap_or_else(PoisonError::into_inner).0)
    }
}
