//! What the bindings use of R's C interface, and of the C files in `src`.

pub use extendr_api::{GetRNGstate, PutRNGstate, SEXP};
use std::ffi::{c_char, c_int, c_void};

pub const LOGICALS: c_int = 10;
pub const INTEGERS: c_int = 13;
pub const DOUBLES: c_int = 14;
pub const STRINGS: c_int = 16;
pub const LIST: c_int = 19;

#[allow(improper_ctypes)] // SEXP points to an opaque type.
extern "C" {
    pub static R_BaseEnv: SEXP;
    pub static R_DimNamesSymbol: SEXP;
    pub static R_DimSymbol: SEXP;
    pub static R_NamesSymbol: SEXP;
    pub static R_NilValue: SEXP;

    pub fn ALTREP(x: SEXP) -> c_int;
    pub fn R_CHAR(x: SEXP) -> *const c_char;
    pub fn Rf_isObject(x: SEXP) -> c_int;
    pub fn Rf_protect(x: SEXP) -> SEXP;
    pub fn Rf_unprotect(count: c_int);
    pub fn TYPEOF(x: SEXP) -> c_int;
    pub fn complnorm_attempt(body: unsafe extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void, token: SEXP) -> c_int;

    // These can jump if the vector is ALTREP, which computes its contents on demand.
    pub fn INTEGER_RO(x: SEXP) -> *const c_int;
    pub fn LOGICAL_RO(x: SEXP) -> *const c_int;
    pub fn REAL(x: SEXP) -> *mut f64;
    pub fn REAL_RO(x: SEXP) -> *const f64;
    pub fn STRING_ELT(x: SEXP, i: isize) -> SEXP;
    pub fn VECTOR_ELT(x: SEXP, i: isize) -> SEXP;
    pub fn XLENGTH(x: SEXP) -> isize;

    // These can always jump, but for `Rf_getAttrib` of a vector's names or dimensions.
    pub fn R_CheckUserInterrupt();
    pub fn R_MakeUnwindCont() -> SEXP;
    pub fn Rf_allocVector(kind: c_int, length: isize) -> SEXP;
    pub fn Rf_cons(first: SEXP, rest: SEXP) -> SEXP;
    pub fn Rf_eval(call: SEXP, env: SEXP) -> SEXP;
    pub fn Rf_getAttrib(x: SEXP, name: SEXP) -> SEXP;
    pub fn Rf_lcons(function: SEXP, arguments: SEXP) -> SEXP;
    pub fn Rf_setAttrib(x: SEXP, name: SEXP, value: SEXP) -> SEXP;
    pub fn complnorm_sees_all(env: SEXP, expected: SEXP) -> c_int;
    pub fn unif_rand() -> f64;
}
