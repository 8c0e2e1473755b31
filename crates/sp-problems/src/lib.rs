//! Problems to try an optimiser on, and noise to add to them. The crate knows no optimiser.
//!
//! | Item | What it is |
//! |---|---|
//! | [`TestFunction`] | The ten functions of Ito and Dhaene (2016), in any dimension |
//! | [`Quadratic`] | The bowl of Alaeddini and Klein, and a rotated, ill-conditioned one |
//! | [`Likelihood`] | Webster's (1988) estimation of a covariance |
//! | [`Lorenz`] | Identifying the Lorenz system: a loss that changes at every step |
//! | [`Controller`] | A network of 412 weights that steers a bioreactor |
//! | [`Noise`], [`Counted`] | Noise models, and a wrapper that counts measurements |
//!
//! Every loss takes a slice. A point at which a loss has no value, such as one of the wrong length,
//! gives NaN, which an optimiser treats as a failed measurement. All arithmetic is portable: a seed
//! gives the same bits on every machine.
//!
//! ```
//! use sp_problems::{Counted, Noise, TestFunction};
//!
//! let mut noise = Noise::gaussian(0.1)?.stream(1);
//! let mut loss = Counted::new(|x: &[f64]| noise.apply(TestFunction::Sphere.value(x)));
//! assert!((loss.measure(&[3.0, 4.0]) - 25.0).abs() < 0.5);
//! assert_eq!(loss.count(), 1);
//! # Ok::<(), sp_problems::Error>(())
//! ```

mod controller;
mod counted;
mod error;
mod functions;
mod likelihood;
mod lorenz;
mod noise;
mod quadratic;
mod random;

pub use controller::Controller;
pub use counted::Counted;
pub use error::Error;
pub use functions::TestFunction;
pub use likelihood::Likelihood;
pub use lorenz::Lorenz;
pub use noise::{Noise, NoiseStream};
pub use quadratic::Quadratic;
