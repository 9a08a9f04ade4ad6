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

/// An optional name, which a builder method can set from a `&str`.
#[derive(Debug, Clone)]
pub struct Name(pub Option<String>);

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self(Some(name.to_owned()))
    }
}

impl std::ops::Deref for Name {
    type Target = Option<String>;

    fn deref(&self) -> &Option<String> {
        &self.0
    }
}
