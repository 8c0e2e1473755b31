//! A stand-in for the controller of Spall (1998), Figure 6, whose plant the paper does not give.

use crate::Noise;
use crate::functions::square;
use crate::random::{generator, uniform};

/// The widths of the network's layers.
const INPUTS: usize = 8;
const FIRST: usize = 20;
const SECOND: usize = 10;
const OUTPUTS: usize = 2;

/// The (biomass, substrate) to reach, each for [`STEPS_PER_TARGET`] steps.
const TARGETS: [[f64; 2]; 2] = [[1.2, 0.6], [0.9, 1.2]];
const STEPS_PER_TARGET: usize = 10;
/// The largest dilution rate and feed concentration.
const CONTROL_LIMITS: [f64; 2] = [0.6, 4.0];
/// The standard deviation of the disturbance of each state in each step.
const DISTURBANCE: f64 = 0.01;

// Monod growth, and the time step of the plant.
const MAX_GROWTH_RATE: f64 = 0.425;
const HALF_SATURATION: f64 = 0.4;
const SUBSTRATE_PER_BIOMASS: f64 = 0.3636;
const TIME_STEP: f64 = 0.5;

/// An 8-20-10-2 tanh network that sets the dilution and the feed of a bioreactor. The loss is the
/// mean squared distance of biomass and substrate from their targets over 20 steps.
///
/// It has the 412 weights of the wastewater controller in Spall (1998), but the plant is ours.
///
/// ```
/// use sp_problems::Controller;
///
/// let weights = Controller::random_start(1);
/// assert_eq!(weights.len(), 412);
/// assert!((Controller::measure(&weights, 7) - Controller::value(&weights)).abs() < 0.1);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Controller;

impl Controller {
    /// The number of weights, biases included.
    pub const DIMENSION: usize =
        (INPUTS + 1) * FIRST + (FIRST + 1) * SECOND + (SECOND + 1) * OUTPUTS;

    /// Weights uniform on ±1/√fan-in, and biases of zero.
    pub fn random_start(seed: u64) -> Vec<f64> {
        let mut rng = generator(seed);
        let mut weights = Vec::with_capacity(Self::DIMENSION);
        for (inputs, outputs) in [(INPUTS, FIRST), (FIRST, SECOND), (SECOND, OUTPUTS)] {
            let limit = 1.0 / (inputs as f64).sqrt();
            weights.extend((0..outputs).map(|_| 0.0));
            weights.extend((0..inputs * outputs).map(|_| uniform(&mut rng, &(-limit..=limit))));
        }
        weights
    }

    /// The loss when nothing disturbs the plant.
    pub fn value(weights: &[f64]) -> f64 {
        tracking_error(weights, |state| state)
    }

    /// The loss under the disturbances that belong to `seed`.
    pub fn measure(weights: &[f64], seed: u64) -> f64 {
        let mut noise = Noise::gaussian(DISTURBANCE).expect("a valid constant").stream(seed);
        tracking_error(weights, |state| noise.apply(state))
    }
}

fn tracking_error(weights: &[f64], mut disturb: impl FnMut(f64) -> f64) -> f64 {
    if weights.len() != Controller::DIMENSION || weights.iter().any(|w| !w.is_finite()) {
        return f64::NAN;
    }
    let middle = CONTROL_LIMITS.map(|limit| limit / 2.0);
    let centred = |pair: [f64; 2]| pair.map(|value| value - 1.0);
    let (mut state, mut previous, mut control) = ([1.0; 2], [1.0; 2], middle);
    let mut error = 0.0;
    for target in TARGETS.into_iter().flat_map(|target| [target; STEPS_PER_TARGET]) {
        let effort = [control[0] - middle[0], control[1] - middle[1]];
        let inputs = [centred(state), centred(previous), effort, centred(target)];
        control = network(weights, inputs.as_flattened());
        previous = state;
        state = plant(state, control).map(|value| disturb(value).max(0.0));
        error += square(state[0] - target[0]) + square(state[1] - target[1]);
    }
    error / (TARGETS.len() * STEPS_PER_TARGET) as f64
}

fn plant([biomass, substrate]: [f64; 2], [dilution, feed]: [f64; 2]) -> [f64; 2] {
    let growth = MAX_GROWTH_RATE * substrate / (HALF_SATURATION + substrate);
    let eaten = SUBSTRATE_PER_BIOMASS * growth * biomass;
    [
        biomass + TIME_STEP * (growth - dilution) * biomass,
        substrate + TIME_STEP * (dilution * (feed - substrate) - eaten),
    ]
}

fn network(mut weights: &[f64], inputs: &[f64]) -> [f64; 2] {
    // Through the exponential, tanh takes half the time of `libm::tanh`.
    let tanh = |value: f64| 2.0 * sigmoid(2.0 * value) - 1.0;
    let first = layer::<FIRST>(&mut weights, inputs).map(tanh);
    let second = layer::<SECOND>(&mut weights, &first).map(tanh);
    let outputs = layer::<OUTPUTS>(&mut weights, &second);
    std::array::from_fn(|i| CONTROL_LIMITS[i] * sigmoid(outputs[i]))
}

/// Takes a row of biases, and then a row for each input, off the front of `weights`.
fn layer<const WIDTH: usize>(weights: &mut &[f64], inputs: &[f64]) -> [f64; WIDTH] {
    let (own, rest) = weights.split_at((inputs.len() + 1) * WIDTH);
    *weights = rest;
    let (rows, _) = own.as_chunks::<WIDTH>();
    let mut sums = rows[0];
    for (row, input) in rows[1..].iter().zip(inputs) {
        sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * input);
    }
    sums
}

fn sigmoid(value: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-value))
}
