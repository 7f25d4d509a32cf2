use super::bfgs::Function;
use super::{optima, starts, Chart, Effort, Problem, Surface};
use crate::composite::{Family, Join, Model};
use crate::data::{Claims, Prepared, Sample};
use crate::family::table::FAMILIES;
use crate::runtime::Control;

/// Every family as a tail under each join, and in the middle of three pieces.
fn models() -> Vec<Model> {
    let named = |name: &str| Family::named(name).unwrap();
    let mut models = Vec::from(["cooray", "czeledin", "explnormpareto"].map(|stem| Model::named(stem).unwrap()));
    for row in FAMILIES.iter().filter(|row| row.name != "power") {
        for join in [Join::Smooth, Join::Continuous, Join::Free] {
            models.push(Model::new(vec![named("weibull"), named(row.name)], vec![join]));
        }
        if row.location().is_some() {
            models.push(Model::new(vec![named("gamma"), named(row.name), named("burr")], vec![Join::Smooth; 2]));
        }
    }
    models
}

fn data(censored: bool) -> Prepared {
    let left: Vec<f64> = (1..200).map(|i| (f64::from(i) / f64::from(200 - i)).powf(0.7)).collect();
    let right: Vec<f64> = left.iter().map(|&x| if censored && x > 8.0 { f64::INFINITY } else { x }).collect();
    Prepared::new(Sample::new(&Claims { left: &left, right: &right, below: &[0.02], ..Claims::default() }))
}

fn for_each_chart(check: impl Fn(&Chart)) {
    let control = Control::new(1, None);
    for (data, tuning) in [(data(true), 0.0), (data(false), 0.3), (data(true), 0.3)] {
        for model in &models() {
            let fixed = vec![None; model.parameters.len()];
            check(&Chart::new(Problem { model, data: &data, tuning, fixed, control: &control }));
        }
    }
}

fn some_start(surface: &Surface) -> Vec<f64> {
    let mut u = (0..16).find_map(|number| starts::numbered(surface.chart, number, 0.0)).unwrap();
    // There is no gradient with a threshold on a loss, or with two pieces' decay rates tied.
    u.iter_mut().zip(1..).for_each(|(u, i)| *u += 1e-3 * f64::from(i));
    u
}

#[test]
fn gradients_match_differences() {
    for_each_chart(|chart| {
        let surface = Surface::new(chart, &chart.problem.data.full, &[]);
        let (u, mut gradient) = (some_start(&surface), vec![0.0; chart.free.len()]);
        assert!(surface.value_and_gradient(&u, &mut gradient).is_finite());
        for (i, slope) in gradient.iter().enumerate() {
            let at = |shift: f64| surface.value(&[&u[..i], &[u[i] + shift], &u[i + 1..]].concat());
            let difference = (at(1e-6) - at(-1e-6)) / 2e-6;
            assert!((slope - difference).abs() < 1e-5 * (1.0 + slope.abs()), "{slope} is not {difference}");
        }
    });
}

#[test]
fn coordinates_survive_a_round_trip() {
    for_each_chart(|chart| {
        let u = some_start(&Surface::new(chart, &chart.problem.data.full, &[]));
        let back = chart.coordinates(&chart.composite(&u).unwrap());
        assert!(u.iter().zip(&back).all(|(u, back)| (u - back).abs() < 1e-8), "{u:?} became {back:?}");
    });
}

#[test]
fn a_local_search_ends_below_its_seed() {
    for_each_chart(|chart| {
        let surface = Surface::new(chart, &chart.problem.data.full, &[]);
        let u = some_start(&surface);
        assert!(optima(chart, Effort::LOCAL, &[chart.composite(&u).unwrap()])[0].value < surface.value(&u));
    });
}
