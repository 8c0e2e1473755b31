//! Parallel simultaneous perturbation optimisation (Alaeddini and Klein), for a loss that many
//! workers can measure at once.
//!
//! [`Psp`] fits a gradient to a whole batch of measurements by least squares. [`Pspo`] follows
//! such gradients along conjugate directions, and takes each step's length from the curvature, so
//! it has no step gain to tune. Both correct the paper, and keep its printed form for comparison.
//!
//! ```
//! use sp_pspo::Pspo;
//! use sp_pspo::sp_core::Engine;
//!
//! let valley = |x: &[f64]| (x[0] + x[1] - 2.0).powi(2) + 100.0 * (x[0] - x[1]).powi(2);
//! let mut engine = Engine::builder([3.0, -2.0], Pspo::new().method()).budget(200).build()?;
//! assert!(engine.minimize(valley).fun < 1e-10);
//! # Ok::<(), sp_pspo::sp_core::Error>(())
//! ```

mod blocks;
mod conjugate;
mod gradient_curvature;
mod least_squares;
mod line;
mod measure;
mod parabola;
mod printed;
mod psp;
mod pspo;
mod vector;

pub use blocks::Blocks;
pub use psp::Psp;
pub use pspo::Pspo;
pub use sp_core;
pub use sp_core::ndarray;
