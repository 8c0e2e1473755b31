//! Parts that make SPSA adapt to its loss. Each combines with any estimator of `sp-core`.
//!
//! ```
//! use sp_adaptive::sp_core::{Engine, Gains, Method};
//! use sp_adaptive::{Averaging, Reset};
//!
//! // A first step this long makes plain SPSA diverge.
//! let gains = Gains::practical().first_step(10.0).c(0.1);
//! let method = Method::spsa().gains(gains).with(Reset::new()).with(Averaging::last(0.2));
//! let mut engine = Engine::builder([1.0; 10], method).budget(2000).build()?;
//! assert!(engine.minimize(|x| x.iter().map(|x| x * x).sum()).fun < 1e-3);
//! # Ok::<(), sp_adaptive::sp_core::Error>(())
//! ```

mod auto;
mod averaging;
mod blocking;
mod kesten;
mod reset;
mod second_order;
mod smoothing;

pub use auto::auto;
pub use averaging::Averaging;
pub use blocking::{Blocking, StepLimit};
pub use kesten::Kesten;
pub use ndarray;
pub use reset::Reset;
pub use second_order::SecondOrder;
pub use smoothing::Smoothing;
pub use sp_core;

/// Implements `Stage::save` and `Stage::load` for a stage that is stored whole.
macro_rules! stored_whole {
    () => {
        fn save(&self) -> Vec<u8> {
            sp_core::internal::encode(self)
        }

        fn load(&mut self, bytes: &[u8]) -> Result<(), sp_core::Error> {
            *self = sp_core::internal::decode(bytes)?;
            Ok(())
        }
    };
}
use stored_whole;
