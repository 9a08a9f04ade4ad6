use crate::{Layout, ReadOptions};

/// What stands between the items of a list that is given as one cell.
pub(crate) const BETWEEN_ITEMS: &str = "; ";

/// The columns that give each interval.
#[derive(Clone, Copy)]
pub(crate) struct IntervalColumns {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) label: Option<usize>,
}

/// What a container says of when its events could be seen, on its own clock.
#[derive(Default)]
pub(crate) struct Coverage {
    /// When each unit was observed, by its label in the [`UNITS`](Self::UNITS) column.
    pub(crate) of_units: Vec<(String, Vec<[f64; 2]>)>,
    /// When all of them were.
    pub(crate) everywhere: Option<Vec<[f64; 2]>>,
    /// When none was.
    pub(crate) invalid: Vec<[f64; 2]>,
}

impl Coverage {
    /// In a table of trains, the units' labels follow the times.
    pub(crate) const UNITS: usize = 1;
}

/// What a container knows besides its rows.
#[derive(Default)]
pub(crate) struct Hints {
    /// The column names, if they are not among the rows.
    pub(crate) header: Option<Vec<String>>,
    /// A comment just above the data, which may be the header.
    pub(crate) commented_header: Option<Vec<String>>,
    pub(crate) layout: Option<Layout>,
    /// The settings in a `# pointproc` line.
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) commas_likely: bool,
    /// The header only numbers the columns, as pandas does.
    pub(crate) numbered: bool,
    /// Empty rows are data, and there is no header.
    pub(crate) bare: bool,
    /// How many leading columns are known to be the time, the channel and the trial. The rest then have no role.
    pub(crate) known_roles: usize,
    /// The samples in a second, if the times are sample numbers.
    pub(crate) sample_rate: Option<f64>,
    /// The column of times, if the container has chosen it by its name.
    pub(crate) time: Option<usize>,
    /// The columns of a table of intervals, if the container's format fixes them.
    pub(crate) intervals: Option<IntervalColumns>,
    pub(crate) coverage: Coverage,
    /// Whether some cells are lists, with [`BETWEEN_ITEMS`] in them.
    pub(crate) has_lists: bool,
    pub(crate) notes: Vec<String>,
}

impl Hints {
    /// The text by which an option would name a column. A number could be the name of another.
    pub(crate) fn reference_to(&self, column: usize) -> String {
        let names = self.header.as_deref().unwrap_or_default();
        let is_first = |name: &&String| !name.is_empty() && !names[..column].contains(name);
        names.get(column).filter(is_first).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    /// The user's options, completed by what the container knows.
    pub(crate) fn complete(&self, options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        options.sample_rate = options.sample_rate.or(self.sample_rate);
        let roles = [&mut options.time, &mut options.channel, &mut options.trial];
        let known = self.time.into_iter().chain(0..self.known_roles);
        for (role, column) in roles.into_iter().zip(known) {
            role.0.get_or_insert(self.reference_to(column));
        }
        if self.known_roles == 0 {
            return options;
        }
        options.ignore.extend((0..self.header.as_ref().map_or(0, Vec::len)).map(|column| self.reference_to(column)));
        options.layout = Some(Layout::Long);
        options
    }
}
