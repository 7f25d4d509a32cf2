//! Compiles a loop twice, for AVX2 with FMA and for the baseline, and picks one at run time.
//!
//! The loops are plain branch-free Rust that the compiler vectorises. On 64-bit ARM the baseline
//! already has NEON and FMA.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PORTABLE: AtomicBool = AtomicBool::new(false);

pub fn force_portable(portable: bool) {
    PORTABLE.store(portable, Relaxed);
}

pub fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return !PORTABLE.load(Relaxed) && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Defines `$name`, which calls `$inner::<FMA>` compiled for the best instruction set at hand.
/// `$inner` and all that it calls must be `#[inline(always)]`.
macro_rules! dispatch {
    ($(#[$doc:meta])* $vis:vis fn $name:ident($($arg:ident: $kind:ty),*) $(-> $out:ty)? = $inner:ident) => {
        $(#[$doc])*
        $vis fn $name($($arg: $kind),*) $(-> $out)? {
            #[cfg(target_arch = "x86_64")]
            if $crate::runtime::simd::has_avx2() {
                #[target_feature(enable = "avx2,fma")]
                unsafe fn wide($($arg: $kind),*) $(-> $out)? {
                    $inner::<true>($($arg),*)
                }
                // SAFETY: the processor has just reported both features.
                return unsafe { wide($($arg),*) };
            }
            $inner::<{ cfg!(target_arch = "aarch64") }>($($arg),*)
        }
    };
}
pub(crate) use dispatch;
