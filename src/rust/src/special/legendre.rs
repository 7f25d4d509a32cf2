//! Gauss–Legendre rules on [0, 1].

use std::f64::consts::PI;
use std::sync::OnceLock;

/// Nodes and weights of the `N`-point rule, for `N` up to 32.
pub fn rule<const N: usize>() -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; 33] = [const { OnceLock::new() }; 33];
    RULES[N].get_or_init(|| (0..N).map(|index| node(N, index)).collect())
}

/// Newton's method on the Legendre polynomial, from the usual cosine guess.
fn node(order: usize, index: usize) -> (f64, f64) {
    let n = order as f64;
    let mut x = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..8 {
        let (previous, value) = (2..=order).fold((1.0, x), |(previous, value), degree| {
            let k = degree as f64;
            (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k)
        });
        slope = n * (x * value - previous) / (x * x - 1.0);
        x -= value / slope;
    }
    (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
}
