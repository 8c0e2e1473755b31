//! Identifying the Lorenz system: Ito and Dhaene (2016), equations 17 to 21.

use std::array::from_fn;
use std::ops::RangeInclusive;

use crate::functions::square;
use crate::random::uniform_point;

/// The true system at one moment. Its loss is the error of predicting the next moment with guessed
/// parameters (s, r, b), so it changes each time the system [advances](Self::advance).
///
/// ```
/// use sp_problems::Lorenz;
///
/// let mut system = Lorenz::new();
/// let before = system.loss(&[20.0, 20.0, 20.0]);
/// system.advance();
/// assert_ne!(system.loss(&[20.0, 20.0, 20.0]), before);
/// assert_eq!(system.loss(&Lorenz::TRUTH), 0.0);
/// ```
#[derive(Clone, Debug)]
pub struct Lorenz {
    state: [f64; 3],
    next: [f64; 3],
}

impl Lorenz {
    /// The true (s, r, b).
    pub const TRUTH: [f64; 3] = [10.0, 28.0, 8.0 / 3.0];
    /// The time between two states.
    pub const TIME_STEP: f64 = 0.005;
    /// The bounds of each parameter.
    pub const DOMAIN: RangeInclusive<f64> = 0.0..=500.0;

    /// The system at time 0, in the state (2, 3, 4).
    pub fn new() -> Self {
        Self::at([2.0, 3.0, 4.0])
    }

    fn at(state: [f64; 3]) -> Self {
        Self { state, next: Self::predict(state, Self::TRUTH) }
    }

    /// The present state.
    pub fn state(&self) -> [f64; 3] {
        self.state
    }

    /// Moves on by one time step.
    pub fn advance(&mut self) {
        *self = Self::at(self.next);
    }

    /// The squared error of the next state as `parameters` predict it: L_k of equation 20.
    pub fn loss(&self, parameters: &[f64]) -> f64 {
        let Ok(parameters) = parameters.try_into() else { return f64::NAN };
        let predicted = Self::predict(self.state, parameters);
        predicted.iter().zip(self.next).map(|(guess, truth)| square(guess - truth)).sum()
    }

    /// The state one time step after `state`, by the fourth-order Runge–Kutta method.
    pub fn predict(state: [f64; 3], parameters: [f64; 3]) -> [f64; 3] {
        let h = Self::TIME_STEP;
        let ahead = |slope: [f64; 3], time: f64| from_fn(|i| state[i] + time * slope[i]);
        let k1 = velocity(state, parameters);
        let k2 = velocity(ahead(k1, h / 2.0), parameters);
        let k3 = velocity(ahead(k2, h / 2.0), parameters);
        let k4 = velocity(ahead(k3, h), parameters);
        ahead(from_fn(|i| k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]), h / 6.0)
    }

    /// A guess drawn uniformly from the [domain](Self::DOMAIN).
    pub fn random_start(seed: u64) -> Vec<f64> {
        uniform_point(Self::DOMAIN, Self::TRUTH.len(), seed)
    }
}

impl Default for Lorenz {
    fn default() -> Self {
        Self::new()
    }
}

/// Equations 17 to 19. The last is printed with b·x₁ in place of b·x₃.
fn velocity([x1, x2, x3]: [f64; 3], [s, r, b]: [f64; 3]) -> [f64; 3] {
    [s * (x2 - x1), x1 * (r - x3) - x2, x1 * x2 - b * x3]
}
