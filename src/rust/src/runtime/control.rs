//! Spreads work over threads while the calling thread stays able to hear an interrupt.

use super::pool;
use super::precision::Precision;
use super::watched::Watched;
use rayon::ThreadPool;
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const HEARTBEAT: Duration = Duration::from_millis(100);
/// Most waits for a helper are shorter than this, and than waking from a sleep.
const BRIEF_WAIT: Duration = Duration::from_micros(200);

/// Told the tasks done and due; answers whether to go on. Runs on the calling thread only.
pub type Heartbeat<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

thread_local! {
    static SHARING: Cell<bool> = const { Cell::new(false) };
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

pub struct Control<'a> {
    threads: usize,
    heartbeat: Option<Heartbeat<'a>>,
    last_beat: Mutex<Instant>,
    cancelled: AtomicBool,
    depth: AtomicUsize,
    done: AtomicUsize,
    due: AtomicUsize,
}

/// Runs a closure when dropped, so that a panic cannot leave a flag set or a thread waiting.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

impl<'a> Control<'a> {
    pub fn new(threads: usize, heartbeat: Option<Heartbeat<'a>>) -> Self {
        Self {
            threads,
            heartbeat,
            last_beat: Mutex::new(Instant::now()),
            cancelled: AtomicBool::new(false),
            depth: AtomicUsize::new(0),
            done: AtomicUsize::new(0),
            due: AtomicUsize::new(0),
        }
    }

    /// Whether the work should be abandoned. Long loops call this at least once a second.
    pub fn stopped(&self) -> bool {
        if let (Some(heartbeat), false) = (self.heartbeat, IS_WORKER.get()) {
            let mut last = self.last_beat.lock().unwrap_or_else(PoisonError::into_inner);
            if last.elapsed() >= HEARTBEAT && !self.cancelled.load(Relaxed) {
                if !heartbeat(self.done.load(Relaxed), self.due.load(Relaxed)) {
                    self.cancelled.store(true, Relaxed);
                }
                *last = Instant::now();
            }
        }
        self.cancelled.load(Relaxed)
    }

    /// Whether `stopped` has already said so. This costs nothing, and lets the remaining work drain.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Runs `task` on every item, on several threads if `share` is set and no outer call does so.
    pub fn for_each<I: Send>(
        &self,
        items: impl ExactSizeIterator<Item = I> + Send,
        share: bool,
        task: impl Fn(I) + Sync,
    ) {
        let Some((pool, helpers)) = self.helpers(share, items.len()) else { return items.for_each(task) };
        let queue = Mutex::new(items);
        self.together(&pool, helpers, || {}, || queue.lock().unwrap_or_else(PoisonError::into_inner).next(), task);
    }

    /// Like `for_each`, but the calling thread makes every item while the others already work on them.
    pub fn relay<I: Send>(&self, items: impl ExactSizeIterator<Item = I>, share: bool, task: impl Fn(I) + Sync) {
        let Some((pool, helpers)) = self.helpers(share, items.len()) else { return items.for_each(task) };
        // The items not yet taken, and whether the last has been made.
        let belt = Watched::new((VecDeque::new(), false));
        let supply = || {
            let _close = Finally(|| belt.change(|(_, closed)| *closed = true));
            items.for_each(|item| belt.change(|(waiting, _)| waiting.push_back(item)));
        };
        let next = || belt.when(|(waiting, closed)| *closed || !waiting.is_empty()).0.pop_front();
        self.together(&pool, helpers, supply, next, task);
    }

    fn helpers(&self, share: bool, tasks: usize) -> Option<(Arc<ThreadPool>, usize)> {
        let share = share && self.threads > 1 && tasks > 1 && !SHARING.get();
        share.then(|| Some((pool::with_workers(self.threads - 1)?, self.threads.min(tasks) - 1))).flatten()
    }

    /// The helpers take items from `next` at once, and the calling thread joins them after `first`.
    fn together<I>(
        &self,
        pool: &ThreadPool,
        helpers: usize,
        first: impl FnOnce(),
        next: impl Fn() -> Option<I> + Sync,
        task: impl Fn(I) + Sync,
    ) {
        let drain = || {
            SHARING.set(true);
            let _reset = Finally(|| SHARING.set(false));
            while let Some(item) = next() {
                task(item);
            }
        };
        let running = Watched::new(helpers);
        let precision = Precision::of_this_thread();
        pool.in_place_scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(|_| {
                    IS_WORKER.set(true);
                    precision.adopt();
                    let _report = Finally(|| running.change(|count| *count -= 1));
                    drain();
                });
            }
            first();
            drain();
            self.wait_for_none(&running);
        });
    }

    fn wait_for_none(&self, running: &Watched<usize>) {
        let begun = Instant::now();
        while begun.elapsed() < BRIEF_WAIT && *running.lock() > 0 {
            thread::yield_now();
        }
        while !running.is_ready_within(HEARTBEAT, |&count| count == 0) {
            self.stopped();
        }
    }

    /// The results of `task(0..count)` in order, whatever the thread count.
    pub fn map<R: Send>(&self, count: usize, share: bool, task: impl Fn(usize) -> R + Sync) -> Vec<R> {
        let mut results: Vec<Option<R>> = (0..count).map(|_| None).collect();
        self.for_each(results.iter_mut().enumerate(), share, |(index, slot)| *slot = Some(task(index)));
        results.into_iter().flatten().collect()
    }

    /// Like `map`, but the outermost such call counts as progress, and a stop skips what is left.
    pub fn steps<R: Send>(&self, count: usize, share: bool, task: impl Fn(usize) -> R + Sync) -> Vec<R> {
        let outermost = self.depth.fetch_add(1, Relaxed) == 0;
        if outermost {
            self.due.fetch_add(count, Relaxed);
        }
        let results = self.map(count, share, |index| {
            let result = (!self.stopped()).then(|| task(index));
            self.done.fetch_add(usize::from(outermost), Relaxed);
            result
        });
        self.depth.fetch_sub(1, Relaxed);
        results.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::{catch_unwind, AssertUnwindSafe};
    use std::sync::Barrier;

    #[test]
    fn a_helper_rounds_as_its_caller_does() {
        Precision::of_r().adopt();
        let arguments = (1..2000).map(|i| f64::from(i) / 97.0);
        // Neither task can pass this alone, so each has a thread of its own.
        let both = Barrier::new(2);
        let results: Vec<Vec<f64>> = Control::new(2, None).map(2, true, |_| {
            both.wait();
            arguments.clone().flat_map(|x| [x.exp(), x.powf(1.3), x.exp_m1(), x.ln_1p()]).collect()
        });
        let differing = results[0].iter().zip(&results[1]).filter(|(one, other)| one != other).count();
        assert_eq!(differing, 0);
    }

    #[test]
    fn a_relay_hands_over_each_item_once() {
        let counts: Vec<AtomicUsize> = (0..5000).map(|_| AtomicUsize::new(0)).collect();
        Control::new(3, None).relay(counts.iter(), true, |count| {
            count.fetch_add(1, Relaxed);
        });
        assert!(counts.iter().all(|count| count.load(Relaxed) == 1));
    }

    #[test]
    fn a_panic_in_the_supply_releases_the_helpers() {
        let items = (0..10).inspect(|&item| assert!(item < 5));
        assert!(catch_unwind(AssertUnwindSafe(|| Control::new(2, None).relay(items, true, drop))).is_err());
    }

    #[test]
    fn nested_maps_keep_their_order() {
        let control = Control::new(2, None);
        let sums = control.map(50, true, |i| control.map(i, true, |j| j).iter().sum::<usize>());
        assert!(sums.iter().enumerate().all(|(i, &sum)| 2 * sum + i == i * i));
    }

    #[test]
    fn a_refusing_heartbeat_skips_the_remaining_steps() {
        let control = Control::new(2, Some(&|_, _| false));
        let done = control.steps(1000, true, |_| thread::sleep(Duration::from_millis(5)));
        assert!(control.stopped() && done.len() < 1000);
    }
}
