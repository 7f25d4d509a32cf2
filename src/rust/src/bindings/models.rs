//! Models and distributions from R's description of them.

use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::user_families::read_user_piece;
use crate::composite::{
    named, tails, Atom, Cut, Distribution, Family, Infeasible, Ingredient, Join, Model, Recipe, Seam, ALL_AMOUNTS,
    MOST_PIECES,
};
use crate::data::ties::ROUNDING_NOISE;
use crate::family::table::{Form, FAMILIES};
use crate::search::KINDS;
use extendr_api::prelude::*;

/// From a stem, or from a list with `stem`, with `parts` and `twins`, or with `families`, `joins` and perhaps `users`.
pub fn read_model(model: &Robj) -> Outcome<Model> {
    if let Some(stem) = model.as_str() {
        return Model::named(stem).ok_or_else(Failure::damaged);
    }
    let fields = Fields::new(model)?;
    if let Some(stem) = fields.get("stem") {
        return read_model(stem);
    }
    let support = read_range(&fields, "support")?;
    if let Some(parts) = fields.get("parts") {
        let parts: Vec<Model> = elements(parts)?.iter().map(read_model).collect::<Outcome<_>>()?;
        let twins: Vec<usize> = fields.numbers("twins")?.iter().map(|&first| first as usize).collect();
        let model = (parts.len() > 1 && parts.len() == twins.len()).then(|| Model::mixture(parts, twins));
        return Ok(Model { support, ..model.ok_or_else(Failure::damaged)? });
    }
    let users = fields.get("users").map_or(Ok(Vec::new()), elements)?;
    let family = |(i, name): (usize, &str)| match users.get(i).filter(|user| !user.is_null()) {
        Some(user) => read_user_piece(user).map(Family::User),
        None => Family::named(name).ok_or_else(Failure::damaged),
    };
    let join = |name: &str| Join::named(name).ok_or_else(Failure::damaged);
    let families: Vec<Family> =
        fields.strings("families").into_iter().enumerate().map(family).collect::<Outcome<_>>()?;
    let joins: Vec<Join> = fields.strings("joins").into_iter().map(join).collect::<Outcome<_>>()?;
    let model = (families.len() == joins.len() + 1).then(|| Model::new(families, joins));
    Ok(Model { support, ..model.ok_or_else(Failure::damaged)? })
}

/// From a list of `parts`, each with a `model`, its `values` and a `weight`; of `atoms`, with their `amount` and
/// `probability`; and of the ranges `recorded` and `window`.
pub fn read_recipe(dist: &Robj) -> Outcome<Recipe> {
    let fields = Fields::new(dist)?;
    let ingredient = |part: &Robj| {
        let part = Fields::new(part)?;
        let model = read_model(part.need("model")?)?;
        let values = read_values(&model, part.need("values")?)?.to_vec();
        Ok(Ingredient { model, values, weight: part.numbers("weight")?.first().copied().unwrap_or(1.0) })
    };
    let mut atoms = Vec::new();
    if let Some(table) = fields.get("atoms").map(Fields::new).transpose()? {
        let pairs = table.numbers("amount")?.iter().zip(table.numbers("probability")?);
        atoms.extend(pairs.map(|(&amount, probability)| Atom { amount, log_weight: probability.ln() }));
    }
    let parts = elements(fields.need("parts")?)?.iter().map(ingredient).collect::<Outcome<_>>()?;
    Ok(Recipe { parts, atoms, recorded: read_range(&fields, "recorded")?, window: read_range(&fields, "window")? })
}

pub fn read_range(fields: &Fields, name: &str) -> Outcome<(f64, f64)> {
    Ok(<[f64; 2]>::try_from(fields.numbers(name)?).map_or(ALL_AMOUNTS, Into::into))
}

impl From<Infeasible> for Failure {
    fn from(reason: Infeasible) -> Self {
        match reason {
            Infeasible::OutOfRange { parameter } => Self::new("out_of_range", &[parameter + 1]),
            Infeasible::Unordered => Self::new("unordered", &[]),
            Infeasible::NoSmoothJoin { join } => Self::new("no_smooth_join", &[join + 1]),
            Infeasible::NoMode { piece } => Self::new("no_mode", &[piece + 1]),
            Infeasible::NoMass { piece } => Self::new("no_mass", &[piece + 1]),
            Infeasible::EmptyWindow => Self::new("empty_window", &[]),
            Infeasible::WeightsExceedOne => Self::new("weights_exceed_one", &[]),
        }
    }
}

pub fn read_values<'a>(model: &Model, values: &'a Robj) -> Outcome<&'a [f64]> {
    Some(numbers(values)?).filter(|values| values.len() == model.parameters.len()).ok_or_else(Failure::damaged)
}

/// The built-in families and the engine's limits.
#[extendr]
fn rust_catalogue() -> Robj {
    let names: Vec<&str> = FAMILIES.iter().map(|row| row.name).collect();
    let with_forms = |forms: &[Form]| -> Vec<&str> {
        FAMILIES.iter().filter(|row| forms.contains(&row.form)).map(|row| row.name).collect()
    };
    let modeless: Vec<&str> = FAMILIES.iter().filter(|row| !row.can_have_mode()).map(|row| row.name).collect();
    let joins_with = |test: fn(Join) -> bool| -> Vec<&str> {
        Join::NAMED.into_iter().filter(|named| test(named.1)).map(|named| named.0).collect()
    };
    let joins = list!(
        all = joins_with(|_| true),
        smooth = joins_with(|join| join.seam() == Seam::Smooth),
        kinked = joins_with(|join| join.seam().is_kinked()),
        jumping = joins_with(|join| join.seam() == Seam::Jump),
        with_parameter = joins_with(|join| join.cut() == Cut::Parameter)
    );
    let kernels: Vec<&str> = tails::all().iter().map(|tail| tail.spec).collect();
    list!(
        families = names,
        first_only = with_forms(&[Form::Power]),
        last_only = with_forms(&[Form::Pareto, Form::Gpd]),
        modeless = modeless,
        joins = joins,
        rounding_noise = ROUNDING_NOISE,
        kernels = kernels,
        kinds_of_start = KINDS.map(|kind| kind.0).to_vec(),
        most_pieces = MOST_PIECES as f64,
        default_threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(2)) as f64
    )
    .into()
}

/// The names and ranges of a model's free parameters, and where its thresholds are among them.
#[extendr]
fn rust_parameters(model: Robj) -> Robj {
    answer(|| {
        let model = read_model(&model)?;
        let names: Vec<&str> = model.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            model.parameters.iter().map(|parameter| parameter.kind.range()).unzip();
        let thresholds: Vec<i32> = model.thresholds().map(|i| i as i32 + 1).collect();
        let least: Vec<f64> = model.parameters.iter().map(|parameter| parameter.kind.least_fitted()).collect();
        Ok(list!(names = names, lower = lower, upper = upper, least_fitted = least, thresholds = thresholds).into())
    })
}

/// The probability of every piece, and then of every atom.
#[extendr]
fn rust_probabilities(dist: Robj) -> Robj {
    answer(|| Ok(read_recipe(&dist)?.probabilities()?.into()))
}

/// All the parameters of each piece, and all the thresholds.
#[extendr]
fn rust_pieces(model: Robj, values: Robj) -> Robj {
    answer(|| {
        let model = read_model(&model)?;
        let distribution = Distribution::new(&model, read_values(&model, &values)?)?;
        let parameters = model.families.iter().enumerate().map(|(piece, family)| {
            let names: Vec<&str> = family.parameters().into_iter().map(|(name, _)| name).collect();
            list!(names = names, values = distribution.family_parameters(&model, piece))
        });
        let thresholds = distribution.edges[1..distribution.edges.len() - 1].to_vec();
        Ok(list!(parameters = List::from_values(parameters.collect::<Vec<_>>()), thresholds = thresholds).into())
    })
}

/// Empty where there is no solution.
#[extendr]
fn rust_explnormpareto_thresholds(lambda: f64, mu: f64, sigma: f64, alpha: f64) -> Vec<f64> {
    named::explnormpareto_thresholds(lambda, mu, sigma, alpha).map(Vec::from).unwrap_or_default()
}

extendr_module! {
    mod models;
    fn rust_catalogue;
    fn rust_parameters;
    fn rust_probabilities;
    fn rust_pieces;
    fn rust_explnormpareto_thresholds;
}
