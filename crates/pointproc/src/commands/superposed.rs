//! Several models that run side by side, for `simulate --superpose` and `--copies`.

use std::path::PathBuf;

use pointproc_core::{Process, State, Window};
use pointproc_models::internal::{listed, side_by_side};
use pointproc_models::{Model, Spec, Units};

use super::error::{require, usage};
use super::model::Chosen;
use super::{Choice, Context, Error};
use crate::prediction::has_marks;

/// Each is kept in memory, and each event looks at all of them.
const MOST_PARTS: usize = 10_000;

/// Independent models, each with channels of its own (Damaj 2015, I.18).
#[derive(Debug)]
pub(super) struct Superposed(Vec<Box<dyn Model>>);

impl Superposed {
    /// `first`, which `choice` gave, and then the models in `files`; and all of them `copies` times over.
    pub(super) fn new(
        first: Option<Box<dyn Model>>,
        choice: &Chosen,
        files: &[PathBuf],
        copies: usize,
        context: &Context,
    ) -> Result<Self, Error> {
        let mut models = Vec::from_iter(first);
        let mut unit = choice.unit();
        for file in files {
            let saved = Choice::new().model_file(file.clone());
            let saved = saved.open(context)?;
            if let Some((own, before)) = saved.unit().zip(unit).filter(|(own, before)| own != before) {
                return usage(format!(
                    "{} was fitted in {}s, and a model before it in {}s; fit all with the same --unit",
                    file.display(),
                    own.name(),
                    before.name()
                ));
            }
            unit = unit.or(saved.unit());
            models.extend(saved.given(None)?);
        }
        if let Some(marked) = models.iter().find(|model| has_marks(&***model)) {
            return usage(format!(
                "the {} model has marks, which a superposition cannot carry; simulate it alone",
                marked.spec().name()
            ));
        }
        let is_few = (1..=MOST_PARTS).contains(&copies.saturating_mul(models.len()));
        require(is_few, "--copies must be at least 1, and leave at most 10,000 models to superpose")?;
        let specs: Vec<Spec> = models.iter().map(|model| model.spec()).collect();
        for spec in specs.iter().cycle().take((copies - 1) * specs.len()) {
            models.push(spec.build()?);
        }
        Ok(Self(models))
    }

    /// The models, in the order of their channels.
    pub(super) fn specs(&self) -> Vec<Spec> {
        self.0.iter().map(|part| part.spec()).collect()
    }
}

impl Process for Superposed {
    fn channels(&self) -> usize {
        self.0.iter().map(|part| part.channels()).sum()
    }

    fn begin(&self, start: f64) -> Box<dyn State + '_> {
        side_by_side(self.0.iter().map(|part| &**part as &dyn Process), start)
    }
}

impl Model for Superposed {
    /// A name alone. It is no family, and is never built or saved.
    fn spec(&self) -> Spec {
        Spec::new("superposition")
    }

    fn describe(&self, _: Window, _: &dyn Units) -> String {
        format!("The models {} run side by side.", listed(self.specs().iter().map(Spec::name)))
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        self.0.iter().map(|part| part.expected_count(window)).sum()
    }

    fn is_explosive(&self) -> bool {
        self.0.iter().any(|part| part.is_explosive())
    }

    /// With one channel each, every part is drawn by its own fastest method. Otherwise all are thinned together.
    fn as_independent(&self) -> Option<&[Box<dyn Model>]> {
        (self.channels() == self.0.len()).then_some(&self.0)
    }
}
