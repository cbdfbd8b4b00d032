//! The data values, cut into *cells*: sets of values that no data range of the ontology tells apart.
//!
//! Each family of values lies on a line, which the literals and the facets cut. With the ranges `integer[>= 18]` and
//! `{21}`, the integers fall into the cells below 18, 18, 19 to 20, 21, and above 21. A range is then a set of cells,
//! and to give a node a value is to choose a cell.

mod intervals;
mod literal;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use intervals::Intervals;
use literal::{Family, Literal, Point, STRING_TYPES, Value, builtin};

use crate::budget::{Budget, Limited};
use crate::logic::xsd::{XSD, integer_range};
use crate::logic::{Concept, Map, Set, SymbolTable, Term};

/// How many definitions of datatypes may rest on one another.
const MAX_DEFINITIONS: usize = 16;

const NUMBERS: [Family; 4] = [
    Family::Integer,
    Family::Decimal,
    Family::Rational,
    Family::Real,
];

/// A data range, which lies between two sets of cells. They are the same if it is understood.
#[derive(Clone, Debug)]
pub struct Range {
    pub lower: Intervals,
    pub upper: Intervals,
}

impl Range {
    fn exact(cells: Intervals) -> Range {
        Range {
            lower: cells.clone(),
            upper: cells,
        }
    }

    pub fn intersection(&self, other: &Range) -> Range {
        Range {
            lower: self.lower.intersection(&other.lower),
            upper: self.upper.intersection(&other.upper),
        }
    }
}

/// How many values a cell has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Exactly(u64),
    AtLeast(u64),
}

impl Size {
    const MANY: Size = Size::AtLeast(u64::MAX);

    pub fn least(self) -> u64 {
        let (Size::Exactly(count) | Size::AtLeast(count)) = self;
        count
    }
}

struct Cell {
    family: Family,
    /// The cell is at this point, or lies between it and the next cut.
    point: Point,
    is_after: bool,
    /// That of a single value among others at its point.
    text: Option<Box<str>>,
    size: Size,
}

pub struct Cells {
    /// Sorted.
    cells: Vec<Cell>,
    definitions: Map<Arc<str>, Concept>,
    /// The datatypes that something tests for, or may deny.
    watched: Set<Arc<str>>,
}

/// How a range is looked at.
#[derive(Clone, Copy)]
struct Reading<'t> {
    table: &'t SymbolTable,
    /// Whether it is tested for in a model, where a foreign datatype has only its own cells.
    is_test: bool,
    /// How many definitions have been followed.
    depth: usize,
}

/// The least and the greatest value of an integer type, where it has one.
fn integer_bounds(name: &str) -> Option<[Option<i128>; 2]> {
    let (least, greatest) = integer_range(name)?.into_inner();
    let closed = |end: i128, open: i128| (end != open).then_some(end);
    Some([closed(least, i128::MIN), closed(greatest, i128::MAX)])
}

/// The families that make up a datatype of OWL 2.
fn families(iri: &str) -> Option<Vec<Family>> {
    let strings = |count: usize| (0..count).map(Family::String);
    let other = |name: &str| Family::Other([XSD, name].concat().into());
    Some(match builtin(iri) {
        name if integer_bounds(name).is_some() => vec![Family::Integer],
        name if let Some(at) = STRING_TYPES.iter().position(|&it| it == name) => {
            strings(at + 1).collect()
        }
        "decimal" => NUMBERS[..2].to_vec(),
        "rational" => NUMBERS[..3].to_vec(),
        "real" => NUMBERS.to_vec(),
        "double" => vec![Family::Double],
        "float" => vec![Family::Float],
        "boolean" => vec![Family::Boolean],
        "PlainLiteral" => strings(STRING_TYPES.len())
            .chain([Family::Tagged])
            .collect(),
        "langString" => vec![Family::Tagged],
        "dateTime" => vec![other("dateTime"), other("dateTimeStamp")],
        "dateTimeStamp" | "anyURI" | "hexBinary" | "base64Binary" | "XMLLiteral" => {
            vec![Family::Other(iri.into())]
        }
        _ => return None,
    })
}

/// The family whose line has the cuts of this one.
fn line(family: &Family) -> Family {
    match family {
        Family::Decimal | Family::Rational | Family::Real => Family::Integer,
        Family::String(_) => Family::Tagged,
        _ => family.clone(),
    }
}

/// A limit on a line: the least or greatest point, and whether it is left out itself.
struct Limit {
    point: Point,
    is_upper: bool,
    is_strict: bool,
}

/// The limits that a facet sets on a family, if they are known.
fn limits(family: &Family, facet: &str, value: &Literal) -> Option<Vec<Limit>> {
    let Literal::Among(values) = value else {
        return None;
    };
    let limit = |point: &Point, is_upper, is_strict| Limit {
        point: point.clone(),
        is_upper,
        is_strict,
    };
    if line(family) == Family::Tagged {
        let length = &values.iter().find(|it| it.family == Family::Integer)?.point;
        return match facet {
            "length" => Some(vec![
                limit(length, false, false),
                limit(length, true, false),
            ]),
            "minLength" | "maxLength" => Some(vec![limit(length, facet == "maxLength", false)]),
            _ => None,
        };
    }
    let is_upper = facet.starts_with("max");
    let is_strict = match facet {
        "minInclusive" | "maxInclusive" => false,
        "minExclusive" | "maxExclusive" => true,
        _ => return None,
    };
    let point = &values
        .iter()
        .find(|it| line(&it.family) == line(family))?
        .point;
    match line(family) {
        Family::Integer => Some(vec![limit(point, is_upper, is_strict)]),
        Family::Double | Family::Float => {
            let infinity = Point::floating(family, "INF")?;
            // The two zeros compare as equal, and NaN with nothing.
            let zero = Point::whole(if is_upper == is_strict { -1 } else { 0 });
            let point = if matches!(point.floor, -1 | 0) {
                &zero
            } else {
                point
            };
            (*point <= infinity).then(|| {
                vec![
                    limit(point, is_upper, is_strict),
                    limit(&infinity, true, false),
                ]
            })
        }
        _ => None,
    }
}

/// All limits of a datatype on one of its families, and whether they are all known.
fn all_limits(
    iri: &str,
    facets: &[(Arc<str>, Term)],
    family: &Family,
    table: &SymbolTable,
) -> (Vec<Limit>, bool) {
    let bounds = integer_bounds(builtin(iri))
        .unwrap_or_default()
        .into_iter()
        .zip([false, true]);
    let mut all = Vec::from_iter(bounds.filter_map(|(bound, is_upper)| {
        Some(Limit {
            point: Point::whole(bound?),
            is_upper,
            is_strict: false,
        })
    }));
    let mut is_known = true;
    for (facet, value) in facets {
        let more = limits(family, facet, &Literal::of(*value, table));
        is_known &= more.is_some();
        all.extend(more.into_iter().flatten());
    }
    (all, is_known)
}

/// The size of the cell at a cut, literals with a text aside. `None` if it is empty.
fn size_at(family: &Family, point: &Point) -> Option<Size> {
    match family {
        Family::Integer => point.is_whole().then_some(Size::Exactly(1)),
        Family::Decimal => (!point.is_whole()).then_some(Size::Exactly(1)),
        Family::Rational | Family::Real => None,
        Family::Double | Family::Float | Family::Boolean => Some(Size::Exactly(1)),
        Family::String(level) => match point.floor {
            ..=0 => None,
            1 => Some(Size::AtLeast([52, 1000, 1, 100, 1000, 1, 3][*level])),
            2 => Some(Size::AtLeast(1000)),
            _ => Some(Size::AtLeast(100_000)),
        },
        Family::Tagged => (point.floor >= 0).then_some(Size::MANY),
        Family::Other(_) => Some(Size::MANY),
    }
}

/// The size of the cell between two cuts, of which either may be an end of the line.
fn size_between(family: &Family, from: Option<&Point>, to: Option<&Point>) -> Option<Size> {
    let last = to.map(|to| to.floor - i128::from(to.is_whole()));
    let wholes = from
        .zip(last)
        .map(|(from, last)| u64::try_from((last - from.floor).max(0)).unwrap_or(u64::MAX));
    match (family, wholes) {
        (Family::Decimal | Family::Rational | Family::Real, _) | (Family::Integer, None) => {
            Some(Size::MANY)
        }
        (_, Some(0)) | (Family::Other(_), _) => None,
        (Family::String(_) | Family::Tagged, None) => {
            from.filter(|_| to.is_none()).map(|_| Size::MANY)
        }
        (Family::String(_) | Family::Tagged, _) => size_at(family, &Point::whole(last?)),
        (_, wholes) => wholes.map(Size::Exactly),
    }
}

impl Cells {
    /// The cells for some ranges, which may use defined datatypes. The `tests` are among them.
    pub fn new(
        ranges: &[&Concept],
        tests: &[&Concept],
        definitions: Map<Arc<str>, Concept>,
        table: &SymbolTable,
        budget: &Budget,
    ) -> Limited<Cells> {
        let mut values = BTreeSet::from(literal::always());
        let mut present = BTreeSet::from_iter(
            NUMBERS
                .into_iter()
                .chain((0..STRING_TYPES.len()).map(Family::String)),
        );
        present.extend([
            Family::Tagged,
            Family::Double,
            Family::Float,
            Family::Other("".into()),
        ]);
        let mut cuts = BTreeSet::from([(Family::Other("".into()), Point::whole(0))]);
        for family in [Family::Double, Family::Float] {
            cuts.extend(
                ["-INF", "NaN"]
                    .into_iter()
                    .filter_map(|end| Some((family.clone(), Point::floating(&family, end)?))),
            );
        }
        for concept in ranges
            .iter()
            .copied()
            .chain(definitions.values())
            .flat_map(Concept::walk)
        {
            budget.spend(8)?;
            match concept {
                Concept::One(constant) => {
                    values.extend(Literal::of(*constant, table).values().iter().cloned())
                }
                Concept::Datatype(iri, facets) => {
                    for family in
                        families(iri).unwrap_or_else(|| vec![Family::Other((**iri).into())])
                    {
                        let points = all_limits(iri, facets, &family, table)
                            .0
                            .into_iter()
                            .map(|limit| limit.point);
                        let own = matches!(family, Family::Other(_)).then_some(Point::whole(0));
                        cuts.extend(points.chain(own).map(|point| (line(&family), point)));
                        present.insert(family);
                    }
                }
                _ => {}
            }
        }
        cuts.extend(
            values
                .iter()
                .map(|value| (line(&value.family), value.point.clone())),
        );
        present.extend(values.iter().map(|value| value.family.clone()));
        let mut cells = Vec::new();
        for family in present {
            let start = Point::whole(i128::MIN);
            let on_line = cuts
                .range((line(&family), start.clone())..=(line(&family), Point::whole(i128::MAX)));
            let points = Vec::from_iter(on_line.map(|(_, point)| point));
            budget.spend(4 * points.len())?;
            let mut add = |point: &Point, is_after, text, size: Option<Size>| {
                cells.extend(size.map(|size| Cell {
                    family: family.clone(),
                    point: point.clone(),
                    is_after,
                    text,
                    size,
                }));
            };
            add(
                &start,
                true,
                None,
                size_between(&family, None, points.first().copied()),
            );
            for (at, &point) in points.iter().enumerate() {
                let first = Value {
                    family: family.clone(),
                    point: point.clone(),
                    text: Some("".into()),
                };
                let spelled = Vec::from_iter(
                    values
                        .range(first..)
                        .take_while(|it| it.family == family && it.point == *point),
                );
                let rest = size_at(&family, point).map(|size| match size {
                    Size::AtLeast(count) => {
                        Size::AtLeast(count.saturating_sub(spelled.len() as u64))
                    }
                    exact => exact,
                });
                add(point, false, None, rest);
                spelled.into_iter().for_each(|value| {
                    add(point, false, value.text.clone(), Some(Size::Exactly(1)))
                });
                add(
                    point,
                    true,
                    None,
                    size_between(&family, Some(point), points.get(at + 1).copied()),
                );
            }
        }
        let is_denying =
            |range: &&Concept| range.walk().any(|part| matches!(part, Concept::Not(_)));
        let watching = ranges
            .iter()
            .copied()
            .filter(is_denying)
            .chain(tests.iter().copied())
            .chain(definitions.values());
        let iri = |part: &Concept| {
            if let Concept::Datatype(iri, _) = part {
                Some(iri.clone())
            } else {
                None
            }
        };
        let watched = watching.flat_map(Concept::walk).filter_map(iri).collect();
        Ok(Cells {
            cells,
            definitions,
            watched,
        })
    }

    pub fn size(&self, cell: u32) -> Size {
        self.cells[cell as usize].size
    }

    pub fn count(&self) -> u32 {
        self.cells.len() as u32
    }

    pub fn everything(&self) -> Range {
        Range::exact(Intervals::default().complement(self.count()))
    }

    /// The cells of a family within some limits.
    fn within(&self, family: &Family, limits: &[Limit]) -> std::ops::Range<u32> {
        let mut start = self.cells.partition_point(|cell| cell.family < *family);
        let mut end = self.cells.partition_point(|cell| cell.family <= *family);
        for limit in limits {
            let past_the_point = limit.is_upper != limit.is_strict;
            let border = self.cells.partition_point(|cell| {
                (&cell.family, &cell.point, cell.is_after) < (family, &limit.point, past_the_point)
            });
            if limit.is_upper {
                end = end.min(border)
            } else {
                start = start.max(border)
            }
        }
        start as u32..end as u32
    }

    fn cells_of(&self, values: &[Value]) -> Intervals {
        let place = |value: &Value| {
            self.cells.partition_point(|cell| {
                (&cell.family, &cell.point, cell.is_after, &cell.text)
                    < (&value.family, &value.point, false, &value.text)
            }) as u32
        };
        Intervals::of(values.iter().map(place).map(|cell| cell..cell + 1))
    }

    /// A datatype that OWL 2 does not have. One of XML Schema has values that are not known here. Any other is *foreign*:
    /// it may be any set of values, and a model gives it the one that suits it.
    fn unknown(&self, iri: &str, reading: Reading<'_>) -> Range {
        let own = Intervals::of([self.within(&Family::Other(iri.into()), &[])]);
        let is_foreign = !iri.starts_with(XSD);
        match self.definitions.get(iri) {
            Some(defined) if reading.depth < MAX_DEFINITIONS => self.nested(
                defined,
                Reading {
                    depth: reading.depth + 1,
                    ..reading
                },
            ),
            Some(_) => Range {
                lower: Intervals::default(),
                ..self.everything()
            },
            None if is_foreign && !self.watched.contains(iri) => self.everything(),
            None if is_foreign && reading.is_test => Range::exact(own),
            None => Range {
                lower: own,
                ..self.everything()
            },
        }
    }

    fn datatype(&self, iri: &str, facets: &[(Arc<str>, Term)], reading: Reading<'_>) -> Range {
        let Some(families) = families(iri) else {
            let base = self.unknown(iri, reading);
            return if facets.is_empty() {
                base
            } else {
                Range {
                    lower: Intervals::default(),
                    ..base
                }
            };
        };
        let mut is_known = true;
        let upper = Intervals::of(families.iter().map(|family| {
            let (limits, are_all) = all_limits(iri, facets, family, reading.table);
            is_known &= are_all;
            self.within(family, &limits)
        }));
        Range {
            lower: if is_known {
                upper.clone()
            } else {
                Intervals::default()
            },
            upper,
        }
    }

    /// One of the ranges that the cells were made for.
    pub fn range(&self, concept: &Concept, table: &SymbolTable) -> Range {
        self.nested(
            concept,
            Reading {
                table,
                is_test: false,
                depth: 0,
            },
        )
    }

    /// One of the tests: the cells that pass it in every model, and those that may in the model that is built.
    pub fn test(&self, concept: &Concept, table: &SymbolTable) -> Range {
        let upper = self
            .nested(
                concept,
                Reading {
                    table,
                    is_test: true,
                    depth: 0,
                },
            )
            .upper;
        Range {
            upper,
            ..self.range(concept, table)
        }
    }

    fn nested(&self, concept: &Concept, reading: Reading<'_>) -> Range {
        let parts = Vec::from_iter(
            concept
                .operands()
                .iter()
                .map(|part| self.nested(part, reading)),
        );
        match concept {
            Concept::Datatype(iri, facets) => self.datatype(iri, facets, reading),
            Concept::One(constant) => match Literal::of(*constant, reading.table) {
                Literal::Among(values) => Range::exact(self.cells_of(&values)),
                Literal::Spelled(datatype, value) => {
                    let whole = self.datatype(&datatype, &[], reading).upper;
                    Range {
                        lower: self.cells_of(&[value]).intersection(&whole),
                        upper: whole,
                    }
                }
            },
            Concept::Not(_) => Range {
                lower: parts[0].upper.complement(self.count()),
                upper: parts[0].lower.complement(self.count()),
            },
            Concept::Or(_) => Range {
                lower: Intervals::of(parts.iter().flat_map(|part| part.lower.runs())),
                upper: Intervals::of(parts.iter().flat_map(|part| part.upper.runs())),
            },
            _ => parts
                .iter()
                .fold(self.everything(), |all, part| all.intersection(part)),
        }
    }
}
