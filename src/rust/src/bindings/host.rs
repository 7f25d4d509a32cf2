//! The R session as the engine sees it: threads, interrupts, progress, memory and random numbers.

use super::borrowed::Borrowed;
use super::c_api::{unif_rand, GetRNGstate, PutRNGstate, R_CheckUserInterrupt, Rf_allocVector, DOUBLES};
use super::callback::Callable;
use super::convert::{answer, Failure, Outcome};
use super::guard::{attempt, guarded};
use crate::runtime::{pages, simd, Control};
use extendr_api::prelude::*;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Work that ends within two seconds needs no progress line.
const QUIET_BEATS: usize = 20;
/// A line that changes more than three times a second is hard to read.
const BEATS_PER_REPORT: usize = 3;

/// A double vector whose memory is first touched by whichever thread fills it.
pub fn unfilled_doubles(length: usize) -> Robj {
    // SAFETY: the guard keeps this on R's thread, and the result is protected at once.
    let mut result = unsafe { Robj::from_sexp(guarded(|| Rf_allocVector(DOUBLES, length as isize))) };
    if length >= pages::WORTHWHILE {
        pages::prefer_huge(result.as_real_slice_mut().unwrap_or_default());
    }
    result
}

/// Runs `work` with the session's threads, and stops it at Ctrl-C or a time limit. `host` holds the R
/// functions that count the threads, show progress and clear it.
pub fn controlled<T>(host: &Robj, work: impl FnOnce(&Control) -> Outcome<T>) -> Outcome<T> {
    let Some(&[count_threads, show_progress, end_progress]) = Borrowed::new(host).elements().as_deref() else {
        return Err(Failure::damaged());
    };
    let threads = Callable::new(&count_threads.owned())?.numbers(&[]);
    let (show_progress, beats) = (Callable::new(&show_progress.owned())?, AtomicUsize::new(0));
    // The workers must be told to stop before this thread waits for them, so a jump does not unwind.
    let beat = |done: usize, due: usize| {
        let beat = beats.fetch_add(1, Relaxed);
        let reports = beat >= QUIET_BEATS && (beat - QUIET_BEATS) % BEATS_PER_REPORT == 0;
        // SAFETY: the guard keeps this on R's thread.
        attempt(|| unsafe { R_CheckUserInterrupt() }).is_some()
            && (!reports || show_progress.notify(&[&[done as f64], &[due as f64]]))
    };
    let control = Control::new(threads[0] as usize, Some(&beat));
    let result = work(&control);
    if beats.load(Relaxed) > QUIET_BEATS {
        Callable::new(&end_progress.owned())?.notify(&[]);
    }
    if control.is_cancelled() {
        Err(Failure::new("stopped", &[]))
    } else {
        result
    }
}

/// The numbers that `runif` would give, without its checks on each.
pub fn fill_uniforms(slots: &mut [f64]) {
    let slots = Cell::from_mut(slots).as_slice_of_cells();
    // SAFETY: the guard keeps this on R's thread, and the generator's state is loaded around the draws.
    guarded(|| unsafe {
        GetRNGstate();
        for slot in slots {
            slot.set(std::iter::repeat_with(|| unif_rand()).find(|&u| u > 0.0 && u < 1.0).unwrap_or(0.5));
        }
        PutRNGstate();
    });
}

#[extendr]
fn rust_uniforms(count: f64) -> Robj {
    answer(|| {
        let mut result = unfilled_doubles(count as usize);
        fill_uniforms(result.as_real_slice_mut().unwrap_or_default());
        Ok(result)
    })
}

/// Chooses the portable loops or the best ones, and reports whether AVX2 is then in use.
#[extendr]
fn rust_use_portable(portable: bool) -> bool {
    simd::force_portable(portable);
    simd::has_avx2()
}

/// A panic is reported through R, so Rust need not print it.
#[extendr]
fn rust_silence_panics() {
    std::panic::set_hook(Box::new(|_| {}));
}

extendr_module! {
    mod host;
    fn rust_uniforms;
    fn rust_use_portable;
    fn rust_silence_panics;
}
