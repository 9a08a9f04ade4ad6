use std::collections::VecDeque;

use pointproc_core::{Bound, Process, State, Window};
use pointproc_distributions::internal::{finite, non_negative, require};

use crate::spec::{ascending, each, sized};
use crate::{Family, Kind};
use crate::{Model, ModelError, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "bi-dependent",
    kind: Kind::Excitation,
    formula: "a step-kernel Hawkes process in which each row [i, j, k] of triples adds g(lag of i, lag of j) to channel k",
    parameters: "mu, edges, triples, g, alpha=0",
    per_channel: false,
    build: |spec| Ok(Box::new(BiDependent::from_spec(spec)?)),
    likelihood: None,
    example: |n| ("mu=[12,12,12],edges=[0.01],triples=[[0,1,2]],g=[600]".into(), n / 44.64),
};

/// Chevallier's bi-dependent Hawkes process (2013, Definition III.10), in which a pair of events drives a channel.
///
/// λₖ = max(0, muₖ + Σ alpha\[k\]\[j\](lag) + Σ g(lag of an event of i, lag of an event of j)), the last sum over the
/// rows `[i, j, k]` of `triples`. Both functions are steps on the lags `(0, edges[0]]`, `(edges[0], edges[1]]`, and so
/// on. It is built from a [`Spec`].
#[derive(Debug, Clone, PartialEq)]
pub struct BiDependent {
    mu: Vec<f64>,
    edges: Vec<f64>,
    alpha: Vec<f64>,
    triples: Vec<[usize; 3]>,
    g: Vec<f64>,
}

impl BiDependent {
    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let (mu, edges, triples, g) = (spec.list("mu")?, spec.list("edges")?, spec.list("triples")?, spec.list("g")?);
        let (channels, bins, rows) = (mu.len(), edges.len(), (triples.len() / 3).max(1));
        each("mu", &mu, non_negative)?;
        ascending("edges", &edges, 0.0)?;
        sized("edges", &edges, bins.max(1), "a list of at least one lag")?;
        sized("triples", &triples, 3 * rows, "rows of three channels")?;
        for &index in &triples {
            require(
                "triples",
                index,
                index.fract() == 0.0 && (0.0..channels as f64).contains(&index),
                "a channel, counted from 0",
            )?;
        }
        let alpha = spec.get("alpha").map_or_else(|| vec![0.0; channels * channels * bins], <[f64]>::to_vec);
        sized("alpha", &alpha, channels * channels * bins, "channels × channels × edges numbers")?;
        sized("g", &g, rows * bins * bins, "triples × edges × edges numbers")?;
        each("alpha", &alpha, finite).and(each("g", &g, finite))?;
        let triples = triples.as_chunks().0.iter().map(|row: &[f64; 3]| row.map(|index| index as usize)).collect();
        Ok(Self { mu, edges, alpha, triples, g })
    }
}

struct PairState<'a> {
    model: &'a BiDependent,
    recent: VecDeque<(f64, usize)>,
    now: f64,
}

impl PairState<'_> {
    /// The intensities on the stretch that ends at `time`.
    fn rates(&self, time: f64, out: &mut [f64]) {
        let (model, bins) = (self.model, self.model.edges.len());
        let mut counts = vec![0.0; out.len() * bins];
        for (at, channel) in &self.recent {
            let bin = model.edges.partition_point(|edge| at + edge < time);
            if bin < bins {
                counts[channel * bins + bin] += 1.0;
            }
        }
        for ((rate, mu), row) in out.iter_mut().zip(&model.mu).zip(model.alpha.chunks(counts.len())) {
            *rate = mu + row.iter().zip(&counts).map(|(weight, count)| weight * count).sum::<f64>();
        }
        for (&[i, j, k], g) in model.triples.iter().zip(model.g.chunks(bins * bins)) {
            out[k] += g
                .iter()
                .enumerate()
                .map(|(at, g)| g * counts[i * bins + at / bins] * counts[j * bins + at % bins])
                .sum::<f64>();
        }
        out.iter_mut().for_each(|rate| *rate = rate.max(0.0));
    }

    /// The first time after `time` at which a lag crosses an edge.
    fn next_change(&self, time: f64) -> f64 {
        let changes = self.recent.iter().flat_map(|(at, _)| self.model.edges.iter().map(move |edge| at + edge));
        changes.filter(|&change| change > time).fold(f64::INFINITY, f64::min)
    }
}

impl State for PairState<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
        let reach = self.model.edges[self.model.edges.len() - 1];
        while self.recent.pop_front_if(|(at, _)| *at + reach < offset).is_some() {}
    }

    fn record(&mut self, channel: usize, _: Option<f64>) {
        self.recent.push_back((self.now, channel));
    }

    fn intensities(&self, out: &mut [f64]) {
        self.rates(self.now, out);
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out.fill(0.0);
        let (mut time, mut rates) = (self.now, out.to_vec());
        while time < until {
            let next = self.next_change(time).min(until);
            self.rates(next, &mut rates);
            out.iter_mut().zip(&rates).for_each(|(sum, rate)| *sum += rate * (next - time));
            time = next;
        }
    }

    fn bound(&self) -> Bound {
        let (until, mut rates) = (self.next_change(self.now), self.model.mu.clone());
        self.rates(until, &mut rates);
        Bound::new(rates.iter().sum(), until)
    }
}

impl Process for BiDependent {
    fn channels(&self) -> usize {
        self.mu.len()
    }

    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(PairState { model: self, recent: VecDeque::new(), now: 0.0 })
    }
}

impl Model for BiDependent {
    fn spec(&self) -> Spec {
        let (channels, bins, rows) = (self.mu.len(), self.edges.len(), self.triples.len());
        let triples: Vec<f64> = self.triples.as_flattened().iter().map(|&index| index as f64).collect();
        Spec::new("bi-dependent")
            .with_list("mu", &self.mu)
            .with_list("edges", &self.edges)
            .with_array("triples", &[rows, 3], &triples)
            .with_array("g", &[rows, bins, bins], &self.g)
            .with_array("alpha", &[channels, channels, bins], &self.alpha)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let reach = units.duration(self.edges[self.edges.len() - 1]);
        format!("Events of two channels that fall within {reach} of each other together change the rate of a third.")
    }
}
