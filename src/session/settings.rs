//! What `set` changes: the budgets, and how much is shown.

use std::sync::Arc;
use std::time::Duration;

use crate::budget::{Budget, Monitor};

/// `None` is no limit.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Settings {
    /// Seconds for each command.
    pub timeout: Option<f64>,
    /// MiB by which a command may grow the process.
    pub memory: Option<usize>,
    /// Units of work for each command, which a `Budget` calls steps: a budget that does not depend on the machine.
    pub work: Option<u64>,
    /// Rows shown of each table, tree or listing.
    pub rows: Option<usize>,
    /// Whether results come with their method, bound and complexity.
    pub details: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            timeout: Some(60.0),
            memory: Some(2048),
            work: None,
            rows: Some(40),
            details: false,
        }
    }
}

impl Settings {
    pub const UNLIMITED: Settings = Settings {
        timeout: None,
        memory: None,
        work: None,
        rows: None,
        details: false,
    };

    /// The settings' names, each with its meaning.
    pub const NAMES: [(&'static str, &'static str); 5] = [
        ("timeout", "seconds for each command"),
        ("memory", "MiB that a command may take"),
        (
            "work",
            "units of work for each command, the same on every machine",
        ),
        ("rows", "rows shown of a table, tree or listing"),
        (
            "details",
            "whether results show their method, bound and complexity",
        ),
    ];

    /// A setting's value as `set` reads it.
    pub fn get(&self, name: &str) -> String {
        let value = match name {
            "timeout" => self.timeout.map(|seconds| seconds.to_string()),
            "memory" => self.memory.map(|mib| mib.to_string()),
            "work" => self.work.map(|steps| steps.to_string()),
            "details" => return if self.details { "on" } else { "off" }.to_owned(),
            _ => return self.rows.map_or("all".to_owned(), |rows| rows.to_string()),
        };
        value.unwrap_or_else(|| "none".to_owned())
    }

    /// Changes one of [`Settings::NAMES`]. The error says what it takes.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let limited = !matches!(value, "none" | "all");
        let whole = || {
            let number = value.parse().ok().filter(|&number: &usize| number > 0);
            number.ok_or_else(|| format!("`{name}` takes a whole number above 0, or `none`"))
        };
        let seconds = || {
            let seconds = value
                .parse()
                .ok()
                .filter(|&seconds: &f64| seconds > 0.0 && seconds.is_finite());
            seconds.ok_or("`timeout` takes a number of seconds above 0, or `none`")
        };
        match name {
            "timeout" => self.timeout = limited.then(seconds).transpose()?,
            "memory" => self.memory = limited.then(whole).transpose()?,
            "work" => self.work = limited.then(whole).transpose()?.map(|steps| steps as u64),
            "rows" => self.rows = limited.then(whole).transpose()?,
            "details" if matches!(value, "on" | "true" | "yes") => self.details = true,
            "details" if matches!(value, "off" | "false" | "no") => self.details = false,
            "details" => return Err("`details` takes `on` or `off`".to_owned()),
            _ => return Err(format!("there is no setting `{name}`")),
        }
        Ok(())
    }

    pub fn budget(&self, monitor: Arc<Monitor>) -> Budget {
        let time = self
            .timeout
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let time = time.into_iter().chain(monitor.host().time_limit()).min();
        Budget::new(
            time,
            self.memory.map(|mib| mib.saturating_mul(1 << 20)),
            self.work,
            monitor,
        )
    }
}
