use super::bfgs::Function;
use super::descend::Descents;
use super::starts::{propose, Context, Occasion, Start};
use super::*;
use crate::composite::{Family, Join, Model};
use crate::data::{Claims, Prepared, Sample};
use crate::family::table::FAMILIES;
use crate::runtime::Control;

/// Every family as a tail under each join, in the middle of three pieces, and some mixtures.
fn models() -> Vec<Model> {
    let named = |name: &str| Family::named(name).unwrap();
    let mut models = Vec::from(["cooray", "czeledin", "explnormpareto"].map(|stem| Model::named(stem).unwrap()));
    for row in FAMILIES.iter().filter(|row| row.name != "power") {
        for join in
            Join::NAMED.map(|named| named.1).into_iter().filter(|&join| join != Join::Mode || row.can_have_mode())
        {
            models.push(Model::new(vec![named("weibull"), named(row.name)], vec![join]));
        }
        if row.location().is_some() {
            models.push(Model::new(vec![named("gamma"), named(row.name), named("burr")], vec![Join::Smooth; 2]));
        }
    }
    for joins in [
        [Join::Smooth, Join::Mode],
        [Join::Mode, Join::Smooth],
        [Join::Free, Join::Bulk],
        [Join::Bulk, Join::Free],
        [Join::Bulk; 2],
    ] {
        models.push(Model::new(vec![named("gamma"), named("lnorm"), named("burr")], joins.to_vec()));
    }
    let parts = |parts: Vec<Model>| Model::mixture(parts, vec![0, 1, 2]);
    let jumping = Model::new(vec![named("gamma"), named("gpd")], vec![Join::Free]);
    models.push(parts(vec![plain("burr"), plain("invgauss"), Model::named("cooray").unwrap()]));
    models.push(parts(vec![jumping, Model::named("czeledin").unwrap(), plain("lnorm")]));
    models
}

fn plain(name: &str) -> Model {
    Model::new(vec![Family::named(name).unwrap()], Vec::new())
}

fn data(censored: bool) -> Prepared {
    let left: Vec<f64> = (1..200).map(|i| (f64::from(i) / f64::from(200 - i)).powf(0.7)).collect();
    let right: Vec<f64> = left.iter().map(|&x| if censored && x > 8.0 { f64::INFINITY } else { x }).collect();
    Prepared::new(Sample::new(&Claims { left: &left, right: &right, below: &[0.02], ..Claims::default() }))
}

fn for_each_chart(check: impl Fn(&Chart)) {
    let control = Control::new(1, None);
    for (data, tuning) in [(data(true), 0.0), (data(false), 0.3)] {
        for model in models().iter().filter(|model| tuning == 0.0 || !model.is_mixture()) {
            let fixed = vec![None; model.parameters.len()];
            check(&Chart::new(Problem { model, data: &data, tuning, fixed, control: &control }));
        }
    }
}

fn some_start(surface: &Surface) -> Vec<f64> {
    // There is no gradient with a threshold on a loss, or with two pieces' decay rates tied.
    let nudged = |u: Vec<f64>| u.iter().zip(1..).map(|(u, i)| u + 1e-3 * f64::from(i)).collect::<Vec<f64>>();
    let mut starts = (0..16).filter_map(|number| draw::numbered(surface.chart, number, 0.0)).map(nudged);
    starts.find(|u| surface.value(u).is_finite()).unwrap()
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

/// Hands over the chart of a model on exact losses with these logs.
fn with_chart<R>(model: &Model, logs: &[f64], work: impl FnOnce(&Chart) -> R) -> R {
    let left: Vec<f64> = logs.iter().map(|y| y.exp()).collect();
    let data = Prepared::new(Sample::new(&Claims { left: &left, ..Claims::default() }));
    let fixed = vec![None; model.parameters.len()];
    work(&Chart::new(Problem { model, data: &data, tuning: 0.0, fixed, control: &Control::new(1, None) }))
}

fn normal_logs(count: usize, seed: u64) -> Vec<f64> {
    let mut stream = crate::data::resample::Stream::new(seed, 0);
    (0..count).map(|_| stream.normal()).collect()
}

/// The least value of a lognormal's objective, in the chart's unit.
fn lognormal_optimum(chart: &Chart) -> f64 {
    let (exact, n) = (chart.problem.data.full.exact(), chart.problem.data.full.total);
    let mean = exact.pairs().map(|(y, weight)| weight * y).sum::<f64>() / n;
    let variance = exact.pairs().map(|(y, weight)| weight * (y - mean).powi(2)).sum::<f64>() / n;
    n * (mean + 0.5 * (1.0 + (std::f64::consts::TAU * variance).ln()))
}

#[test]
fn first_starts_are_feasible_and_reach_beyond_the_data() {
    with_chart(&Model::named("lnormpareto").unwrap(), &normal_logs(200, 1), |chart| {
        let context = Context { chart, effort: Effort::GLOBAL, best: &[], fit: |_| Vec::new() };
        let (starts, data) = (propose(&context, Occasion::First), chart.problem.data);
        assert!(starts.iter().all(|start| draw::surface(chart).value(&start.u).is_finite()));
        let gaps: Vec<usize> =
            starts.iter().map(|start| data.marks_in((-99.0, start.u[2] * data.spread)).len()).collect();
        assert!(
            (0..4).all(|quarter| gaps.iter().any(|gap| gap / 50 == quarter))
                && gaps.contains(&0)
                && gaps.contains(&200)
        );
        assert!(propose(
            &Context { effort: Effort { omitted: Some(0), ..Effort::GLOBAL }, ..context },
            Occasion::First
        )
        .is_empty());
    });
}

#[test]
fn descents_reach_a_known_optimum_and_later_ones_join_them() {
    with_chart(&plain("lnorm"), &normal_logs(2000, 2), |chart| {
        let starts: Vec<Start> =
            (0..30).filter_map(|number| draw::numbered(chart, number, 1.0)).map(Start::from).collect();
        let ends = Descents::new(chart, Detail::Coarse, 2).run(&starts);
        assert!((1..=2).contains(&ends.len()));
        assert!(ends.iter().all(|end| (end.value - lognormal_optimum(chart)).abs() < 0.01));
    });
}

#[test]
fn contenders_are_one_for_each_valley() {
    with_chart(&Model::named("lnormpareto").unwrap(), &normal_logs(100, 3), |chart| {
        let point = |(theta, value): (f64, f64)| Point { value, ..vec![0.0, 0.0, theta].into() };
        let points = [(0.52, 5.01), (0.5, 5.0), (-1.0, 5.02), (1.0, 500.0), (0.0, f64::INFINITY)].map(point);
        let kept = distinct(chart, points.to_vec(), SAME_ROUGH);
        assert_eq!(kept.iter().map(|point| point.value).collect::<Vec<_>>(), [5.0, 5.02, 500.0]);
        assert_eq!(contenders::choose(chart, Effort::GLOBAL, &kept).len(), 2);
    });
}

#[test]
fn a_polish_gives_every_digit_of_a_known_optimum() {
    for count in [50, 20_000] {
        with_chart(&plain("lnorm"), &normal_logs(count, 4), |chart| {
            let found = polish::finish(chart, polish::polish(chart, &[vec![0.7, -0.5].into()]));
            crate::special::assert_close(found[0].value, lognormal_optimum(chart), 1e-12);
        });
    }
}

#[test]
fn a_scan_finds_the_best_of_all_gaps() {
    let named = |name: &str| Family::named(name).unwrap();
    // Two power laws and a weight have closed forms at each threshold.
    let model = Model::new(vec![named("power"), named("pareto1")], vec![Join::Free]);
    for seed in 0..6 {
        with_chart(&model, &normal_logs(1500, seed), |chart| {
            let (data, y) = (chart.problem.data, &chart.problem.data.full.exact().y);
            let at = |place: usize| {
                let cut = gaps::y_at(data, place);
                let side = |own: &[f64]| {
                    let (count, distance) = (own.len() as f64, own.iter().map(|y| (y - cut).abs()).sum::<f64>());
                    count * (1.0 - (count / distance).ln() - (count / data.size()).ln())
                };
                let (low, high) = y.split_at(y.partition_point(|&y| y <= cut));
                data.full.sum_y + side(low) + side(high)
            };
            let best = gaps::allowed(chart, crate::composite::WHOLE_LINE).map(at).fold(f64::INFINITY, f64::min);
            assert!((optima(chart, Effort::GLOBAL, &[])[0].value - best).abs() < 1e-6);
        });
    }
}

#[test]
fn a_part_on_one_amount_is_a_spike_and_a_narrow_hump_is_not() {
    let model = Model::mixture(vec![plain("lnorm"), plain("lnorm")], vec![0, 0]);
    for (width, is_spike) in [(0.0, true), (0.01, false)] {
        let hump = normal_logs(60, 5).into_iter().map(|z| 0.5 + width * z);
        with_chart(&model, &hump.chain(normal_logs(200, 6)).collect::<Vec<f64>>(), |chart| {
            let working = model.working(&[0.2, 0.5, 0.01, 0.0, 1.0], chart.frame().unit).unwrap();
            let composite = model.assemble(&working, &crate::composite::Frame::plain(chart.frame().unit)).unwrap();
            assert_eq!(spikes::is_spike(chart, &chart.coordinates(&composite)), is_spike);
        });
    }
}
