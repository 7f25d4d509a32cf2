//! The contract of a family: what the search, the regression and the joins may ask before they rely on it.

#[derive(Clone, Copy)]
pub struct Abilities {
    /// It never calls R, which only one thread may do.
    pub is_thread_safe: bool,
    /// Its derivatives are not differences, so they can be differenced again over a short step.
    pub has_exact_gradient: bool,
    /// A density costs microseconds at most, so a search can afford all its starts.
    pub is_cheap: bool,
    /// Its parameters can follow a change of currency.
    pub has_scale: bool,
    /// It is accurate however near a parameter comes to a limit, so rounding makes no optima there.
    pub keeps_digits_at_limits: bool,
    /// It works in logs, so a density too small for a double is not zero.
    pub never_underflows: bool,
    /// The log density of the log loss is concave, so the family alone seldom has a second optimum.
    pub is_log_concave: bool,
}

impl Abilities {
    pub const ALL: Self = Self {
        is_thread_safe: true,
        has_exact_gradient: true,
        is_cheap: true,
        has_scale: true,
        keeps_digits_at_limits: true,
        never_underflows: true,
        is_log_concave: true,
    };

    /// What both can do.
    pub fn shared_with(self, other: Self) -> Self {
        Self {
            is_thread_safe: self.is_thread_safe && other.is_thread_safe,
            has_exact_gradient: self.has_exact_gradient && other.has_exact_gradient,
            is_cheap: self.is_cheap && other.is_cheap,
            has_scale: self.has_scale && other.has_scale,
            keeps_digits_at_limits: self.keeps_digits_at_limits && other.keeps_digits_at_limits,
            never_underflows: self.never_underflows && other.never_underflows,
            is_log_concave: self.is_log_concave && other.is_log_concave,
        }
    }
}
