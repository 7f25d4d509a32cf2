//! Vector loops for the tails that have an elementary form. NaN marks a lane for the scalar code.

use crate::family::Elementary;
use crate::special::lanes::{each, exp, exp_m1, ln, ln_1p};
use crate::special::{normal, Side};

impl Elementary {
    /// The side on which the formula gives the tail directly.
    fn own_side(self) -> Side {
        match self {
            Self::Normal { .. } => Side::Lower,
            Self::Weibull { power } | Self::Burr { power, .. } => Side::Upper.through(power),
            Self::Pareto { alpha } => Side::Upper.through(alpha),
            Self::Gpd { .. } => Side::Upper,
        }
    }

    /// Replaces each z by the probability on `side` of it.
    #[inline(always)]
    pub fn lane_tails<const FMA: bool>(self, side: Side, lanes: &mut [f64]) {
        match self {
            Self::Normal { sigma } => {
                let factor = -side.sign() / sigma;
                each!(lanes, |z| normal::lane_cdf::<FMA>(z * factor));
                return;
            }
            Self::Weibull { power } => each!(lanes, |z| -exp::<FMA>(power * z)),
            Self::Burr { shape, power } => {
                each!(lanes, |z| exp::<FMA>(power * z));
                each!(lanes, |odds| -shape * ln_1p::<FMA>(odds));
            }
            Self::Pareto { alpha } => each!(lanes, |z| -alpha * z),
            Self::Gpd { shape, scale } => {
                each!(lanes, |z| exp_m1::<FMA>(z) * (shape / scale));
                each!(lanes, |excess| ln_1p::<FMA>(excess) / -shape);
            }
        }
        if side == self.own_side() {
            each!(lanes, |log_p| exp::<FMA>(log_p));
        } else {
            each!(lanes, |log_p| -exp_m1::<FMA>(log_p));
        }
    }

    /// The inverse of `lane_tails`.
    #[inline(always)]
    pub fn lane_quantiles<const FMA: bool>(self, side: Side, lanes: &mut [f64]) {
        if let Self::Normal { sigma } = self {
            let factor = -side.sign() * sigma;
            each!(lanes, |p| normal::lane_quantile::<FMA>(p) * factor);
            return;
        }
        if side == self.own_side() {
            each!(lanes, |p| -ln::<FMA>(p));
        } else {
            each!(lanes, |p| -ln_1p::<FMA>(-p));
        }
        match self {
            Self::Normal { .. } => {}
            Self::Weibull { power } => each!(lanes, |hazard| ln::<FMA>(hazard) * power.recip()),
            Self::Burr { shape, power } => {
                each!(lanes, |hazard| exp_m1::<FMA>(hazard * shape.recip()));
                each!(lanes, |odds| ln::<FMA>(odds) * power.recip());
            }
            Self::Pareto { alpha } => each!(lanes, |hazard| hazard * alpha.recip()),
            Self::Gpd { shape, scale } => {
                each!(lanes, |hazard| exp_m1::<FMA>(hazard * shape) * (scale / shape));
                each!(lanes, |excess| ln_1p::<FMA>(excess));
            }
        }
    }
}
