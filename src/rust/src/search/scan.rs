//! The descent across gaps, for thresholds whose joins are not smooth.
//!
//! The objective has a kink or a jump wherever such a threshold passes a loss. So the threshold is held at the end
//! of a gap while the rest descends. The stretch between two places tried is halved as long as it may hide
//! something better.

use super::bfgs::Point;
use super::chart::Chart;
use super::dip::{leaves_few_losses, Roughness, Stretch};
use super::effort::{Effort, Stop, IMPROVEMENT, RIVAL, RIVAL_GAPS, TOWARDS_LIMIT};
use super::gaps;
use super::guess::{across_empty_gap, guess, layout_of, partnered_shapes, USUAL};
use super::surface::on_summary;
use crate::composite::{Composite, Seam};
use crate::data::resample::Stream;
use crate::data::Detail;
use crate::special::sort_by_number;
use std::collections::{BTreeMap, BTreeSet};

/// Scattered starts at a new place, for each shape of a family that has several.
const DRAWS_PER_SHAPE: usize = 2;
/// The outermost places at which to start afresh: both ends of one gap, or of two for a flexible family.
const END_PLACES: (usize, usize) = (2, 4);
/// The stretches halved at once. Fewer would leave a thread idle.
const LEAST_WAVE: usize = 6;
/// Neighbours with a coordinate further apart than this may lie in different valleys.
const OTHER_VALLEY: f64 = 1.0;

/// Points that other starts lead to, with this one's thresholds.
pub type Afresh<'a> = &'a (dyn Fn(&Point) -> Vec<Point> + Sync);

struct Visit {
    point: Point,
    roughness: Roughness,
    /// The way to the next place tried.
    onward: Option<Stretch>,
    /// The neighbours that have been tried from this point.
    offered: Vec<usize>,
    is_afresh: bool,
}

/// The profile of the objective in one threshold.
struct Scan<'a> {
    chart: &'a Chart<'a>,
    effort: Effort,
    coordinate: usize,
    join: usize,
    /// Whether new shapes are drawn, beside those carried over from a neighbour.
    draws: bool,
    tried: BTreeMap<usize, Visit>,
}

fn place(chart: &Chart, point: &Point, coordinate: usize) -> usize {
    gaps::place_of(chart.problem.data, point.u[coordinate] * chart.problem.data.spread)
}

fn descend(chart: &Chart, start: Point) -> Point {
    // A large sample's medium summary is made from its fine one, and so cannot be cut at a loss.
    let detail = if chart.problem.data.is_large() { Detail::Fine } else { Detail::Medium };
    on_summary(chart, detail, &start.u.clone(), |surface| surface.descend(start, Stop::GAP))
}

impl Scan<'_> {
    fn least(&self) -> f64 {
        self.tried.values().fold(f64::INFINITY, |least, visit| least.min(visit.point.value))
    }

    /// A family with several shapes has more optima on a few losses, and may leave a gap empty.
    fn is_flexible(&self) -> bool {
        self.flexible_shapes() > 0
    }

    /// The shapes for which further starts are drawn, if they can be afforded.
    fn flexible_shapes(&self) -> usize {
        usize::from(self.chart.abilities.is_cheap) * partnered_shapes(self.chart).len()
    }

    fn moved(&self, point: &Point, place: usize) -> Point {
        let (mut point, data) = (point.clone(), self.chart.problem.data);
        point.u[self.coordinate] = gaps::y_at(data, place) / data.spread;
        point
    }

    /// New shapes for `base`'s layout with this threshold moved: any that leave the gap empty and, if `is_thorough`,
    /// plain ones and then scattered ones that differ by place.
    fn drawn(&self, base: &Composite<f64>, place: usize, is_thorough: bool) -> Vec<Point> {
        let (chart, mut stream) = (self.chart, Stream::new(1, place));
        let (mut layout, y) = (layout_of(chart, base), gaps::y_at(chart.problem.data, place));
        (layout[self.join].1, layout[self.join + 1].0) = (y, y);
        let count = usize::from(is_thorough) * (1 + DRAWS_PER_SHAPE * self.flexible_shapes());
        let empty = gaps::across(chart.problem.data, place)
            .and_then(|(side, loss)| across_empty_gap(chart, &layout, self.join, side, loss));
        let usual = (0..count).map(|i| guess(chart, &layout, USUAL, || i.min(2) as f64 * stream.normal()));
        usual.chain(empty).map(Point::from).collect()
    }

    fn visit(&mut self, starts: Vec<Point>) {
        let (chart, problem) = (self.chart, &self.chart.problem);
        let found = problem.control.map(starts.len(), problem.shares(), |i| {
            let point = descend(chart, starts[i].clone());
            (Roughness::new(chart, &point.u, self.join), point)
        });
        for (roughness, point) in found {
            let place = place(chart, &point, self.coordinate);
            match self.tried.get_mut(&place) {
                Some(known) if !(point.value < known.point.value) => {}
                Some(known) if point.value > known.point.value - IMPROVEMENT => known.point = point,
                _ => drop(
                    self.tried
                        .insert(place, Visit { point, roughness, onward: None, offered: Vec::new(), is_afresh: false }),
                ),
            }
        }
    }

    /// Evenly spread places, and others at doubling distances from the start and from both ends.
    fn first_visits(&self, start: &Point) -> Vec<Point> {
        let (chart, model, count) = (self.chart, self.chart.problem.model, self.effort.first_gaps);
        let Some(base) = chart.composite(&start.u) else { return Vec::new() };
        let is_smooth = |j: &usize| model.is_smooth_at(*j);
        let lowest = self.join - (0..self.join).rev().take_while(is_smooth).count();
        let highest = self.join + 1 + (self.join + 1..).take_while(is_smooth).count();
        let allowed = gaps::allowed(chart, (base.pieces[lowest].lower, base.pieces[highest].upper));
        let (first, last, here) = (*allowed.start(), *allowed.end(), place(chart, start, self.coordinate));
        let mut places: BTreeSet<usize> =
            [2, 8, 32].iter().flat_map(|&step| [here.saturating_sub(step), here + step]).collect();
        if count > 0 {
            let count = if last - first < self.effort.every_gap && self.draws { (last - first).max(1) } else { count };
            places.extend((0..=count).map(|i| first + (last - first) * i / count));
            let steps = (0..).map(|i| 1 << (2 * i)).take_while(|&step| step < (last - first) / count);
            places.extend(steps.flat_map(|step| [first + step, last - step]));
        }
        let from_nearest = |&place: &usize| {
            let feasible = self.tried.iter().filter(|(_, visit)| visit.point.value.is_finite());
            let nearest = feasible.min_by_key(|(&at, _)| at.abs_diff(place)).map_or(start, |(_, visit)| &visit.point);
            let drawn = if self.draws { self.drawn(&base, place, true) } else { Vec::new() };
            drawn.into_iter().chain([Point { metric: None, ..self.moved(nearest, place) }])
        };
        places.range(allowed).flat_map(from_nearest).collect()
    }

    /// The middles of the stretches that may hide the most.
    fn halvings(&mut self) -> Vec<Point> {
        let (chart, least, seam) = (self.chart, self.least(), self.chart.problem.model.seam(self.join));
        // Without a jump, the two sides of a loss are the same.
        let shortest = if seam == Seam::Jump { 2 } else { 3 };
        let (mut open, mut visits) = (Vec::new(), self.tried.iter_mut().peekable());
        while let (Some((&from, a)), Some((&to, b))) = (visits.next(), visits.peek()) {
            if to - from >= shortest {
                let known = a.onward.filter(|known| known.to == to);
                let stretch = a.onward.insert(known.unwrap_or_else(|| Stretch::new(chart, seam, from, to)));
                let (better, value) =
                    if a.point.value < b.point.value { (from, a.point.value) } else { (to, b.point.value) };
                // The share of its dip that the stretch would need to hold a new best.
                let need = (value - least) / (self.effort.caution * stretch.dip([a.roughness, b.roughness]));
                open.extend((need < 1.0).then_some((need, (from + to) / 2, better)));
            }
        }
        sort_by_number(&mut open, |own| own.0);
        open.truncate(LEAST_WAVE.max(open.len() / 4));
        let scan = &*self;
        let starts = |(_, middle, better): (f64, usize, usize)| {
            let point = &scan.tried[&better].point;
            let is_thorough = leaves_few_losses(chart, middle);
            let is_wanted = scan.draws && (is_thorough || scan.is_flexible());
            let base = is_wanted.then(|| chart.composite(&point.u)).flatten();
            base.into_iter()
                .flat_map(move |base| scan.drawn(&base, middle, is_thorough))
                .chain([scan.moved(point, middle)])
        };
        open.into_iter().flat_map(starts).collect()
    }

    /// Each point at the neighbouring places whose own points lie in another valley.
    fn offers(&mut self) -> Vec<Point> {
        let limit = self.least() + self.effort.reach.0;
        let pairs = self.tried.iter().zip(self.tried.iter().skip(1)).flat_map(|(a, b)| [(a, b), (b, a)]);
        let is_new = |((_, own), (to, other)): &((&usize, &Visit), (&usize, &Visit))| {
            let apart = |i: usize| {
                let [a, b] = [own, other].map(|visit| visit.point.u[i].clamp(-TOWARDS_LIMIT, TOWARDS_LIMIT));
                i != self.coordinate && (a - b).abs() > OTHER_VALLEY
            };
            own.point.value < limit && !own.offered.contains(to) && (0..own.point.u.len()).any(apart)
        };
        let new: Vec<(usize, usize)> = pairs.filter(is_new).map(|(from, to)| (*from.0, *to.0)).collect();
        new.iter().for_each(|(from, to)| self.tried.get_mut(from).into_iter().for_each(|own| own.offered.push(*to)));
        new.into_iter().map(|(from, to)| Point { metric: None, ..self.moved(&self.tried[&from].point, to) }).collect()
    }

    /// Other valleys at the best places that stand alone, and at both ends, where a piece holds the fewest losses.
    fn fresh_starts(&mut self, afresh: Afresh) -> Vec<Point> {
        let limit = self.least() + self.effort.reach.0;
        let mut places: Vec<usize> = self.minima().into_iter().take(self.effort.fresh_gaps).collect();
        if !places.is_empty() {
            let ends = if self.is_flexible() { END_PLACES.1 } else { END_PLACES.0 };
            places.extend(self.tried.keys().take(ends).chain(self.tried.keys().rev().take(ends)));
        }
        let mut starts = Vec::new();
        for place in places {
            let Some(visit) = self.tried.get_mut(&place).filter(|visit| visit.point.value < limit) else { continue };
            if !std::mem::replace(&mut visit.is_afresh, true) {
                starts.extend(afresh(&visit.point));
            }
        }
        starts
    }

    fn run(&mut self, start: &Point, afresh: Option<Afresh>) {
        let (mut starts, mut count) = (self.first_visits(start), 0);
        while !starts.is_empty() && count < self.effort.most_gaps && !self.chart.problem.control.stopped() {
            count += starts.len();
            self.visit(starts);
            starts = self.offers();
            if starts.is_empty() {
                starts = self.halvings();
            }
            if let (true, Some(afresh)) = (starts.is_empty(), afresh) {
                starts = self.fresh_starts(afresh);
            }
        }
    }

    /// The places that a ridge parts from any better one, best first.
    fn minima(&self) -> Vec<usize> {
        let all: Vec<(usize, f64)> = self.tried.iter().map(|(&place, visit)| (place, visit.point.value)).collect();
        let is_parted = |value: f64, onward: &mut dyn Iterator<Item = &(usize, f64)>| {
            onward
                .map(|other| other.1)
                .find(|&other| other < value || other > value + RIVAL)
                .map_or(true, |other| other > value)
        };
        let stands_alone = |&i: &usize| {
            all[i].1.is_finite()
                && is_parted(all[i].1, &mut all[..i].iter().rev())
                && is_parted(all[i].1, &mut all[i + 1..].iter())
        };
        let mut found: Vec<usize> = (0..all.len()).filter(stands_alone).collect();
        sort_by_number(&mut found, |&i| all[i].1);
        found.into_iter().map(|i| all[i].0).collect()
    }

    /// The minima, and a few places that are too close to the best to be ranked.
    fn contenders(&self) -> Vec<Point> {
        let (mut places, limit) = (self.minima(), self.least() + RIVAL_GAPS);
        let mut rivals: Vec<_> = self.tried.iter().filter(|(_, visit)| visit.point.value < limit).collect();
        sort_by_number(&mut rivals, |own| own.1.point.value);
        places.extend(rivals.iter().skip(1).take(self.effort.fresh_gaps).map(|rival| rival.0));
        places.iter().map(|place| self.tried[place].point.clone()).collect()
    }
}

/// Scans one threshold at a time, always from the best point whose line has not been scanned. `rough` come best first.
pub fn across_gaps(chart: &Chart, effort: Effort, rough: &[Point], afresh: Afresh) -> Vec<Point> {
    let (problem, kinked) = (&chart.problem, chart.kinked());
    let roots = rough.len().min(if kinked.len() > 1 { effort.scans } else { effort.first_gaps.max(effort.contenders) });
    let mut found = problem.control.map(roots, problem.shares(), |i| descend(chart, rough[i].clone()));
    let line = |point: &Point, coordinate: usize| -> Vec<Option<usize>> {
        kinked.iter().map(|&i| (i != coordinate).then(|| place(chart, point, i))).collect()
    };
    let mut scanned = BTreeMap::new();
    for _ in 0..effort.scans {
        found.retain(|point| point.value.is_finite());
        sort_by_number(&mut found, |own| own.value);
        let mut lines = found.iter().flat_map(|point| kinked.iter().map(move |&i| (point, i)));
        let is_open = |&(point, i): &(&Point, usize)| {
            scanned.get(&line(point, i)).map_or(true, |&least: &f64| point.value < least - IMPROVEMENT)
        };
        let Some((start, coordinate)) = lines.find(is_open).map(|(point, i)| (point.clone(), i)) else { break };
        let (key, is_best) = (line(&start, coordinate), start.value <= found[0].value);
        let mut scan = Scan {
            chart,
            effort,
            coordinate,
            join: chart.parameter(coordinate).role.piece(),
            draws: is_best && effort.fresh_gaps > 0,
            tried: BTreeMap::new(),
        };
        let on_line;
        (on_line, found) = found.into_iter().partition(|point| line(point, coordinate) == key);
        scan.visit(on_line);
        scan.run(&start, is_best.then_some(afresh));
        scanned.insert(key, scan.least());
        found.extend(scan.contenders());
    }
    found
}
