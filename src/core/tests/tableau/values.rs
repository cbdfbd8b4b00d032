//! Data ranges against their members, one by one.

use omq_core::budget::{Budget, Doubt};
use omq_core::logic::{Concept, ConstKind, Role, Symbols};
use omq_core::methods::tableau::{Axioms, Found, Sentence, Tableau};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

fn datatype(name: &str, facets: &[(&str, &str)], symbols: &Symbols) -> Concept {
    let facets = facets
        .iter()
        .map(|&(facet, value)| (facet.into(), symbols.constant(value)));
    Concept::Datatype([XSD, name].concat().into(), facets.collect())
}

/// Whether something can have `count` values in a range.
fn has_values(count: u64, range: Concept, symbols: &Symbols) -> Found {
    let property = symbols.pred("p", 2);
    let axioms = Axioms {
        data_properties: [property].into_iter().collect(),
        ..Axioms::default()
    };
    let claim = Sentence::sub(
        Concept::at_least(count, Role::of(property), range),
        Concept::BOTTOM,
    );
    let budget = Budget::unlimited();
    Tableau::new(&axioms, &[claim], &[], symbols, &budget)
        .unwrap()
        .counterexample(0, &budget)
        .unwrap()
}

#[test]
fn a_range_of_integers_has_as_many_values_as_it_has_members() {
    for seed in super::seeds(200) {
        let (mut rng, symbols) = (fastrand::Rng::with_seed(seed), Symbols::default());
        let [low, high, hole] =
            [rng.i32(-6..2), rng.i32(-2..6), rng.i32(-3..3)].map(|halves| f64::from(halves) / 2.0);
        let (min, max) = (
            ["minInclusive", "minExclusive"][rng.usize(..2)],
            ["maxInclusive", "maxExclusive"][rng.usize(..2)],
        );
        let between = datatype(
            "decimal",
            &[(min, &low.to_string()), (max, &high.to_string())],
            &symbols,
        );
        let range = Concept::and([
            between,
            datatype("byte", &[], &symbols),
            Concept::One(symbols.constant(&hole.to_string())).negated(),
        ]);
        let is_member = |&it: &f64| {
            (it > low || it == low && min == "minInclusive")
                && (it < high || it == high && max == "maxInclusive")
                && it != hole
        };
        let count = (-9..9).map(f64::from).filter(is_member).count() as u64;
        assert_eq!(
            has_values(count, range.clone(), &symbols),
            Found::Model,
            "seed {seed}"
        );
        assert_eq!(
            has_values(count + 1, range, &symbols),
            Found::NoModel,
            "seed {seed}"
        );
    }
}

#[test]
fn a_literal_is_in_just_its_datatypes() {
    let symbols = Symbols::default();
    let typed = |text: &str, name: &str| {
        symbols
            .write()
            .constant(ConstKind::Typed, &format!("{text}^^{XSD}{name}"))
    };
    let rows = [
        (symbols.constant("en-GB"), "language", Found::Model),
        (symbols.constant("a:b"), "NCName", Found::NoModel),
        (symbols.constant("a  b"), "token", Found::NoModel),
        (symbols.constant("256"), "unsignedByte", Found::NoModel),
        (symbols.constant("true"), "string", Found::NoModel),
        (typed("5", "string"), "string", Found::Model),
        (typed("1.5", "double"), "decimal", Found::NoModel),
        (typed("1.5", "double"), "double", Found::Model),
        (
            typed("2020-01-01T00:00:00", "dateTime"),
            "dateTimeStamp",
            Found::NoModel,
        ),
        (typed("2020-01-01", "date"), "date", Found::Model),
        (
            typed("2020-01-01", "date"),
            "gYear",
            Found::Unknown(Doubt::Datatype),
        ),
    ];
    for (literal, name, found) in rows {
        let range = Concept::and([Concept::One(literal), datatype(name, &[], &symbols)]);
        assert_eq!(has_values(1, range, &symbols), found, "{name}");
    }
    assert_eq!(
        has_values(3, datatype("boolean", &[], &symbols), &symbols),
        Found::NoModel
    );
    assert_eq!(
        has_values(
            2,
            datatype("string", &[("length", "0")], &symbols),
            &symbols
        ),
        Found::NoModel
    );
    assert_eq!(
        has_values(
            1,
            datatype("string", &[("pattern", "a*")], &symbols),
            &symbols
        ),
        Found::Unknown(Doubt::Datatype)
    );
}
