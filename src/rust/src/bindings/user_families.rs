//! A user's family from R's description of it, and the checks of its functions.

use super::callback::{Callable, UserFunctions};
use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use crate::composite::UserPiece;
use crate::family::user::{study, Called, Member, Slip, UserFamily, MOST_PARAMETERS};
use crate::family::Kind;
use crate::formula::{Formula, Typed};
use crate::special::Side;
use extendr_api::prelude::*;
use std::sync::Arc;

fn parameters(fields: &Fields) -> Outcome<Vec<(String, Kind)>> {
    let (start, lower, upper) = (fields.numbers("start")?, fields.numbers("lower")?, fields.numbers("upper")?);
    let names = fields.strings("names");
    let agree = [start, lower, upper].iter().all(|own| own.len() == names.len()) && names.len() <= MOST_PARAMETERS;
    let own =
        |(i, name): (usize, &str)| (name.into(), Kind::Bounded { lower: lower[i], upper: upper[i], typical: start[i] });
    agree.then(|| names.iter().copied().enumerate().map(own).collect()).ok_or_else(Failure::damaged)
}

/// From a list of the operations' `name`, `number` and three `arguments` each. It is empty if there is no list.
fn operations(fields: Option<&Fields>) -> Outcome<Vec<Typed<'_>>> {
    let Some(fields) = fields else { return Ok(Vec::new()) };
    let rest = fields.numbers("arguments")?.chunks_exact(3).zip(fields.numbers("number")?);
    let typed = |(name, (places, &number)): (_, (&[f64], &f64))| Typed {
        name,
        arguments: [0, 1, 2].map(|i| places[i] as usize - 1),
        number,
    };
    Ok(fields.strings("name").into_iter().zip(rest).map(typed).collect())
}

fn functions(list: Option<&Robj>) -> Outcome<Arc<UserFunctions>> {
    let each = list.map_or(Ok(Vec::new()), elements)?;
    Ok(Arc::new(UserFunctions(each.iter().map(Callable::new).collect::<Outcome<_>>()?)))
}

/// From the pointer in `engine`. With none, the family only lists its parameters.
pub fn read_user_piece(description: &Robj) -> Outcome<UserPiece> {
    let fields = Fields::new(description)?;
    let family = match fields.get("engine") {
        Some(pointer) => {
            Arc::clone(<&ExternalPtr<Arc<UserFamily>>>::try_from(pointer).map_err(|_| Failure::damaged())?)
        }
        None => {
            let none = Called::new(functions(None)?, false);
            Arc::new(UserFamily::new(parameters(&fields)?, none, None))
        }
    };
    let derived = fields.numbers("derived")?.first().map(|&place| place as usize - 1).or(family.usual_derived());
    Ok(UserPiece { family, derived, log_factor: fields.numbers("factor")?.first().map_or(0.0, |factor| factor.ln()) })
}

fn describe(slip: Slip) -> Robj {
    let (kind, numbers) = match &slip {
        Slip::Misread => ("misread", &[][..]),
        Slip::Imprecise => ("imprecise", &[][..]),
        Slip::Factor(factor) => ("factor", std::slice::from_ref(factor)),
        Slip::Probability(found) => ("probability", &found[..]),
        Slip::Quantile(found) => ("quantile", &found[..]),
    };
    list!(kind = kind, numbers = numbers).into()
}

/// A pointer to the family for this session, and what is known of it. It is studied if it has `lenient` functions.
#[extendr]
fn rust_user_family(description: Robj) -> Robj {
    answer(|| {
        let fields = Fields::new(&description)?;
        let (parameters, is_set) =
            (parameters(&fields)?, |name: &str| fields.get(name).and_then(Robj::as_bool) == Some(true));
        let [density, distribution] =
            ["density", "distribution"].map(|name| fields.get(name).map(Fields::new).transpose());
        let (density, distribution) = (density?, distribution?);
        let never_negative: Vec<bool> = parameters.iter().map(|own| own.1.range().0 >= 0.0).collect();
        let formula =
            Formula::new(&operations(density.as_ref())?, &operations(distribution.as_ref())?, &never_negative);
        let written = Called::new(functions(fields.get("strict"))?, is_set("has_tails"));
        let (mut family, mut slip) = (UserFamily::new(parameters, written, formula), None);
        if let Some(lenient) = fields.get("lenient") {
            (family, slip) = study(&family, functions(Some(lenient))?, is_set("as_written"));
        }
        Ok(list!(
            slip = slip.map_or_else(|| r!(NULL), describe),
            derived = family.usual_derived().map_or(0.0, |index| index as f64 + 1.0),
            diverges = family.diverges.map_or(0.0, Side::sign),
            pointer = ExternalPtr::new(Arc::new(family))
        )
        .into())
    })
}

/// The member with these values, seen from the first end of `range` that is an amount, and that range.
fn read_member(user: &Robj, values: &Robj, range: (f64, f64)) -> Outcome<(Member<f64>, (f64, f64))> {
    let (piece, values) = (read_user_piece(user)?, numbers(values)?);
    (values.len() == piece.family.parameters.len()).then_some(()).ok_or_else(Failure::damaged)?;
    let own = || piece.family.log_unit(values).map(|size| size + piece.log_factor);
    let log_unit = [range.0.ln(), range.1.ln()].into_iter().find(|log| log.is_finite()).or_else(own).unwrap_or(0.0);
    let range = (range.0.ln() - log_unit, range.1.ln() - log_unit);
    Ok((piece.member(values.to_vec(), log_unit).within(range), range))
}

/// Any slip that shows between the amounts of `range`, where the family's parameters have these values.
#[extendr]
fn rust_slip(user: Robj, values: Robj, range: Robj) -> Robj {
    answer(|| {
        let &[from, to] = numbers(&range)? else { return Err(Failure::damaged()) };
        let (member, range) = read_member(&user, &values, (from, to))?;
        Ok(member.slip_at_result(range).map_or_else(|| r!(NULL), describe))
    })
}

/// The density's integral over the positive amounts, or NaN where it has none that is sure.
#[extendr]
fn rust_total(user: Robj, values: Robj) -> Robj {
    answer(|| Ok(read_member(&user, &values, (0.0, f64::INFINITY))?.0.total().unwrap_or(f64::NAN).into()))
}

extendr_module! {
    mod user_families;
    fn rust_user_family;
    fn rust_slip;
    fn rust_total;
}
