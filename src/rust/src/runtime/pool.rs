//! A thread pool that survives `fork`.
//!
//! Rayon's global pool hangs in a forked child, whose copies of the workers do not run.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, Mutex, PoisonError};

struct Owned {
    process: u32,
    pool: Arc<ThreadPool>,
}

static CURRENT: Mutex<Option<Owned>> = Mutex::new(None);

/// A pool of this process with that many workers, or none if the system refuses the threads.
pub fn with_workers(workers: usize) -> Option<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(inherited) = current.take_if(|owned| owned.process != process) {
        // Dropping it would signal threads that exist only in the parent.
        std::mem::forget(inherited);
    }
    current.take_if(|owned| owned.pool.current_num_threads() != workers);
    if current.is_none() {
        let pool = Arc::new(ThreadPoolBuilder::new().num_threads(workers).build().ok()?);
        *current = Some(Owned { process, pool });
    }
    current.as_ref().map(|owned| Arc::clone(&owned.pool))
}
