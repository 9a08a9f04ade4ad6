/// What a MATLAB variable holds. Arrays run down their columns first.
#[derive(Debug, Clone)]
pub(super) enum Value {
    Numbers {
        shape: Vec<usize>,
        values: Vec<f64>,
    },
    Text(String),
    Cells {
        shape: Vec<usize>,
        cells: Vec<Value>,
    },
    /// A struct. A field of an array of structs holds cells, one for each element.
    Fields(Vec<(String, Value)>),
    /// An object, a table, a sparse or a complex array.
    Other,
}

/// How deep cells and structs may lie within one another.
pub(super) const DEEPEST: usize = 8;

impl Value {
    /// Its numbers, if it is a row, a column or empty.
    pub(super) fn vector(&self) -> Option<&[f64]> {
        match self {
            Self::Numbers { shape, values } if values.is_empty() || shape.contains(&values.len()) => Some(values),
            _ => None,
        }
    }

    /// One word or number for each of `count` units, if that is what it holds.
    pub(super) fn labels(&self, count: usize) -> Option<Vec<String>> {
        let one = |cell: &Self| match (cell, cell.vector()) {
            (Self::Text(text), _) => Some(text.clone()),
            (_, Some([number])) => Some(number.to_string()),
            _ => None,
        };
        let labels: Vec<String> = match self {
            Self::Cells { cells, .. } if cells.len() == count => cells.iter().map(one).collect::<Option<_>>()?,
            _ => self.vector().filter(|values| values.len() == count)?.iter().map(f64::to_string).collect(),
        };
        Some(labels)
    }
}
