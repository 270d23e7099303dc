//! Changes to single fields of a record, each with the value that its author saw.

use std::collections::BTreeSet;
use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Refusal;
use crate::model::{Flaw, Instant, Place, compass_point};

/// The fields are those of the record's JSON, so a kind can add its own without the desk knowing them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Patch(Vec<FieldChange>);

/// A null value is a field that is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct FieldChange {
    /// A JSON pointer, such as `/rates/drive_per_min`.
    field: String,
    seen: Value,
    wanted: Value,
}

/// A field that has another value than its author saw.
#[derive(Clone, Debug, PartialEq)]
pub struct Clash {
    change: FieldChange,
    found: Value,
}

fn json(record: &impl Serialize) -> Value {
    serde_json::to_value(record).expect("records have only string keys")
}

impl Patch {
    pub fn between<T: Serialize>(seen: &T, wanted: &T) -> Self {
        let mut changes = Vec::new();
        compare(String::new(), &json(seen), &json(wanted), &mut changes);
        Self(changes)
    }

    /// Also names a field that is to keep its value, which confirms it.
    pub fn confirm(&mut self, field: String, record: &impl Serialize) {
        if self.fields().all(|known| known != field) {
            let value = value_at(&json(record), &field);
            self.0.push(FieldChange { field, seen: value.clone(), wanted: value });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|change| change.field.as_str())
    }

    pub fn reversed(&self) -> Self {
        let reverse = |change: &FieldChange| FieldChange {
            field: change.field.clone(),
            seen: change.wanted.clone(),
            wanted: change.seen.clone(),
        };
        Self(self.0.iter().map(reverse).collect())
    }

    /// The same wishes, from an author who has now seen what `clashes` found.
    pub fn insisting(&self, clashes: &[Clash]) -> Self {
        let mut patch = self.clone();
        for change in &mut patch.0 {
            if let Some(clash) = clashes.iter().find(|clash| clash.change.field == change.field) {
                change.seen = clash.found.clone();
            }
        }
        patch
    }

    pub fn leave_out(&mut self, fields: &[&str]) {
        self.0.retain(|change| !fields.contains(&change.field.as_str()));
    }

    /// Leaves out those of `fields` that have changed in `record` since they were seen.
    pub fn yielding(&self, fields: &[&str], record: &impl Serialize) -> Self {
        let record = json(record);
        let mut patch = self.clone();
        patch.0.retain(|change| {
            !fields.contains(&change.field.as_str()) || value_at(&record, &change.field) == change.seen
        });
        patch
    }

    /// Refused if a field has neither the value that was seen nor the one that is wanted.
    pub fn applied_to<T: Serialize + DeserializeOwned>(&self, subject: &str, record: &T) -> Result<T, Refusal> {
        let current = json(record);
        let mut clashes = Vec::new();
        for change in &self.0 {
            let found = value_at(&current, &change.field);
            if found != change.seen && found != change.wanted {
                clashes.push(Clash { change: change.clone(), found });
            }
        }
        if !clashes.is_empty() {
            return Err(Refusal::Stale { subject: subject.to_owned(), clashes });
        }
        self.write(subject, current)
    }

    /// For a patch that has been checked before.
    pub fn forced_on<T: Serialize + DeserializeOwned>(&self, subject: &str, record: &T) -> Result<T, Refusal> {
        self.write(subject, json(record))
    }

    fn write<T: DeserializeOwned>(&self, subject: &str, mut record: Value) -> Result<T, Refusal> {
        for change in &self.0 {
            if change.field == "/id" && change.seen != change.wanted {
                return Err(Flaw::new("id", "an id cannot be changed").into());
            }
            set(&mut record, &change.field, change.wanted.clone());
        }
        serde_json::from_value(record).map_err(|error| Flaw::new(subject, error).into())
    }
}

/// A place is one value: half of one position and half of another would be nowhere.
fn fields_of(value: &Value) -> Option<&Map<String, Value>> {
    value.as_object().filter(|object| !object.contains_key("lat") && !object.contains_key("x"))
}

fn compare(field: String, seen: &Value, wanted: &Value, changes: &mut Vec<FieldChange>) {
    if seen == wanted {
        return;
    }
    let (Some(old), Some(new)) = (fields_of(seen), fields_of(wanted)) else {
        changes.push(FieldChange { field, seen: seen.clone(), wanted: wanted.clone() });
        return;
    };
    let keys: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    for key in keys {
        let escaped = key.replace('~', "~0").replace('/', "~1");
        compare(format!("{field}/{escaped}"), &seen[key], &wanted[key], changes);
    }
}

fn value_at(record: &Value, field: &str) -> Value {
    record.pointer(field).cloned().unwrap_or_default()
}

fn set(record: &mut Value, field: &str, value: Value) {
    let Some((parent, key)) = field.rsplit_once('/') else {
        *record = value;
        return;
    };
    if record.pointer(parent).is_none() {
        set(record, parent, Map::new().into());
    }
    let Some(Value::Object(object)) = record.pointer_mut(parent) else { return };
    let key = key.replace("~1", "/").replace("~0", "~");
    if value.is_null() {
        object.remove(&key);
    } else {
        object.insert(key, value);
    }
}

fn in_words(field: &str, value: &Value) -> String {
    if let Ok(instant) = Instant::deserialize(value) {
        return instant.clock();
    }
    if let Ok(place) = Place::deserialize(value) {
        let [first, second] = place.coordinates();
        let heading = place.heading.map(|heading| format!(" heading {}", compass_point(heading)));
        return format!("{first:.5}, {second:.5}{}", heading.unwrap_or_default());
    }
    match value {
        // A file leaves these out when they have their usual value.
        Value::Null if field == "priority" || field == "travel factor" => "1".to_owned(),
        Value::Null if field == "out of service" => "no".to_owned(),
        Value::Null => "none".to_owned(),
        Value::Bool(is_so) => if *is_so { "yes" } else { "no" }.to_owned(),
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => items.iter().map(|item| in_words(field, item)).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

impl fmt::Display for Clash {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let name = self.change.field.rsplit('/').next().unwrap_or_default().replace('_', " ");
        let seen = in_words(&name, &self.change.seen);
        let found = in_words(&name, &self.found);
        let wanted = in_words(&name, &self.change.wanted);
        write!(formatter, "Its {name} was {seen} and is now {found}; you wanted {wanted}.")
    }
}
