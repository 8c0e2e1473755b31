//! The model for up to a few dozen parameters: one weighted regression over the remembered pairs.

mod design;
mod fit;
mod history;
mod scatter;
mod shape;
mod terms;

use ndarray::{Array1, Array2, Axis};
use rand::Rng;
use serde::{Deserialize, Serialize};
use sp_core::internal::{SymmetricEigen, product};

use super::chart::Limits;
use super::knob;
use super::model::{Evidence, Proposal, Situation};
use super::noise::Noise;
use super::round::Readings;
use super::step::Bowl;
use design::Design;
use fit::{Fit, Priors};
use history::{History, Record, Sizes};
use scatter::{Residual, Scatter};
use shape::Shape;
use terms::{Derivatives, Terms};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Quadratic {
    terms: Terms,
    shape: Shape,
    history: History,
    scatter: Scatter,
    priors: Priors,
    sizes: Sizes,
    noise: f64,
    /// These last from `learn` to `reshape`, which happen within one `absorb`.
    #[serde(skip)]
    belief: Option<Belief>,
    #[serde(skip)]
    squeezing: Option<Array2<f64>>,
    #[serde(skip)]
    polynomials: Array2<f64>,
    #[serde(skip)]
    step: f64,
}

/// The loss near the centre, along the principal axes of its whitened curvature.
#[derive(Clone, Debug)]
struct Belief {
    axes: Array2<f64>,
    /// Positive, and no smaller than its own error.
    curvature: Array1<f64>,
    slope: Array1<f64>,
    bias: Array1<f64>,
    doubtful: f64,
    slope_variance: Array1<f64>,
}

impl Belief {
    fn new(mut all: Vec<Derivatives>) -> Option<Self> {
        let Derivatives { gradient, bias, hessian, doubtful } = all.remove(0);
        let draws = all.len() as f64;
        let SymmetricEigen { values, vectors: axes } = SymmetricEigen::new(hessian.view())?;
        let (mut slope_variance, mut curvature_variance) = (Array1::zeros(values.len()), Array1::<f64>::zeros(values.len()));
        for error in all {
            slope_variance += &axes.t().dot(&(error.gradient + error.bias)).mapv(|e| e * e);
            curvature_variance += &product(error.hessian.view(), axes.view()).mapv(|e| e * e).sum_axis(Axis(0));
        }
        let least = 1e-8 * values.fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
        let curvature = (&values * &values + curvature_variance * (knob("HERR", 1.0) / draws)).mapv(f64::sqrt) + least;
        let (slope, bias) = (axes.t().dot(&gradient), axes.t().dot(&bias));
        Some(Self { axes, curvature, slope, bias, doubtful, slope_variance: slope_variance / draws })
    }
}

impl Quadratic {
    pub(super) fn new(p: usize) -> Self {
        let terms = Terms::new(p);
        Self {
            history: History::new(terms.len()),
            terms,
            shape: Shape::new(p),
            scatter: Scatter::default(),
            priors: Priors::default(),
            sizes: Sizes::default(),
            belief: None,
            squeezing: None,
            step: 0.0,
            polynomials: Array2::default((0, 0)),
            noise: 0.0,
        }
    }

    pub(super) fn draw(&mut self, rng: &mut impl Rng) -> Array1<f64> {
        self.shape.draw(rng)
    }

    pub(super) fn length(&self, offset: &Array1<f64>) -> f64 {
        let u = self.shape.inverse.dot(offset);
        (u.dot(&u) / u.len() as f64).sqrt()
    }

    pub(super) fn normal(&self, offset: &Array1<f64>) -> Array1<f64> {
        self.shape.inverse.t().dot(&self.shape.inverse.dot(offset))
    }

    pub(super) fn spreads(&self) -> Array1<f64> {
        self.shape.spreads.clone()
    }

    pub(super) fn repeats(&self) -> usize {
        self.history.repeats
    }

    pub(super) fn learn(&mut self, readings: &Readings, centre: &Array1<f64>, noise: &Noise, rng: &mut impl Rng) -> Option<Evidence> {
        let (record, fresh) = Record::new(readings, self.sizes.both())?;
        if !fresh.both().is_normal() {
            return None;
        }
        let whole = fresh.both();
        let fade = |fresh: f64, old: f64| fresh.max((knob("FADE", 0.4) * old).min(10.0 * whole));
        self.sizes = Sizes { odd: fade(fresh.odd, self.sizes.odd), even: fade(fresh.even, self.sizes.even), ..fresh };
        if self.scatter.is_unset() {
            self.scatter = Scatter::new(noise.variance(), fresh.both());
        }
        self.scatter.allow_for_seeds(noise.follows_seed());
        self.noise = if noise.follows_seed() { 0.0 } else { noise.variance() };
        self.history.records.push(record);
        self.priors.bound(&self.terms, &self.sizes);

        // A second pass with the new weights is made while it is cheap.
        let work = self.history.len() * self.terms.len().pow(2);
        let mut signal = 0.0;
        for _ in 0..if (work as f64) < knob("WORK", 4e6) { 2 } else { 1 } {
            let design = Design::new(&self.history, &self.terms, &self.shape, centre, &self.scatter);
            let fit = self.priors.fit(&design, &self.history, &self.terms, rng)?;
            let belief = Belief::new(fit.polynomials.columns().into_iter().map(|c| self.terms.derivatives(c, &self.shape)).collect())?;
            self.reweigh(&design, &fit, belief.doubtful);
            let seen = &belief.slope + &belief.bias;
            signal = (seen.dot(&seen) - knob("DEBIAS", 1.0) * belief.slope_variance.sum()).max(0.0);
            self.belief = Some(belief);
            self.polynomials = fit.polynomials;
        }
        self.history.trim();
        let bias = self.belief.as_ref()?.doubtful;
        Some(Evidence { white: self.scatter.white(), proportional: self.scatter.proportional(), misfit: self.scatter.misfit(), bias, signal })
    }

    /// Learns the scatter, the trust in each datum and the worth of each round from the residuals.
    fn reweigh(&mut self, design: &Design, fit: &Fit, cubic: f64) {
        let measurements: usize = design::data(&self.history).map(|(record, _)| record.repeats).sum();
        // The threshold rises with the data, so that the fit seeks the mean (Catoni 2012).
        let wild = knob("WILD", 3.5).max(knob("WILDN", 0.2) * (measurements as f64).sqrt());
        let mut residuals = Vec::new();
        let mut rows = 0..;
        for record in &mut self.history.records {
            let mut own = [[0.0; 2]; 2];
            record.worth = [0.0; 2];
            for (datum, row) in record.data.iter_mut().zip(&mut rows) {
                let (place, scale, freedom) = (design.places[row], design.scales[row], fit.freedom[row]);
                let variance = self.scatter.variance(&place);
                let square = (fit.residuals[row] / scale).powi(2) * record.repeats as f64;
                let surprise = square / (wild * wild * variance.max(record.least_variance[usize::from(place.is_even)]));
                datum.trust = (1.0 + surprise * surprise).sqrt().recip().max(1e-100);
                let square = (square * datum.trust).min(square).min(f64::MAX);
                let kind = usize::from(place.is_even);
                own[kind] = [own[kind][0] + square, own[kind][1] + freedom];
                record.worth[kind] += scale * scale * if place.is_even { place.r2 * place.r2 } else { place.r2 };
                if record.freshness > 0.01 && square.is_finite() {
                    residuals.push(Residual { place, square, freedom, weight: record.freshness });
                }
            }
            record.least_variance = own.map(|[squares, freedom]| knob("OWN", 0.4) * squares / (freedom + 1.0));
        }
        let rounding = (1e-7 * self.sizes.both()).hypot(4.0 * f64::EPSILON * self.sizes.level);
        self.scatter.refit(&residuals, rounding * rounding, cubic, self.noise);
    }

    pub(super) fn propose(&mut self, at: &Situation<'_>) -> Option<Proposal> {
        let belief = self.belief.as_ref()?;
        let descends = at.centre.len() <= knob("PPOLY", 3.0) as usize && at.progress > knob("POLY0", 0.15);
        let step = if descends { self.descend(at) } else { self.newton_step(belief, at.centre, at.radius, at) };
        self.step = self.length(&step);
        Some(Proposal { step, length: self.step })
    }

    /// Follows the polynomial itself downhill, for as long as the gain outweighs its error.
    fn descend(&self, at: &Situation<'_>) -> Array1<f64> {
        let caution = knob("LCB", 0.5);
        let promise = |step: &Array1<f64>| {
            let values = self.terms.values_at(&self.shape.inverse.dot(step), &self.polynomials, &self.shape);
            values[0] + caution * (values.iter().skip(1).map(|error| error * error).sum::<f64>() / (values.len() - 1) as f64).sqrt()
        };
        let (mut total, mut best, mut radius) = (Array1::zeros(at.centre.len()), 0.0, at.radius);
        for _ in 0..knob("INNER", 16.0) as usize {
            let local = self.terms.derivatives_at(&self.shape.inverse.dot(&total), &self.polynomials, &self.shape);
            let Some(belief) = Belief::new(local) else { break };
            let step = self.newton_step(&belief, &(at.centre + &total), radius, at);
            let (length, trial) = (self.length(&step), &total + &step);
            let value = promise(&trial);
            if value < best && self.length(&trial) <= 1.1 * at.radius {
                (total, best, radius) = (trial, value, (2.0 * radius).min(at.radius));
            } else {
                radius = 0.4 * length;
            }
            if length <= 1e-3 * self.length(&total) || radius < 1e-4 * at.radius {
                break;
            }
        }
        total
    }

    fn newton_step(&self, belief: &Belief, from: &Array1<f64>, radius: f64, at: &Situation<'_>) -> Array1<f64> {
        let axes = product(self.shape.root.view(), belief.axes.view());
        let corrected = ((at.progress - knob("CORR0", 0.25)) / 0.25).clamp(0.0, 1.0) * knob("CORR", 1.0);
        let slope = &belief.slope + &belief.bias * (1.0 - corrected);

        // Where the data leave the optimum open, the start is the best guess.
        let home = belief.axes.t().dot(&self.shape.inverse.dot(&(at.start - from)));
        let prior = axes.map_axis(Axis(0), |axis| (knob("HOME", 2.0).powi(2) / axis.dot(&axis)).max(knob("HOMEW", 0.5).powi(2))) + &home * &home;
        let pull = &belief.slope_variance / &belief.curvature / prior;
        let damping = belief.slope_variance.mapv(f64::sqrt) * knob("DAMP", 0.5);
        let bowl = Bowl { axes, slope: slope - &pull * home, curvature: &belief.curvature + pull + damping };

        bowl.lowest(from, radius * (from.len() as f64).sqrt(), &at.fence)
    }

    pub(super) fn coupling(&self) -> Option<Array2<f64>> {
        let belief = self.belief.as_ref()?;
        let axes = product(self.shape.root.view(), belief.axes.view());
        Some(product((&axes / &belief.curvature).view(), axes.t()))
    }

    pub(super) fn squeeze(&mut self, direction: &Array1<f64>, factor: f64) {
        let u = self.shape.inverse.dot(direction);
        let along = &u.view().insert_axis(Axis(1)) * &u / u.dot(&u);
        self.squeezing = Some(Array2::eye(u.len()) + along * (factor - 1.0));
    }

    pub(super) fn reshape(&mut self, growth: f64, limits: &Limits) {
        let p = self.shape.spreads.len();
        let evening = self.belief.as_ref().map_or_else(|| Array1::ones(p), |belief| {
            let squares = belief.axes.dot(&belief.bias).mapv(|b| b * b);
            let (total, noise) = (squares.sum(), belief.slope_variance.sum());
            let rate = knob("BSQ", 0.05) * total / (total + noise);
            let logs = squares.mapv(|square| libm::log(0.3 + p as f64 * square / total.max(f64::MIN_POSITIVE)));
            (&logs - logs.sum() / p as f64).mapv(|log| libm::exp(-rate * log))
        });
        let mut factor = self.belief.take().map_or_else(|| Array2::eye(p), |belief| {
            let logs = belief.curvature.mapv(libm::log);
            let mean = logs.sum() / p as f64;
            // Under white noise the widest probes are the best in every direction.
            let rate = knob("TILT", 0.25) * self.scatter.growing_share().powf(knob("TILTP", 0.5));
            SymmetricEigen { values: logs, vectors: belief.axes }.map(|log| libm::exp(-rate * (log - mean).clamp(-2.0, 2.0)))
        });
        factor *= &evening.view().insert_axis(Axis(1));
        if let Some(squeezing) = self.squeezing.take() {
            factor = product(squeezing.view(), factor.view());
        }
        let before = self.shape.log_size;
        self.shape.stretch(&(factor * libm::exp(growth)), limits);
        let growth = self.shape.log_size - before;
        self.scatter.rescale(growth);
        self.priors.rescale(&self.terms, growth);

        let newest = self.history.records.last().map_or(0, |record| record.data.len()) as f64;
        let change = newest / knob("FRESHN", 250.0) + knob("FRESHS", 1.0) * std::mem::take(&mut self.step) + knob("FRESHG", 1.5) * growth.abs();
        self.history.records.iter_mut().for_each(|record| record.freshness *= libm::exp(-change.min(1.2)));
    }
}
