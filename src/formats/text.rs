//! From the bytes of a file, gzipped or not, to its text.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::file::cause;
use crate::error::{Error, Result};

/// The largest file that is read.
const MAX_BYTES: u64 = 1 << 30;
/// How many times its size a gzipped file may unpack to, once that is more than 16 MiB.
const MAX_EXPANSION: u64 = 200;
/// The bytes from which an encoding is guessed, for a hint.
const SAMPLE: usize = 1 << 16;

pub struct Decoded {
    pub text: String,
    /// The warning that names the encoding, if it is not UTF-8 and the user has not named it.
    pub doubt: Option<Error>,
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

/// The encoding of bytes that have no byte-order mark.
///
/// Release 0.1.0 read UTF-16 without a mark, which no crate detects, and all else that is not UTF-8 as Windows-1252.
/// Those files must read the same, so a detector's guess is only a hint.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(512)];
    let mostly_zero = |half| {
        sample
            .iter()
            .skip(half)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 4
            > sample.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => match Encoding::utf8_valid_up_to(bytes) {
            valid if valid < bytes.len() && bytes[..valid].is_ascii() => WINDOWS_1252,
            _ => UTF_8,
        },
    }
}

fn doubt(name: &str, bytes: &[u8], taken: &'static Encoding) -> Error {
    let warning = Error::new(format!(
        "{name} is not UTF-8, and was read as {}",
        taken.name()
    ));
    if taken != WINDOWS_1252 {
        return warning;
    }
    let (mut detector, rest) = (
        chardetng::EncodingDetector::new(),
        &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(8)..],
    );
    detector.feed(&rest[..rest.len().min(SAMPLE)], rest.len() <= SAMPLE);
    let guess = detector.guess(None, false).name();
    warning.hint(format!(
        "it looks like {guess}: `encoding \"{guess}\"` says so to `import` and `load`, and `--encoding` to `omq run` and `omq diff`"
    ))
}

/// The text of the file called `name`. A byte-order mark counts for more than the `named` encoding.
pub fn decode(name: &str, mut bytes: Vec<u8>, named: Option<&'static Encoding>) -> Result<Decoded> {
    let (encoding, mark) =
        Encoding::for_bom(&bytes).unwrap_or_else(|| (named.unwrap_or_else(|| unmarked(&bytes)), 0));
    bytes.drain(..mark);
    let doubt = (encoding != UTF_8 && named.is_none()).then(|| doubt(name, &bytes, encoding));
    let text = match encoding == UTF_8 {
        true => String::from_utf8(bytes).map_err(|error| {
            let line = error.as_bytes()[..error.utf8_error().valid_up_to()]
                .split(|&byte| byte == b'\n')
                .count();
            format!("it starts as UTF-8, but line {line} is in another encoding")
        }),
        false => (encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .map(String::from))
        .ok_or_else(|| {
            format!(
                "it starts as {} but has bytes that are not",
                encoding.name()
            )
        }),
    };
    let text = text.map_err(|fault| Error::new(format!("cannot read {name}: {fault}")))?;
    if text.contains('\0') {
        return Err(Error::new(format!(
            "cannot read {name}: it holds zero bytes, so it is not a text file"
        )));
    }
    Ok(Decoded {
        text: if text.contains('\n') {
            text
        } else {
            text.replace('\r', "\n")
        },
        doubt,
    })
}
