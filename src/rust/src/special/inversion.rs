//! Newton's method on a log tail, kept inside a shrinking bracket.

use super::Side;

/// Halving alone would need fewer.
pub const MOST_ROUNDS: i32 = 200;

pub struct Inversion {
    pub target: f64,
    pub range: (f64, f64),
    pub y: f64,
}

impl Inversion {
    /// Moves y, given the log tail and log density there, and returns whether it is still moving.
    pub fn step(&mut self, side: Side, tail: f64, height: f64, round: i32) -> bool {
        let outward = (tail - self.target) * side.sign();
        if outward.is_nan() || outward == 0.0 {
            self.y += outward;
            return false;
        }
        *if outward > 0.0 { &mut self.range.0 } else { &mut self.range.1 } = self.y;
        let reach = 2f64.powi(round.min(9));
        let step = outward * (tail - height).exp();
        // At the very end of the support the step vanishes, however far off the target is.
        let stalls = step.abs() < 1e-13 * (1.0 + self.y.abs()) && outward.abs() > 1e-3 * (1.0 + self.target.abs());
        let newton = self.y + if step.abs() < reach && !stalls { step } else { reach.copysign(outward) };
        let middle = 0.5 * (self.range.0 + self.range.1);
        let inside = newton >= self.range.0 && newton <= self.range.1;
        let next = if inside && (round < 12 || round % 2 == 0 || !middle.is_finite()) { newton } else { middle };
        let moving = (next - self.y).abs() > 1e-14 * (1.0 + next.abs());
        self.y = next;
        moving
    }
}
