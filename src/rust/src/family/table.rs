//! The built-in families: each is a root with some shapes tied or set to one.

use super::{Gpd, InvGauss, Kind, Lognormal, Pareto, Root, TrBeta, TrGamma};
use crate::special::Real;

/// The position of a root's shape among the family's parameters; none means that it is one.
type Source = Option<usize>;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Lognormal,
    /// α, the power, and the power's sign.
    TrGamma(Source, Source, f64),
    /// α, the power and τ.
    TrBeta(Source, Source, Source),
    InvGauss,
    Pareto,
    /// The mirror of Pareto I, which ends at its threshold.
    Power,
    Gpd,
}

pub struct Row {
    pub name: &'static str,
    pub parameters: &'static [(&'static str, Kind)],
    pub form: Form,
}

pub const MOST_PARAMETERS: usize = 4;

const SCALE: (&str, Kind) = ("scale", Kind::Scale);
const SHAPE_SCALE: &[(&str, Kind)] = &[("shape", Kind::Shape), SCALE];
const POWER_SCALE: &[(&str, Kind)] = &[("shape", Kind::Power), SCALE];
const SHAPE_POWER_SCALE: &[(&str, Kind)] = &[("shape1", Kind::Shape), ("shape2", Kind::Power), SCALE];
const FIRST: Source = Some(0);
const SECOND: Source = Some(1);

const fn row(name: &'static str, parameters: &'static [(&'static str, Kind)], form: Form) -> Row {
    Row { name, parameters, form }
}

pub static FAMILIES: [Row; 22] = [
    row("lnorm", &[("meanlog", Kind::LogScale), ("sdlog", Kind::Width)], Form::Lognormal),
    row("exp", &[("rate", Kind::Rate)], Form::TrGamma(None, None, 1.0)),
    row("gamma", SHAPE_SCALE, Form::TrGamma(FIRST, None, 1.0)),
    row("weibull", POWER_SCALE, Form::TrGamma(None, FIRST, 1.0)),
    row("invexp", &[SCALE], Form::TrGamma(None, None, -1.0)),
    row("invgamma", SHAPE_SCALE, Form::TrGamma(FIRST, None, -1.0)),
    row("invweibull", POWER_SCALE, Form::TrGamma(None, FIRST, -1.0)),
    row("invgauss", &[("mean", Kind::Scale), ("shape", Kind::Amount)], Form::InvGauss),
    row("burr", SHAPE_POWER_SCALE, Form::TrBeta(FIRST, SECOND, None)),
    row("invburr", SHAPE_POWER_SCALE, Form::TrBeta(None, SECOND, FIRST)),
    row("genpareto", &[("shape1", Kind::Shape), ("shape2", Kind::Shape), SCALE], Form::TrBeta(FIRST, None, SECOND)),
    row("llogis", POWER_SCALE, Form::TrBeta(None, FIRST, None)),
    row("paralogis", POWER_SCALE, Form::TrBeta(FIRST, FIRST, None)),
    row("invparalogis", POWER_SCALE, Form::TrBeta(None, FIRST, FIRST)),
    row("pareto", SHAPE_SCALE, Form::TrBeta(FIRST, None, None)),
    row("invpareto", SHAPE_SCALE, Form::TrBeta(None, None, FIRST)),
    row(
        "trbeta",
        &[("shape1", Kind::Shape), ("shape2", Kind::Power), ("shape3", Kind::Shape), SCALE],
        Form::TrBeta(FIRST, SECOND, Some(2)),
    ),
    row("trgamma", SHAPE_POWER_SCALE, Form::TrGamma(FIRST, SECOND, 1.0)),
    row("invtrgamma", SHAPE_POWER_SCALE, Form::TrGamma(FIRST, SECOND, -1.0)),
    row("pareto1", &[("shape", Kind::Power)], Form::Pareto),
    row("gpd", &[("scale", Kind::Amount), ("shape", Kind::Index)], Form::Gpd),
    row("power", &[("shape", Kind::Power)], Form::Power),
];

pub fn find(name: &str) -> Option<&'static Row> {
    FAMILIES.iter().find(|row| row.name == name)
}

impl Row {
    /// The parameter that sets the location. A family without one starts or ends at its threshold.
    pub fn location(&self) -> Option<usize> {
        self.parameters.iter().position(|(_, kind)| kind.sets_location())
    }

    /// Whether some member of the family has a density that first rises and then falls.
    pub fn can_have_mode(&self) -> bool {
        match self.form {
            Form::TrGamma(None, None, sign) => sign < 0.0,
            Form::TrBeta(_, None, None) | Form::Pareto | Form::Power | Form::Gpd => false,
            Form::Lognormal | Form::InvGauss | Form::TrGamma(..) | Form::TrBeta(..) => true,
        }
    }

    /// The root for these values, in which amounts are logs. `location` matters only to an `Amount`.
    pub fn root<T: Real>(&self, values: &[T], location: T) -> Root<T> {
        let shape = |source: Source| source.map_or(T::constant(1.0), |i| values[i]);
        match self.form {
            Form::Lognormal => Root::Lognormal(Lognormal { sigma: values[1] }),
            Form::TrGamma(alpha, power, sign) => {
                Root::TrGamma(TrGamma { alpha: shape(alpha), power: shape(power) * sign })
            }
            Form::TrBeta(alpha, power, tau) => {
                Root::TrBeta(TrBeta { alpha: shape(alpha), power: shape(power), tau: shape(tau) })
            }
            Form::InvGauss => Root::InvGauss(InvGauss::new((values[1] - location).exp())),
            Form::Pareto => Root::Pareto(Pareto { alpha: values[0] }),
            Form::Power => Root::Pareto(Pareto { alpha: -values[0] }),
            Form::Gpd => Root::Gpd(Gpd::new((values[0] - location).exp(), values[1])),
        }
    }

    /// The inverse of `root`, for one parameter.
    pub fn value<T: Real>(&self, index: usize, root: &Root<T>, location: T) -> T {
        let here = Some(index);
        match (*root, self.form) {
            _ if self.location() == here => location,
            (Root::Lognormal(root), _) => root.sigma,
            (Root::TrGamma(root), Form::TrGamma(alpha, ..)) if alpha == here => root.alpha,
            (Root::TrGamma(root), _) => root.power.abs(),
            (Root::TrBeta(root), Form::TrBeta(alpha, ..)) if alpha == here => root.alpha,
            (Root::TrBeta(root), Form::TrBeta(.., tau)) if tau == here => root.tau,
            (Root::TrBeta(root), _) => root.power,
            (Root::InvGauss(root), _) => root.phi.ln() + location,
            (Root::Pareto(root), _) => root.alpha.abs(),
            (Root::Gpd(root), _) if index == 0 => root.scale.ln() + location,
            (Root::Gpd(root), _) => root.shape,
        }
    }
}
