//! Reading a text file in whatever encoding it was saved in, gzipped or not, and writing one atomically.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::worker::supervise;
use crate::budget::Budget;
use crate::error::{Error, Result, Source};

/// The largest file that is read.
const MAX_BYTES: u64 = 1 << 30;
/// How many times its size a gzipped file may unpack to, once that is more than 16 MiB.
const MAX_EXPANSION: u64 = 200;
/// A smaller file is read in one stride.
const QUICK_BYTES: u64 = 32 << 20;

/// An I/O error without the system's error number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

pub fn read(path: &Path) -> Result<Source> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let siblings =
            fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|e| e.file_name().into_string().ok());
        let typed = path.file_name().unwrap_or_default().to_string_lossy();
        Error::new(format!("cannot read {name}: {}", cause(&error))).suggest(&typed, siblings)
    })?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    Ok(Source { path: Some(path.to_owned()), ..read_from(&name, size, file)? })
}

/// As [`read`]. A large file, and a pipe or a device, which may never end, are waited for only as long as `clock` allows.
pub fn read_within(path: &Path, clock: &Budget) -> Result<Source> {
    if fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() < QUICK_BYTES) {
        return read(path);
    }
    let owned = path.to_owned();
    supervise(clock, move |_| read(&owned)).map_err(|error| match error.stop() {
        Some(stop) => Error::unfinished(&format!("{} was not read to its end", path.display()), stop),
        None => error,
    })
}

/// Reads a stream of about `size` bytes to its end.
pub fn read_from(name: &str, size: u64, stream: impl Read) -> Result<Source> {
    let too_large = || Error::new(format!("{name} is larger than 1 GiB, which is the limit"));
    if size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    let read = stream.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::new(format!("cannot read {name}: {}", cause(&error))))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(too_large());
    }
    let text = unpacked(bytes).and_then(decode).map_err(|fault| Error::new(format!("cannot read {name}: {fault}")))?;
    Ok(Source::new(name, text))
}

/// What `bytes` hold, if they are gzipped, and else themselves.
fn unpacked(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let limit = (MAX_EXPANSION * bytes.len() as u64).clamp(16 << 20, MAX_BYTES);
    let mut plain = Vec::new();
    let read = MultiGzDecoder::new(&bytes[..]).take(limit + 1).read_to_end(&mut plain);
    read.map_err(|error| format!("it is gzipped, and damaged or cut short: {}", cause(&error)))?;
    if plain.len() as u64 > limit {
        return Err(format!("unpacked, it passes 1 GiB or {MAX_EXPANSION} times its size, which is the limit"));
    }
    Ok(plain)
}

/// UTF-16 without a byte-order mark shows in the zero halves of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(512)];
    let mostly_zero =
        |half: usize| sample.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count() * 4 > sample.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let marked = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|encoding| (encoding, 0)));
    let text = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| format!("it starts as {} but has bytes that are not", encoding.name()))?
            .into_owned(),
        None => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                if !bytes[..valid].is_ascii() {
                    let line = bytes[..valid].iter().filter(|&&byte| byte == b'\n').count() + 1;
                    return Err(format!("it starts as {}, but line {line} is in another encoding", UTF_8.name()));
                }
                WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
            }
        },
    };
    if text.contains('\0') {
        return Err("it holds zero bytes, so it is not a text file".to_owned());
    }
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

/// Copies a file to the first free name of `FILE.bak`, `FILE.bak2`, ...
pub fn keep_copy(path: &Path) -> Result<PathBuf> {
    let (mut copy, mut number) = (path.with_added_extension("bak"), 1);
    while copy.symlink_metadata().is_ok() {
        number += 1;
        copy = path.with_added_extension(format!("bak{number}"));
    }
    fs::copy(path, &copy).map_err(|error| {
        let _ = fs::remove_file(&copy);
        Error::new(format!("cannot write {}: {}", copy.display(), cause(&error)))
    })?;
    Ok(copy)
}

/// As [`write`], and returns what a report on it should add: nothing, or that a file was there.
pub fn replace(path: &Path, text: &str) -> Result<&'static str> {
    let remark = if path.exists() { " (replaces the earlier file)" } else { "" };
    write(path, text.as_bytes()).map(|()| remark)
}

/// Replaces the file at `path` in one step: after any failure the old one is whole.
pub fn write(path: &Path, contents: &[u8]) -> Result<()> {
    let attempt = || -> io::Result<()> {
        // A link keeps pointing at the file that it named.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let old = fs::metadata(&target).ok();
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
            _ => {}
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new().prefix(".omq-").make_in(folder, |draft| File::create_new(draft))?;
        draft.as_file_mut().write_all(contents)?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| Error::new(format!("cannot write {}: {}", path.display(), cause(&error))))
}
