//! Tunes a real, a log-scale and an integer parameter of a noisy loss, with nothing else set.

use sptune::{Error, Optimizer, Parameter};

fn main() -> Result<(), Error> {
    let parameters = [
        Parameter::new("momentum", 0.5).bounds(0.0, 1.0),
        Parameter::new("rate", 0.1).bounds(1e-5, 1.0).log(),
        Parameter::new("layers", 2.0).bounds(1.0, 12.0).integer(),
    ];
    let mut optimizer = Optimizer::builder(parameters).budget(600).seed(1).build()?;

    let mut calls = 0.0_f64;
    let outcome = optimizer.minimize(|x| {
        calls += 1.0;
        let noise = 0.05 * (calls * calls).sin();
        let misses = [5.0 * (x[0] - 0.9), x[1].log10() + 3.0, (x[2] - 6.0) / 2.0];
        misses.iter().map(|miss| miss * miss).sum::<f64>() + noise
    })?;

    for (parameter, value) in optimizer.parameters().iter().zip(&outcome.x) {
        println!("{} = {value:.4}", parameter.name());
    }
    println!("loss = {:.3} ± {:.3}; {}", outcome.fun, outcome.fun_se, outcome.message);
    Ok(())
}
