//! One thing to tune.

use sp_core::internal::check_parameter;

use crate::Error;

/// One thing to tune. It is a real number without bounds unless told otherwise.
///
/// ```
/// use sptune::Parameter;
///
/// let rate = Parameter::new("rate", 1e-3).bounds(1e-6, 1.0).log();
/// let layers = Parameter::new("layers", 4.0).bounds(1.0, f64::INFINITY).integer();
/// assert!(rate.check().is_ok() && layers.is_integer());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) start: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
    pub(crate) integer: bool,
    pub(crate) log: bool,
    pub(crate) scale: Option<f64>,
    pub(crate) c_end: Option<f64>,
    pub(crate) r_end: Option<f64>,
}

impl Parameter {
    /// A parameter whose search begins at `start`.
    pub fn new(name: impl Into<String>, start: f64) -> Self {
        Self {
            name: name.into(),
            start,
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            integer: false,
            log: false,
            scale: None,
            c_end: None,
            r_end: None,
        }
    }

    /// No measurement lies outside these. An infinite side is open, and `min == max` holds the
    /// parameter fixed.
    pub fn bounds(mut self, min: f64, max: f64) -> Self {
        (self.min, self.max) = (min, max);
        self
    }

    /// Measured and reported at whole numbers only. The start may be fractional.
    pub fn integer(mut self) -> Self {
        self.integer = true;
        self
    }

    /// Searched by its logarithm, for a positive value whose order of magnitude is in question.
    pub fn log(mut self) -> Self {
        self.log = true;
        self
    }

    /// A typical step from the start, in the parameter's own unit. Once any parameter has one,
    /// the gains count in typical steps. It is also weather-factory's `step`.
    pub fn scale(mut self, step: f64) -> Self {
        self.scale = Some(step);
        self
    }

    /// The last probe width under a [`Schedule`](crate::Schedule) of fishtest or OpenBench.
    pub fn c_end(mut self, width: f64) -> Self {
        self.c_end = Some(width);
        self
    }

    /// The last learning rate under a [`Schedule`](crate::Schedule) of fishtest or OpenBench.
    pub fn r_end(mut self, rate: f64) -> Self {
        self.r_end = Some(rate);
        self
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the search begins.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The lower bound, or −∞.
    pub fn min(&self) -> f64 {
        self.min
    }

    /// The upper bound, or ∞.
    pub fn max(&self) -> f64 {
        self.max
    }

    /// Whether it takes whole numbers only.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// Whether it is searched by its logarithm.
    pub fn is_log(&self) -> bool {
        self.log
    }

    /// Whether its bounds leave it only one value.
    pub fn is_fixed(&self) -> bool {
        self.min == self.max || (self.integer && self.min.ceil() == self.max.floor())
    }

    /// What [`Parameter::scale`] was given.
    pub fn given_scale(&self) -> Option<f64> {
        self.scale
    }

    /// What [`Parameter::c_end`] was given.
    pub fn given_c_end(&self) -> Option<f64> {
        self.c_end
    }

    /// What [`Parameter::r_end`] was given.
    pub fn given_r_end(&self) -> Option<f64> {
        self.r_end
    }

    /// Says why the parameter cannot be used, as building an optimizer would.
    pub fn check(&self) -> Result<(), Error> {
        self.fault().map_err(|cause| Error::BadParameter { name: self.name.clone(), cause })
    }

    pub(crate) fn fault(&self) -> Result<(), String> {
        // Tuners write a width of zero beside a parameter that they hold fixed.
        let moves = !self.is_fixed();
        let scale = self.scale.filter(|_| moves);
        check_parameter(self.start, (self.min, self.max), self.integer, scale)?;
        if self.log && self.integer {
            return Err("it cannot be both an integer and on a log scale".to_owned());
        }
        if self.log && (self.start <= 0.0 || (self.min < 0.0 && self.min.is_finite())) {
            return Err("on a log scale its start must be positive, and no bound negative".into());
        }
        match (self.c_end, self.r_end) {
            (Some(c), _) if moves && !(c > 0.0 && c.is_finite()) => {
                Err(format!("its c_end is {c}, and must be a positive number"))
            }
            (_, Some(r)) if !(r >= 0.0 && r.is_finite()) => {
                Err(format!("its r_end is {r}, and must be zero or more"))
            }
            _ => Ok(()),
        }
    }
}
