//! From the stored types to the working ones.

use std::sync::Arc;
use std::time::Duration;

use super::number::{Number, floats};
use super::{Fault, format};
use crate::plan::{Plan, Projection, WarmStart};
use crate::settings::Settings;
use crate::{Outcome, Parameters, Stop, Value};

pub(super) fn plan(stored: format::Plan, projection: Option<Projection>) -> Result<Plan, Fault> {
    match (stored.projection, projection.is_some()) {
        (true, false) => Err("it has a projection, which cannot be stored: give it again"),
        (false, true) => Err("it was begun without a projection"),
        _ => Ok(()),
    }
    .map_err(|cause| Fault::Different(cause.to_owned()))?;
    let seconds = |limit: Number| Duration::try_from_secs_f64(limit.0).unwrap_or(Duration::MAX);
    Ok(Plan {
        parameters: parameters(stored.parameters)?,
        method: stored.method.parse()?,
        schedule: stored.schedule.map(|name| name.parse()).transpose()?,
        settings: Settings::parse(settings(&stored.settings))?,
        budget: stored.budget,
        seed: stored.seed,
        maximize: stored.maximize,
        compare: stored.compare,
        batch: stored.batch,
        final_measurements: stored.final_measurements,
        max_iterations: stored.max_iterations,
        little_change: stored.little_change.map(|(tolerance, steps)| (tolerance.0, steps)),
        time_limit: stored.time_limit.map(seconds),
        projection,
    })
}

fn parameters(stored: format::Parameters) -> Result<Parameters, Fault> {
    let given = |list: &[Option<Number>]| list.iter().map(|value| value.map(|n| n.0)).collect();
    let parameters = Parameters {
        start: Arc::new(floats(&stored.start)),
        names: stored.names,
        bounds: stored.bounds.iter().map(|(min, max)| (min.0, max.0)).collect(),
        integers: stored.integers,
        logs: stored.logs,
        scales: given(&stored.scales),
        c_ends: given(&stored.c_ends),
        r_ends: given(&stored.r_ends),
    };
    parameters.check()?;
    Ok(parameters)
}

fn settings(stored: &[(String, format::Value)]) -> Vec<(String, Value)> {
    let value = |value: &format::Value| match value {
        format::Value::Number(number) => Value::Number(number.0),
        format::Value::Switch(switch) => Value::Switch(*switch),
        format::Value::Text(text) => Value::Text(text.clone()),
    };
    stored.iter().map(|(key, stored)| (key.clone(), value(stored))).collect()
}

pub(super) fn stop(name: &str) -> Result<Stop, Fault> {
    let known = format::STOPS.iter().find(|(_, known)| *known == name);
    known.map(|(stop, _)| *stop).ok_or_else(|| Fault::Newer(format!("it stopped for `{name}`")))
}

pub(super) fn outcome(progress: &format::Progress, plan: &Plan) -> Result<Outcome, Fault> {
    Ok(Outcome {
        x: floats(&progress.x),
        fun: progress.fun.0,
        fun_se: progress.fun_se.0,
        start_fun: progress.start_fun.0,
        start_fun_se: progress.start_fun_se.0,
        noise: progress.noise.0,
        nfev: progress.nfev,
        nit: progress.nit,
        failed: progress.failed,
        stop: progress.stop.as_deref().map(stop).transpose()?,
        success: progress.success,
        message: progress.message.clone(),
        method: plan.method,
        seed: plan.seed,
        settings: settings(&progress.settings),
    })
}

pub(super) fn warm_start(stored: &format::WarmStart) -> WarmStart {
    WarmStart {
        x: floats(&stored.x),
        budget: stored.budget,
        measurements: stored.nfev,
        failed: stored.failed,
        iterations: stored.nit,
        last_batch: stored.batch,
    }
}

/// Refuses counts and lists that do not fit the plan or each other.
pub(super) fn check(progress: &format::Progress, plan: &Plan) -> Result<(), Fault> {
    let p = plan.parameters.len();
    let estimate_fits = progress.x.len() == p && [0, p].contains(&progress.theta.len());
    Fault::unless(estimate_fits, "its estimate does not fit its parameters")?;
    let counts_fit = progress.failed <= progress.nfev && progress.nfev <= progress.budget;
    Fault::unless(counts_fit, "its counts contradict each other")?;
    let batch_fits = progress.pending.as_ref().is_none_or(|pending| {
        let (rows, told) = (pending.seeds.len(), pending.told.iter().flatten().count());
        pending.points.len() == rows * p
            && pending.told.len() * plan.rows_per_result() == rows
            && told <= progress.nfev
            && pending.told.len() - told <= progress.budget - progress.nfev
    });
    Fault::unless(batch_fits, "its pending batch does not fit its parameters and counts")
}
