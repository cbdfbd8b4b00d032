//! How each engine quotes names and strings.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Postgres,
    Sqlite,
    Spark,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Postgres => "PostgreSQL",
            Dialect::Sqlite => "SQLite",
            Dialect::Spark => "Spark SQL",
        }
    }

    pub fn identifier(self, name: &str) -> String {
        match self {
            Dialect::Spark => format!("`{}`", name.replace('`', "``")),
            _ => format!("\"{}\"", name.replace('"', "\"\"")),
        }
    }

    /// Spark substitutes `${name}` before it parses. PostgreSQL's `E` form reads alike under any setting.
    pub fn string(self, text: &str) -> String {
        match self {
            Dialect::Spark => {
                format!(
                    "'{}'",
                    text.replace('\\', "\\\\")
                        .replace('\'', "\\'")
                        .replace("${", "\\u0024{")
                )
            }
            Dialect::Postgres if text.contains('\\') => {
                format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
            }
            _ => format!("'{}'", text.replace('\'', "''")),
        }
    }

    pub fn as_text(self, value: &str) -> String {
        format!(
            "CAST({value} AS {})",
            if self == Dialect::Spark {
                "STRING"
            } else {
                "TEXT"
            }
        )
    }
}
