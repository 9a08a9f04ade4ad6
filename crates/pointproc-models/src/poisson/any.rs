use crate::{Model, Rate};

/// A model that is known to be a Poisson process.
#[derive(Debug)]
pub(crate) struct AnyPoisson(Box<dyn Model>);

impl AnyPoisson {
    /// Gives the model back if it is no Poisson process.
    pub(crate) fn new(model: Box<dyn Model>) -> Result<Self, Box<dyn Model>> {
        if model.as_rate().is_some() { Ok(Self(model)) } else { Err(model) }
    }

    pub(crate) fn model(&self) -> &dyn Model {
        &*self.0
    }

    pub(crate) fn into_model(self) -> Box<dyn Model> {
        self.0
    }

    pub(crate) fn rate(&self) -> &dyn Rate {
        self.0.as_rate().expect("the constructor has checked it")
    }
}
