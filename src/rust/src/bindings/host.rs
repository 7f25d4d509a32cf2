//! The R session as the engine sees it: threads, interrupts, random numbers and users' functions.

use super::convert::{elements, Failure, Outcome};
use crate::family::foreign::Callbacks;
use crate::runtime::{pages, simd, Control};
use crate::special::Side;
use extendr_api::prelude::*;
use extendr_api::{GetRNGstate, PutRNGstate, SEXP};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, ThreadId};

#[allow(improper_ctypes)] // SEXP points to an opaque type.
extern "C" {
    fn Rf_allocVector(kind: std::ffi::c_uint, length: isize) -> SEXP;
    fn unif_rand() -> f64;
}

/// A double vector whose memory is first touched by whichever thread fills it.
pub fn unfilled_doubles(length: usize) -> Robj {
    const REALSXP: std::ffi::c_uint = 14;
    // SAFETY: this runs on R's thread, and the result is protected at once.
    let mut result = unsafe { Robj::from_sexp(Rf_allocVector(REALSXP, length as isize)) };
    if length >= pages::WORTHWHILE {
        pages::prefer_huge(result.as_real_slice_mut().unwrap_or_default());
    }
    result
}

/// Set when a call into R did not return. The functions called catch all that they can, so this is
/// an interrupt that came before their handlers were in place.
static CUT_SHORT: AtomicBool = AtomicBool::new(false);

/// Reports and clears that.
pub fn was_cut_short() -> bool {
    CUT_SHORT.swap(false, Relaxed)
}

/// An R function that answers only on R's own thread.
pub struct Callable {
    function: Function,
    home: ThreadId,
}

// SAFETY: `call` touches R on the home thread only, and each owner is made and dropped on that thread.
unsafe impl Send for Callable {}
// SAFETY: as above.
unsafe impl Sync for Callable {}

impl Callable {
    pub fn new(function: &Robj) -> Outcome<Self> {
        Ok(Self { function: function.as_function().ok_or_else(Failure::damaged)?, home: thread::current().id() })
    }

    fn call(&self, arguments: &[&[f64]]) -> Option<Robj> {
        (thread::current().id() == self.home).then_some(())?;
        let numbers: Vec<_> = arguments.iter().map(|&numbers| ("", Robj::from(numbers))).collect();
        let reply =
            (!CUT_SHORT.load(Relaxed)).then(|| self.function.call(Pairlist::from_pairs(numbers)).ok()).flatten();
        CUT_SHORT.fetch_or(reply.is_none(), Relaxed);
        reply
    }
}

/// Runs `work` with the session's threads and heartbeat. `host` holds the two R functions that give them.
pub fn controlled<T>(host: &Robj, work: impl FnOnce(&Control) -> Outcome<T>) -> Outcome<T> {
    let [threads, heartbeat] = <[Robj; 2]>::try_from(elements(host)?).map_err(|_| Failure::damaged())?;
    let stopped = || Failure::new("stopped", &[]);
    let threads = Callable::new(&threads)?.call(&[]).and_then(|count| count.as_real()).ok_or_else(stopped)?;
    let heartbeat = Callable::new(&heartbeat)?;
    let beat = |done: usize, due: usize| {
        heartbeat.call(&[&[done as f64], &[due as f64]]).and_then(|go_on| go_on.as_bool()) == Some(true)
    };
    let control = Control::new(threads as usize, Some(&beat));
    let result = work(&control);
    if control.stopped() {
        Err(stopped())
    } else {
        result
    }
}

/// A family behind one R function of (what, x, parameters). After a failure, which R keeps, it is not called again.
pub struct UserFamily {
    pub function: Callable,
    pub failed: AtomicBool,
}

impl UserFamily {
    fn ask(&self, what: u8, batch: &mut [f64], parameters: &[f64]) {
        let reply = (!self.failed.load(Relaxed))
            .then(|| self.function.call(&[&[f64::from(what)], batch, parameters]))
            .flatten();
        match reply.as_ref().and_then(Robj::as_real_slice).filter(|found| found.len() == batch.len()) {
            Some(found) => batch.copy_from_slice(found),
            None => {
                self.failed.store(true, Relaxed);
                batch.fill(f64::NAN);
            }
        }
    }
}

impl Callbacks for UserFamily {
    fn log_density(&self, x: &mut [f64], parameters: &[f64]) {
        self.ask(1, x, parameters);
    }

    fn log_tail(&self, x: &mut [f64], side: Side, parameters: &[f64]) {
        self.ask(2 + u8::from(side == Side::Upper), x, parameters);
    }

    fn quantile(&self, log_p: &mut [f64], side: Side, parameters: &[f64]) {
        self.ask(4 + u8::from(side == Side::Upper), log_p, parameters);
    }
}

/// The numbers that `runif` would give, without its checks on each. Only R's thread may call this.
pub fn fill_uniforms(slots: &mut [f64]) {
    // SAFETY: the generator's state is loaded around the draws.
    unsafe {
        GetRNGstate();
        for slot in slots {
            *slot = std::iter::repeat_with(|| unif_rand()).find(|&u| u > 0.0 && u < 1.0).unwrap_or(0.5);
        }
        PutRNGstate();
    }
}

#[extendr]
fn rust_uniforms(count: f64) -> Robj {
    let mut result = unfilled_doubles(count as usize);
    fill_uniforms(result.as_real_slice_mut().unwrap_or_default());
    result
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
