use std::collections::BTreeMap;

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
    /// What cannot be read, by its class: `datetime`, `table`, `sparse`, `complex` and the like.
    Other(String),
}

/// How deep cells and structs may lie within one another.
pub(super) const DEEPEST: usize = 8;

impl Value {
    /// The struct whose fields hold a cell for each of these structs, as an array of structs is kept.
    fn by_field(shape: Vec<usize>, structs: Vec<Self>) -> Self {
        let count = structs.len();
        let mut fields: BTreeMap<String, Vec<(usize, Self)>> = BTreeMap::new();
        for (place, one) in structs.into_iter().enumerate() {
            let Self::Fields(own) = one else { continue };
            for (name, value) in own {
                fields.entry(name).or_default().push((place, value));
            }
        }
        let field = |(name, values): (String, Vec<(usize, Self)>)| {
            // A field that most of them lack is no column, and filling it in could take any amount of memory.
            if 2 * values.len() < count {
                return (name, Self::Other("field that few of the structs have".into()));
            }
            let mut cells = vec![Self::empty(); count];
            values.into_iter().for_each(|(place, value)| cells[place] = value);
            (name, Self::Cells { shape: shape.clone(), cells }.regular())
        };
        Self::Fields(fields.into_iter().map(field).collect())
    }

    /// The grid whose rows are these lists of cells, if all that are not empty are equally long.
    fn as_grid(lists: &[Self]) -> Option<Self> {
        let rows: Vec<&[Self]> = lists.iter().map(Self::list_of_cells).collect::<Option<_>>()?;
        let width = rows.iter().map(|row| row.len()).max()?;
        let filled = rows.iter().filter(|row| row.len() == width).count();
        let is_even = rows.iter().all(|row| row.is_empty() || row.len() == width) && 2 * filled >= rows.len();
        let down = |column: usize| rows.iter().map(move |row| row.get(column).cloned().unwrap_or_else(Self::empty));
        (is_even && width > 0)
            .then(|| Self::Cells { shape: vec![rows.len(), width], cells: (0..width).flat_map(down).collect() })
    }

    /// The same in the plainest form: cells of structs become a struct of cells, and cells of cells one grid.
    pub(super) fn regular(self) -> Self {
        match self {
            Self::Fields(fields) => {
                Self::Fields(fields.into_iter().map(|(name, value)| (name, value.regular())).collect())
            }
            Self::Cells { shape, cells } => {
                let cells: Vec<Self> = cells.into_iter().map(Self::regular).collect();
                let is_struct = |cell: &Self| matches!(cell, Self::Fields(_));
                if cells.iter().any(is_struct) && cells.iter().all(|cell| is_struct(cell) || cell.is_empty()) {
                    return Self::by_field(shape, cells);
                }
                Self::as_grid(&cells).filter(|_| shape.contains(&cells.len())).unwrap_or(Self::Cells { shape, cells })
            }
            other => other,
        }
    }

    pub(super) fn empty() -> Self {
        Self::Numbers { shape: vec![0, 0], values: Vec::new() }
    }

    fn is_empty(&self) -> bool {
        self.vector().is_some_and(<[f64]>::is_empty)
    }

    /// Its cells, if it is a row or a column of them, or empty.
    fn list_of_cells(&self) -> Option<&[Self]> {
        match self {
            Self::Cells { shape, cells } if cells.is_empty() || shape.contains(&cells.len()) => Some(cells),
            _ => self.is_empty().then_some(&[]),
        }
    }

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
            (_, Some([])) => Some(String::new()),
            _ => None,
        };
        let labels: Vec<String> = match self {
            Self::Cells { cells, .. } if cells.len() == count => cells.iter().map(one).collect::<Option<_>>()?,
            _ => self.vector().filter(|values| values.len() == count)?.iter().map(f64::to_string).collect(),
        };
        Some(labels)
    }
}
