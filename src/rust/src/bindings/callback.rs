//! R functions that the engine calls.

use super::c_api::*;
use super::convert::{Failure, Outcome};
use super::guard::{attempt, guarded};
use crate::family::user::{Callbacks, Question};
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

/// R functions of the inputs and each parameter, in the order of `family_callbacks()`.
pub struct UserFunctions(pub Vec<Callable>);

impl Callbacks for UserFunctions {
    fn ask(&self, question: Question, inputs: &mut [f64], parameters: &[&[f64]]) {
        let place = match question {
            Question::LogDensity => 0,
            Question::LogTail(side) => 1 + usize::from(side == Side::Upper),
            Question::Quantile(side) => 3 + usize::from(side == Side::Upper),
        };
        // A user's function need not cope with NaN, so another input stands in for it.
        let (Some(function), Some(&other)) = (self.0.get(place), inputs.iter().find(|input| !input.is_nan())) else {
            return inputs.fill(f64::NAN);
        };
        let asked: Vec<f64> = inputs.iter().map(|&input| if input.is_nan() { other } else { input }).collect();
        let found = function.numbers(&[&[asked.as_slice()], parameters].concat());
        inputs.iter_mut().enumerate().filter(|(_, input)| !input.is_nan()).for_each(|(i, input)| *input = found[i]);
    }
}
