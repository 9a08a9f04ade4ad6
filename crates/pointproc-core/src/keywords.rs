//! Options that can be listed and set by name, as a command line or another language must.

use std::path::PathBuf;

use crate::Ties;
use crate::internal::Name;

/// How an option takes its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// It is on or off.
    Switch,
    /// It has one value.
    One,
    /// Each use adds a value.
    Many,
}

/// One option, described.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Keyword {
    /// Its name, with underscores.
    pub name: &'static str,
    /// What it does.
    pub help: String,
    /// The heading under which it is listed.
    pub group: Option<&'static str>,
    /// How it takes its value.
    pub form: Form,
    /// A stand-in for its value, such as `COL`.
    pub placeholder: Option<&'static str>,
    /// The values it may have, if they are few.
    pub choices: Vec<&'static str>,
    /// Its present value; in a new request, the default.
    pub value: Option<String>,
    /// Its value when it is named without one.
    pub implied: Option<&'static str>,
    /// Another name for it.
    pub alias: Option<&'static str>,
    /// Its name in one letter.
    pub short: Option<char>,
    /// Whether it is given without its name.
    pub is_positional: bool,
    /// Whether it must be given.
    pub is_required: bool,
    /// Whether its value may start with a minus sign.
    pub is_signed: bool,
    /// Whether commas separate several values.
    pub is_list: bool,
    /// Whether it names a file that is read.
    pub is_input: bool,
}

macro_rules! markers {
    ($($method:ident($($argument:ident: $kind:ty)?) $field:ident = $value:expr;)*) => {
        #[doc(hidden)]
        impl Keyword {
            $(pub fn $method(self $(, $argument: $kind)?) -> Self {
                Self { $field: $value, ..self }
            })*
        }
    };
}

markers! {
    named(name: &'static str) name = name;
    under(heading: &'static str) group = Some(heading);
    value(text: &'static str) placeholder = Some(text);
    among(words: &[&'static str]) choices = words.to_vec();
    implies(text: &'static str) implied = Some(text);
    alias(name: &'static str) alias = Some(name);
    short(letter: char) short = Some(letter);
    positional() is_positional = true;
    required() is_required = true;
    signed() is_signed = true;
    list() is_list = true;
    input() is_input = true;
}

impl Keyword {
    #[doc(hidden)]
    pub fn new(name: &'static str, help: &str, group: Option<&'static str>) -> Self {
        Self {
            name,
            help: help.trim().to_owned(),
            group,
            form: Form::One,
            placeholder: None,
            choices: Vec::new(),
            value: None,
            implied: None,
            alias: None,
            short: None,
            is_positional: false,
            is_required: false,
            is_signed: false,
            is_list: false,
            is_input: false,
        }
    }

    /// Its name on a command line, such as `--per-pair`.
    pub fn flag(&self) -> String {
        format!("--{}", self.name.replace('_', "-"))
    }
}

/// Options that can be listed and set by name.
pub trait Keywords {
    #[doc(hidden)]
    fn each(&mut self, group: Option<&'static str>, visit: &mut Visit);

    /// Every option, with its present value.
    fn keywords(&mut self) -> Vec<Keyword> {
        let mut all = Vec::new();
        self.each(None, &mut |keyword, _| all.push(keyword));
        all
    }

    /// The present value of an option, if it has one.
    fn get(&mut self, name: &str) -> Option<String> {
        self.keywords().into_iter().find(|keyword| keyword.name == name)?.value
    }

    /// Sets an option from text. A switch takes `yes` or `no`. Fails on an unknown name, or on text that the option
    /// cannot take. The error is a whole sentence for the user.
    fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let mut outcome = Err(format!("there is no option '{name}'"));
        self.each(None, &mut |keyword, slot| {
            if keyword.name == name || keyword.alias == Some(name) {
                let parts = if keyword.is_list { text.split(',').collect() } else { vec![text] };
                let take = |part: &str| match keyword.choices.is_empty() || keyword.choices.contains(&part) {
                    true => slot.take(part),
                    false => Err(format!("one of {}", keyword.choices.join(", "))),
                };
                let taken = parts.into_iter().try_for_each(take);
                outcome = taken.map_err(|wanted| format!("{} is '{text}', but it must be {wanted}", keyword.flag()));
            }
        });
        outcome
    }
}

/// What is called for each option.
pub type Visit<'a> = dyn FnMut(Keyword, &mut dyn Slot) + 'a;

/// A single value that can be spelled. An error says what was wanted.
pub trait Word: Sized {
    /// How an option of this type takes its value.
    const FORM: Form = Form::One;
    /// The spellings, if they are few.
    const CHOICES: &'static [&'static str] = &[];
    /// Reads it.
    fn read(text: &str) -> Result<Self, String>;
    /// Spells it.
    fn spell(&self) -> String;
}

/// Where an option's value is kept.
pub trait Slot {
    /// Takes a value from text.
    fn take(&mut self, text: &str) -> Result<(), String>;
    /// How it takes its value, the choices, and the present value.
    fn describe(&self) -> (Form, &'static [&'static str], Option<String>);
}

/// A field of a set of options: one option, or a set of its own.
pub trait Field {
    /// Visits the option, or those of the set.
    fn offer(&mut self, keyword: Keyword, visit: &mut Visit);
}

impl<T: Slot> Field for T {
    fn offer(&mut self, mut keyword: Keyword, visit: &mut Visit) {
        let (form, choices, value) = self.describe();
        keyword.form = form;
        keyword.value = value;
        keyword.choices.extend(choices);
        visit(keyword, self);
    }
}

impl<T: Word> Slot for T {
    fn take(&mut self, text: &str) -> Result<(), String> {
        T::read(text).map(|value| *self = value)
    }

    fn describe(&self) -> (Form, &'static [&'static str], Option<String>) {
        (T::FORM, T::CHOICES, Some(self.spell()))
    }
}

impl<T: Word> Slot for Option<T> {
    fn take(&mut self, text: &str) -> Result<(), String> {
        T::read(text).map(|value| *self = Some(value))
    }

    fn describe(&self) -> (Form, &'static [&'static str], Option<String>) {
        (Form::One, T::CHOICES, self.as_ref().map(T::spell))
    }
}

impl<T: Word> Slot for Vec<T> {
    fn take(&mut self, text: &str) -> Result<(), String> {
        T::read(text).map(|value| self.push(value))
    }

    fn describe(&self) -> (Form, &'static [&'static str], Option<String>) {
        let all: Vec<String> = self.iter().map(T::spell).collect();
        (Form::Many, T::CHOICES, (!all.is_empty()).then(|| all.join(",")))
    }
}

impl Slot for Name {
    fn take(&mut self, text: &str) -> Result<(), String> {
        Slot::take(&mut self.0, text)
    }

    fn describe(&self) -> (Form, &'static [&'static str], Option<String>) {
        self.0.describe()
    }
}

macro_rules! parsed {
    ($($kind:ty: $wanted:literal,)*) => {
        $(impl Word for $kind {
            fn read(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| $wanted.to_owned())
            }

            fn spell(&self) -> String {
                self.to_string()
            }
        })*
    };
}

parsed! {
    f64: "a number",
    usize: "a whole number of at least 0",
    u64: "a whole number of at least 0",
    String: "text",
}

impl Word for PathBuf {
    fn read(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }

    fn spell(&self) -> String {
        self.display().to_string()
    }
}

impl Word for bool {
    const FORM: Form = Form::Switch;
    const CHOICES: &'static [&'static str] = &["yes", "no"];

    fn read(text: &str) -> Result<Self, String> {
        Ok(text == "yes")
    }

    fn spell(&self) -> String {
        if *self { "yes" } else { "no" }.into()
    }
}

impl Word for [f64; 2] {
    fn read(text: &str) -> Result<Self, String> {
        let pair = || {
            let (low, high) = text.split_once(',')?;
            Some([low.trim().parse().ok()?, high.trim().parse().ok()?])
        };
        pair().ok_or("written as LOW,HIGH".into())
    }

    fn spell(&self) -> String {
        format!("{},{}", self[0], self[1])
    }
}

/// Gives the variants of an enum their spellings. The first spelling of a variant is the one that is shown.
#[doc(hidden)]
#[macro_export]
macro_rules! words {
    ($kind:ty { $($word:literal => $variant:ident),* $(,)? }) => {
        impl $crate::internal::Word for $kind {
            const CHOICES: &'static [&'static str] = &[$($word),*];

            fn read(text: &str) -> Result<Self, String> {
                match text {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(format!("one of {}", Self::CHOICES.join(", "))),
                }
            }

            fn spell(&self) -> String {
                let all = [$(($word, Self::$variant)),*];
                all.iter().find(|entry| entry.1 == *self).map_or("", |entry| entry.0).to_owned()
            }
        }
    };
}

words!(Ties { "dither" => Dither, "keep" => Keep, "merge" => Merge, "batch" => Batch, "error" => Error });

/// Like `options!`, and implements [`Keywords`]. A field's documentation is its help. After a semicolon come the
/// markers of its [`Keyword`]. The `unlisted` fields have builder methods only.
#[doc(hidden)]
#[macro_export]
macro_rules! keywords {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {
            $(
                $(#[doc = $doc:literal])*
                $field:ident: $given:ty $(=> $stored:ty)? = $default:expr $(; $($marker:ident($($argument:expr)?)).+)?,
            )*
        }
        $(unlisted { $($unlisted:tt)* })?
    ) => {
        $crate::options! {
            $(#[$meta])*
            pub struct $name {
                $($(#[doc = $doc])* $field: $given $(=> $stored)? = $default,)*
                $($($unlisted)*)?
            }
        }

        impl $crate::Keywords for $name {
            fn each(&mut self, group: Option<&'static str>, visit: &mut $crate::internal::Visit) {
                $(
                    let keyword = $crate::Keyword::new(stringify!($field), concat!($($doc),*), group);
                    $crate::internal::Field::offer(&mut self.$field, keyword $($(.$marker($($argument)?))+)?, visit);
                )*
            }
        }

        impl $crate::internal::Field for $name {
            fn offer(&mut self, keyword: $crate::Keyword, visit: &mut $crate::internal::Visit) {
                $crate::Keywords::each(self, keyword.group, visit);
            }
        }
    };
}
