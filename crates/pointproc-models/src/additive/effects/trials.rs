//! A level for each trial that was fitted. Any other trial has the typical level.

use crate::additive::effect::{EffectKind, boxed};
use crate::additive::past::key_of;
use crate::additive::spline::ridge;
use crate::additive::{Effect, Features, Past, Plan};

pub(super) const KIND: EffectKind = EffectKind {
    name: "trials",
    plan: |plan, _| boxed(planned(plan)),
    restore: |form, _, _| Some(Box::new(Trials::new(form.to_vec()))),
};

/// The work grows with the cube of the trials.
const MOST: usize = 200;

#[derive(Debug)]
struct Trials {
    /// Each trial's key. Trials with one key, as empty ones may be, share the first one's weight.
    keys: Vec<f64>,
    /// The keys in order, each with its weight's place.
    index: Vec<(f64, usize)>,
}

fn planned(plan: &Plan) -> Option<Trials> {
    let trials = plan.events.trials();
    (2..=MOST).contains(&trials.len()).then(|| Trials::new(trials.iter().map(key_of).collect()))
}

impl Trials {
    fn new(keys: Vec<f64>) -> Self {
        let mut index: Vec<(f64, usize)> = keys.iter().copied().zip(0..).collect();
        index.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { keys, index }
    }

    fn put(&self, key: f64, out: &mut Features) {
        let found = self.index.get(self.index.partition_point(|entry| entry.0 < key));
        found.filter(|entry| entry.0 == key).into_iter().for_each(|entry| out.put(entry.1, 1.0));
    }
}

impl Effect for Trials {
    fn name(&self) -> &'static str {
        KIND.name
    }

    fn form(&self) -> Vec<f64> {
        self.keys.clone()
    }

    fn size(&self) -> usize {
        self.keys.len()
    }

    fn features(&self, past: &Past, _: f64, out: &mut Features) {
        self.put(past.key, out);
    }

    fn penalties(&self) -> Vec<Vec<f64>> {
        vec![ridge(self.keys.iter().map(|_| 1.0))]
    }

    fn probes(&self) -> Vec<(f64, Features)> {
        let probe = |(&key, number): (&f64, u32)| {
            let mut features = Features::default();
            self.put(key, &mut features);
            (f64::from(number), features)
        };
        self.keys.iter().zip(1..).map(probe).collect()
    }
}
