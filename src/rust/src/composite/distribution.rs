//! A composite with numbers for its parameters, evaluated one point at a time in log space.

use super::joined::normalise;
use super::{Anchored, Composite, Cut, Frame, Infeasible, Law, Model, Piece, Range, Role, WHOLE_LINE};
use crate::family::Kind;
use crate::family::{Root, Unit};
use crate::special::inversion::{Inversion, MOST_ROUNDS};
use crate::special::{Real, Side};
use std::f64::consts::LN_2;

#[derive(Clone)]
pub struct Distribution {
    pub composite: Composite<f64>,
    /// The support's ends and the thresholds between, as amounts, so that rounding moves no loss across one.
    pub edges: Vec<f64>,
}

impl Distribution {
    pub fn new(model: &Model, public: &[f64]) -> Result<Self, Infeasible> {
        let own_scale = || {
            let (parameter, &value) = model.parameters.iter().zip(public).find(|(p, _)| p.kind.sets_location())?;
            Some(match parameter.kind {
                Kind::LogScale => value.exp(),
                Kind::Rate => value.recip(),
                _ => value,
            })
        };
        let users_scale = || {
            let own = model.user_piece(0).filter(|_| !model.is_smooth_at(0))?;
            let values = (0..own.family.parameters.len()).map(|i| Some(public[model.position(Role::Family(0, i))?]));
            Some((own.family.log_unit(&values.collect::<Option<Vec<f64>>>()?)? + own.log_factor).exp())
        };
        let end = [model.support.0, model.support.1].into_iter().find(|end| end.is_normal());
        let typical = model.thresholds().next().map(|i| public[i]).or(end).or_else(own_scale).or_else(users_scale);
        Self::in_unit(model, public, Unit(typical.filter(|x| x.is_normal() && *x > 0.0).unwrap_or(1.0)))
    }

    pub fn in_unit(model: &Model, public: &[f64], unit: Unit) -> Result<Self, Infeasible> {
        let composite = model.assemble(&model.working(public, unit)?, &Frame::plain(unit))?;
        // A user's family that fills the line is taken to have a mass of one, unless it has none at all.
        let is_void = |piece: &Piece<f64>| {
            let is_all = (piece.lower, piece.upper) == WHOLE_LINE;
            piece.law.member().is_some_and(|member| is_all && !member.has_mass(WHOLE_LINE))
        };
        composite.pieces.iter().position(is_void).map_or(Ok(()), |piece| Err(Infeasible::NoMass { piece }))?;
        let cut = |(j, piece): (usize, &Piece<f64>)| match model.joins.get(j)?.cut() {
            Cut::Parameter => model.position(Role::Threshold(j)).map(|i| public[i]),
            Cut::RightMode => Some(unit.amount(piece.upper)),
            Cut::None => None,
        };
        let cuts = composite.pieces.iter().enumerate().filter_map(cut);
        let edges = [model.support.0].into_iter().chain(cuts).chain([model.support.1]).collect();
        Ok(Self { composite, edges })
    }

    /// An edge is the one of `known` amounts that it came from, if any.
    pub fn from_composite(composite: Composite<f64>, known: &[f64]) -> Self {
        let (unit, span) = (composite.unit, composite.span());
        let amount = |y: f64| known.iter().copied().find(|&x| unit.log(x) == y).unwrap_or_else(|| unit.amount(y));
        let inner = composite.pieces.iter().map(|piece| piece.lower).filter(|&y| y > span.0);
        let edges = [span.0].into_iter().chain(inner).chain([span.1]).map(amount).collect();
        Self { composite, edges }
    }

    pub fn support(&self) -> (f64, f64) {
        (self.edges[0], self.edges[self.edges.len() - 1])
    }

    /// The log probability that the loss lies between two amounts, and the distribution given that.
    pub fn given(&self, (from, to): (f64, f64)) -> Option<(f64, Self)> {
        let range = (self.unit().log(from), self.unit().log(to));
        let known = [&[from, to], self.edges.as_slice()].concat();
        Some((self.composite.log_probability(range), Self::from_composite(self.composite.given(range)?, &known)))
    }

    pub fn unit(&self) -> Unit {
        self.composite.unit
    }

    /// Every parameter of a piece's family, derived ones too, in the user's units.
    pub fn family_parameters(&self, model: &Model, piece: usize) -> Vec<f64> {
        let untied = Model { ties: vec![super::Tie::None; model.ties.len()], ..model.clone() };
        let kinds = model.families[piece].parameters().into_iter().map(|(_, kind)| kind).enumerate();
        kinds
            .map(|(index, kind)| kind.public(untied.read(&self.composite, Role::Family(piece, index)), self.unit()))
            .collect()
    }

    pub fn log_density(&self, x: f64) -> f64 {
        if x < 0.0 || x == f64::INFINITY {
            return f64::NEG_INFINITY;
        }
        if x == 0.0 {
            let own = self.composite.pieces_at(f64::NEG_INFINITY).map(|piece| self.log_density_at_zero(piece));
            return own.fold(f64::NEG_INFINITY, Real::log_add);
        }
        self.composite.log_density(self.unit().log(x)) - x.ln()
    }

    /// The limit from the right: near zero the density is a power of x, or vanishes faster.
    fn log_density_at_zero(&self, piece: &Piece<f64>) -> f64 {
        let Law::BuiltIn(law) = &piece.law else { return f64::NEG_INFINITY };
        match law.root.decay(Side::Lower) {
            Some(decay) if decay < 1.0 => f64::INFINITY,
            Some(1.0) => {
                let y = law.anchor.min(law.location) - 50.0 / law.curve.a.abs().max(f64::from(law.curve.bend == 0.0));
                piece.height + piece.law.rise(y) - y - self.unit().0.ln()
            }
            _ => f64::NEG_INFINITY,
        }
    }

    pub fn log_tail(&self, x: f64, side: Side) -> f64 {
        self.composite.log_tail(self.unit().log(x), side)
    }

    pub fn quantile(&self, log_p: f64, side: Side) -> f64 {
        let (y, span, support) = (self.composite.quantile(log_p, side), self.composite.span(), self.support());
        match y {
            _ if y <= span.0 => support.0,
            _ if y >= span.1 => support.1,
            _ => self.unit().amount(y),
        }
    }
}

pub fn beyond(y: f64, side: Side) -> Range {
    match side {
        Side::Lower => (f64::NEG_INFINITY, y),
        Side::Upper => (y, f64::INFINITY),
    }
}

impl Composite<f64> {
    /// The smaller tail is summed directly and the larger follows from it.
    pub fn log_tail(&self, y: f64, side: Side) -> f64 {
        let piece = self.piece_at(y);
        let likely_small = Side::Upper.through(y - piece.law.anchor());
        let first = if piece.log_weight > -LN_2 { likely_small } else { self.lighter_side(piece) };
        let mut found = (first, self.log_probability(beyond(y, first)));
        if found.1 > -0.1 {
            found = (first.other(), self.log_probability(beyond(y, first.other())));
        }
        if found.0 == side {
            found.1
        } else {
            found.1.ln_1m_exp()
        }
    }

    fn lighter_side(&self, piece: &Piece<f64>) -> Side {
        Side::Upper.through(
            self.log_probability(beyond(piece.lower, Side::Lower))
                - self.log_probability(beyond(piece.upper, Side::Upper)),
        )
    }

    /// The y with this log tail probability.
    pub fn quantile(&self, log_p: f64, side: Side) -> f64 {
        let (log_p, side) = if log_p > -LN_2 { (log_p.ln_1m_exp(), side.other()) } else { (log_p, side) };
        if !self.is_end_to_end() {
            return self.mixed_quantile(log_p, side);
        }
        // Walk in from the end that the smaller tail is on.
        let count = self.pieces.len();
        let mut outside = f64::NEG_INFINITY;
        for step in 0..count {
            let piece = &self.pieces[if side == Side::Lower { step } else { count - 1 - step }];
            let through = outside.log_add(piece.log_weight);
            if log_p <= through || step + 1 == count {
                let y = piece.locate(side, log_p.log_sub(outside), through.log_sub(log_p));
                let in_gap = self.may_have_gaps().then(|| self.gap_quantile(y, log_p, side, WHOLE_LINE));
                return in_gap.flatten().unwrap_or(y);
            }
            outside = through;
        }
        f64::NAN
    }

    /// A mixture's quantile lies among those of its pieces.
    fn mixed_quantile(&self, log_p: f64, side: Side) -> f64 {
        let own = self
            .pieces
            .iter()
            .map(|piece| piece.locate(side, log_p + piece.log_weight, log_p.ln_1m_exp() + piece.log_weight));
        let range = own.fold((f64::INFINITY, f64::NEG_INFINITY), |range, y| (range.0.min(y), range.1.max(y)));
        if log_p == f64::NEG_INFINITY || !(range.0 < range.1) {
            return if side == Side::Lower { range.0 } else { range.1 };
        }
        let middle = Some(0.5 * (range.0 + range.1)).filter(|y| y.is_finite());
        let mut inversion = Inversion { target: log_p, range, y: middle.unwrap_or(0f64.clamp(range.0, range.1)) };
        for round in 0..MOST_ROUNDS {
            let y = inversion.y;
            if !inversion.step(side, self.log_probability(beyond(y, side)), self.log_density(y), round) {
                break;
            }
        }
        self.gap_quantile(inversion.y, log_p, side, range).unwrap_or(inversion.y)
    }

    /// The distribution given that y lies in `range`, unless it has no mass there.
    pub fn given(&self, range: Range) -> Option<Self> {
        let cut = |piece: &Piece<f64>| {
            let (lower, upper) = piece.overlap(range)?;
            let law = match &piece.law {
                Law::BuiltIn(law) => Law::BuiltIn(Anchored::new(law.root, law.location, (lower, upper))),
                own => own.clone(),
            };
            let shift = if matches!(law, Law::BuiltIn(_)) { piece.law.rise(law.anchor()) } else { 0.0 };
            let log_weight = law.log_mass(lower, upper);
            log_weight.is_finite().then(|| Piece {
                law,
                lower,
                upper,
                height: (piece.height + shift).max(f64::MIN),
                log_weight,
            })
        };
        let mut pieces: Vec<_> = self.pieces.iter().filter_map(cut).collect();
        normalise(&mut pieces);
        (!pieces.is_empty()).then_some(Self { pieces, unit: self.unit })
    }
}

impl Piece<f64> {
    pub fn edge(&self, side: Side) -> f64 {
        match side {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }

    /// The y that leaves log mass `near` of this piece on `side`, and `far` on the other.
    fn locate(&self, side: Side, near: f64, far: f64) -> f64 {
        let target = |side: Side, mass: f64| self.law.log_tail(self.edge(side), side).log_add(mass - self.height);
        if let (Some(member), f64::NEG_INFINITY) = (self.law.member(), near) {
            return member.end(side).clamp(self.lower, self.upper);
        }
        let may_end_early = matches!(self.law, Law::BuiltIn(Anchored { root: Root::Gpd(_), .. }));
        if near == f64::NEG_INFINITY && !(side == Side::Upper && may_end_early) {
            return self.edge(side);
        }
        // Solve on whichever of the family's own tails is smaller.
        let (mut side, mut log_p) = (side, target(side, near));
        if self.edge(side).is_finite() || near > far {
            let other = target(side.other(), far);
            if other < log_p {
                (side, log_p) = (side.other(), other);
            }
        }
        let y = match &self.law {
            Law::BuiltIn(law) => {
                law.anchor + law.invert(side, log_p, (self.lower - law.anchor, self.upper - law.anchor))
            }
            Law::User(law) => {
                let mut batch = [log_p];
                law.quantiles(&mut batch, side, (self.lower, self.upper));
                batch[0]
            }
        };
        y.clamp(self.lower, self.upper)
    }
}
