//! The formats in which agencies hand out earthquakes, where a plain table would misread them.

mod json;
mod lines;
#[cfg(feature = "quakeml")]
mod quakeml;
mod rows;

use self::rows::{COLUMNS, Quakes};
use super::source::{Input, whole};
use crate::Cause;
use crate::table::{Hints, Table};

type Reader = fn(&str, &mut Quakes) -> Result<(), Cause>;

/// A format that was recognised.
pub(super) struct Format {
    name: &'static str,
    read: Reader,
}

/// The format of a file that starts with `head`, if it is one of these.
pub(super) fn recognise(head: &[u8]) -> Option<Format> {
    let head = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    let (name, read): (_, Reader) = match head.trim_start().as_bytes() {
        _ if head.contains("#YYY/MM/DD") => ("a download from SCEDC", lines::scedc),
        #[cfg(feature = "quakeml")]
        [b'<', ..] if head.contains("quakeml") => ("QuakeML", quakeml::read),
        #[cfg(not(feature = "quakeml"))]
        [b'<', ..] if head.contains("quakeml") => ("QuakeML", |_, _| Err(Cause::lacks_feature("QuakeML", "quakeml"))),
        [b'{', ..] if json::is_geojson(&head) => ("GeoJSON", json::geojson),
        [b'{', ..] if json::is_csep(&head) => ("a catalogue of pyCSEP", json::csep),
        _ if lines::is_zmap(&head) => ("ZMAP", lines::zmap),
        _ => return None,
    };
    Some(Format { name, read })
}

impl Format {
    pub(super) fn table(self, input: Input) -> Result<Table<'static>, Cause> {
        let mut quakes = Quakes::default();
        (self.read)(&String::from_utf8_lossy(&whole(input)?), &mut quakes)?;
        let header = Some(COLUMNS.map(String::from).into());
        let mut notes = vec![format!("Read it as {}.", self.name)];
        if quakes.withdrawn > 0 {
            notes.push(format!("Left out {} event(s) that their agency has withdrawn.", quakes.withdrawn));
        }
        Table::new(Box::new(quakes.held), Hints { header, notes, bare: true, ..Hints::default() })
    }
}
