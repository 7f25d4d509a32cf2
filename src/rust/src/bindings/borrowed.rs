//! A view of an R value that its owner keeps alive.
//!
//! extendr registers every value that it touches, which costs more than a short call's arithmetic.

use extendr_api::prelude::*;
use extendr_api::SEXP;
use std::borrow::Cow;
use std::ffi::{c_char, c_int, CStr};
use std::marker::PhantomData;
use std::slice;

const LOGICALS: c_int = 10;
const INTEGERS: c_int = 13;
const DOUBLES: c_int = 14;
const STRINGS: c_int = 16;
const LIST: c_int = 19;

#[allow(improper_ctypes, clashing_extern_declarations)] // SEXP points to an opaque type.
extern "C" {
    static R_NilValue: SEXP;
    static R_NamesSymbol: SEXP;
    static R_DimSymbol: SEXP;
    static R_DimNamesSymbol: SEXP;
    fn TYPEOF(x: SEXP) -> c_int;
    fn XLENGTH(x: SEXP) -> isize;
    fn Rf_isObject(x: SEXP) -> c_int;
    fn REAL_RO(x: SEXP) -> *const f64;
    fn INTEGER_RO(x: SEXP) -> *const c_int;
    fn LOGICAL_RO(x: SEXP) -> *const c_int;
    fn VECTOR_ELT(x: SEXP, i: isize) -> SEXP;
    fn STRING_ELT(x: SEXP, i: isize) -> SEXP;
    fn R_CHAR(x: SEXP) -> *const c_char;
    fn Rf_getAttrib(x: SEXP, name: SEXP) -> SEXP;
    fn Rf_setAttrib(x: SEXP, name: SEXP, value: SEXP) -> SEXP;
}

/// It is not `Send`, so it stays on R's thread, and each method checks the type before it reads.
/// Two views are equal if they are of the very same value.
#[derive(Clone, Copy, PartialEq)]
pub struct Borrowed<'a>(SEXP, PhantomData<&'a Robj>);

impl<'a> Borrowed<'a> {
    pub fn new(owner: &'a Robj) -> Self {
        // SAFETY: the lifetime keeps the owner, which protects the value and all within it.
        Self(unsafe { owner.get() }, PhantomData)
    }

    fn length_as(self, kind: c_int) -> Option<isize> {
        // SAFETY: the value is alive, and every kind asked for is a vector.
        unsafe { (TYPEOF(self.0) == kind).then(|| XLENGTH(self.0)) }
    }

    pub fn elements(self) -> Option<Vec<Self>> {
        // SAFETY: the indices are within a list.
        Some((0..self.length_as(LIST)?).map(|i| Self(unsafe { VECTOR_ELT(self.0, i) }, PhantomData)).collect())
    }

    pub fn owned(self) -> Robj {
        // SAFETY: the value is alive.
        unsafe { Robj::from_sexp(self.0) }
    }

    /// The value of one TRUE or FALSE.
    pub fn flag(self) -> Option<bool> {
        // SAFETY: it is a logical vector with one element.
        (self.length_as(LOGICALS)? == 1)
            .then(|| unsafe { *LOGICAL_RO(self.0) })
            .filter(|&x| x != c_int::MIN)
            .map(|x| x != 0)
    }

    /// One of a vector of strings, or "" where there is none.
    pub fn text(self, i: isize) -> Cow<'a, str> {
        match self.length_as(STRINGS) {
            // SAFETY: the index is within the vector, and R's strings end in a zero.
            Some(count) if i < count => unsafe { CStr::from_ptr(R_CHAR(STRING_ELT(self.0, i))).to_string_lossy() },
            _ => Cow::Borrowed(""),
        }
    }

    /// The names of a list.
    pub fn names(self) -> Vec<Cow<'a, str>> {
        let Some(count) = self.length_as(LIST) else { return Vec::new() };
        // SAFETY: a list holds its names, so nothing is allocated.
        let names = Self(unsafe { Rf_getAttrib(self.0, R_NamesSymbol) }, PhantomData);
        (0..count).map(|i| names.text(i)).collect()
    }

    /// The values of a double or integer vector that has no class.
    pub fn plain_numbers(self) -> Option<Cow<'a, [f64]>> {
        let widen = |&whole: &c_int| if whole == c_int::MIN { f64::na() } else { f64::from(whole) };
        // SAFETY: each slice has its vector's type and length, and is never made of an empty one.
        unsafe {
            match (self.length_as(DOUBLES), self.length_as(INTEGERS)) {
                _ if Rf_isObject(self.0) != 0 => None,
                (Some(0), _) | (_, Some(0)) => Some(Cow::Borrowed(&[])),
                (Some(n), _) => Some(Cow::Borrowed(slice::from_raw_parts(REAL_RO(self.0), n as usize))),
                (_, Some(n)) => Some(slice::from_raw_parts(INTEGER_RO(self.0), n as usize).iter().map(widen).collect()),
                _ => None,
            }
        }
    }

    /// Gives this vector's names and dimensions to another of the same length.
    pub fn lend_shape(self, to: &mut Robj) {
        // SAFETY: both vectors are alive, and R accepts the attributes as the lengths agree.
        unsafe {
            for name in [R_NamesSymbol, R_DimSymbol, R_DimNamesSymbol] {
                let value = Rf_getAttrib(self.0, name);
                if value != R_NilValue {
                    Rf_setAttrib(to.get(), name, value);
                }
            }
        }
    }
}
