//! Space-time ETAS from a [`Spec`].

use pointproc_distributions::internal::{finite, non_negative, positive};

use super::model::NAME;
use super::plane::Plane;
use super::process::EtasSpace;
use super::region::Region;
use super::scene::Scene;
use crate::{Family, Kind, ModelError, Spec};

pub(crate) const FAMILY: Family = Family {
    name: NAME,
    kind: Kind::Excitation,
    formula: "λ(t, x) = mu·u(x) + Σ a·e^(alpha·Δm)·g(t − tᵢ)·f(x − xᵢ), with the densities g ∝ (1 + t/c)^(−p), perhaps \
              times e^(−t/tau), and f ∝ (1 + r²/(d·e^(gamma·Δm)))^(−q)",
    parameters: "mu, a, c, alpha, p, d, q, gamma, m0, b=1, region",
    per_channel: false,
    build: |spec| Ok(Box::new(EtasSpace::from_spec(spec)?)),
    likelihood: None,
    example: |n| {
        let numbers = "mu=0.005,a=0.3,c=0.01,alpha=1,p=1.3,d=0.0004,q=2,gamma=0.8,m0=3,b=1";
        (format!("{numbers},region=[[-5,-5],[5,-5],[5,5],[-5,5]]"), n)
    },
};

/// A parameter with `N` numbers in each row.
fn rows<const N: usize>(spec: &Spec, name: &str, wanted: &str) -> Result<Vec<[f64; N]>, ModelError> {
    let values = spec.list(name)?;
    match values.as_chunks() {
        (rows @ [_, ..], []) => Ok(rows.to_vec()),
        _ => Err(ModelError::Shape { name: name.into(), found: values.len(), wanted: format!("rows of {wanted}") }),
    }
}

/// Whether an option has the first of its two values. `usual` is the default.
fn is_first(spec: &Spec, key: &str, values: [&str; 2], usual: bool) -> Result<bool, ModelError> {
    match spec.option(key) {
        None => Ok(usual),
        Some(value) if values.contains(&value) => Ok(value == values[0]),
        Some(value) => Err(ModelError::Unknown { what: key.into(), name: value.into(), known: values.join(" and ") }),
    }
}

impl EtasSpace {
    /// The model of a spec. Unlike [`Spec::build`], it passes over parameters that it has no use for.
    pub fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let region = Region::new(&rows(spec, "region", "longitude and latitude")?)?;
        let plane = Plane::new(spec.option("distance").unwrap_or("degrees"), &region)?;
        let mut sources = Vec::new();
        if is_first(spec, "background", ["kernel", "uniform"], spec.get("sources").is_some())? {
            sources = rows(spec, "sources", "longitude, latitude, bandwidth and weight")?;
        }
        for &[longitude, latitude, bandwidth, weight] in &sources {
            finite("a source's place", longitude + latitude)?;
            positive("a source's bandwidth", bandwidth)?;
            non_negative("a source's weight", weight)?;
        }
        let is_unbounded = is_first(spec, "integral", ["plane", "region"], false)?;
        Self::in_scene(spec, Scene::new(region, plane, is_unbounded, sources).into())
    }
}
