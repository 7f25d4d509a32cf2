//! The number of losses in a year: Poisson, or negative binomial.

use realfft::num_complex::Complex64;

#[derive(Clone, Copy)]
pub struct Count {
    pub mean: f64,
    /// The variance over the mean, less one. It is zero for the Poisson.
    pub contagion: f64,
}

impl Count {
    /// The count of those losses that are kept, each with this probability.
    pub fn thinned(self, share: f64) -> Self {
        Self { mean: self.mean * share, contagion: self.contagion * share }
    }

    /// With a yearly factor on its mean that has this squared coefficient of variation.
    pub fn shocked(self, shock: f64) -> Self {
        Self { contagion: self.contagion + shock * self.mean, ..self }
    }

    /// The count of the other losses, as one loss sees it. Its generating function is the derivative's shape.
    pub fn of_others(self) -> Self {
        Self { mean: self.mean + self.contagion, ..self }
    }

    /// The log probability that no loss is of a kind that has this share: log E[(1 − share)^N].
    pub fn log_none(self, share: f64) -> f64 {
        self.log_generating(share.into()).re
    }

    /// log E[(1 − u)^N].
    pub fn log_generating(self, u: Complex64) -> Complex64 {
        let v = u * self.contagion;
        if v.l1_norm() < 1e-8 {
            return -u * self.mean * (1.0 - 0.5 * v);
        }
        // The plain arctangent takes half the time.
        let angle = if v.re > -1.0 { (v.im / (1.0 + v.re)).atan() } else { v.im.atan2(1.0 + v.re) };
        let ln_1p = Complex64::new(0.5 * (2.0 * v.re + v.norm_sqr()).ln_1p(), angle);
        -ln_1p * (self.mean / self.contagion)
    }

    /// P(N = n + 1) / P(N = n).
    pub fn ratio(self, n: usize) -> f64 {
        (self.mean + n as f64 * self.contagion) / ((1.0 + self.contagion) * (n + 1) as f64)
    }
}
