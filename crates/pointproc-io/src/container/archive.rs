//! Zip files: workbooks, NumPy's `.npz`, and any other file that was zipped.

use std::io::{Cursor, Read};

use pointproc_models::internal::listed;
use zip::ZipArchive;
use zip::result::ZipError;

#[cfg(feature = "numpy")]
use super::npy::Array;
#[cfg(feature = "numpy")]
use super::variables::{Timeliness, passed_over, some_of, timeliest, timeliness};
use crate::Cause;
use crate::error::{limit, quoted, within};
#[cfg(feature = "numpy")]
use crate::table::{Hints, Row, Table};

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The files in it, without folders and without what macOS adds.
    names: Vec<String>,
    unpacked: usize,
}

fn broken(error: impl std::fmt::Display) -> Cause {
    Cause::Format(format!("it is a zip file that cannot be opened ({error}); unpack it first"))
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Cause> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| match error {
            // The list of members stands at the end.
            ZipError::InvalidArchive(_) => Cause::cut_short("a zip file, a workbook or an .npz file"),
            other => broken(other),
        })?;
        let mut names = Vec::new();
        let mut stated = 0usize;
        for index in 0..zip.len() {
            let member = zip.by_index_raw(index).map_err(broken)?;
            stated = stated.saturating_add(member.size() as usize);
            names.push(String::from_utf8_lossy(member.name_raw()).into_owned());
        }
        within(stated, 4 * limit::WHOLE_BYTES, "bytes for an unpacked zip file or workbook")?;
        names.retain(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store"));
        Ok(Self { zip, names, unpacked: 0 })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    pub(super) fn is_workbook(&self) -> bool {
        self.has("[Content_Types].xml") || self.has("content.xml")
    }

    pub(super) fn member(&mut self, name: &str) -> Result<Vec<u8>, Cause> {
        let mut bytes = Vec::new();
        let room = 4 * limit::WHOLE_BYTES - self.unpacked;
        self.zip.by_name(name).map_err(broken)?.take(room as u64 + 1).read_to_end(&mut bytes).map_err(broken)?;
        self.unpacked += bytes.len();
        within(self.unpacked, 4 * limit::WHOLE_BYTES, "bytes for an unpacked zip file or workbook").map(|()| bytes)
    }

    fn choices(&self) -> String {
        listed(self.names.iter().take(30).map(|name| format!("'{}'", quoted(name.trim_end_matches(".npy")))))
    }

    /// Whether it holds several arrays and nothing else.
    #[cfg(feature = "numpy")]
    pub(super) fn has_arrays(&self) -> bool {
        self.names.len() > 1 && self.names.iter().all(|name| name.ends_with(".npy"))
    }

    /// The only file in it, or the one that `--sheet` names.
    pub(super) fn chosen(&mut self, sheet: Option<&str>) -> Result<Vec<u8>, Cause> {
        let is_meant =
            |name: &&String| sheet.is_none_or(|given| *name == given || name.strip_suffix(".npy") == Some(given));
        match self.names.iter().filter(is_meant).cloned().collect::<Vec<_>>()[..] {
            [ref only] => self.member(only),
            _ => Err(Cause::Ambiguous(format!("choose one of the files in it, {}, with --sheet", self.choices()))),
        }
    }

    /// Its arrays as columns. If one has the name of times, those of another shape are passed over. Single numbers always are.
    #[cfg(feature = "numpy")]
    pub(super) fn arrays(&mut self) -> Result<Table<'static>, Cause> {
        if ["t", "index", "keys", "start", "end"].iter().all(|name| self.has(&format!("{name}.npy"))) {
            let fault = "it is a group that pynapple saved; load it with pynapple, and give that to the Python package";
            return Err(Cause::Format(fault.into()));
        }
        let members = self.names.clone();
        let mut open = |member: &str| Array::open(Box::new(Cursor::new(self.member(member)?)));
        let timely = timeliest(members.iter(), |member| member.trim_end_matches(".npy"));
        let rows = match timely[..] {
            [times] => {
                Some(open(times)?).filter(|array| array.width() == 1 && array.length > 1).map(|array| array.length)
            }
            _ => None,
        };
        let plainness = |member: &String| timeliness(member.trim_end_matches(".npy"));
        if let Some((rows, times)) =
            rows.zip(timely.first()).filter(|(_, times)| plainness(times) != Some(Timeliness::OfEvents))
        {
            let mut rivals = members.iter().filter(|member| plainness(member) == Some(Timeliness::Short));
            if let Some(rival) =
                rivals.find(|member| open(member).is_ok_and(|own| own.length > 1 && own.length != rows))
            {
                let names = some_of([times, rival].map(|member| member.trim_end_matches(".npy")));
                return Err(Cause::Ambiguous(format!("the times could be in {names}; choose one with --sheet")));
            }
        }
        let (mut arrays, mut names, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for member in &members {
            let name = member.trim_end_matches(".npy");
            match (open(member), rows) {
                (Ok(array), _)
                    if array.width() == 1 && array.length != 1 && rows.is_none_or(|rows| array.length == rows) =>
                {
                    names.push(name.to_owned());
                    arrays.push(array);
                }
                (Ok(array), None) if array.width() > 1 => {
                    let choices = self.choices();
                    return Err(Cause::Ambiguous(format!(
                        "its arrays are not all columns; choose one of {choices} with --sheet"
                    )));
                }
                (Err(cause), None) => return Err(Cause::Format(format!("the array '{}': {cause}", quoted(name)))),
                _ => others.push(name),
            }
        }
        let mut hints = Hints { bare: true, notes: Vec::from_iter(passed_over(&others)), ..Hints::default() };
        hints.header = Some(names);
        let mut numbers = 1..=arrays.iter().map(|array| array.length).max().unwrap_or(0);
        let rows = move |row: &mut Row| {
            let Some(number) = numbers.next() else { return Ok(false) };
            row.reset(number);
            arrays.iter_mut().try_for_each(|array| array.extend(row)).map(|()| true)
        };
        Table::new(Box::new(rows), hints)
    }
}
