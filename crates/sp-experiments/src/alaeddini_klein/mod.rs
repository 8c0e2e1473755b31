//! Alaeddini and Klein: PSPO.

mod comparison;
mod curves;
mod gradient;
mod solver;
mod toy;

use crate::{Experiment, Page};

pub(crate) const EXPERIMENTS: &[Experiment] = &[
    Experiment::new("three-parameters", toy::build),
    Experiment::new("against-spsa", comparison::build),
    Experiment::new("gradient-error", gradient::build),
];

pub(crate) fn open(page: &mut Page) {
    page.open(
        "Alaeddini and Klein: PSPO",
        "PSPO fits each gradient to M measurements that can run in parallel, and takes conjugate \
         steps whose length comes from the curvature. Three forms are run here:\n\n\
         - **printed:** Algorithms 1 and 2, with only the loop's end condition mended;\n\
         - **corrected:** the same design with the faults removed. It keeps the sign-flip blocks, \
         and takes the curvature from two further gradients;\n\
         - **default:** `Pspo::new()` with nothing set, which [goes further](../second-order.md).\n\n\
         The paper's results are figures without numbers.",
    );
}
