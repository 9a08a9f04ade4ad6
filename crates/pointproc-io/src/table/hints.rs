use crate::Layout;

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
    pub(crate) notes: Vec<String>,
}
