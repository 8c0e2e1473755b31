//! How busy each method keeps many workers, when a measurement is a wait.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sptune::{Method, Optimizer};

use crate::squares;

const WORKERS: usize = 32;
const P: usize = 10;
const BUDGET: usize = 2000;
const MEASUREMENT: Duration = Duration::from_millis(50);

/// The share of the workers' time that went into measurements.
fn busy(method: Method) -> f64 {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(WORKERS).build().expect("threads");
    let builder = Optimizer::builder([1.0; P]).method(method).batch(WORKERS).budget(BUDGET);
    let mut optimizer = builder.seed(1).build().expect("valid settings");
    let rng = Mutex::new(Xoshiro256PlusPlus::seed_from_u64(1));
    let loss = |x: &[f64], _seed| {
        std::thread::sleep(MEASUREMENT);
        squares(x) + 0.1 * rng.lock().expect("no panic").random::<f64>()
    };
    let began = Instant::now();
    pool.install(|| optimizer.minimize_parallel(loss)).expect("no checkpoint");
    let time = began.elapsed().as_secs_f64();
    optimizer.measurements() as f64 * MEASUREMENT.as_secs_f64() / (WORKERS as f64 * time)
}

pub(crate) fn report() {
    println!(
        "{WORKERS} workers, {BUDGET} measurements of {MEASUREMENT:?}, p = {P}: time spent measuring"
    );
    for method in [Method::Auto, Method::Pspo, Method::Spsa] {
        println!("{method:>9}{:>6.0}%", 100.0 * busy(method));
    }
}
