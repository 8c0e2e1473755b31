//! The stages of plain stochastic approximation: calibrate, measure, step.

mod calibrate;
mod measure;
mod opening;
mod retreat;
mod step;

pub(crate) use calibrate::Calibrate;
pub(crate) use measure::Measure;
pub(crate) use opening::MeasureStart;
pub use retreat::Retreat;
pub(crate) use step::GainStep;
