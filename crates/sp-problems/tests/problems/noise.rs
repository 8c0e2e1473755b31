use sp_problems::Noise;

use crate::assert_close;

const DRAWS: usize = 200_000;
const LOSS: f64 = 4.0;

fn moment(noise: Noise, power: i32) -> f64 {
    let mut stream = noise.stream(1);
    (0..DRAWS).map(|_| (stream.apply(LOSS) - LOSS).powi(power)).sum::<f64>() / DRAWS as f64
}

#[test]
fn every_model_has_mean_zero_and_its_stated_variance() {
    let models = [
        (Noise::gaussian(2.0), 4.0),
        (Noise::relative(0.25), 1.0),
        (Noise::skewed(2.0), 4.0),
        (Noise::heavy_tailed(1.0, 10.0), 10.0 / 8.0),
        (Noise::with_outliers(1.0, 0.1, 5.0), 0.9 + 0.1 * 25.0),
    ];
    for (noise, variance) in models {
        let noise = noise.unwrap();
        assert_close(moment(noise, 1), 0.0, 4.0 * (variance / DRAWS as f64).sqrt());
        assert_close(moment(noise, 2), variance, 0.04 * variance);
    }
}

#[test]
fn skewed_noise_has_the_skewness_of_an_exponential() {
    assert_close(moment(Noise::skewed(1.0).unwrap(), 3), 2.0, 0.15);
}

#[test]
fn a_shared_seed_cancels_in_a_difference() {
    let noise = Noise::gaussian(10.0).unwrap();
    assert_close(noise.apply(5.0, 9) - noise.apply(3.0, 9), 2.0, 1e-12);
    assert_ne!(noise.apply(5.0, 9), noise.apply(5.0, 10));
    assert_eq!(Noise::NONE.apply(5.0, 9), 5.0);
}

#[test]
fn impossible_models_are_refused() {
    for size in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(Noise::gaussian(size).is_err());
    }
    assert!(Noise::heavy_tailed(1.0, 1.0).is_err());
    assert!(Noise::with_outliers(1.0, 1.5, 10.0).is_err());
    assert!(Noise::with_outliers(1.0, 0.5, 0.0).is_err());
}
