//! The columns of an NWB table.

use std::collections::BTreeSet;

use hdf5_pure::{DType, Dataset, File, Group, Object};

use crate::Cause;
use crate::container::hdf5::{broken, numbers, size, texts};
use crate::table::BETWEEN_ITEMS;

const ELECTRODES: &str = "general/extracellular_ephys/electrodes";
const ELECTRODE_GROUPS: &str = "general/extracellular_ephys";

/// A list that is longer than this on average is a measurement of each spike, and no label.
const LONGEST_LIST: usize = 400;

/// A column's name, and its value in each row.
pub(super) type Column = (String, Vec<String>);

/// Cuts the `values` of a ragged column into its rows, by its index of ends. Each entry is `width` values.
fn by_row<T: Clone>(table: &Group, name: &str, values: &[T], width: usize) -> Result<Vec<Vec<T>>, Cause> {
    let ends = numbers(&table.dataset(&format!("{name}_index")).map_err(broken)?)?;
    let mut start = 0;
    let list = |end: f64| {
        let end = (end as usize).saturating_mul(width);
        let list = values.get(std::mem::replace(&mut start, end)..end);
        list.map(<[T]>::to_vec)
            .ok_or_else(|| Cause::Format(format!("its {name}_index does not fit its {name}; export it again")))
    };
    ends.into_iter().map(list).collect()
}

/// A column that holds a list of numbers for each row. Each of its entries is `width` numbers.
pub(super) fn ragged(table: &Group, name: &str, width: usize) -> Result<Vec<Vec<f64>>, Cause> {
    by_row(table, name, &numbers(&table.dataset(name).map_err(broken)?)?, width)
}

/// The names of the electrode groups to which a column refers. A reference holds no name, so they are known by their
/// attributes, among which NWB keeps a unique id.
fn group_names(file: &File, column: &Dataset) -> Option<Vec<String>> {
    let folder = file.group(ELECTRODE_GROUPS).ok()?;
    let described = |name: String| Some((folder.group(&name).ok()?.attrs().ok()?, name));
    let known: Vec<_> = folder.groups().ok()?.into_iter().filter_map(described).collect();
    let name = |object: &Object| {
        let Object::Group(group) = object else { return None };
        let attributes = group.attrs().ok()?;
        let mut alike = known.iter().filter(|(own, _)| *own == attributes).map(|(_, name)| name.clone());
        alike.next().filter(|_| alike.next().is_none())
    };
    column.dereference().ok()?.iter().map(name).collect()
}

/// The distinct values of a list, as one label.
fn joined<'a>(values: impl Iterator<Item = &'a String>) -> String {
    Vec::from_iter(values.map(String::as_str).collect::<BTreeSet<_>>()).join(BETWEEN_ITEMS)
}

/// The columns of one table that can serve as labels, and the names of the others.
#[derive(Default)]
pub(super) struct Columns {
    pub(super) read: Vec<Column>,
    pub(super) unread: Vec<String>,
}

impl Columns {
    /// All of a `table` with so many `rows`, but for those that the caller reads itself.
    pub(super) fn of(file: &File, table: &Group, rows: usize, except: &[&str]) -> Result<Self, Cause> {
        let mut names = table.datasets().map_err(broken)?;
        names.sort();
        // A user's column may itself be named like an index.
        let is_index = |name: &str| name.strip_suffix("_index").is_some_and(|stem| is_ragged(table, stem));
        let is_elements = |name: &str| name.strip_suffix("_elements").is_some_and(|stem| table.dataset(stem).is_ok());
        let mut columns = Self::default();
        for name in names.into_iter().filter(|name| !is_index(name) && !is_elements(name) && !except.contains(&&**name))
        {
            // A column that cannot be read is named, and stops only a run that asks for it.
            match labels(file, table, &name, rows) {
                Some(values) => columns.read.push((name, values)),
                None => columns.unread.push(name),
            }
        }
        Ok(columns)
    }

    /// Adds what the table of electrodes says of each row's own, such as their `location`.
    pub(super) fn add_electrodes(&mut self, file: &File) -> Option<()> {
        let table = file.group(ELECTRODES).ok()?;
        let count = size(&table.dataset("id").ok()?).ok()?;
        let (_, own) = self.read.iter().find(|(name, _)| name == "electrodes")?;
        let places: Vec<Vec<usize>> =
            own.iter().map(|list| list.split(BETWEEN_ITEMS).filter_map(|place| place.parse().ok()).collect()).collect();
        for (name, values) in Self::of(file, &table, count, &[]).ok()?.read {
            let is_taken = self.read.iter().any(|(own, _)| *own == name);
            let of_row = |own: &Vec<usize>| joined(own.iter().filter_map(|&place| values.get(place)));
            self.read.push((
                if is_taken { format!("electrodes.{name}") } else { name },
                places.iter().map(of_row).collect(),
            ));
        }
        Some(())
    }
}

fn is_ragged(table: &Group, name: &str) -> bool {
    let Ok(index) = table.dataset(&format!("{name}_index")) else { return false };
    let kind = index.attrs().ok().and_then(|attributes| Some(attributes.get("neurodata_type")?.as_str()?.to_owned()));
    table.dataset(name).is_ok() && kind.is_none_or(|kind| kind == "VectorIndex")
}

/// A column's value in each of so many `rows`.
fn labels(file: &File, table: &Group, name: &str, rows: usize) -> Option<Vec<String>> {
    let column = table.dataset(name).ok()?;
    let [length] = column.shape().ok()?[..] else { return None };
    let is_ragged = is_ragged(table, name);
    let fits = if is_ragged { length as usize <= LONGEST_LIST * rows } else { length as usize == rows };
    let values = match column.dtype().ok().filter(|_| fits)? {
        DType::ObjectReference => group_names(file, &column)?,
        _ => texts(&column).ok()??,
    };
    // An enumeration holds the places of its values in another list.
    let values = match table.dataset(&format!("{name}_elements")) {
        Ok(elements) => {
            let elements = texts(&elements).ok()??;
            values.iter().map(|place| elements.get(place.parse::<usize>().ok()?).cloned()).collect::<Option<_>>()?
        }
        Err(_) => values,
    };
    if !is_ragged {
        return Some(values);
    }
    let lists = by_row(table, name, &values, 1).ok().filter(|lists| lists.len() == rows)?;
    Some(lists.iter().map(|list| joined(list.iter())).collect())
}
