//! The tails of `dcomplnorm` that have a kernel, with the arguments of their functions in stats, actuar and evd.

use super::{Family, Join, Model};
use crate::family::table::{Form, Row, FAMILIES};
use std::sync::OnceLock;

pub const MOST_ARGUMENTS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Absent {
    Required,
    Default(f64),
    /// One over the argument before it, as `scale = 1/rate`.
    Reciprocal,
}

pub struct Tail {
    pub spec: &'static str,
    pub arguments: Vec<(&'static str, Absent)>,
    /// The lognormal joined smoothly to this tail: θ, σ, then the tail's parameters.
    pub model: Model,
}

fn arguments(spec: &str, row: &Row) -> Vec<(&'static str, Absent)> {
    use Absent::{Default, Reciprocal, Required};
    let shapes = row.parameters.iter().filter(|(name, _)| name.starts_with("shape")).map(|&(name, _)| (name, Required));
    match spec {
        "lnorm" => vec![("meanlog", Default(0.0)), ("sdlog", Default(1.0))],
        "exp" => vec![("rate", Default(1.0))],
        "weibull" => vec![("shape", Required), ("scale", Default(1.0))],
        "invgauss" => vec![("mean", Required), ("shape", Default(1.0)), ("dispersion", Reciprocal)],
        "pareto" | "invpareto" => vec![("shape", Required), ("scale", Required)],
        "pareto1" => vec![("shape", Required), ("min", Required)],
        "frechet" => vec![("loc", Default(0.0)), ("scale", Default(1.0)), ("shape", Default(1.0))],
        "gpd" => vec![("loc", Default(0.0)), ("scale", Default(1.0)), ("shape", Default(0.0))],
        _ => shapes.chain([("rate", Default(1.0)), ("scale", Reciprocal)]).collect(),
    }
}

pub fn all() -> &'static [Tail] {
    static TAILS: OnceLock<Vec<Tail>> = OnceLock::new();
    TAILS.get_or_init(|| {
        let frechet = FAMILIES.iter().filter(|row| row.name == "invweibull").map(|row| ("frechet", row));
        let tail = |(spec, row): (&'static str, &'static Row)| Tail {
            spec,
            arguments: arguments(spec, row),
            model: Model::new(vec![Family::BuiltIn(&FAMILIES[0]), Family::BuiltIn(row)], vec![Join::Smooth]),
        };
        FAMILIES
            .iter()
            .filter(|row| row.form != Form::Power)
            .map(|row| (row.name, row))
            .chain(frechet)
            .map(tail)
            .collect()
    })
}

impl Tail {
    /// R's rules: exact names, then unique prefixes, then positions. Gives the place of each supplied argument.
    pub fn match_names(&self, supplied: &[&str]) -> Result<Vec<usize>, String> {
        let listed = || self.arguments.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let mut places = vec![usize::MAX; supplied.len()];
        for pass in 0..3 {
            for (i, &name) in supplied.iter().enumerate() {
                if places[i] != usize::MAX {
                    continue;
                }
                let fits = |formal: &str| match pass {
                    0 => formal == name,
                    1 => !name.is_empty() && formal.starts_with(name),
                    _ => name.is_empty(),
                };
                let mut open =
                    (0..self.arguments.len()).filter(|place| !places.contains(place) && fits(self.arguments[*place].0));
                if let Some(place) = open.next() {
                    places[i] = if pass == 1 && open.next().is_some() { usize::MAX } else { place };
                }
            }
        }
        if let Some(i) = places.iter().position(|&place| place == usize::MAX) {
            let what = if supplied[i].is_empty() { "an unnamed value".into() } else { format!("`{}`", supplied[i]) };
            return Err(format!(
                "`...` has {what}, which the \"{}\" tail does not use. It takes {}, once each.",
                self.spec,
                listed()
            ));
        }
        for (place, &(name, absent)) in self.arguments.iter().enumerate() {
            if absent == Absent::Required && !places.contains(&place) {
                return Err(format!(
                    "`{name}` is missing, and the \"{}\" tail has no default for it. It takes {}.",
                    self.spec,
                    listed()
                ));
            }
        }
        Ok(places)
    }

    /// The model's values from θ, σ and the arguments at `places`. An invalid set gives a NaN among them.
    pub fn values(&self, row: &[f64], places: &[usize]) -> Vec<f64> {
        let (theta, mut given) = (row[0], [0.0; MOST_ARGUMENTS]);
        let mut values = Vec::with_capacity(2 + MOST_ARGUMENTS);
        values.extend([theta, row[1]]);
        for (place, &(_, absent)) in self.arguments.iter().enumerate() {
            let supplied = places.iter().position(|&at| at == place).map(|i| row[2 + i]);
            given[place] = match (supplied, absent) {
                (Some(value), Absent::Reciprocal)
                    if places.contains(&(place - 1)) && (value * given[place - 1] - 1.0).abs() > 1e-15 =>
                {
                    f64::NAN
                }
                (Some(value), _) | (None, Absent::Default(value)) => value,
                (None, _) => given[place - 1].recip(),
            };
        }
        // A tail that begins above θ has no density to join.
        let begun = |start: f64, value: f64| if start <= theta && start.is_finite() { value } else { f64::NAN };
        match self.spec {
            "invgauss" => values.extend([given[0], given[2].recip()]),
            "pareto1" => values.push(begun(given[1], if given[1] > 0.0 { given[0] } else { f64::NAN })),
            "frechet" => values.extend([given[2], given[1]]),
            "gpd" => values.extend([
                begun(given[0], if given[1] > 0.0 { given[1] + given[2] * (theta - given[0]) } else { f64::NAN }),
                given[2],
            ]),
            _ => {
                let replaced =
                    |place: usize| self.arguments.get(place + 1).is_some_and(|next| next.1 == Absent::Reciprocal);
                values.extend((0..self.arguments.len()).filter(|&place| !replaced(place)).map(|place| given[place]));
            }
        }
        values
    }
}
