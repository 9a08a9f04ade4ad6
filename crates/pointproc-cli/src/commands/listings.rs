//! The commands that read no file: `models` and `example`.

use pointproc::estimate::estimators;
use pointproc::examples;
use pointproc::models::internal::listed;
use pointproc::models::{Family, families};
use pointproc::report::table;
use serde_json::json;

use crate::failure::{Failure, usage};
use crate::session::Session;
use crate::text::Text;

pub fn models(session: &Session) -> Result<(), Failure> {
    let methods =
        |family: &'static Family| estimators().iter().filter(|estimator| estimator.models().contains(&family.name()));
    let entry = |family: &'static Family| {
        let methods: Vec<_> = methods(family).map(|estimator| estimator.method()).collect();
        let parameters: Vec<_> =
            family.parameters().split(", ").filter(|name| *name != "…").map(|name| name.split('=').next()).collect();
        json!({ "name": family.name(), "formula": family.formula(), "parameters": parameters, "methods": methods })
    };
    session.finish(
        || json!({ "format": 1, "models": families().iter().map(entry).collect::<Vec<_>>() }),
        || {
            let mut text = Text::default();
            for family in families() {
                text.heading(family.name());
                text.line(family.formula());
                text.line(&format!("parameters: {}", family.parameters()));
                methods(family).for_each(|estimator| {
                    text.wrapped("  ", "      ", &format!("--method {}: {}", estimator.method(), estimator.summary()))
                });
                methods(family)
                    .next()
                    .is_none()
                    .then(|| text.line("It can be simulated, checked and forecast, but not fitted."));
            }
            text.heading("Kernels of hawkes (--kernel), at the lag s");
            let kernels = [
                ["exp", "alpha·e^(−beta·s)"],
                ["sum-exp", "Σ alpha[k]·e^(−beta[k]·s)"],
                ["laguerre", "Σ alpha[k]·s^k·e^(−beta·s); an --input series acts through drive[k]"],
                ["weibull", "alpha times the Weibull density with that shape and scale"],
                ["power", "alpha·(s + c)^(−p)"],
                ["step", "alpha[k] for s between edges[k − 1] and edges[k]"],
            ];
            text.table(&table(["kernel", "effect"], kernels.map(|row| row.map(String::from))));
            text.line("With channels, mu is a list and alpha[i][j] is the effect of j on i.");
            text.finish([])
        },
    )
}

pub fn example(name: Option<&str>, session: &Session) -> Result<(), Failure> {
    let Some(name) = name else {
        let mut text = Text::default();
        text.table(&table(
            ["name", "data"],
            examples::all().iter().map(|example| [example.name.into(), example.about.into()]),
        ));
        return session.print(&text.finish([]));
    };
    match examples::find(name) {
        Some(example) => session.print(example.text),
        None => usage(format!(
            "there is no example named '{name}'; choose from {}",
            listed(examples::all().iter().map(|example| example.name))
        )),
    }
}
