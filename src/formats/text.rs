//! From the bytes of a file, gzipped or not, to its text.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use quick_xml::events::Event;

use crate::error::{Error, Remedy, Result};

/// The largest file that is read.
const MAX_BYTES: u64 = 1 << 30;
/// How many times its size a gzipped file may unpack to, once that is more than 16 MiB.
const MAX_EXPANSION: u64 = 200;
/// How the text starts that Git LFS keeps in place of a file.
const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";

/// An I/O error without the system's error number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    match text.split_once(" (os error") {
        Some((words, _)) => words.to_lowercase(),
        None if error.get_ref().is_some() => text,
        None => text.to_lowercase(),
    }
}

/// Reads a stream of about `size` bytes to its end, and unpacks it.
pub fn read_bytes(name: &str, size: u64, stream: impl Read) -> Result<Vec<u8>> {
    let unreadable = |why: String| Error::new(format!("cannot read {name}: {why}"));
    let mut bytes = Vec::new();
    if size <= MAX_BYTES {
        bytes.reserve(size as usize + 1);
        stream
            .take(MAX_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(cause(&error)))?;
    }
    if size.max(bytes.len() as u64) > MAX_BYTES {
        return Err(Error::new(format!(
            "{name} is larger than 1 GiB, which is the limit"
        )));
    }
    if bytes.starts_with(LFS_POINTER) {
        let error = unreadable("it is a pointer of Git LFS, and not the file itself".to_owned());
        return Err(error.hint(
            "`git lfs pull` fetches the file, and `git cat-file --filters REVISION:PATH` prints that of a revision",
        ));
    }
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let (limit, mut plain) = (
        (MAX_EXPANSION * bytes.len() as u64).clamp(16 << 20, MAX_BYTES),
        Vec::new(),
    );
    let read = MultiGzDecoder::new(&bytes[..])
        .take(limit + 1)
        .read_to_end(&mut plain);
    read.map_err(|error| {
        unreadable(format!(
            "it is gzipped, and damaged or cut short: {}",
            cause(&error)
        ))
    })?;
    if plain.len() as u64 > limit {
        return Err(unreadable(format!(
            "unpacked, it passes 1 GiB or {MAX_EXPANSION} times its size, which is the limit"
        )));
    }
    Ok(plain)
}

/// The encoding that an XML declaration at the start of `bytes` names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let mut reader = quick_xml::Reader::from_reader(start.trim_ascii_start());
    let Ok(Event::Decl(declaration)) = reader.read_event() else {
        return None;
    };
    let label = declaration.encoding()?.ok()?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(&label).map(Encoding::output_encoding)
}

/// The text of the file called `name`.
///
/// Its encoding is that of its byte-order mark, or else the `named` one, or else the one that it declares, or else UTF-8.
pub fn decode(name: &str, bytes: &[u8], named: Option<&'static Encoding>) -> Result<String> {
    let stated = named.or_else(|| declared(bytes)).unwrap_or(UTF_8);
    let (text, encoding, is_malformed) = stated.decode(bytes);
    let fault = if let Some(at) = text.find('\0') {
        format!(
            "it is not a text file in {}: line {} has a NUL character",
            encoding.name(),
            line_at(&text, at)
        )
    } else if is_malformed {
        let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        format!(
            "line {} is not in the encoding {}",
            line_at(&text, at),
            encoding.name()
        )
    } else {
        return Ok(text.into_owned());
    };
    let example = if text.contains('\0') {
        "utf-16le"
    } else {
        "windows-1252"
    };
    Err(Error::new(format!("cannot read {name}: {fault}")).remedy(Remedy::NameEncoding(example)))
}

fn line_at(text: &str, at: usize) -> usize {
    1 + text[..at].matches('\n').count()
}

/// `text` with an LF for each CR that no LF follows.
pub fn without_lone_cr(text: String) -> String {
    let is_lone = |at: usize| !text[at + 1..].starts_with('\n');
    if !text.match_indices('\r').any(|(at, _)| is_lone(at)) {
        return text;
    }
    let mended = |(at, c)| if c == '\r' && is_lone(at) { '\n' } else { c };
    text.char_indices().map(mended).collect()
}
