//! Columns measured from an origin. Those that are mostly zero, as a factor's are, are kept row by row.

use super::rows::cell;
use std::ops::Range;

/// A column is sparse if at most this share of its rows, and of their weight, is not zero. Its mean is then small
/// beside its spread, so sums over it can be centred afterwards without losing digits.
const SPARSE: f64 = 0.25;
/// So many zeros are passed over at once, with a few vector instructions.
const RUN: usize = 32;

/// A cell of a sparse column that is not zero.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

pub struct Columns<'a> {
    /// Each with its position among all the columns.
    pub dense: Vec<(usize, &'a [f64])>,
    /// The positions of the others.
    pub sparse: Vec<usize>,
    /// In the order of their rows, and then of their columns.
    entries: Vec<Entry>,
    pub origin: Vec<f64>,
}

/// All the entries of a column, or else a few more than `most`.
fn first_entries(values: &[f64], column: usize, most: usize) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (i, run) in values.chunks(RUN).enumerate() {
        if entries.len() > most {
            break;
        }
        if run.iter().fold(0, |bits, value| bits | value.to_bits()) != 0 {
            let filled = run.iter().enumerate().filter(|(_, &value)| value != 0.0);
            entries.extend(filled.map(|(j, &value)| Entry { row: i * RUN + j, column, value }));
        }
    }
    entries
}

impl<'a> Columns<'a> {
    /// The origin is the weighted mean.
    pub fn centred(columns: &[&'a [f64]], weights: &[f64]) -> Self {
        let (count, weight) = (columns.first().map_or(0, |column| column.len()), |i: usize| cell(weights, i, 1.0));
        let total: f64 = (0..count).map(weight).sum();
        let most = (SPARSE * count as f64) as usize;
        let mut found = Self { dense: Vec::new(), sparse: Vec::new(), entries: Vec::new(), origin: Vec::new() };
        for (column, &values) in columns.iter().enumerate() {
            let own = first_entries(values, column, most);
            if own.len() <= most && own.iter().map(|entry| weight(entry.row)).sum::<f64>() <= SPARSE * total {
                found.origin.push(own.iter().map(|entry| weight(entry.row) * entry.value).sum::<f64>() / total);
                found.sparse.push(column);
                found.entries.extend(own);
            } else {
                // Measured from one of its values, a constant column has exactly that mean.
                let first = values[(0..count).find(|&i| weight(i) > 0.0).unwrap_or(0)];
                let excess: f64 = values.iter().enumerate().map(|(i, x)| weight(i) * (x - first)).sum();
                found.origin.push(first + excess / total);
                found.dense.push((column, values));
            }
        }
        found.entries.sort_by_key(|entry| entry.row);
        found
    }

    pub fn size(&self) -> usize {
        self.origin.len()
    }

    pub fn entries(&self, rows: Range<usize>) -> &[Entry] {
        let before = |row: usize| self.entries.partition_point(|entry| entry.row < row);
        &self.entries[before(rows.start)..before(rows.end)]
    }

    /// From the least value of each column to its greatest.
    pub fn widths(&self) -> Vec<f64> {
        let widen = |(least, most): (f64, f64), x: &f64| (least.min(*x), most.max(*x));
        let mut ranges = vec![(0.0, 0.0); self.size()];
        self.dense.iter().for_each(|&(j, column)| ranges[j] = column.iter().fold((column[0], column[0]), widen));
        self.entries.iter().for_each(|entry| ranges[entry.column] = widen(ranges[entry.column], &entry.value));
        ranges.into_iter().map(|(least, most)| most - least).collect()
    }

    /// The linear predictor in some rows.
    pub fn values(&self, coefficients: &[f64], rows: Range<usize>) -> Vec<f64> {
        let at_zero: f64 = self.sparse.iter().map(|&j| -coefficients[j] * self.origin[j]).sum();
        let mut values = vec![at_zero; rows.len()];
        for &(j, column) in &self.dense {
            let (coefficient, origin) = (coefficients[j], self.origin[j]);
            values.iter_mut().zip(&column[rows.clone()]).for_each(|(value, x)| *value += coefficient * (x - origin));
        }
        for entry in self.entries(rows.clone()) {
            values[entry.row - rows.start] += coefficients[entry.column] * entry.value;
        }
        values
    }

    /// For each column, Σ y·(x − centre).
    pub fn products(&self, y: &[f64], centres: &[f64]) -> Vec<f64> {
        let total: f64 = y.iter().sum();
        let mut sums: Vec<f64> = centres.iter().map(|centre| -centre * total).collect();
        for &(j, column) in &self.dense {
            sums[j] = column.iter().zip(y).map(|(x, y)| (x - centres[j]) * y).sum();
        }
        self.entries.iter().for_each(|entry| sums[entry.column] += entry.value * y[entry.row]);
        sums
    }
}
