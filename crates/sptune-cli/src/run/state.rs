//! A run in the program's terms: numbered points, and the user's file and command.

use sptune::{Optimizer, Schedule, Value};

use super::directory::Directory;
use super::setup::Setup;
use crate::cli::Tuning;
use crate::error::{Error, Result, warn};
use crate::format::rounded;
use crate::parameter::{Format, Kind, Parameter};
use crate::point::Point;
use crate::summary::Summary;

pub(crate) struct Run {
    pub(super) optimizer: Optimizer,
    setup: Setup,
}

impl Run {
    /// A new run, which is not yet on disk.
    pub(crate) fn begin(setup: Setup, tuning: &Tuning) -> Result<Self> {
        let Setup { file, compare, maximize, jobs, .. } = &setup;
        let schedule = schedule_of(file.format).filter(|_| *compare);
        let parameters = file.parameters.iter().map(|parameter| translate(parameter, schedule));
        let note = serde_json::to_value(&setup)
            .map_err(|cause| Error::input(format!("the run cannot be stored: {cause}")))?;
        let mut builder =
            Optimizer::builder(parameters.collect::<Vec<_>>()).maximize(*maximize).note(note);
        builder = match schedule {
            Some(schedule) => builder.schedule(schedule),
            None if *compare => builder.matches(),
            None => builder,
        };
        // Methods offer a pair of points anyway, so one job and two make the same run.
        let offered = if *compare { 1 } else { 2 };
        if let Some(batch) = tuning.batch.or(Some(*jobs).filter(|&jobs| jobs > offered)) {
            builder = builder.batch(batch);
        }
        if let Some(budget) = tuning.budget {
            builder = builder.budget(budget);
        }
        if let Some(seed) = tuning.seed {
            builder = builder.seed(seed);
        }
        if let Some(method) = &tuning.method {
            builder = builder.method(method.parse()?);
        }
        for (key, value) in &tuning.settings {
            builder = builder.set(key, value.as_str());
        }
        Ok(Self { optimizer: builder.build()?, setup })
    }

    /// Looks at a stored run, which another process may be driving.
    pub(crate) fn read(directory: &Directory) -> Result<Self> {
        Self::stored(Optimizer::load(directory.checkpoint())?, directory)
    }

    pub(super) fn stored(optimizer: Optimizer, directory: &Directory) -> Result<Self> {
        let refusal = |cause: &dyn std::fmt::Display| {
            let path = directory.checkpoint();
            Error::input(format!(
                "{} is not from this release of the program, or an earlier one: {cause}",
                path.display()
            ))
        };
        let setup: Setup =
            serde_json::from_value(optimizer.note().clone()).map_err(|cause| refusal(&cause))?;
        if (setup.file.parameters.len(), setup.compare)
            != (optimizer.parameters().len(), optimizer.compares())
        {
            return Err(refusal(&"its note describes another problem"));
        }
        optimizer.warning().into_iter().for_each(warn);
        Ok(Self { optimizer, setup })
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The id of the pending batch's first point.
    pub(crate) fn first_id(&self) -> u64 {
        let before = self.optimizer.pending().map(|batch| batch.measurements_before());
        before.unwrap_or(self.optimizer.measurements()) as u64 + 1
    }

    /// The pending batch, each point with its loss if that is told already.
    pub(crate) fn pending(&self) -> Vec<(Point, Option<f64>)> {
        let Some(batch) = self.optimizer.pending() else { return Vec::new() };
        let sides = batch.len() / batch.measurements();
        let points = batch.as_slice().chunks(sides * self.setup.file.parameters.len());
        let entry = |((row, values), id): ((usize, &[f64]), u64)| {
            let seed = batch.seeds()[row * sides];
            let point = Point { id, batch: batch.id(), row, seed, values: values.to_vec() };
            (point, batch.told(row).map(|told| self.as_measured(told)))
        };
        points.enumerate().zip(self.first_id()..).map(entry).collect()
    }

    /// The points that are waiting to be measured. There are none once the run is over.
    pub(crate) fn open_points(&self) -> Vec<Point> {
        self.pending()
            .into_iter()
            .filter(|(_, told)| told.is_none())
            .map(|(point, _)| point)
            .collect()
    }

    /// The optimizer holds a score R as the difference y⁺ − y⁻ = ∓2R.
    pub(super) fn as_measured(&self, told: f64) -> f64 {
        match (self.setup.compare, self.optimizer.maximizes()) {
            (false, _) => told,
            (true, false) => told / -2.0,
            (true, true) => told / 2.0,
        }
    }

    pub(crate) fn summary(&self) -> Summary {
        let Self { optimizer, setup } = self;
        let outcome = optimizer.result();
        let mut settings = setup.source.describe();
        settings.push(("method", outcome.method.to_string()));
        settings.extend(optimizer.schedule().map(|schedule| ("schedule", schedule.to_string())));
        settings.push(("seed", outcome.seed.to_string()));
        settings.extend(
            [("budget", optimizer.budget()), ("batch", optimizer.batch_size())]
                .map(|(key, count)| (key, count.to_string())),
        );
        let of_method = outcome.settings.iter().map(|(key, value)| match value {
            Value::Number(number) => (key.clone(), rounded(*number)),
            other => (key.clone(), other.to_string()),
        });
        Summary {
            settings: settings
                .into_iter()
                .map(|(key, text)| (key.into(), text))
                .chain(of_method)
                .collect(),
            outcome,
            file: setup.file.clone(),
            budget: optimizer.budget() as u64,
            maximize: optimizer.maximizes(),
            compare: setup.compare,
        }
    }
}

fn schedule_of(format: Format) -> Option<Schedule> {
    match format {
        Format::Table => None,
        Format::Fishtest => Some(Schedule::Fishtest),
        Format::OpenBench => Some(Schedule::OpenBench),
        Format::WeatherFactory => Some(Schedule::WeatherFactory),
    }
}

/// Without its schedule, a tuner's `c_end` is just a typical step.
fn translate(given: &Parameter, schedule: Option<Schedule>) -> sptune::Parameter {
    let parameter = sptune::Parameter::new(&given.name, given.start)
        .bounds(given.min.unwrap_or(f64::NEG_INFINITY), given.max.unwrap_or(f64::INFINITY));
    let parameter = match given.kind {
        Kind::Float => parameter,
        Kind::Int => parameter.integer(),
        Kind::Log => parameter.log(),
    };
    match (given.scale, schedule.and(given.r_end)) {
        (Some(c_end), Some(r_end)) => parameter.c_end(c_end).r_end(r_end),
        (Some(scale), None) => parameter.scale(scale),
        (None, _) => parameter,
    }
}
