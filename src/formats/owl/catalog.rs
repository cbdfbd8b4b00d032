//! XML catalogs, as OASIS defines them and Protégé and ROBOT write them: which local file stands for an IRI.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use quick_xml::events::{BytesStart, Event};

use crate::budget::Budget;
use crate::error::{Error, Result, Source};
use crate::formats::terms::is_absolute;
use crate::logic::Map;

/// What a URI reference leads to.
#[derive(Clone)]
enum Location {
    /// The path is as the URI spells it, so that of a folder ends in `/`.
    Local(String),
    Remote,
}

impl Location {
    /// The target of `reference`, which has this location as its base.
    fn resolve(&self, reference: &str) -> Location {
        let decoded = |path: &str| percent_decode_str(path).decode_utf8_lossy().into_owned();
        if let Some(path) = reference.strip_prefix("file:") {
            let path = path.strip_prefix("//localhost").unwrap_or(path);
            return match path.strip_prefix("//") {
                Some(rooted) if rooted.starts_with('/') => Location::Local(decoded(rooted)),
                Some(_) => Location::Remote,
                None => self.resolve(path),
            };
        }
        match self {
            _ if is_absolute(reference) => Location::Remote,
            Location::Remote => Location::Remote,
            Location::Local(_) if reference.is_empty() => self.clone(),
            Location::Local(_) if reference.starts_with('/') => Location::Local(decoded(reference)),
            Location::Local(base) => {
                let folder = base.rfind(std::path::is_separator).map_or(0, |at| at + 1);
                Location::Local(format!("{}{}", &base[..folder], decoded(reference)))
            }
        }
    }

    /// The file at this location, with `rest` of a URI after it.
    fn file(&self, rest: &str) -> Option<PathBuf> {
        let Location::Local(start) = self else {
            return None;
        };
        let rest = percent_decode_str(rest).decode_utf8_lossy();
        Some(normalized(Path::new(&format!("{start}{rest}"))))
    }
}

/// `path` without `.`, and without each `..` that follows a folder, as a URI is read.
pub fn normalized(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

/// The entries of one file.
#[derive(Default)]
pub struct Catalog {
    exact: Map<String, Location>,
    prefixes: Vec<(String, Location)>,
    suffixes: Vec<(String, Location)>,
    /// The local catalogs to ask when this one has no entry.
    pub next: Vec<PathBuf>,
}

impl Catalog {
    pub fn read(source: &Source, budget: &Budget) -> Result<Catalog> {
        let own = source.path.as_deref().unwrap_or(Path::new(""));
        // The base in force in each open element, after that of the file.
        let mut bases = vec![Location::Local(own.to_string_lossy().into_owned())];
        let mut catalog = Catalog::default();
        let mut reader = quick_xml::Reader::from_str(&source.text);
        reader.config_mut().expand_empty_elements = true;
        let mut has_root = false;
        loop {
            budget.tick()?;
            let rest = source.text.get(reader.buffer_position() as usize..);
            let invalid = |cause: &str| {
                let message = format!("{} is no XML catalog: {cause}", source.name);
                Error::new(message).at(source, rest.unwrap_or(&source.text))
            };
            let event = reader.read_event();
            match event.map_err(|error| invalid(&error.to_string()))? {
                Event::Start(tag) if !has_root && tag.local_name().as_ref() != b"catalog" => {
                    return Err(invalid("its root is not `<catalog>`"));
                }
                Event::Start(tag) => {
                    has_root = true;
                    let base = catalog.add(&tag, &bases[bases.len() - 1]);
                    bases.push(base.map_err(|cause| invalid(&cause))?);
                }
                Event::End(_) => _ = bases.pop(),
                Event::Eof if has_root && bases.len() == 1 => return Ok(catalog),
                Event::Eof => return Err(invalid("it is cut short")),
                _ => {}
            }
        }
    }

    /// Takes in an element, and returns the base in force within it.
    fn add(&mut self, tag: &BytesStart<'_>, outer: &Location) -> Result<Location, String> {
        let optional = |key: &str| -> Result<Option<String>, quick_xml::Error> {
            let attribute = tag.try_get_attribute(key)?;
            let value = attribute.map(|it| it.unescape_value()).transpose()?;
            Ok(value.map(String::from))
        };
        let optional = |key| optional(key).map_err(|error| error.to_string());
        let required = |key| optional(key)?.ok_or(format!("this entry has no `{key}`"));
        let base = outer.resolve(&optional("xml:base")?.unwrap_or_default());
        let target = |key| required(key).map(|uri| base.resolve(&uri));
        let entry = |key, value| Ok::<_, String>((required(key)?, target(value)?));
        let mut add_exact = |(iri, target)| _ = self.exact.entry(iri).or_insert(target);
        match tag.local_name().as_ref() {
            b"uri" => add_exact(entry("name", "uri")?),
            b"system" => add_exact(entry("systemId", "uri")?),
            b"rewriteURI" => self
                .prefixes
                .push(entry("uriStartString", "rewritePrefix")?),
            b"rewriteSystem" => self
                .prefixes
                .push(entry("systemIdStartString", "rewritePrefix")?),
            b"uriSuffix" => self.suffixes.push(entry("uriSuffix", "uri")?),
            b"systemSuffix" => self.suffixes.push(entry("systemIdSuffix", "uri")?),
            b"nextCatalog" => self.next.extend(target("catalog")?.file("")),
            _ => {}
        }
        Ok(base)
    }

    /// The local file for `iri`: by its own entry, or else by the longest prefix or suffix that has one.
    pub fn file(&self, iri: &str) -> Option<PathBuf> {
        if let Some(target) = self.exact.get(iri) {
            return target.file("");
        }
        if let Some((prefix, target)) = longest(&self.prefixes, |it| iri.starts_with(it)) {
            return target.file(&iri[prefix.len()..]);
        }
        let (_, target) = longest(&self.suffixes, |it| iri.ends_with(it))?;
        target.file("")
    }
}

/// The first of the longest entries that match.
fn longest(
    entries: &[(String, Location)],
    matches: impl Fn(&str) -> bool,
) -> Option<&(String, Location)> {
    let matching = entries.iter().filter(|(key, _)| matches(key));
    matching.rev().max_by_key(|(key, _)| key.len())
}
