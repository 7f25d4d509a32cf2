//! Pieces scaled to a total mass of one, on the scale y = log(x/unit). They lie end to end, or overlap in a mixture.

use super::{Law, Range};
use crate::family::Unit;
use crate::special::{Real, Side};
use std::cell::OnceCell;

#[derive(Clone)]
pub struct Piece<T> {
    pub law: Law<T>,
    pub lower: T,
    pub upper: T,
    /// The log density of y is this plus the law's rise.
    pub height: T,
    pub log_weight: T,
}

#[derive(Clone)]
pub struct Composite<T> {
    pub pieces: Vec<Piece<T>>,
    pub unit: Unit,
}

impl<T: Real> Piece<T> {
    /// The part of `range` within this piece, if any.
    pub fn overlap(&self, range: Range) -> Option<(T, T)> {
        let from = if range.0 > self.lower.value() { T::constant(range.0) } else { self.lower };
        let to = if range.1 < self.upper.value() { T::constant(range.1) } else { self.upper };
        (from.value() < to.value()).then_some((from, to))
    }

    pub fn log_probability(&self, range: Range) -> T {
        if range.0 <= self.lower.value() && range.1 >= self.upper.value() {
            return self.log_weight;
        }
        self.overlap(range)
            .map_or(T::constant(f64::NEG_INFINITY), |(from, to)| self.height + self.law.log_mass(from, to))
    }
}

impl<T: Real> Composite<T> {
    /// The thresholds as y.
    pub fn thresholds(&self) -> Vec<f64> {
        self.pieces[1..].iter().map(|piece| piece.lower.value()).collect()
    }

    pub fn is_end_to_end(&self) -> bool {
        self.pieces.windows(2).all(|pair| pair[0].upper.value() == pair[1].lower.value())
    }

    /// The range that the pieces span.
    pub fn span(&self) -> Range {
        let widen = |span: Range, piece: &Piece<T>| (span.0.min(piece.lower.value()), span.1.max(piece.upper.value()));
        self.pieces.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }

    /// The pieces that hold y. Each is open below, but for the lowest.
    pub fn pieces_at(&self, y: f64) -> impl Iterator<Item = &Piece<T>> {
        self.pieces.iter().filter(move |piece| {
            let lower = piece.lower.value();
            y <= piece.upper.value() && (y > lower || (y == lower && y == self.span().0))
        })
    }

    /// The piece that holds y, or the nearest. Of overlapping ones it is any.
    pub fn piece_at(&self, y: f64) -> &Piece<T> {
        let last = self.pieces.len() - 1;
        &self.pieces[self.pieces[..last].iter().filter(|piece| y > piece.upper.value()).count()]
    }

    /// The log density of y, not of x.
    pub fn log_density(&self, y: f64) -> T {
        let own = self.pieces_at(y).map(|piece| piece.height + piece.law.rise(T::constant(y)));
        own.reduce(T::log_add).unwrap_or(T::constant(f64::NEG_INFINITY))
    }

    /// Whether some family gives many values at once far more quickly than one by one.
    pub fn prefers_batches(&self) -> bool {
        self.pieces.iter().any(|piece| piece.law.member().is_some())
    }

    /// Replaces each y by the log probability above it.
    pub fn log_survivals(&self, y: &mut [T]) {
        let at = y.to_vec();
        y.fill(T::constant(f64::NEG_INFINITY));
        for piece in self.pieces.iter().filter(|_| !at.is_empty()) {
            let is_inside = |y: &T| piece.lower.value() < y.value() && y.value() < piece.upper.value();
            let inside: Vec<T> = at.iter().copied().filter(is_inside).collect();
            let stated = piece.law.member().map(|member| member.stated_masses(&inside, piece.upper));
            let mut stated = stated.into_iter().flatten();
            for (sum, y) in y.iter_mut().zip(&at).filter(|(_, y)| y.value() < piece.upper.value()) {
                let mut mass = || stated.next().flatten().unwrap_or_else(|| piece.law.log_mass(*y, piece.upper));
                *sum = sum.log_add(if is_inside(y) { piece.height + mass() } else { piece.log_weight });
            }
        }
    }

    /// Replaces each y by the log density there.
    pub fn log_densities(&self, y: &mut [T]) {
        let nothing = T::constant(f64::NEG_INFINITY);
        if !self.prefers_batches() {
            let at =
                |y: T| self.pieces_at(y.value()).map(move |piece| piece.height + piece.law.rise(y)).reduce(T::log_add);
            return y.iter_mut().for_each(|y| *y = at(*y).unwrap_or(nothing));
        }
        let at = y.to_vec();
        y.fill(nothing);
        for piece in &self.pieces {
            let holds = |&i: &usize| self.pieces_at(at[i].value()).any(|own| std::ptr::eq(own, piece));
            let places: Vec<usize> = (0..at.len()).filter(holds).collect();
            let mut rises: Vec<T> = places.iter().map(|&i| at[i]).collect();
            match piece.law.member() {
                Some(member) => member.tracked_log_densities(&mut rises),
                None => rises.iter_mut().for_each(|y| *y = piece.law.rise(*y)),
            }
            places.into_iter().zip(rises).for_each(|(i, rise)| y[i] = y[i].log_add(piece.height + rise));
        }
    }

    pub fn is_thread_safe(&self) -> bool {
        self.pieces.iter().all(|piece| piece.law.is_thread_safe())
    }

    pub fn log_probability(&self, range: Range) -> T {
        if range == super::WHOLE_LINE {
            return T::constant(0.0);
        }
        log_mass(&self.pieces, range)
    }

    /// The log probability beyond y on one side, for many y: the work at each piece's edge is done once.
    pub fn log_tails(&self, side: Side) -> impl Fn(f64) -> T + '_ {
        type EdgeAndHeight<T> = (OnceCell<(Side, T)>, OnceCell<T>);
        let known: Vec<EdgeAndHeight<T>> = vec![Default::default(); self.pieces.len()];
        move |y| {
            let range = if side == Side::Upper { (y, f64::INFINITY) } else { (f64::NEG_INFINITY, y) };
            let own = |(piece, (edge, height)): (&Piece<T>, &EdgeAndHeight<T>)| {
                let (Law::BuiltIn(law), true) = (&piece.law, piece.lower.value() < y && y < piece.upper.value()) else {
                    return piece.log_probability(range);
                };
                let far = if side == Side::Upper { piece.upper } else { piece.lower };
                let near = law.small_tail(T::constant(y - law.anchor));
                let far = *edge.get_or_init(|| law.small_tail(far - law.anchor));
                let tails = if side == Side::Upper { [near, far] } else { [far, near] };
                let mass = law.log_mass_between(tails, || *height.get_or_init(|| law.log_height()));
                mass.map_or_else(|| piece.log_probability(range), |mass| piece.height + mass)
            };
            self.pieces.iter().zip(&known).map(own).fold(T::constant(f64::NEG_INFINITY), T::log_add)
        }
    }

    /// log ∫ density(y)^power·e^(tilt·y) dy over `range`.
    pub fn log_tilted_mass(&self, range: Range, power: f64, tilt: f64) -> T {
        self.pieces.iter().fold(T::constant(f64::NEG_INFINITY), |sum, piece| match piece.overlap(range) {
            Some((from, to)) => {
                let mass = piece.law.log_tilted_mass(from, to, power, tilt);
                sum.log_add(if mass.value().is_infinite() {
                    mass
                } else {
                    mass + piece.height * power + tilt * piece.law.anchor()
                })
            }
            None => sum,
        })
    }
}

pub fn log_mass<T: Real>(pieces: &[Piece<T>], range: Range) -> T {
    pieces.iter().fold(T::constant(f64::NEG_INFINITY), |sum, piece| sum.log_add(piece.log_probability(range)))
}

/// Scales pieces to a total mass of one. On entry `log_weight` holds the mass of each bare law.
pub fn normalise<T: Real>(pieces: &mut [Piece<T>]) {
    // Heights may be huge; removing the largest first leaves the dominant piece exact.
    let Some(highest) = pieces.iter().map(|piece| piece.height).max_by(|a, b| a.value().total_cmp(&b.value())) else {
        return;
    };
    let mut total = T::constant(f64::NEG_INFINITY);
    for piece in pieces.iter_mut() {
        piece.height = piece.height - highest;
        piece.log_weight = piece.log_weight + piece.height;
        total = total.log_add(piece.log_weight);
    }
    rescale(pieces, -total);
}

pub fn rescale<T: Real>(pieces: &mut [Piece<T>], log_factor: T) {
    for piece in pieces {
        piece.height = piece.height + log_factor;
        piece.log_weight = piece.log_weight + log_factor;
    }
}
