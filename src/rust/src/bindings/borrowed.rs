//! A view of an R value that its owner keeps alive.
//!
//! extendr registers every value that it touches, which costs more than a short call's arithmetic.

use super::c_api::*;
use super::guard::guarded;
use extendr_api::prelude::{CanBeNA, GetSexp, Robj};
use std::borrow::Cow;
use std::ffi::{c_int, CStr};
use std::marker::PhantomData;
use std::slice;

/// It is not `Send`, so it stays on R's thread, and each method checks the type before it reads.
#[derive(Clone, Copy)]
pub struct Borrowed<'a>(SEXP, PhantomData<&'a Robj>);

impl<'a> Borrowed<'a> {
    pub fn new(owner: &'a Robj) -> Self {
        // SAFETY: the lifetime keeps the owner, which protects the value and all within it.
        Self(unsafe { owner.get() }, PhantomData)
    }

    /// Reading an ALTREP vector may allocate or run R code. Any other needs no guard.
    fn read<T>(self, access: impl FnOnce(SEXP) -> T + Copy) -> T {
        // SAFETY: the value is alive.
        match unsafe { ALTREP(self.0) } {
            0 => access(self.0),
            _ => guarded(|| access(self.0)),
        }
    }

    fn length_as(self, kind: c_int) -> Option<usize> {
        // SAFETY: the value is alive, and every kind asked for is a vector.
        unsafe { (TYPEOF(self.0) == kind).then(|| self.read(|x| XLENGTH(x)) as usize) }
    }

    fn contents<T>(self, kind: c_int, start: unsafe extern "C" fn(SEXP) -> *const T) -> Option<&'a [T]> {
        Some(match self.length_as(kind)? {
            0 => &[],
            // SAFETY: the slice has its vector's type and length.
            length => unsafe { slice::from_raw_parts(self.read(|x| start(x)), length) },
        })
    }

    pub fn element(self, i: usize) -> Option<Self> {
        // SAFETY: the index is within a list.
        (i < self.length_as(LIST)?).then(|| Self(self.read(|x| unsafe { VECTOR_ELT(x, i as isize) }), PhantomData))
    }

    pub fn elements(self) -> Option<Vec<Self>> {
        // SAFETY: the indices are within a list.
        let at = |i: usize| Self(self.read(|x| unsafe { VECTOR_ELT(x, i as isize) }), PhantomData);
        Some((0..self.length_as(LIST)?).map(at).collect())
    }

    pub fn owned(self) -> Robj {
        // SAFETY: the value is alive.
        unsafe { Robj::from_sexp(self.0) }
    }

    /// The value of one TRUE or FALSE.
    pub fn flag(self) -> Option<bool> {
        match self.contents(LOGICALS, LOGICAL_RO)? {
            &[value] if value != c_int::MIN => Some(value != 0),
            _ => None,
        }
    }

    /// One of a vector of strings, or "" where there is none.
    fn text_at(self, i: usize) -> Cow<'a, str> {
        match self.length_as(STRINGS) {
            // SAFETY: the index is within the vector, and R's strings end in a zero.
            Some(count) if i < count => unsafe {
                let text = CStr::from_ptr(R_CHAR(self.read(|x| STRING_ELT(x, i as isize))));
                text.to_str().map_or_else(|_| text.to_string_lossy(), Cow::Borrowed)
            },
            _ => Cow::Borrowed(""),
        }
    }

    /// The value of one string.
    pub fn text(self) -> Option<Cow<'a, str>> {
        (self.length_as(STRINGS)? == 1).then(|| self.text_at(0))
    }

    /// The names of a list, from its element `first` on.
    pub fn names_from(self, first: usize) -> Vec<Cow<'a, str>> {
        let Some(count) = self.length_as(LIST) else { return Vec::new() };
        // SAFETY: a list holds its names, so nothing is allocated.
        let names = Self(unsafe { Rf_getAttrib(self.0, R_NamesSymbol) }, PhantomData);
        (first..count).map(|i| names.text_at(i)).collect()
    }

    pub fn doubles(self) -> Option<&'a [f64]> {
        self.contents(DOUBLES, REAL_RO)
    }

    /// The values of a double or integer vector that has no class.
    pub fn plain_numbers(self) -> Option<Cow<'a, [f64]>> {
        // SAFETY: the value is alive.
        if unsafe { Rf_isObject(self.0) } != 0 {
            return None;
        }
        let widen = |&whole: &c_int| if whole == c_int::MIN { f64::na() } else { f64::from(whole) };
        let widened = || Some(self.contents(INTEGERS, INTEGER_RO)?.iter().map(widen).collect());
        self.doubles().map(Cow::Borrowed).or_else(widened)
    }

    /// Whether this environment sees each value of a pairlist under its tag.
    pub fn sees_all(self, expected: Self) -> bool {
        // SAFETY: both values are alive, and their types are checked in C.
        guarded(|| unsafe { complnorm_sees_all(self.0, expected.0) }) != 0
    }

    /// Gives this vector's names and dimensions to another of the same length.
    pub fn lend_shape(self, to: &mut Robj) {
        // SAFETY: both vectors are alive, and R accepts the attributes as the lengths agree.
        unsafe {
            let to = to.get();
            // R gives the dimnames of a one-way table as its names too. In this order it stores them only once.
            for name in [R_DimSymbol, R_NamesSymbol, R_DimNamesSymbol] {
                let value = Rf_getAttrib(self.0, name);
                if value != R_NilValue {
                    guarded(|| Rf_setAttrib(to, name, value));
                }
            }
        }
    }
}
