//! What both the readers and the search for models know of the datatypes of XML Schema.

use std::ops::RangeInclusive;

pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The values of the integer datatype with this local name. An open end is that of `i128`.
pub fn integer_range(name: &str) -> Option<RangeInclusive<i128>> {
    let (signed, unsigned) = (
        |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1,
        |bits: u32| 0..=(1 << bits) - 1,
    );
    Some(match name {
        "integer" => i128::MIN..=i128::MAX,
        "nonNegativeInteger" => 0..=i128::MAX,
        "positiveInteger" => 1..=i128::MAX,
        "nonPositiveInteger" => i128::MIN..=0,
        "negativeInteger" => i128::MIN..=-1,
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        _ => return None,
    })
}
