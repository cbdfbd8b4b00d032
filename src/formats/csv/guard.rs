//! The apostrophe that keeps a cell text in a spreadsheet.

/// A spreadsheet keeps no more digits of a number than this.
const EXACT_DIGITS: usize = 15;

/// Whether a spreadsheet would run `text` as a formula, or change its digits.
/// Leading apostrophes are ignored, so that guarding can always be undone.
fn is_needed(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "1"));
    match digits(whole) && digits(fraction) {
        true => (whole.len() > 1 && whole.starts_with('0')) || unsigned.len() > EXACT_DIGITS,
        false => {
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
        }
    }
}

pub fn added(text: &str) -> String {
    format!("{}{text}", if is_needed(text) { "'" } else { "" })
}

/// The value of a cell that may be guarded.
pub fn removed(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|text| is_needed(text))
        .unwrap_or(cell)
}
