//! From the working types to the stored ones.

use base64::prelude::{BASE64_STANDARD, Engine as _};

use super::number::{Number, numbers};
use super::{format, lines};
use crate::optimizer::Change;
use crate::plan::{Plan, WarmStart};
use crate::{Optimizer, Parameters, Stop, Value};

/// A whole file with an empty journal.
pub(crate) fn snapshot(optimizer: &Optimizer) -> Vec<u8> {
    let method = format::MethodPart {
        revision: optimizer.plan.method.revision(),
        warm_start: optimizer.warm_start.as_ref().map(warm_start),
        inherited: optimizer.inherited.is_some(),
        state: BASE64_STANDARD.encode(optimizer.engine.save_state()),
    };
    let (plan, progress) = (plan(&optimizer.plan), progress(optimizer));
    let mut bytes = lines::header();
    lines::push(
        &mut bytes,
        &format::Snapshot { plan, progress, note: optimizer.note.clone(), method },
    );
    bytes
}

pub(crate) fn progress_line(optimizer: &Optimizer) -> Vec<u8> {
    line(&format::Entry::Progress(Box::new(progress(optimizer))))
}

pub(crate) fn change_line(change: Change<'_>) -> Vec<u8> {
    line(&match change {
        Change::Results { batch, results } => {
            let values = results.iter().map(|&(index, value)| (index, Number(value))).collect();
            format::Entry::Results { batch, values }
        }
        Change::Budget(budget) => format::Entry::Budget(budget),
        Change::Stop(reason) => format::Entry::Stop(stop_name(reason)),
        Change::Reopen => format::Entry::Reopen,
        Change::Note(note) => format::Entry::Note(note.clone()),
    })
}

fn line(entry: &format::Entry) -> Vec<u8> {
    let mut bytes = Vec::new();
    lines::push(&mut bytes, entry);
    bytes
}

fn plan(plan: &Plan) -> format::Plan {
    format::Plan {
        method: plan.method.to_string(),
        schedule: plan.schedule.map(|schedule| schedule.to_string()),
        settings: plan
            .settings
            .iter()
            .map(|(key, v)| (key.to_string(), value(v.clone())))
            .collect(),
        budget: plan.budget,
        seed: plan.seed,
        maximize: plan.maximize,
        compare: plan.compare,
        batch: plan.batch,
        final_measurements: plan.final_measurements,
        max_iterations: plan.max_iterations,
        little_change: plan.little_change.map(|(tolerance, steps)| (Number(tolerance), steps)),
        time_limit: plan.time_limit.map(|limit| Number(limit.as_secs_f64())),
        projection: plan.projection.is_some(),
        parameters: parameters(&plan.parameters),
    }
}

fn parameters(parameters: &Parameters) -> format::Parameters {
    let given = |list: &[Option<f64>]| list.iter().map(|value| value.map(Number)).collect();
    format::Parameters {
        names: parameters.names.clone(),
        start: numbers(&parameters.start),
        bounds: parameters.bounds.iter().map(|&(min, max)| (Number(min), Number(max))).collect(),
        integers: parameters.integers.clone(),
        logs: parameters.logs.clone(),
        scales: given(&parameters.scales),
        c_ends: given(&parameters.c_ends),
        r_ends: given(&parameters.r_ends),
    }
}

fn progress(optimizer: &Optimizer) -> format::Progress {
    let outcome = optimizer.result();
    let pending = optimizer.pending().map(|batch| format::Pending {
        asked: optimizer.engine.was_asked(),
        points: numbers(batch.as_slice()),
        seeds: batch.seeds().to_vec(),
        told: (0..batch.measurements()).map(|index| batch.told(index).map(Number)).collect(),
    });
    format::Progress {
        budget: optimizer.budget(),
        nfev: outcome.nfev,
        nit: outcome.nit,
        failed: outcome.failed,
        stop: outcome.stop.map(stop_name),
        success: outcome.success,
        message: outcome.message,
        x: numbers(&outcome.x),
        theta: optimizer.schedule().map_or(Vec::new(), |_| numbers(&optimizer.iterate())),
        fun: Number(outcome.fun),
        fun_se: Number(outcome.fun_se),
        start_fun: Number(outcome.start_fun),
        start_fun_se: Number(outcome.start_fun_se),
        noise: Number(outcome.noise),
        settings: outcome.settings.into_iter().map(|(key, v)| (key, value(v))).collect(),
        batch: optimizer.engine.last_batch(),
        pending,
    }
}

fn warm_start(warm: &WarmStart) -> format::WarmStart {
    format::WarmStart {
        x: numbers(&warm.x),
        budget: warm.budget,
        nfev: warm.measurements,
        nit: warm.iterations,
        failed: warm.failed,
        batch: warm.last_batch,
    }
}

fn value(value: Value) -> format::Value {
    match value {
        Value::Number(number) => format::Value::Number(Number(number)),
        Value::Switch(switch) => format::Value::Switch(switch),
        Value::Text(text) => format::Value::Text(text),
    }
}

fn stop_name(stop: Stop) -> String {
    let known = format::STOPS.iter().find(|(known, _)| *known == stop);
    known.map_or("requested", |(_, name)| name).to_owned()
}
