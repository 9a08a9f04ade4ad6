//! Adapters for serde.

/// Text that is static in memory. The alias keeps serde from asking to borrow it from the input.
pub type Label = &'static str;

/// Reads a [`Label`]. Each distinct text is kept once, for the life of the program.
pub fn label<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Label, D::Error> {
    static KNOWN: std::sync::Mutex<std::collections::BTreeSet<Label>> =
        std::sync::Mutex::new(std::collections::BTreeSet::new());
    let text: String = serde::Deserialize::deserialize(deserializer)?;
    let mut known = KNOWN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    if let Some(&old) = known.get(text.as_str()) {
        return Ok(old);
    }
    let new: Label = text.leak();
    known.insert(new);
    Ok(new)
}

/// A number that survives JSON even when it is not finite: it is then written `"inf"`, `"-inf"` or `"NaN"`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Real(pub f64);

impl serde::Serialize for Real {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_finite() || !serializer.is_human_readable() {
            serializer.serialize_f64(self.0)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

impl<'de> serde::Deserialize<'de> for Real {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged)]
        enum Written {
            Number(f64),
            Text(String),
        }
        if !deserializer.is_human_readable() {
            return f64::deserialize(deserializer).map(Self);
        }
        match Written::deserialize(deserializer)? {
            Written::Number(value) => Ok(Self(value)),
            Written::Text(text) => text.parse().map(Self).map_err(serde::de::Error::custom),
        }
    }
}

/// A type made of numbers, and its twin made of [`Real`]s.
pub trait Numbers {
    /// The twin.
    type Twin: serde::Serialize + serde::de::DeserializeOwned;
    /// Makes the twin.
    fn to_twin(&self) -> Self::Twin;
    /// Undoes that.
    fn from_twin(twin: Self::Twin) -> Self;
}

impl Numbers for f64 {
    type Twin = Real;

    fn to_twin(&self) -> Real {
        Real(*self)
    }

    fn from_twin(twin: Real) -> Self {
        twin.0
    }
}

impl Numbers for [f64; 2] {
    type Twin = [Real; 2];

    fn to_twin(&self) -> Self::Twin {
        self.map(Real)
    }

    fn from_twin(twin: Self::Twin) -> Self {
        twin.map(f64::from_twin)
    }
}

impl<T: Numbers> Numbers for Option<T> {
    type Twin = Option<T::Twin>;

    fn to_twin(&self) -> Self::Twin {
        self.as_ref().map(T::to_twin)
    }

    fn from_twin(twin: Self::Twin) -> Self {
        twin.map(T::from_twin)
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    type Twin = Vec<T::Twin>;

    fn to_twin(&self) -> Self::Twin {
        self.iter().map(T::to_twin).collect()
    }

    fn from_twin(twin: Self::Twin) -> Self {
        twin.into_iter().map(T::from_twin).collect()
    }
}

/// With [`deserialize`], lets `#[serde(with = "serial")]` write a field's numbers as [`Real`]s.
pub fn serialize<T: Numbers, S: serde::Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&value.to_twin(), serializer)
}

/// See [`serialize`].
pub fn deserialize<'de, T: Numbers, D: serde::Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    serde::Deserialize::deserialize(deserializer).map(T::from_twin)
}
