//! GeoJSON as the USGS and the EMSC write it.

use serde_json::Value;

use super::rows::Quakes;
use crate::Cause;

pub(super) fn is_catalogue(head: &str) -> bool {
    head.contains("\"features\"") && head.contains("\"mag\"") && head.contains("\"time\"")
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

pub(super) fn read(json: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    let whole: Value =
        serde_json::from_str(json).map_err(|error| Cause::Format(format!("it is not valid GeoJSON: {error}")))?;
    for (feature, number) in whole["features"].as_array().into_iter().flatten().zip(1..) {
        let properties = &feature["properties"];
        let milliseconds =
            properties["time"].as_f64().and_then(|time| jiff::Timestamp::from_millisecond(time as i64).ok());
        let time = milliseconds.map_or_else(|| text(&properties["time"]), |moment| moment.to_string());
        let [longitude, latitude, depth] = [0, 1, 2].map(|axis| text(&feature["geometry"]["coordinates"][axis]));
        quakes.add(
            number,
            [&time, &text(&properties["mag"]), &longitude, &latitude, &depth, &text(&properties["type"])],
        )?;
    }
    Ok(())
}
