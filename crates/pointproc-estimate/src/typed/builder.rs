//! What the builders of all families share.

/// Declares a family's builder, with the options that every family takes.
///
/// Each entry of `numbers` and of `lists` names a parameter, and then the builder's method that holds it. The parameter
/// becomes an accessor of the builder's `Fitted`.
macro_rules! builder {
    (
        $(#[$doc:meta])*
        pub struct $builder:ident = $family:literal;
        $(numbers { $($(#[$number_doc:meta])* $number:ident, $hold_number:ident;)+ })?
        $(lists { $($(#[$list_doc:meta])* $list:ident, $hold_list:ident;)+ })?
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        #[must_use]
        pub struct $builder {
            family: &'static str,
            options: $crate::FitOptions,
        }

        impl Default for $builder {
            fn default() -> Self {
                Self::new()
            }
        }

        impl $builder {
            /// With the defaults, which need no starting values.
            pub fn new() -> Self {
                Self { family: $family, options: $crate::FitOptions::new() }
            }

            fn with(self, change: impl FnOnce($crate::FitOptions) -> $crate::FitOptions) -> Self {
                Self { options: change(self.options), ..self }
            }

            /// The level of the intervals. The default is 0.95.
            pub fn level(self, level: f64) -> Self {
                self.with(|options| options.level(level))
            }

            /// The kind of interval, where the solver offers a choice.
            pub fn intervals(self, kind: $crate::Intervals) -> Self {
                self.with(|options| options.intervals(kind))
            }

            /// The seed of random searches, of Markov chains and of the correction for rounded times.
            pub fn seed(self, seed: u64) -> Self {
                self.with(|options| options.seed(seed))
            }

            /// Where a long fit reports.
            pub fn progress(self, progress: pointproc_core::Progress) -> Self {
                self.with(|options| options.progress(progress))
            }

            $($(
                #[doc = concat!("Holds [`", stringify!($number), "`](super::Fitted#impl-Fitted%3C", stringify!($builder), "%3E) at `value`.")]
                pub fn $hold_number(self, value: f64) -> Self {
                    self.with(|options| options.releasing(stringify!($number)).fix_values(stringify!($number), &[value]))
                }
            )+)?

            $($(
                #[doc = concat!("Holds [`", stringify!($list), "`](super::Fitted#impl-Fitted%3C", stringify!($builder), "%3E) at `values`.")]
                pub fn $hold_list(self, values: &[f64]) -> Self {
                    self.with(|options| options.releasing(stringify!($list)).fix_values(stringify!($list), values))
                }
            )+)?

            /// Fits the family to `events`. A search that does not converge is no error: the fit
            /// [says so](crate::Fit::converged).
            ///
            /// # Errors
            /// [`TooFew`](crate::FitError::TooFew) events; channels, marks, covariates or options that are
            /// [`Unsuited`](crate::FitError::Unsuited) to the family; a held value outside its domain
            /// ([`Model`](crate::FitError::Model)); and events that are [`Impossible`](crate::FitError::Impossible) under it.
            pub fn fit(&self, events: &pointproc_core::Events) -> Result<super::Fitted<Self>, $crate::FitError> {
                super::Fitted::new(self.family, events, &self.options)
            }
        }

        impl super::Fitted<$builder> {
            $($(
                $(#[$number_doc])*
                pub fn $number(&self) -> &$crate::Estimate {
                    self.number(stringify!($number))
                }
            )+)?

            $($(
                $(#[$list_doc])*
                pub fn $list(&self) -> &[$crate::Estimate] {
                    self.list(stringify!($list))
                }
            )+)?
        }
    };
}
