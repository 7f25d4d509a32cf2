//! From a model's parameter values to its pieces, and back.
//!
//! A smooth join matches slopes. Slopes are monotone, so going from right to left each left piece's
//! location has one solution or none, in closed form.

use super::joined::{normalise, rescale};
use super::{Anchored, Composite, Family, Join, Law, Model, Piece, Range, Role, Tie, WHOLE_LINE};
use crate::family::foreign::Foreign;
use crate::family::table::{Form, Row, MOST_PARAMETERS};
use crate::family::{InvGauss, Root, Slope, Unit};
use crate::special::{normal, Real, Side, HALF_LN_TWO_PI};

/// The positive root of exp(−k²) = 2πk².
const COORAY_K: f64 = 0.372_238_898_035_618_6;

/// Why some values give no distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Infeasible {
    OutOfRange {
        parameter: usize,
    },
    Unordered,
    /// The left piece cannot be as steep as the right one is at this join.
    NoSmoothJoin {
        join: usize,
    },
    /// The piece's density or mass is zero, infinite or undefined.
    NoMass {
        piece: usize,
    },
    WeightsExceedOne,
}

/// How values are to be read.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub unit: Unit,
    /// The range that can be observed, where the density must be most accurate.
    pub window: Range,
    /// The typical spread of y.
    pub spread: f64,
    /// Marks parameters given in the form that suits a search: a location as a coded slope, the
    /// inverse Gaussian's shape as log φ, a weight as log odds against the next pieces, and the sdlog
    /// of a bridge as the coded slope at its lower edge.
    pub recoded: &'a [bool],
}

impl Frame<'_> {
    pub fn plain(unit: Unit) -> Self {
        Self { unit, window: WHOLE_LINE, spread: 1.0, recoded: &[] }
    }

    fn recodes(&self, position: Option<usize>) -> bool {
        position.is_some_and(|i| self.recoded.get(i) == Some(&true))
    }
}

fn slower<T: Real>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min_by(|a, b| a.value().total_cmp(&b.value()))
}

/// The lognormal's hazard on the log scale, `z` above its meanlog.
pub fn lognormal_hazard<T: Real>(z: T, sigma: T) -> T {
    let t = z / sigma;
    if t.value() > 0.0 {
        (normal::mills(t) * sigma).recip()
    } else {
        (-(t * t * 0.5) - normal::log_upper(t) - HALF_LN_TWO_PI).exp() / sigma
    }
}

/// meanlog and sdlog from the logs of a lognormal's mean and standard deviation.
pub fn lognormal_from_moments<T: Real>(log_mean: T, log_sd: T) -> (T, T) {
    let variance = ((log_sd - log_mean) * 2.0).softplus();
    (log_mean - variance * 0.5, variance.sqrt())
}

impl Model {
    fn edge<T: Real>(&self, values: &[T], piece: usize, side: Side) -> T {
        let join = if side == Side::Lower { piece.checked_sub(1) } else { Some(piece) };
        join.and_then(|j| self.position(Role::Threshold(j)))
            .map_or(T::constant(side.sign() * f64::INFINITY), |i| values[i])
    }

    /// One piece's parameters in its family's order, with ties applied.
    fn slots<T: Real>(&self, values: &[T], piece: usize) -> [T; MOST_PARAMETERS] {
        let mut slots = [T::constant(0.0); MOST_PARAMETERS];
        for (parameter, value) in self.parameters.iter().zip(values) {
            if let Role::Family(owner, index) = parameter.role {
                if owner == piece {
                    slots[index] = *value;
                }
            }
        }
        match (self.tie, piece) {
            (Tie::Cooray, 0) => slots[1] = self.slots(values, 1)[0].recip() * COORAY_K,
            (Tie::Czeledin, 0) => (slots[0], slots[1]) = lognormal_from_moments(slots[0], slots[1]),
            (Tie::Czeledin, _) => {
                let [meanlog, sdlog, ..] = self.slots(values, 0);
                slots[0] = lognormal_hazard(self.edge(values, 0, Side::Upper) - meanlog, sdlog);
            }
            _ => {}
        }
        slots
    }

    /// Where a piece's location is coded as a slope, and the decay rates that bound that slope.
    fn slope_chart<T: Real>(&self, values: &[T], piece: usize, root: &Root<T>) -> (T, Option<T>, Option<T>) {
        let (lower, upper) = (self.edge(values, piece, Side::Lower), self.edge(values, piece, Side::Upper));
        let (rising, falling) = (root.decay(Side::Lower), root.decay(Side::Upper));
        if let Some(Family::BuiltIn(row)) =
            piece.checked_sub(1).filter(|&j| self.is_smooth_at(j)).map(|j| &self.families[j])
        {
            let left = row.root(&self.slots(values, piece - 1), T::constant(0.0));
            return (lower, slower(rising, left.decay(Side::Lower)), slower(falling, left.decay(Side::Upper)));
        }
        let nearest_centre =
            [lower, upper].into_iter().zip([lower.value() > 0.0, upper.value() < 0.0]).find(|edge| edge.1);
        (nearest_centre.map_or(T::constant(0.0), |edge| edge.0), rising, falling)
    }

    /// Whether the piece is a lognormal with a smooth join at both ends.
    pub fn is_bridge(&self, piece: usize) -> bool {
        matches!(self.families[piece], Family::BuiltIn(row) if row.form == Form::Lognormal)
            && piece > 0
            && self.is_smooth_at(piece - 1)
            && self.is_smooth_at(piece)
    }

    /// The steepest rise that the piece on the left allows.
    fn rise_allowed<T: Real>(&self, values: &[T], piece: usize) -> Option<T> {
        let Family::BuiltIn(row) = &self.families[piece - 1] else { return None };
        row.root(&self.slots(values, piece - 1), T::constant(0.0)).decay(Side::Lower)
    }

    /// A built-in piece's root and location, and its slope at its lower edge if that is at hand.
    fn place<T: Real>(
        &self,
        row: &Row,
        values: &[T],
        piece: usize,
        to_match: Option<Slope<T>>,
        frame: &Frame,
    ) -> Option<(Root<T>, T, Option<Slope<T>>)> {
        let mut slots = self.slots(values, piece);
        let Some(index) = row.location() else {
            let lower = self.edge(values, piece, Side::Lower);
            return Some((row.root(&slots, lower), lower, None));
        };
        let upper = self.edge(values, piece, Side::Upper);
        if row.form == Form::InvGauss && !frame.recodes(self.position(Role::Family(piece, 1))) {
            let location = match to_match {
                Some(slope) => upper - InvGauss::locate_given_shape((slots[1] - upper).exp(), slope.value)?,
                None => slots[index],
            };
            return Some((row.root(&slots, location), location, None));
        }
        let mut lower_slope = None;
        if row.form == Form::Lognormal && frame.recodes(self.position(Role::Family(piece, 1))) {
            let (climb, slope) = to_match?.steepened(slots[1], self.rise_allowed(values, piece), frame.spread)?;
            slots[1] = ((upper - self.edge(values, piece, Side::Lower)) / climb).sqrt();
            lower_slope = Some(slope);
        }
        let root = row.root(&slots, T::constant(0.0));
        if let Some(slope) = to_match {
            return Some((root, upper - root.locate(&slope)?, lower_slope));
        }
        if !frame.recodes(self.position(Role::Family(piece, index))) {
            return Some((root, slots[index], None));
        }
        let (at, rising, falling) = self.slope_chart(values, piece, &root);
        let slope = Slope::decode(slots[index], rising, falling, frame.spread);
        Some((root, at - root.locate(&slope)?, Some(slope)))
    }

    pub fn assemble<T: Real>(&self, values: &[T], frame: &Frame) -> Result<Composite<T>, Infeasible> {
        let mut pieces = Vec::with_capacity(self.families.len());
        let mut to_match = None;
        for (piece, family) in self.families.iter().enumerate().rev() {
            let (lower, upper) = (self.edge(values, piece, Side::Lower), self.edge(values, piece, Side::Upper));
            if !(lower.value() < upper.value()) {
                return Err(Infeasible::Unordered);
            }
            let (law, lower_slope) = match family {
                Family::BuiltIn(row) => {
                    let placed = self.place(row, values, piece, to_match, frame);
                    let (root, location, slope) = placed.ok_or(Infeasible::NoSmoothJoin { join: piece })?;
                    let within = |y: f64| y.max(lower.value()).min(upper.value());
                    (
                        Law::BuiltIn(Anchored::new(root, location, (within(frame.window.0), within(frame.window.1)))),
                        slope,
                    )
                }
                Family::Foreign(family) => {
                    let own = self
                        .parameters
                        .iter()
                        .zip(values)
                        .filter(|(p, _)| matches!(p.role, Role::Family(j, _) if j == piece));
                    let parameters = own.map(|(_, value)| *value).collect();
                    (Law::Foreign(Foreign { callbacks: family.callbacks.clone(), parameters, unit: frame.unit }), None)
                }
            };
            to_match =
                (piece > 0 && self.is_smooth_at(piece - 1)).then(|| lower_slope.unwrap_or_else(|| law.slope(lower)));
            let log_weight = law.log_mass(lower, upper);
            if !log_weight.value().is_finite() || to_match.is_some_and(|slope| !slope.value.value().is_finite()) {
                return Err(Infeasible::NoMass { piece });
            }
            pieces.push(Piece { law, lower, upper, height: T::constant(0.0), log_weight });
        }
        pieces.reverse();
        self.weigh(&mut pieces, values, frame)?;
        match pieces.iter().position(|piece| !piece.height.value().is_finite()) {
            Some(piece) => Err(Infeasible::NoMass { piece }),
            None => Ok(Composite { pieces, unit: frame.unit }),
        }
    }

    /// The runs of pieces between free joins.
    fn blocks(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        let ends = (0..self.families.len()).filter(|&j| matches!(self.joins.get(j), None | Some(Join::Free)));
        ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end + 1))
    }

    /// Continuity fixes the heights within a block; the weights share the mass among blocks.
    fn weigh<T: Real>(&self, pieces: &mut [Piece<T>], values: &[T], frame: &Frame) -> Result<(), Infeasible> {
        for block in self.blocks() {
            for j in block.start + 1..block.end {
                let at = pieces[j].lower;
                pieces[j].height = pieces[j - 1].height + pieces[j - 1].law.rise(at) - pieces[j].law.rise(at);
                if !pieces[j].height.value().is_finite() {
                    return Err(Infeasible::NoMass { piece: j });
                }
            }
            normalise(&mut pieces[block]);
        }
        if !self.joins.contains(&Join::Free) {
            return Ok(());
        }
        let (mut total, mut next) = (T::constant(f64::NEG_INFINITY), T::constant(0.0));
        let as_odds = self
            .parameters
            .iter()
            .enumerate()
            .any(|(i, p)| matches!(p.role, Role::Weight(_)) && frame.recodes(Some(i)));
        for block in self.blocks() {
            let weight = self.position(Role::Weight(block.end - 1)).map(|i| values[i]);
            let share = match weight {
                _ if as_odds => next,
                Some(weight) => weight.ln() - pieces[block.end - 1].log_weight,
                None if total.value() < 0.0 => total.ln_1m_exp(),
                None => return Err(Infeasible::WeightsExceedOne),
            };
            next = weight.map_or(next, |odds| next - odds);
            total = total.log_add(share);
            rescale(&mut pieces[block], share);
        }
        if as_odds {
            rescale(pieces, -total);
        }
        Ok(())
    }

    /// The plain working value that a parameter has in `composite`.
    pub fn read<T: Real>(&self, composite: &Composite<T>, role: Role) -> T {
        let (piece, index) = match role {
            Role::Threshold(j) => return composite.pieces[j].upper,
            Role::Weight(j) => return composite.pieces[j].log_weight.exp(),
            Role::Family(piece, index) => (piece, index),
        };
        match (&composite.pieces[piece].law, &self.families[piece]) {
            (Law::BuiltIn(Anchored { root: Root::Lognormal(root), location, .. }), _) if self.tie == Tie::Czeledin => {
                let variance = root.sigma * root.sigma;
                let log_mean = *location + variance * 0.5;
                [log_mean, log_mean + variance.log_sub(T::constant(0.0)) * 0.5][index]
            }
            (Law::BuiltIn(law), Family::BuiltIn(row)) => row.value(index, &law.root, law.location),
            (Law::Foreign(law), _) => law.parameters[index],
            (Law::BuiltIn(_), Family::Foreign(_)) => T::constant(f64::NAN),
        }
    }

    /// The values from which `assemble` would rebuild `composite` in this frame.
    pub fn disassemble(&self, composite: &Composite<f64>, frame: &Frame) -> Vec<f64> {
        let plain: Vec<f64> = self.parameters.iter().map(|parameter| self.read(composite, parameter.role)).collect();
        let mass = |block: std::ops::Range<usize>| {
            composite.pieces[block].iter().fold(f64::NEG_INFINITY, |sum, p| sum.log_add(p.log_weight))
        };
        let recode = |i: usize| match self.parameters[i].role {
            Role::Weight(j) => self
                .blocks()
                .skip_while(|block| block.end <= j)
                .take(2)
                .zip([1.0, -1.0])
                .map(|(b, sign)| sign * mass(b))
                .sum(),
            Role::Family(piece, _) => match &composite.pieces[piece].law {
                Law::BuiltIn(law) if self.parameters[i].kind.sets_location() => {
                    let (at, rising, falling) = self.slope_chart(&plain, piece, &law.root);
                    law.root.slope(at - law.location).encode(rising, falling, frame.spread)
                }
                Law::BuiltIn(law) if self.is_bridge(piece) => {
                    let Piece { lower, upper, .. } = composite.pieces[piece];
                    let (climb, slope) = ((upper - lower) / plain[i].powi(2), law.root.slope(upper - law.location));
                    slope.steepening(climb, self.rise_allowed(&plain, piece), frame.spread)
                }
                Law::BuiltIn(law) => plain[i] - law.location,
                Law::Foreign(_) => plain[i],
            },
            Role::Threshold(_) => plain[i],
        };
        (0..plain.len()).map(|i| if frame.recodes(Some(i)) { recode(i) } else { plain[i] }).collect()
    }

    /// Working values from the user's, checked against their ranges.
    pub fn working(&self, public: &[f64], unit: Unit) -> Result<Vec<f64>, Infeasible> {
        let convert = |(i, (parameter, &value)): (usize, (&super::Parameter, &f64))| {
            parameter
                .kind
                .admits(value)
                .then(|| parameter.kind.working(value, unit))
                .ok_or(Infeasible::OutOfRange { parameter: i })
        };
        self.parameters.iter().zip(public).enumerate().map(convert).collect()
    }
}
