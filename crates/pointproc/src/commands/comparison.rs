//! The mean cumulative functions of groups of units, side by side.

use pointproc_core::{Events, Trial};
use pointproc_estimate::intensity::{Curve, McfOptions, mean_cumulative_with};
use pointproc_hypothesis::{TestOptions, TestResult, compare_groups};
use pointproc_io::{Dataset, Groups};
use pointproc_models::internal::significant;
use serde_json::{Value, json};

use super::{Context, Error};
use crate::report::document::Document;
use crate::report::fleet::{GroupCurve, groups_figure};
use crate::report::{json, table};
use crate::wording::{at_level, p_value};

#[derive(Debug, Clone)]
pub(super) struct Comparison {
    column: String,
    groups: Vec<GroupCurve>,
    /// The units and the events of each group.
    sizes: Vec<[usize; 2]>,
    /// Each later group less the first.
    differences: Vec<GroupCurve>,
    /// The test, or why there is none.
    test: Result<TestResult, String>,
}

fn curve_json(one: &GroupCurve) -> Value {
    let Curve { time, value, lower, upper, standard_error, .. } = &one.curve;
    json!({ "group": one.label, "time": time, "rate": value, "lower": lower, "upper": upper, "standard_error": standard_error })
}

impl Comparison {
    pub(super) fn new(
        events: &Events,
        by: &Groups,
        options: &McfOptions,
        costs: bool,
        context: &Context,
    ) -> Result<Self, Error> {
        let mut members: Vec<Vec<Trial>> = vec![Vec::new(); by.labels.len()];
        events.trials().iter().zip(&by.of_trial).for_each(|(trial, &group)| members[group].push(trial.clone()));
        let mut groups = Vec::new();
        let mut sizes = Vec::new();
        for (label, trials) in by.labels.iter().zip(members) {
            let own = Events::new(trials, events.channels()).map_err(|error| Error::Data(error.to_string()))?;
            let curve = if own.count() == 0 { Curve::default() } else { mean_cumulative_with(&own, options)? };
            groups.push(GroupCurve { label: label.clone(), curve, end: own.span().end() });
            sizes.push([own.trials().len(), own.count()]);
        }
        let first = &groups[0];
        let difference = |later: &GroupCurve| {
            let end = later.end.min(first.end);
            GroupCurve {
                label: format!("{} less {}", later.label, first.label),
                curve: later.curve.minus(&first.curve, end),
                end,
            }
        };
        let differences = groups[1..].iter().map(difference).collect();
        let settings = TestOptions::new().seed(context.seed).progress(context.progress.clone());
        let test = compare_groups(events, &by.of_trial, costs, &settings).map_err(|reason| reason.to_string());
        Ok(Self { column: by.column.clone(), groups, sizes, differences, test })
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let of_group = |one: &GroupCurve| {
            one.curve.notes.iter().map(|note| format!("Group {}: {note}", one.label)).collect::<Vec<_>>()
        };
        let untested = self.test.as_ref().err().map(|reason| format!("The groups were not tested: {reason}."));
        self.groups.iter().flat_map(of_group).chain(untested).collect()
    }

    pub(super) fn describe(&self, document: &mut Document, data: &Dataset, level: f64) {
        let interval = at_level(level, "interval");
        let row = |(one, [units, events]): (&GroupCurve, &[usize; 2])| {
            let [end, mean, range] = one.conclusion(data);
            [one.label.clone(), units.to_string(), events.to_string(), end, mean, range]
        };
        document.heading(format!("By {}", self.column));
        document.table(table(
            ["group", "units", "events", "up to", "mean", &interval],
            self.groups.iter().zip(&self.sizes).map(row),
        ));
        let row = |one: &GroupCurve| {
            let [end, mean, range] = one.conclusion(data);
            [one.label.clone(), end, mean, range]
        };
        document.table(table(["difference", "up to", "mean", &interval], self.differences.iter().map(row)));
        if let Ok(test) = &self.test {
            let statistic = significant(test.statistic, 4);
            document.heading(format!("Over all times: {}", test.reading));
            document.line(format!("statistic {statistic}, p {} ({})", p_value(test.p_value, "= "), test.method));
        }
    }

    pub(super) fn json(&self) -> Value {
        let group = |(one, [units, events]): (&GroupCurve, &[usize; 2])| {
            json::merged([curve_json(one), json!({ "units": units, "events": events })])
        };
        let test = self.test.as_ref().ok();
        json!({
            "groups": self.groups.iter().zip(&self.sizes).map(group).collect::<Value>(),
            "comparison": {
                "statistic": test.map(|test| test.statistic),
                "p_value": test.map(|test| test.p_value),
                "method": test.map(|test| &test.method),
                "differences": self.differences.iter().map(curve_json).collect::<Value>(),
            },
        })
    }

    pub(super) fn figure(&self, data: &Dataset, what: &str) -> String {
        groups_figure(data, &self.groups, &self.differences, what)
    }
}
