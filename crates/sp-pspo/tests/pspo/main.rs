//! PSP gradients against their formulas, and PSPO on problems with known answers.

mod gradient;
mod method;
