//! JSON, with errors that name the path and suggest what was meant.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::error::Category;

use super::InputError;

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("our types have only string keys") + "\n"
}

pub fn parse_json<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, InputError> {
    if text.trim().is_empty() {
        return Err(InputError::new(file, "the file is empty"));
    }
    // Tracking the path is slow, so it is done only for a file that is known to be bad.
    let error = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let path = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text))
        .err()
        .map(|error| error.path().to_string());
    let position = format!("line {} column {}", error.line(), error.column());
    let message = error.to_string();
    let message = message.strip_suffix(&format!(" at {position}")).unwrap_or(&message);
    let cause = match error.classify() {
        Category::Eof => "the file ends too early; it may be truncated".to_owned(),
        Category::Data => reword(message),
        _ if message == "number out of range" => "the number is too large".to_owned(),
        _ => format!("not valid JSON: {message}"),
    };
    let place = match path.as_deref().map(|path| path.trim_end_matches(['.', '?'])) {
        None | Some("") => position,
        Some(path) => format!("{path} ({position})"),
    };
    Err(InputError { place: Some(place), ..InputError::new(file, cause) })
}

/// Puts serde's message in users' words.
fn reword(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let noun = if message.starts_with("unknown field") {
        "key"
    } else if message.starts_with("unknown variant") {
        "value"
    } else {
        let plain = [
            ("field", "key"),
            ("f64", "a number"),
            ("usize", "a whole number from 0"),
            ("a sequence", "a list"),
            ("sequence", "list"),
            ("map", "object"),
        ];
        // What the user wrote stands in quotes, and stays as it is.
        let reword_part = |(index, part): (usize, &str)| match index % 2 {
            0 => plain.iter().fold(part.to_owned(), |text, (from, to)| text.replace(from, to)),
            _ => part.to_owned(),
        };
        return message.split('"').enumerate().map(reword_part).collect::<Vec<_>>().join("\"");
    };
    let found = quoted.next().unwrap_or_default();
    let closeness = |known: &str| strsim::jaro_winkler(&found.trim().to_lowercase(), known);
    match quoted.max_by(|a, b| closeness(a).total_cmp(&closeness(b))) {
        Some(nearest) => format!("unknown {noun} `{found}`; did you mean `{nearest}`?"),
        None => format!("unknown {noun} `{found}`"),
    }
}
