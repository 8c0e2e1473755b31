//! Prints the comparison of docs/second-order.md: three methods with nothing set.

use sp_adaptive::{Reset, SecondOrder};
use sp_core::{Engine, Method};
use sp_problems::{Noise, Quadratic, TestFunction};
use sp_pspo::Pspo;

const RUNS: u64 = 21;

/// A noise-free loss and its start.
type Problem = (Box<dyn Fn(&[f64]) -> f64>, Vec<f64>);

fn bowl(dimension: usize, condition: f64) -> impl Fn(u64) -> Problem {
    move |seed| {
        let bowl = Quadratic::rotated(dimension, condition, seed).expect("a valid bowl");
        let start = bowl.random_start(seed + RUNS);
        (Box::new(move |x| bowl.value(x)), start)
    }
}

fn function(function: TestFunction, dimension: usize) -> impl Fn(u64) -> Problem {
    move |seed| (Box::new(move |x| function.value(x)), function.random_start(dimension, seed))
}

/// Prints the median of log₁₀(loss at the start / loss at the answer) for each method.
fn compare(name: &str, problem: impl Fn(u64) -> Problem, sigma: f64, budget: usize) {
    let methods: [fn() -> Method; 3] = [
        || Method::spsa().with(Reset::new()),
        || SecondOrder::new().method(),
        || Pspo::new().method(),
    ];
    let medians = methods.map(|method| {
        let gain = |seed: u64| {
            let (loss, start) = problem(seed);
            let mut noise = Noise::gaussian(sigma).expect("valid noise").stream(seed + 2 * RUNS);
            let run = Engine::builder(start.clone(), method()).budget(budget).seed(seed + 3 * RUNS);
            let answer = run.build().expect("valid settings").minimize(|x| noise.apply(loss(x))).x;
            (loss(&start) / loss(&answer)).log10()
        };
        let mut gains: Vec<f64> = (0..RUNS).map(gain).collect();
        gains.sort_by(f64::total_cmp);
        let median = gains[gains.len() / 2];
        if median > 12.0 { "over 12".to_owned() } else { format!("{median:.1}") }
    });
    println!("| {name} | {sigma} | {budget} | {} |", medians.join(" | "));
}

fn main() {
    println!("| Problem | σ | Measurements | A_SPSA | 2SPSA | PSPO |\n|---|---|---|---|---|---|");
    compare("Round bowl, p = 5", bowl(5, 1.0), 3.0, 2000);
    compare("Condition 1000, p = 10", bowl(10, 1000.0), 0.0, 4000);
    compare("Condition 1000, p = 10", bowl(10, 1000.0), 0.1, 4000);
    compare("Condition 100, p = 20", bowl(20, 100.0), 0.1, 2000);
    compare("Condition 10, p = 100", bowl(100, 10.0), 0.1, 2000);
    compare("Rosenbrock, p = 2", function(TestFunction::Rosenbrock, 2), 0.1, 1000);
    compare("Skewed quartic, p = 20", function(TestFunction::SkewedQuartic, 20), 1.0, 2000);
    compare("Rastrigin, p = 20", function(TestFunction::Rastrigin, 20), 0.1, 2000);
}
