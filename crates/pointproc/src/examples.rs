//! Data sets that ship with the crate.

/// A data set, as the text of its file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Example {
    /// Its name.
    pub name: &'static str,
    /// What it is, and whose.
    pub about: &'static str,
    /// The file.
    pub text: &'static str,
}

static ALL: [Example; 5] = [
    Example {
        name: "coal",
        about: "explosions in British coal mines, 1851 to 1962 (Jarrett 1979)",
        text: include_str!("../data/coal.csv"),
    },
    Example {
        name: "ridgecrest",
        about: "aftershocks in California, July 2019, with magnitudes M (USGS)",
        text: include_str!("../data/ridgecrest.csv"),
    },
    Example {
        name: "grasshopper1",
        about: "spikes of an auditory receptor, in µs (Rokem et al. 2006)",
        text: include_str!("../data/grasshopper1.txt"),
    },
    Example {
        name: "grasshopper2",
        about: "the same, under another stimulus (Rokem et al. 2006)",
        text: include_str!("../data/grasshopper2.txt"),
    },
    Example {
        name: "pumps",
        about: "simulated failures of 120 pumps at two sites, with loads and costs",
        text: include_str!("../data/pumps.csv"),
    },
];

/// Every example.
///
/// ```
/// assert!(pointproc::examples::all().iter().any(|example| example.name == "ridgecrest"));
/// ```
pub fn all() -> &'static [Example] {
    &ALL
}

/// The example of that name.
///
/// ```
/// let coal = pointproc::examples::find("coal").unwrap();
/// // A header, and Jarrett's 191 explosions.
/// assert_eq!(coal.text.lines().count(), 1 + 191);
/// ```
pub fn find(name: &str) -> Option<&'static Example> {
    ALL.iter().find(|example| example.name == name)
}
