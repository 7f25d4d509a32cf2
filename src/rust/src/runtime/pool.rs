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

/// A pool of this process with that many workers, or none where the work must stay on one thread.
pub fn with_workers(workers: usize) -> Option<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
    let is_inherited = |owned: &mut Owned| owned.process != process;
    // On macOS a thread parks while another fills a `OnceLock`. If it did so in the parent, it cannot here.
    if cfg!(target_vendor = "apple") && current.as_mut().is_some_and(is_inherited) {
        return None;
    }
    if let Some(inherited) = current.take_if(is_inherited) {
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
