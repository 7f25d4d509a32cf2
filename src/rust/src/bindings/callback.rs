//! R functions that the engine calls.

use super::c_api::*;
use super::convert::{Failure, Outcome};
use super::guard::{attempt, guarded};
use crate::family::foreign::Callbacks;
use crate::special::Side;
use extendr_api::prelude::{GetSexp, Rinternals, Robj};
use std::ffi::c_int;

/// An R function of double vectors. It runs under the handlers of whoever called the engine.
pub struct Callable(Robj);

// SAFETY: the guard refuses a call from any thread but R's, where each owner is also made and dropped.
unsafe impl Send for Callable {}
// SAFETY: as above.
unsafe impl Sync for Callable {}

impl Callable {
    pub fn new(function: &Robj) -> Outcome<Self> {
        function.is_function().then(|| Self(function.clone())).ok_or_else(Failure::damaged)
    }

    /// # Safety
    /// It needs the guard, and nothing protects the result.
    unsafe fn evaluate(&self, arguments: &[&[f64]]) -> SEXP {
        let mut listed = R_NilValue;
        for numbers in arguments.iter().rev() {
            let vector = Rf_allocVector(DOUBLES, numbers.len() as isize);
            if !numbers.is_empty() {
                REAL(vector).copy_from_nonoverlapping(numbers.as_ptr(), numbers.len());
            }
            listed = Rf_protect(Rf_cons(vector, listed));
        }
        let result = Rf_eval(Rf_protect(Rf_lcons(self.0.get(), listed)), R_BaseEnv);
        Rf_unprotect(arguments.len() as c_int + 1);
        result
    }

    /// Calls it for its effect, and reports whether it returned.
    pub fn notify(&self, arguments: &[&[f64]]) -> bool {
        // SAFETY: the result is not used.
        attempt(|| unsafe { self.evaluate(arguments) }).is_some()
    }

    /// Its result, or nothing if that is not a double vector.
    pub fn numbers(&self, arguments: &[&[f64]]) -> Vec<f64> {
        // SAFETY: the result is protected until it is copied, and nothing jumps once the copy exists.
        guarded(|| unsafe {
            let result = Rf_protect(self.evaluate(arguments));
            let length = if TYPEOF(result) == DOUBLES { XLENGTH(result) as usize } else { 0 };
            let copy =
                if length > 0 { std::slice::from_raw_parts(REAL_RO(result), length).to_vec() } else { Vec::new() };
            Rf_unprotect(1);
            copy
        })
    }
}

/// A family behind one R function of (what, x, parameters).
pub struct UserFamily(pub Callable);

/// In the order of the cases in `family_function_for()`.
#[derive(Clone, Copy)]
enum Question {
    Density = 1,
    LowerTail,
    UpperTail,
    LowerQuantile,
    UpperQuantile,
}

impl UserFamily {
    fn ask(&self, what: Question, batch: &mut [f64], parameters: &[f64]) {
        let found = self.0.numbers(&[&[f64::from(what as u8)], batch, parameters]);
        batch.copy_from_slice(&found);
    }
}

impl Callbacks for UserFamily {
    fn log_density(&self, x: &mut [f64], parameters: &[f64]) {
        self.ask(Question::Density, x, parameters);
    }

    fn log_tail(&self, x: &mut [f64], side: Side, parameters: &[f64]) {
        self.ask(if side == Side::Lower { Question::LowerTail } else { Question::UpperTail }, x, parameters);
    }

    fn quantile(&self, log_p: &mut [f64], side: Side, parameters: &[f64]) {
        let what = if side == Side::Lower { Question::LowerQuantile } else { Question::UpperQuantile };
        self.ask(what, log_p, parameters);
    }
}
