use super::{Formula, Quantity, Typed};
use crate::special::{assert_close, Side};

/// From words in reverse Polish order: numbers, x, the parameters a and b, and operations with their arity.
fn typed(words: &str) -> Vec<Typed<'_>> {
    let (mut all, mut stack) = (Vec::new(), Vec::new());
    for word in words.split(' ') {
        let (name, arity, number) = match word {
            "x" => ("amount", 0, 0.0),
            "a" | "b" => ("parameter", 0, f64::from(word == "b")),
            "+" | "-" | "*" | "/" | "^" | "<" | "gamma_lower" | "gamma_upper" => (word, 2, 0.0),
            "ifelse" | "beta_lower" => (word, 3, 0.0),
            _ => word.parse().map_or((word, 1, 0.0), |number| ("constant", 0, number)),
        };
        let mut arguments = [0; 3];
        arguments[..arity].copy_from_slice(&stack.split_off(stack.len() - arity));
        stack.push(all.len());
        all.push(Typed { name, arguments, number });
    }
    all
}

fn at(formula: &Formula, quantity: Quantity, [a, b, z]: [f64; 3]) -> [f64; 4] {
    let mut rows = [0.0; 4];
    formula.evaluate(quantity, 0b111, &[a, b], &[z], &mut rows);
    rows
}

const EXPRESSIONS: [&str; 14] = [
    "1 0 x b / a ^ - exp - b ^",
    "a x b + a 1 + ^ /",
    "x a ^ x b ^ + 2 -",
    "x a * exp b -",
    "a x * exp x b ^ -",
    "x log a - b / normal_tail",
    "a x b * gamma_lower",
    "a x b / gamma_upper",
    "a b x beta_lower",
    "1 a x b ^ beta_lower",
    "x a * sin x b / cos * 2 +",
    "x a * atan x b * tanh * x 1 x + / asin +",
    "x b < x a * a x / ifelse",
    "a b + lgamma exp x a - abs *",
];

#[test]
fn derivatives_agree_with_differences_and_blocks_with_single_points() {
    for (words, never_negative) in EXPRESSIONS.into_iter().flat_map(|words| [(words, true), (words, false)]) {
        let formula = Formula::new(&typed(words), &[], &[never_negative; 2]).unwrap();
        let z: Vec<f64> = (0..70).map(|i| 0.5 + f64::from(i) / 71.0).collect();
        for quantity in [Quantity::Density, Quantity::Slope] {
            let mut block = vec![0.0; 4 * z.len()];
            formula.evaluate(quantity, 0b111, &[1.3, 0.7], &z, &mut block);
            for (column, &z) in z.iter().enumerate() {
                let (point, found) = ([1.3, 0.7, z], at(&formula, quantity, [1.3, 0.7, z]));
                for (i, slope) in found[1..].iter().enumerate() {
                    let moved =
                        |step: f64| at(&formula, quantity, [0, 1, 2].map(|j| point[j] + step * f64::from(i == j)))[0];
                    let difference = (moved(1e-6) - moved(-1e-6)) / 2e-6;
                    assert!((slope - difference).abs() < 1e-6 * (1.0 + slope.abs()), "{words}: {slope}, {difference}");
                }
                (0..4).for_each(|row| assert!((block[row * 70 + column] - found[row]).abs() < 1e-12, "{words}"));
            }
        }
    }
}

#[test]
fn a_printed_formula_neither_underflows_nor_overflows() {
    let distribution = typed(EXPRESSIONS[0]);
    let formula = Formula::new(&typed("x a ^ 0 x - exp * a lgamma exp /"), &distribution, &[true; 2]).unwrap();
    assert_close(
        at(&formula, Quantity::Density, [400.0, 1.0, 6.0])[0],
        2406.0 - 6f64.exp() - 1_994.509_233_436_133,
        1e-12,
    );
    assert_close(
        at(&formula, Quantity::Tail(Side::Lower), [3.0, 0.5, -400.0])[0],
        0.5 * 3.0 * (-400.0 - 0.5f64.ln()),
        1e-14,
    );
    assert_close(at(&formula, Quantity::Tail(Side::Upper), [1.0, 2.0, 9.0])[0], 2f64.ln() - 9f64.exp() / 2.0, 1e-14);
}

#[test]
fn a_tail_that_has_cancelled_is_refused() {
    let formula = Formula::new(&typed("x"), &typed("1 1 x + 0 x - exp * -"), &[true; 2]).unwrap();
    let lower = |z: f64| at(&formula, Quantity::Tail(Side::Lower), [1.0, 1.0, z])[0];
    assert_close(lower(0.0), (1.0 - 2.0 / 1f64.exp()).ln(), 1e-14);
    assert!(lower(-20.0).is_nan());
}
