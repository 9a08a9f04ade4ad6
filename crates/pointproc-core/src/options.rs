/// Declares an options struct with private fields, defaults and one builder method for each field.
///
/// A field `name: T => Option<T> = None` has a setter that takes `T`.
#[doc(hidden)]
#[macro_export]
macro_rules! options {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {
            $($(#[$doc:meta])* $field:ident: $given:ty $(=> $stored:ty)? = $default:expr,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $(pub(crate) $field: $crate::options!(@type $given $(, $stored)?),)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $name {
            /// The defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                $(#[$doc])*
                #[must_use]
                pub fn $field(mut self, $field: $given) -> Self {
                    self.$field = $field.into();
                    self
                }
            )*
        }
    };
    (@type $given:ty) => { $given };
    (@type $given:ty, $stored:ty) => { $stored };
}
