//! The one table from a model's name to its behaviour.

use pointproc_core::Window;

use crate::words::listed;
use crate::*;

/// What a model says about its events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Independent events at a constant rate.
    Steady,
    /// Independent events at a rate that changes.
    Trend,
    /// Independent events at a rate that repeats.
    Season,
    /// The time since the last event is all that matters.
    Renewal,
    /// Every past event matters.
    Excitation,
}

/// A named family of models.
#[derive(Debug)]
pub struct Family {
    name: &'static str,
    kind: Kind,
    formula: &'static str,
    parameters: &'static str,
    per_channel: bool,
    build: fn(&Spec) -> Result<Box<dyn Model>, ModelError>,
    /// Parameters and a window length that give about so many events.
    example: fn(f64) -> (String, f64),
}

macro_rules! builder {
    ($from_spec:path) => {
        |spec| Ok(Box::new($from_spec(spec)?))
    };
}

static FAMILIES: &[Family] = &[
    Family {
        name: "poisson",
        kind: Kind::Steady,
        formula: "λ = rate",
        parameters: "rate",
        per_channel: true,
        build: builder!(Poisson::from_spec),
        example: |n| ("rate=2".into(), n / 2.0),
    },
    Family {
        name: "log-linear",
        kind: Kind::Trend,
        formula: "λ = exp(a + b·(t − start))",
        parameters: "a, b",
        per_channel: true,
        build: builder!(LogLinear::from_spec),
        example: |n| (format!("a={},b=-0.02", (n / 43.233).ln()), 100.0),
    },
    Family {
        name: "power-law",
        kind: Kind::Trend,
        formula: "Λ = ((t − start)/scale)^shape",
        parameters: "shape, scale",
        per_channel: true,
        build: builder!(PowerLaw::from_spec),
        example: |n| ("shape=0.6,scale=2".into(), 2.0 * n.powf(1.0 / 0.6)),
    },
    Family {
        name: "periodic",
        kind: Kind::Season,
        formula: "λ = exp(a0 + Σ cosk·cos(2πkt/period) + sink·sin(2πkt/period))",
        parameters: "period, a0, cos1, sin1, cos2, …",
        per_channel: false,
        build: builder!(Periodic::from_spec),
        example: |n| (format!("period=10,a0={},cos1=0.6,sin1=0.8", (n / 253.2).ln()), 200.0),
    },
    Family {
        name: "piecewise",
        kind: Kind::Trend,
        formula: "λ = rates[k] between breaks[k − 1] and breaks[k]",
        parameters: "breaks, rates",
        per_channel: false,
        build: builder!(Piecewise::from_spec),
        example: |n| (format!("breaks=[40],rates=[{},{}]", n / 60.0, n / 180.0), 100.0),
    },
    Family {
        name: "jump",
        kind: Kind::Trend,
        formula: "λ = gamma·g(omega·(t − start) + psi) + base; g has the given levels between its steps",
        parameters: "gamma, omega, psi, base=1, steps=[2,3], levels=[1,0.25,2]",
        per_channel: false,
        build: builder!(Jump::from_spec),
        example: |n| (format!("gamma={},omega=3,psi=1,base={}", n * 12.0 / 19.0, n * 6.0 / 19.0), 1.0),
    },
    Family {
        name: "mino",
        kind: Kind::Renewal,
        formula: "λ = mu·(1 + alpha·e^(−beta·s)), s the time since the last event",
        parameters: "mu, alpha, beta",
        per_channel: true,
        build: builder!(Renewal::mino_from_spec),
        example: |n| ("mu=1.4,alpha=2,beta=8".into(), n * 0.53),
    },
    Family {
        name: "gamma-renewal",
        kind: Kind::Renewal,
        formula: "independent gaps with density ∝ s^(shape − 1)·e^(−s/scale)",
        parameters: "shape, scale",
        per_channel: true,
        build: builder!(Renewal::gamma_from_spec),
        example: |n| ("shape=3,scale=0.5".into(), n * 1.5),
    },
    Family {
        name: "weibull-renewal",
        kind: Kind::Renewal,
        formula: "independent gaps with P(gap > s) = exp(−(s/scale)^shape)",
        parameters: "shape, scale",
        per_channel: true,
        build: builder!(Renewal::weibull_from_spec),
        example: |n| ("shape=0.7,scale=2".into(), n * 2.53),
    },
    Family {
        name: "birth",
        kind: Kind::Excitation,
        formula: "λ = mu + alpha·N, N the number of events so far",
        parameters: "mu, alpha",
        per_channel: true,
        build: builder!(Birth::from_spec),
        example: |n| (format!("mu={},alpha=0.2", n / 31.945), 10.0),
    },
    Family {
        name: "damage",
        kind: Kind::Excitation,
        formula: "λ = rate + the sum of one increment for each event so far; increments not listed are gamma(shape, scale)",
        parameters: "rate, shape=1, scale, increments=[]",
        per_channel: false,
        build: builder!(Damage::from_spec),
        example: |n| (format!("rate={},shape=1,scale=0.2", n / 31.945), 10.0),
    },
    Family {
        name: "hawkes",
        kind: Kind::Excitation,
        formula: "λ = mu + Σ alpha·e^(−beta·(t − tᵢ)); other kernels, baselines and several channels are options",
        parameters: "mu, alpha, beta",
        per_channel: false,
        build: builder!(Hawkes::from_spec),
        example: |n| ("mu=1,alpha=1.5,beta=3".into(), n / 2.0),
    },
    Family {
        name: "etas",
        kind: Kind::Excitation,
        formula: "λ = mu + Σ k·e^(alpha·(mᵢ − m0))·(t − tᵢ + c)^(−p); magnitudes follow Gutenberg-Richter with slope b",
        parameters: "mu, k, c, alpha, p, m0, b=1",
        per_channel: false,
        build: builder!(Hawkes::etas_from_spec),
        example: |n| ("mu=0.5,k=0.02,c=0.01,alpha=1,p=1.4,m0=3,b=1".into(), n * 0.9),
    },
    Family {
        name: "bi-dependent",
        kind: Kind::Excitation,
        formula: "a step-kernel Hawkes process in which each row [i, j, k] of triples adds g(lag of i, lag of j) to channel k",
        parameters: "mu, edges, triples, g, alpha=0",
        per_channel: false,
        build: builder!(BiDependent::from_spec),
        example: |n| ("mu=[12,12,12],edges=[0.01],triples=[[0,1,2]],g=[600]".into(), n / 44.64),
    },
];

/// Every family.
pub fn families() -> &'static [Family] {
    FAMILIES
}

/// The family of that name.
pub fn family(name: &str) -> Result<&'static Family, ModelError> {
    FAMILIES.iter().find(|family| family.name == name).ok_or_else(|| ModelError::Unknown {
        what: "model".into(),
        name: name.into(),
        known: listed(FAMILIES.iter().map(Family::name)),
    })
}

impl Family {
    /// The name used in a [`Spec`] and on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it says about its events.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its intensity or law, in one line.
    pub fn formula(&self) -> &'static str {
        self.formula
    }

    /// Its parameters, with any defaults, in one line.
    pub fn parameters(&self) -> &'static str {
        self.parameters
    }

    /// Whether lists of parameters give [`Independent`] channels.
    pub fn is_per_channel(&self) -> bool {
        self.per_channel
    }

    /// A typical member, and a window in which it has about `events` events.
    pub fn example(&self, events: usize) -> (Spec, Window) {
        let (parameters, length) = (self.example)(events.max(1) as f64);
        let spec = Spec::new(self.name).parse(&parameters).expect("the examples are tested");
        (spec, Window::new(0.0, length).expect("the examples are tested"))
    }

    pub(crate) fn build(&self, spec: &Spec) -> Result<Box<dyn Model>, ModelError> {
        let channels = spec.parameters().iter().map(|parameter| parameter.values().len()).max().unwrap_or(1);
        if !self.per_channel || channels <= 1 {
            return (self.build)(spec);
        }
        let channel = |index: usize| {
            let mut one = spec.clone();
            for parameter in spec.parameters().iter().filter(|parameter| parameter.values().len() != 1) {
                spec::sized(parameter.name(), parameter.values(), channels, "one number, or one for each channel")?;
                one = one.with_number(parameter.name(), parameter.values()[index]);
            }
            (self.build)(&one)
        };
        Ok(Box::new(Independent::new((0..channels).map(channel).collect::<Result<_, _>>()?)?))
    }
}
