use crate::{Layout, ReadOptions};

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
    /// When each channel was observed, by its label.
    pub(crate) watched: Vec<(String, Vec<[f64; 2]>)>,
    pub(crate) notes: Vec<String>,
}

impl Hints {
    /// The user's options, completed by what the container knows.
    pub(crate) fn complete(&self, options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        options.sample_rate = options.sample_rate.or(self.sample_rate);
        if self.known_roles == 0 {
            return options;
        }
        let roles = [&mut options.time, &mut options.channel, &mut options.trial];
        for (role, column) in roles.into_iter().zip(1..=self.known_roles) {
            role.0.get_or_insert(column.to_string());
        }
        options.ignore.extend((1..=self.header.as_ref().map_or(0, Vec::len)).map(|column| column.to_string()));
        options.layout = Some(Layout::Long);
        options
    }
}
