//! The one way into R for any call that can jump.
//!
//! An error, an interrupt or a caller's `tryCatch` leaves R's code by a `longjmp`, which would skip
//! Rust's destructors and leave its threads running. The guard stops the jump and keeps it in a token.
//! Rust unwinds, the binding returns the token, and its wrapper in R resumes the jump.

use super::c_api::{complnorm_attempt, R_MakeUnwindCont, R_NilValue, Rf_protect, Rf_unprotect, SEXP};
use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};

#[derive(Clone, Copy)]
enum Access {
    /// On a worker thread, outside any binding, or within a guarded call.
    Closed,
    Open(SEXP),
    /// R is on its way out, so it is not called again.
    Jumped(SEXP),
}

thread_local! {
    static ACCESS: Cell<Access> = const { Cell::new(Access::Closed) };
}

/// A jump that R has yet to finish. Nothing protects the token, so it must go straight back to R.
pub struct Jump(pub SEXP);

/// The result of `body`, or its panic. None if R jumped out of it.
fn stopping_jumps<T>(token: SEXP, body: impl FnOnce() -> T) -> Option<std::thread::Result<T>> {
    unsafe extern "C" fn run<F: FnMut()>(task: *mut c_void) -> SEXP {
        (*task.cast::<F>())();
        R_NilValue
    }
    fn attempt<F: FnMut()>(token: SEXP, mut task: F) -> bool {
        // SAFETY: the task outlives the call, and lets no panic into C.
        unsafe { complnorm_attempt(run::<F>, (&mut task as *mut F).cast(), token) != 0 }
    }
    let (mut body, mut result) = (Some(body), None);
    let returned = attempt(token, || result = body.take().map(|body| catch_unwind(AssertUnwindSafe(body))));
    result.filter(|_| returned)
}

/// Runs the whole of a binding, within which `attempt` and `guarded` may call R.
///
/// It also stops a jump from a call that has no guard of its own, as when extendr cannot allocate a
/// result. That skips the destructors within `work`, so such calls belong after the threads are done.
pub fn entered<T>(work: impl FnOnce() -> T) -> Result<T, Jump> {
    // Each use of a token overwrites it, so the outer guard cannot share that of the inner ones.
    // SAFETY: bindings run on R's thread.
    let [outer, inner] = [(); 2].map(|()| unsafe { Rf_protect(R_MakeUnwindCont()) });
    let enclosing = ACCESS.replace(Access::Open(inner));
    let result = stopping_jumps(outer, work);
    // SAFETY: these are the two tokens, as R restores its stack of protections when it jumps.
    unsafe { Rf_unprotect(2) };
    match (result, ACCESS.replace(enclosing)) {
        (None, _) => Err(Jump(outer)),
        (_, Access::Jumped(token)) => Err(Jump(token)),
        (Some(result), _) => Ok(result.unwrap_or_else(|panic| resume_unwind(panic))),
    }
}

/// None if R jumps now, or has jumped before. A jump skips `call`'s own frames, which must own nothing.
pub fn attempt<T>(call: impl FnOnce() -> T + Copy) -> Option<T> {
    let token = match ACCESS.get() {
        Access::Open(token) => token,
        Access::Jumped(_) => return None,
        Access::Closed => panic!("R was called from outside a binding's own thread."),
    };
    ACCESS.set(Access::Closed);
    let result = stopping_jumps(token, call);
    ACCESS.set(if result.is_some() { Access::Open(token) } else { Access::Jumped(token) });
    result.map(|result| result.unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Like `attempt`, but a jump unwinds Rust's frames as far as `entered`.
pub fn guarded<T>(call: impl FnOnce() -> T + Copy) -> T {
    attempt(call).unwrap_or_else(|| resume_unwind(Box::new(())))
}
