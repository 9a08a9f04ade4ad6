//! QuakeML: each event's preferred origin and magnitude, or else its first.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::Event;

use super::rows::Quakes;
use crate::Cause;

/// The texts inside an element, by their paths within it.
type Fields = HashMap<String, String>;

#[derive(Default)]
struct Quake {
    own: Fields,
    origins: Vec<Fields>,
    magnitudes: Vec<Fields>,
}

impl Quake {
    fn parts(&mut self, name: &str) -> Option<&mut Vec<Fields>> {
        match name {
            "origin" => Some(&mut self.origins),
            "magnitude" => Some(&mut self.magnitudes),
            _ => None,
        }
    }

    /// Keeps the text at `path`, which starts inside the event.
    fn keep(&mut self, path: &[String], text: &str) {
        match self.parts(&path[0]).and_then(|parts| parts.last_mut()) {
            Some(part) => part.entry(path[1..].join("/")).or_insert_with(|| text.into()),
            None => self.own.entry(path.join("/")).or_insert_with(|| text.into()),
        };
    }

    fn add_to(&self, quakes: &mut Quakes) -> Result<(), Cause> {
        let field = |parts: &[Fields], preference: &str, name: &str| {
            let preferred =
                self.own.get(preference).and_then(|id| parts.iter().find(|part| part.get("id") == Some(id)));
            preferred.or(parts.first()).and_then(|part| part.get(name)).cloned().unwrap_or_default()
        };
        let [time, longitude, latitude, metres] = ["time/value", "longitude/value", "latitude/value", "depth/value"]
            .map(|name| field(&self.origins, "preferredOriginID", name));
        let magnitude = field(&self.magnitudes, "preferredMagnitudeID", "mag/value");
        let depth = metres.parse().map_or(String::new(), |metres: f64| (metres / 1000.0).to_string());
        let kind = self.own.get("type").map_or("", String::as_str);
        if kind == "not existing" {
            quakes.withdrawn += 1;
            return Ok(());
        }
        quakes.add(quakes.held.len() + quakes.withdrawn + 1, [&time, &magnitude, &longitude, &latitude, &depth, kind])
    }
}

/// The text with its entities resolved, and with no space around it. One that is unknown stays as it is written.
fn unescaped(text: &str) -> String {
    unescape(text).as_deref().unwrap_or(text).trim().to_owned()
}

pub(super) fn read(text: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    let broken =
        |fault: &dyn std::fmt::Display| Cause::Format(format!("it is not valid QuakeML ({fault}); download it again"));
    let mut reader = Reader::from_str(text);
    let mut path: Vec<String> = Vec::new();
    let mut quake = Quake::default();
    // The text of the innermost element so far. The reader gives it in pieces, cut at each entity.
    let mut content = String::new();
    loop {
        let inside = path.iter().take(4).position(|name| name == "event").map(|place| place + 1);
        match reader.read_event().map_err(|error| match error {
            // Each of these is a mark that was never closed.
            quick_xml::Error::Syntax(_) => Cause::cut_short("QuakeML"),
            other => broken(&other),
        })? {
            Event::Start(element) => {
                let name = element.local_name().as_ref().to_owned();
                if let Some(parts) = quake.parts(&name).filter(|_| inside == Some(path.len())) {
                    let id = element.try_get_attribute("publicID").ok().flatten().map(|id| unescaped(&id.value));
                    parts.push(Fields::from_iter(id.map(|id| ("id".to_owned(), id))));
                }
                path.push(name);
                content.clear();
            }
            Event::Text(text) => content.push_str(&text),
            Event::CData(text) => content.push_str(&escape(&*text)),
            Event::GeneralRef(name) => content.extend(["&", &name, ";"]),
            Event::End(_) => {
                let own = inside.map(|start| &path[start..]).filter(|own| (1..=3).contains(&own.len()));
                if let Some(own) = own.filter(|_| !content.trim().is_empty()) {
                    quake.keep(own, &unescaped(&content));
                }
                content.clear();
                if inside == Some(path.len()) {
                    std::mem::take(&mut quake).add_to(quakes)?;
                }
                path.pop();
            }
            Event::Eof if path.is_empty() => return Ok(()),
            Event::Eof => return Err(Cause::cut_short("QuakeML")),
            _ => {}
        }
    }
}
