//! Catalogues in JSON: GeoJSON as the USGS and the EMSC write it, and that of pyCSEP.

use serde_json::Value;

use super::rows::Quakes;
use crate::Cause;

pub(super) fn is_geojson(head: &str) -> bool {
    head.contains("\"features\"") && head.contains("\"mag\"") && head.contains("\"time\"")
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// A date, or the milliseconds since 1970.
fn time(value: &Value) -> String {
    let moment = value.as_f64().and_then(|time| jiff::Timestamp::from_millisecond(time as i64).ok());
    moment.map_or_else(|| text(value), |moment| moment.to_string())
}

fn whole(json: &str, format: &str) -> Result<Value, Cause> {
    serde_json::from_str(json).map_err(|error| match error.is_eof() {
        true => Cause::cut_short(format),
        false => Cause::Format(format!("it is not valid as {format}: {error}")),
    })
}

pub(super) fn geojson(json: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    let whole = whole(json, "GeoJSON")?;
    for (feature, number) in whole["features"].as_array().into_iter().flatten().zip(1..) {
        let properties = &feature["properties"];
        let [longitude, latitude, third] = [0, 1, 2].map(|axis| &feature["geometry"]["coordinates"][axis]);
        // The USGS's third coordinate is the depth. The EMSC's is a height, as GeoJSON says, and it gives the depth apart.
        let depth = properties.get("depth").unwrap_or(third);
        let kind = properties.get("evtype").unwrap_or(&properties["type"]);
        let [magnitude, longitude, latitude, depth, kind] =
            [&properties["mag"], longitude, latitude, depth, kind].map(text);
        quakes.add(number, [&time(&properties["time"]), &magnitude, &longitude, &latitude, &depth, &kind])?;
    }
    Ok(())
}

/// Whether the first of the rows under `catalog` is an id and five numbers.
pub(super) fn is_csep(head: &str) -> bool {
    let first_row = || {
        let (_, rest) = head.split_once("\"catalog\"")?;
        let rows = rest.trim_start().strip_prefix(':')?.trim_start().strip_prefix('[')?;
        serde_json::from_str::<(String, i64, f64, f64, Option<f64>, f64)>(&rows[..=rows.find(']')?]).ok()
    };
    first_row().is_some()
}

/// A catalogue as pyCSEP writes it.
pub(super) fn csep(json: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    for (event, number) in whole(json, "a catalogue of pyCSEP")?["catalog"].as_array().into_iter().flatten().zip(1..) {
        let [latitude, longitude, depth, magnitude] = [2, 3, 4, 5].map(|place| text(&event[place]));
        quakes.add(number, [&time(&event[1]), &magnitude, &longitude, &latitude, &depth, ""])?;
    }
    Ok(())
}
