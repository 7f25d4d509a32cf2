//! Learns what can be learnt of a user's family before it meets any losses.

use super::bulk::{Bulk, Lack};
use super::called::{Callbacks, Called};
use super::check::Slip;
use super::family::{Specimen, UserFamily};
use super::functions::Functions;
use super::member::Member;
use super::probing::{blank_beyond_support, find_edge, find_stretch, Probe};
use crate::family::Kind;
use crate::formula::Quantity;
use crate::special::Side;
use std::sync::Arc;

/// The coordinates to which each shape is moved in turn, both ways, for members to start from.
const LADDER: [f64; 7] = [0.5, 1.0, 1.7, 2.5, 3.5, 5.0, 7.0];
/// Without a scale a parameter must also follow the currency, so it goes on in these steps, this many times.
const LONG_LADDER: (f64, usize) = (1.25, 22);
/// The members with all their shapes moved, for each shape, and how far the shapes are moved at most.
const SCATTER: (usize, f64) = (12, 3.0);
/// How far the parameters of a probe are moved from the start, unless that leaves the family.
const PROBE_REACHES: [f64; 4] = [0.5, 0.05, 5e-3, 5e-4];
/// A log mass that is this small is that of a density which integrates to one.
const WHOLE: f64 = 1e-7;
/// Among members with several humps, one in so many may seem to have another mass.
const MISSED_HUMPS: usize = 3;
/// How far beyond a supposed end a member is asked for its density.
const BEYOND_END: f64 = 1e-9;

/// A number between −1 and 1. They are evenly spread, and no two are alike.
fn scattered(member: usize, parameter: usize) -> f64 {
    const PRIMES: [f64; 16] = [2., 3., 5., 7., 11., 13., 17., 19., 23., 29., 31., 37., 41., 43., 47., 53.];
    2.0 * ((member + 1) as f64 * PRIMES[parameter].sqrt()).fract() - 1.0
}

struct Study {
    family: Arc<UserFamily>,
    /// The side on which only the distribution function tells where the support ends.
    stated_end: Option<Side>,
}

impl Study {
    fn learn(&mut self) -> &mut UserFamily {
        Arc::make_mut(&mut self.family)
    }

    fn member(&self, values: Vec<f64>) -> Member<f64> {
        Member::new(&self.family, values, 0.0, false)
    }

    fn at(&self, coordinate: impl Fn(usize) -> f64) -> Member<f64> {
        self.member(self.family.axes.iter().enumerate().map(|(i, axis)| axis.bound(coordinate(i))).collect())
    }

    fn log_densities(&self, member: &Member<f64>, y: &mut [f64]) {
        let points = y.to_vec();
        member.log_densities(y);
        self.stated_end.inspect(|&side| blank_beyond_support(member, side, &points, y));
    }

    /// A density with no finite integral on one side is taken from the amount one onwards.
    fn range(&self) -> (f64, f64) {
        match self.family.diverges {
            Some(Side::Lower) => (0.0, f64::INFINITY),
            Some(Side::Upper) => (f64::NEG_INFINITY, 0.0),
            None => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn probe(&self, member: Member<f64>) -> Result<Probe, Lack> {
        let range = member.clipped(self.range().0, self.range().1);
        (range.0 < range.1).then_some(()).ok_or(Lack::NoMass)?;
        Ok(Probe { bulk: Bulk::find(&|y| self.log_densities(&member, y), range, &member.hints())?, member })
    }

    /// Two members near the start. `sign` mirrors them.
    fn probes(&self, sign: f64) -> Option<[Probe; 2]> {
        let near = |number: usize| {
            let away = |i: usize| sign * (0.6 + 0.4 * scattered(number, i));
            PROBE_REACHES.iter().find_map(|reach| self.probe(self.at(|i| reach * away(i))).ok())
        };
        Some([near(0)?, near(1)?])
    }

    fn find_divergence(&mut self) {
        let Err(Lack::Diverges(side)) = self.probe(self.at(|_| 0.0)) else { return };
        self.stated_end = Some(side).filter(|_| self.family.functions.has_tails());
        if self.probe(self.at(|_| 0.0)).is_err() {
            (self.stated_end, self.learn().diverges) = (None, Some(side));
        }
    }

    /// A parameter that the user left without a bound is positive if no negative value gives a density.
    fn find_signs(&mut self) {
        for (i, typical) in self.family.typical().into_iter().enumerate() {
            let (lower, upper) = self.family.axes[i].range();
            let is_valid = |factor: f64| {
                let mut member = self.at(|_| 0.0);
                member.set(i, factor * typical);
                self.probe(member).is_ok()
            };
            if lower < 0.0 && typical > 0.0 && ![-0.013, -0.37, -1.3].into_iter().any(is_valid) {
                self.learn().axes[i] = Kind::Bounded { lower: 0.0, upper, typical };
            }
        }
    }

    fn find_edges(&mut self) {
        let pairs: Vec<[Probe; 2]> = [1.0, -1.0].into_iter().filter_map(|sign| self.probes(sign)).collect();
        self.learn().edges = [Side::Lower, Side::Upper].map(|side| {
            let end_of = |member: &Member<f64>| {
                self.probe(member.clone()).ok()?.bulk.end(&|y| self.log_densities(member, y), side)
            };
            pairs.iter().find_map(|probes| find_edge(probes, &end_of))
        });
    }

    /// Also puts the axes in the unit of the start's own median.
    fn find_scale(&mut self) -> Option<()> {
        let (mut stretch, start) = (find_stretch(&self.probes(1.0)?)?, self.probe(self.at(|_| 0.0)).ok()?);
        let (axes, mut typical) = (&self.family.axes, start.member.values.clone());
        stretch.0.sort_by_key(|own| {
            let ends_support = self.family.edges.iter().flatten().any(|edge| edge.coefficient(own.parameter).is_some());
            (!own.adds && axes[own.parameter].range().0 < 0.0, ends_support)
        });
        stretch.apply(&mut typical, -start.bulk.centre());
        (stretch.0[0].adds || typical[stretch.scale()] != 0.0).then_some(())?;
        for own in &stretch.0 {
            let (range, typical) = (self.family.axes[own.parameter].range(), typical[own.parameter]);
            let lower = if !own.adds && range.0 >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
            let upper = if !own.adds && range.1 <= 0.0 { 0.0 } else { f64::INFINITY };
            self.learn().axes[own.parameter] = Kind::Bounded { lower, upper, typical };
        }
        self.learn().stretch = Some(stretch);
        Some(())
    }

    fn members(&self) -> Vec<Member<f64>> {
        let scale = self.family.stretch.as_ref().map(|stretch| stretch.scale());
        let shapes: Vec<usize> = (0..self.family.axes.len()).filter(|&i| Some(i) != scale).collect();
        let further = (1..=LONG_LADDER.1).map(|k| LADDER[LADDER.len() - 1] + LONG_LADDER.0 * k as f64);
        let rungs: Vec<f64> =
            LADDER.into_iter().chain(further.filter(|_| scale.is_none())).flat_map(|u| [u, -u]).collect();
        let mut members = vec![self.at(|_| 0.0)];
        for &shape in &shapes {
            members.extend(rungs.iter().map(|&rung| self.at(|i| if i == shape { rung } else { 0.0 })));
        }
        let moved = |number: usize| self.at(|i| if Some(i) == scale { 0.0 } else { SCATTER.1 * scattered(number, i) });
        members.extend((0..if shapes.len() > 1 { SCATTER.0 * shapes.len() } else { 0 }).map(moved));
        members
    }

    /// Forgets an end that some member's density runs past.
    fn confirm_edges(&mut self) {
        let members = self.members();
        for (i, side) in [Side::Lower, Side::Upper].into_iter().enumerate() {
            let Some(edge) = self.learn().edges[i].take() else { continue };
            let stops = |member: &Member<f64>| {
                let (member, mut log) = (self.member(member.values.clone()), [edge.at(&member.values)]);
                log[0] += side.sign() * BEYOND_END;
                !log[0].is_finite() || {
                    self.log_densities(&member, &mut log);
                    !log[0].is_finite()
                }
            };
            self.learn().edges[i] = members.iter().all(stops).then_some(edge.clone());
        }
        let side = self.stated_end.take();
        let is_lost = side.is_some_and(|side| self.family.edges[usize::from(side == Side::Upper)].is_none());
        self.learn().diverges = if is_lost { side } else { self.family.diverges };
    }

    fn collect_specimens(&mut self) {
        let probes: Vec<Probe> = self.members().into_iter().filter_map(|member| self.probe(member).ok()).collect();
        self.learn().has_humps = probes.iter().any(|probe| probe.bulk.turns().len() > 1);
        let renewed = |probe: Probe| Probe { member: self.member(probe.member.values), ..probe };
        let probes: Vec<Probe> = probes.into_iter().map(renewed).collect();
        let is_whole = |Probe { member, bulk }: &Probe| match self.family.functions.has_tails() {
            true => {
                let mut at_zero = [f64::NAN];
                self.family.written.evaluate(
                    Quantity::Tail(Side::Lower),
                    &member.values,
                    &[],
                    &[f64::NEG_INFINITY],
                    &mut at_zero,
                );
                member.support.0.is_finite() || !at_zero[0].is_finite()
            }
            false => member.log_total(bulk).map_or(true, |log| log.abs() < WHOLE),
        };
        let first = probes.first().filter(|_| self.family.diverges.is_none());
        let is_known =
            first.is_some_and(|own| self.family.functions.has_tails() || own.member.log_total(&own.bulk).is_some());
        // An integral may miss a hump that is very narrow or very far off.
        let is_integrated = self.family.has_humps && !self.family.functions.has_tails();
        let excused = usize::from(is_integrated) * probes.len() / MISSED_HUMPS;
        self.learn().is_whole = is_known && probes.iter().filter(|probe| !is_whole(probe)).count() <= excused;
        let specimen = |Probe { member, bulk }: Probe| {
            let coordinates =
                self.family.axes.iter().zip(&member.values).map(|(axis, &own)| axis.unbound(own)).collect();
            let (mut values, mut centre) = (member.values, bulk.centre());
            self.family.stretch.as_ref().inspect(|own| own.apply(&mut values, -std::mem::take(&mut centre)));
            Specimen { values, coordinates, centre, width: bulk.width() }
        };
        self.learn().specimens = probes.into_iter().map(specimen).collect();
    }

    /// Whether the functions give the same for vectors of parameters as for one set at a time.
    fn recycles(&self) -> bool {
        let Ok(Probe { member, bulk }) = self.probe(self.at(|_| 0.0)) else { return false };
        let moves: Vec<_> = (0..member.values.len()).map(|i| (i, 1e-4 * member.size_of(i))).chain([(0, 0.0)]).collect();
        let (apart, z) = (&self.family.written, [0.3, 0.6].map(|p| bulk.quantile(p)));
        let quantities = [Quantity::Density, Quantity::Tail(Side::Upper)];
        quantities[..1 + usize::from(apart.has_tails)].iter().all(|&quantity| {
            let [one, other] = [true, false].map(|recycles| Called { recycles, ..apart.clone() });
            one.moved(quantity, &member.values, &moves, &z) == other.moved(quantity, &member.values, &moves, &z)
        })
    }

    fn slip(&self) -> Option<Slip> {
        let start = self.member(self.family.parameters.iter().map(|parameter| parameter.1.bound(0.0)).collect());
        // A slip may not show at the start, as when a rate of one is taken for a scale.
        let others = || self.probes(1.0)?.iter().find_map(|probe| probe.member.slip(self.range(), false));
        start.slip(self.range(), true).or_else(others)
    }
}

/// The family with all that probing shows, and any slip in its functions. A probe may leave the family, so `lenient`
/// gives NaN where the user's functions stop with an error. If the family is to be taken
/// `as_written`, neither a scale nor a mass of one is relied on.
pub fn study(family: &UserFamily, lenient: Arc<dyn Callbacks>, as_written: bool) -> (UserFamily, Option<Slip>) {
    let with = |family: &UserFamily, written: Called| UserFamily {
        functions: if family.is_translated {
            Arc::clone(&family.functions)
        } else {
            Arc::new(Called { stretch: family.stretch.clone(), ..written.clone() })
        },
        written,
        ..family.clone()
    };
    let careful = with(family, Called { callbacks: lenient, ..family.written.clone() });
    let mut study = Study { family: Arc::new(careful), stated_end: None };
    study.find_divergence();
    study.find_signs();
    study.find_edges();
    study.confirm_edges();
    if !as_written {
        study.find_scale();
    }
    study.collect_specimens();
    study.learn().is_whole &= !as_written;
    let recycles = !family.is_translated && study.recycles();
    (with(&study.family, Called { recycles, ..family.written.clone() }), study.slip())
}
