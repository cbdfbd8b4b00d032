//! YAML, for the settings file and the prelude's catalogue.

use serde::de::DeserializeOwned;
use serde_yaml::Value;

use crate::error::{Error, Result, Source, brief};

pub fn read<T: DeserializeOwned>(source: &Source) -> Result<T> {
    serde_yaml::from_str(&source.text).map_err(|fault| {
        let message = fault.to_string();
        let error = Error::new(brief(message.split(" at line ").next().unwrap_or(&message)));
        match fault
            .location()
            .and_then(|location| source.text.get(location.index()..))
        {
            Some(rest) => error.at(
                source,
                rest.split(char::is_whitespace).next().unwrap_or(rest),
            ),
            None => error,
        }
    })
}

/// The entries of a flat mapping, each value as it would be typed. An empty text has none.
pub fn entries(source: &Source) -> Result<Vec<(String, String)>> {
    let text = |value: Value| match value {
        Value::String(text) => text,
        other => serde_yaml::to_string(&other)
            .unwrap_or_default()
            .trim_end()
            .to_owned(),
    };
    match read(source)? {
        Value::Null => Ok(Vec::new()),
        Value::Mapping(entries) => Ok(entries
            .into_iter()
            .map(|(key, value)| (text(key), text(value)))
            .collect()),
        _ => Err(source.error(
            source.text.trim_start(),
            "expected lines of the form `name: value`",
        )),
    }
}
