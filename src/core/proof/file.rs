//! Proofs as JSON, in the format that docs/proofs.md describes.

use std::io::{self, BufReader};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::syntax::*;
use crate::budget::{Budget, Limited};

const FORMAT: &str = "omq-proof 1";
/// Variables are numbered below this.
const VARIABLES: u32 = 1_000_000;
/// The most bytes of a file. Reading one takes many times its size in memory.
const LARGEST: usize = 100_000_000;

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a name or a natural number")]
enum Item {
    Number(u32),
    Text(String),
}

/// A predicate and its terms.
type Row = Vec<Item>;
/// Each step is a move and the places of its facts.
type Steps = Vec<Vec<i64>>;

#[derive(Deserialize)]
#[serde(expecting = "a proof")]
struct Header {
    format: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Yes,
    No,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a proof")]
struct File {
    format: String,
    verdict: Verdict,
    schema: Vec<(String, usize)>,
    left: Side,
    right: Side,
    /// The rest of the file names a predicate by its place here.
    predicates: Vec<(String, usize)>,
    /// The rules that neither side has.
    rules: Vec<FileRule>,
    links: Vec<FileLink>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    converse: Option<Vec<FileLink>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    counterexample: Option<FileCounterexample>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a side")]
struct Side {
    rules: Vec<FileRule>,
    query: Vec<Disjunct>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a rule")]
struct FileRule {
    body: Vec<Row>,
    head: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a disjunct")]
struct Disjunct {
    answer: Vec<Item>,
    body: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a link")]
struct FileLink {
    to: Vec<usize>,
    by: FileArgument,
    derivations: Vec<Steps>,
}

#[derive(Serialize, Deserialize)]
#[serde(
    rename_all = "lowercase",
    deny_unknown_fields,
    expecting = "an argument"
)]
enum FileArgument {
    Invariant {
        apart: Vec<u32>,
        data: Vec<u32>,
        claims: Vec<FileClaim>,
    },
    Absorption(Vec<Vec<FileClause>>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a claim")]
struct FileClaim {
    atom: Row,
    given: Vec<Row>,
    cases: Vec<Vec<Row>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a clause")]
struct FileClause {
    conditions: Vec<Row>,
    atom: Row,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a counterexample")]
struct FileCounterexample {
    database: Vec<Row>,
    answer: Vec<Item>,
    derivation: Steps,
    model: Vec<Row>,
}

/// Why a text is no proof file.
type Read<T> = Result<T, String>;

fn each<A, B>(items: Vec<A>, read: impl FnMut(A) -> Read<B>) -> Read<Vec<B>> {
    items.into_iter().map(read).collect()
}

#[derive(Default)]
struct Reader {
    vocabulary: Vocabulary,
    /// The file's list of predicates, with their arities.
    listed: Vec<(Pred, usize)>,
    /// The rules of the left side, of the right side, and of neither.
    pool: Program,
}

impl Reader {
    fn term(&mut self, item: Item) -> Read<Term> {
        match item {
            Item::Text(name) => Ok(self.vocabulary.constant(name)),
            Item::Number(var) if var < VARIABLES => Ok(Term::Var(var)),
            Item::Number(var) => Err(format!("the variable {var} is not below {VARIABLES}")),
        }
    }

    fn over(&mut self, pred: Pred, terms: Vec<Item>) -> Read<Atom> {
        Ok(Atom::new(pred, each(terms, |item| self.term(item))?))
    }

    fn listed(&self, place: u32) -> Read<(Pred, usize)> {
        let found = self.listed.get(place as usize).copied();
        found.ok_or_else(|| format!("`predicates` has no number {place}"))
    }

    /// An atom of the question, which spells its predicate out.
    fn spelled(&mut self, mut row: Row) -> Read<Atom> {
        let terms = row.split_off(row.len().min(1));
        let Some(Item::Text(name)) = row.pop() else {
            return Err("an atom of the question does not start with a name".into());
        };
        let pred = self.vocabulary.pred(name, terms.len());
        self.over(pred, terms)
    }

    /// An atom of the proof, or an equation.
    fn literal(&mut self, mut row: Row) -> Read<Atom> {
        let terms = row.split_off(row.len().min(1));
        let (pred, arity) = match row.pop() {
            Some(Item::Number(place)) => self.listed(place)?,
            Some(Item::Text(name)) if name == "?" => (Pred::GOAL, terms.len()),
            Some(Item::Text(name)) if name == "=" => (Pred::EQUALS, 2),
            _ => return Err("an atom of the proof starts with no number, \"?\" or \"=\"".into()),
        };
        if terms.len() != arity {
            let name = self.vocabulary.pred_name(pred);
            return Err(format!("an atom of {name:?} does not have {arity} terms"));
        }
        self.over(pred, terms)
    }

    fn literals(&mut self, rows: Vec<Row>) -> Read<Vec<Atom>> {
        each(rows, |row| self.literal(row))
    }

    fn atom(&mut self, row: Row) -> Read<Atom> {
        let atom = self.literal(row)?;
        if atom.is_equation() {
            return Err("an equation stands outside a case or a condition".into());
        }
        Ok(atom)
    }

    fn atoms(&mut self, rows: Vec<Row>) -> Read<Vec<Atom>> {
        each(rows, |row| self.atom(row))
    }

    fn side(&mut self, side: Side) -> Read<Program> {
        let mut program = Program::new();
        for rule in side.rules {
            let body = each(rule.body, |row| self.spelled(row))?;
            let head = each(rule.head, |row| self.spelled(row))?;
            program.push(Arc::new(Rule { body, head }));
        }
        for disjunct in side.query {
            let body = each(disjunct.body, |row| self.spelled(row))?;
            let answer = self.over(Pred::GOAL, disjunct.answer)?;
            let vars: FxHashSet<u32> = body.iter().flat_map(Atom::vars).collect();
            if !answer.vars().all(|var| vars.contains(&var)) {
                return Err("an answer variable is not in the body of its query".into());
            }
            let head = vec![answer];
            program.push(Arc::new(Rule { body, head }));
        }
        self.pool.extend(program.iter().cloned());
        Ok(program)
    }

    fn claim(&mut self, claim: FileClaim) -> Read<Claim> {
        Ok(Claim {
            atom: self.atom(claim.atom)?,
            given: self.atoms(claim.given)?,
            cases: each(claim.cases, |case| self.literals(case))?,
        })
    }

    fn clause(&mut self, clause: FileClause) -> Read<Clause> {
        Ok(Clause {
            conditions: self.literals(clause.conditions)?,
            atom: self.atom(clause.atom)?,
        })
    }

    fn link(&mut self, link: FileLink) -> Read<Link> {
        let argument = match link.by {
            FileArgument::Invariant {
                apart,
                data,
                claims,
            } => Argument::Invariant(Invariant {
                apart: each(apart, |place| Ok(self.listed(place)?.0))?,
                data: each(data, |place| Ok(self.listed(place)?.0))?,
                claims: each(claims, |claim| self.claim(claim))?,
            }),
            FileArgument::Absorption(contexts) => {
                Argument::Absorption(each(contexts, |it| each(it, |clause| self.clause(clause)))?)
            }
        };
        let rule = |number: usize| {
            let found = self.pool.get(number).cloned();
            found.ok_or_else(|| format!("a link names the rule {number}, and there is none"))
        };
        Ok(Link {
            to: each(link.to, rule)?,
            argument,
            derivations: each(link.derivations, read_derivation)?,
        })
    }
}

fn read_derivation(steps: Steps) -> Read<Derivation> {
    let place = |number: i64| {
        usize::try_from(number).map_err(|_| format!("a step names the place {number}"))
    };
    each(steps, |step| {
        let (&first, facts) = step.split_first().ok_or("a step is empty")?;
        let action = match first {
            0.. => Move::Apply(place(first)?),
            _ => Move::Close(place(-(first + 1))?),
        };
        let facts = each(facts.to_vec(), place)?;
        Ok(Step { action, facts })
    })
}

/// Some bytes that end when a budget does.
struct Metered<'a>(&'a [u8], &'a Budget);

impl io::Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Metered(bytes, budget) = self;
        budget.poll().map_or(Ok(0), |()| bytes.read(buffer))
    }
}

fn in_plain_words(error: serde_json::Error) -> String {
    let kinds = [
        ("usize", "a natural number"),
        ("u32", "a natural number"),
        ("i64", "an integer"),
        ("a tuple of size 2", "a name and an arity"),
        ("a sequence", "a list"),
    ];
    kinds.iter().fold(error.to_string(), |text, (kind, words)| {
        text.replace(&format!("expected {kind}"), &format!("expected {words}"))
    })
}

fn parse(text: &str, budget: &Budget) -> Read<File> {
    if text.len() > LARGEST {
        return Err("it has more than 100,000,000 bytes, which is the limit".into());
    }
    let header: Header = serde_json::from_str(text).map_err(in_plain_words)?;
    if header.format != FORMAT {
        return Err(format!("its format is {:?}, not {FORMAT:?}", header.format));
    }
    let bytes = BufReader::new(Metered(text.as_bytes(), budget));
    serde_json::from_reader(bytes).map_err(in_plain_words)
}

/// Reads a proof file, and does not check it.
pub fn read(text: &str, budget: &Budget) -> Limited<Read<Proof>> {
    let file = parse(text, budget);
    budget.poll()?;
    Ok(file.and_then(resolve))
}

fn resolve(file: File) -> Read<Proof> {
    let mut reader = Reader::default();
    let schema = each(file.schema, |(name, arity)| {
        Ok(reader.vocabulary.pred(name, arity))
    })?;
    let left = reader.side(file.left)?;
    let right = reader.side(file.right)?;
    reader.listed = each(file.predicates, |(name, arity)| {
        Ok((reader.vocabulary.pred(name, arity), arity))
    })?;
    for rule in file.rules {
        let body = reader.atoms(rule.body)?;
        let head = reader.atoms(rule.head)?;
        reader.pool.push(Arc::new(Rule { body, head }));
    }
    let links = each(file.links, |link| reader.link(link))?;
    let evidence = match (file.verdict, file.converse, file.counterexample) {
        (Verdict::Yes, None, None) => Evidence::Contained(links),
        (Verdict::Yes, Some(back), None) => {
            Evidence::Equivalent(links, each(back, |link| reader.link(link))?)
        }
        (Verdict::No, None, Some(found)) => Evidence::NotContained(Counterexample {
            database: reader.atoms(found.database)?,
            answer: reader.over(Pred::GOAL, found.answer)?,
            derivation: read_derivation(found.derivation)?,
            links,
            model: reader.atoms(found.model)?,
        }),
        _ => return Err("a \"no\" has a counterexample, and only a \"yes\" a converse".into()),
    };
    let problem = Problem {
        vocabulary: reader.vocabulary,
        schema,
        left,
        right,
    };
    Ok(Proof { problem, evidence })
}

struct Writer<'p> {
    vocabulary: &'p Vocabulary,
    listed: IndexSet<Pred>,
    /// The place of each rule among those of the left side, of the right side, and of neither.
    places: rustc_hash::FxHashMap<&'p Rule, usize>,
    /// How many rules the sides have.
    stated: usize,
    further: Vec<FileRule>,
}

impl<'p> Writer<'p> {
    fn terms(&self, atom: &'p Atom) -> impl Iterator<Item = Item> {
        atom.args.iter().map(|&term| match term {
            Term::Var(var) => Item::Number(var),
            Term::Const(place) => Item::Text(self.vocabulary.constants[place as usize].clone()),
        })
    }

    fn name(&self, pred: Pred) -> Item {
        Item::Text(self.vocabulary.pred_name(pred).to_owned())
    }

    fn signature(&self, preds: impl IntoIterator<Item = Pred>) -> Vec<(String, usize)> {
        let places = preds.into_iter().filter_map(Pred::place);
        places.map(|at| self.vocabulary.preds[at].clone()).collect()
    }

    fn spelled(&self, atoms: &'p [Atom]) -> Vec<Row> {
        let row = |atom: &'p Atom| [self.name(atom.pred)].into_iter().chain(self.terms(atom));
        atoms.iter().map(|atom| row(atom).collect()).collect()
    }

    fn place(&mut self, pred: Pred) -> u32 {
        self.listed.insert_full(pred).0 as u32
    }

    fn row(&mut self, atom: &'p Atom) -> Row {
        let pred = match atom.pred.place() {
            Some(_) => Item::Number(self.place(atom.pred)),
            None => self.name(atom.pred),
        };
        [pred].into_iter().chain(self.terms(atom)).collect()
    }

    fn rows(&mut self, atoms: &'p [Atom]) -> Vec<Row> {
        atoms.iter().map(|atom| self.row(atom)).collect()
    }

    fn side(&mut self, program: &'p Program) -> Side {
        let mut side = Side {
            rules: Vec::new(),
            query: Vec::new(),
        };
        for rule in program {
            self.places.entry(rule).or_insert(self.stated);
            self.stated += 1;
            let body = self.spelled(&rule.body);
            if rule.is_query() {
                let answer = self.terms(&rule.head[0]).collect();
                side.query.push(Disjunct { answer, body });
            } else {
                let head = self.spelled(&rule.head);
                side.rules.push(FileRule { body, head });
            }
        }
        side
    }

    fn rule(&mut self, rule: &'p Rule) -> usize {
        if !self.places.contains_key(rule) {
            self.places.insert(rule, self.stated + self.further.len());
            let body = self.rows(&rule.body);
            let head = self.rows(&rule.head);
            self.further.push(FileRule { body, head });
        }
        self.places[rule]
    }

    fn claim(&mut self, claim: &'p Claim) -> FileClaim {
        FileClaim {
            atom: self.row(&claim.atom),
            given: self.rows(&claim.given),
            cases: claim.cases.iter().map(|case| self.rows(case)).collect(),
        }
    }

    fn context(&mut self, context: &'p Context) -> Vec<FileClause> {
        let clause = |clause: &'p Clause| FileClause {
            conditions: self.rows(&clause.conditions),
            atom: self.row(&clause.atom),
        };
        context.iter().map(clause).collect()
    }

    fn link(&mut self, link: &'p Link) -> FileLink {
        let by = match &link.argument {
            Argument::Invariant(it) => FileArgument::Invariant {
                apart: it.apart.iter().map(|&pred| self.place(pred)).collect(),
                data: it.data.iter().map(|&pred| self.place(pred)).collect(),
                claims: it.claims.iter().map(|claim| self.claim(claim)).collect(),
            },
            Argument::Absorption(contexts) => {
                FileArgument::Absorption(contexts.iter().map(|it| self.context(it)).collect())
            }
        };
        FileLink {
            to: link.to.iter().map(|rule| self.rule(rule)).collect(),
            by,
            derivations: link.derivations.iter().map(write_derivation).collect(),
        }
    }

    fn links(&mut self, links: &'p [Link]) -> Vec<FileLink> {
        links.iter().map(|link| self.link(link)).collect()
    }
}

fn write_derivation(derivation: &Derivation) -> Steps {
    let step = |step: &Step| {
        let first = match step.action {
            Move::Apply(number) => number as i64,
            Move::Close(case) => -(case as i64) - 1,
        };
        let facts = step.facts.iter().map(|&place| place as i64);
        [first].into_iter().chain(facts).collect()
    };
    derivation.iter().map(step).collect()
}

/// The text of a proof's file.
pub fn write(Proof { problem, evidence }: &Proof) -> String {
    let mut writer = Writer {
        vocabulary: &problem.vocabulary,
        listed: IndexSet::new(),
        places: Default::default(),
        stated: 0,
        further: Vec::new(),
    };
    let mut file = File {
        format: FORMAT.to_owned(),
        verdict: Verdict::Yes,
        schema: writer.signature(problem.schema.iter().copied()),
        left: writer.side(&problem.left),
        right: writer.side(&problem.right),
        predicates: Vec::new(),
        rules: Vec::new(),
        links: Vec::new(),
        converse: None,
        counterexample: None,
    };
    match evidence {
        Evidence::Contained(links) => file.links = writer.links(links),
        Evidence::Equivalent(links, back) => {
            file.links = writer.links(links);
            file.converse = Some(writer.links(back));
        }
        Evidence::NotContained(found) => {
            file.verdict = Verdict::No;
            file.links = writer.links(&found.links);
            file.counterexample = Some(FileCounterexample {
                database: writer.rows(&found.database),
                answer: Vec::from_iter(writer.terms(&found.answer)),
                derivation: write_derivation(&found.derivation),
                model: writer.rows(&found.model),
            });
        }
    }
    file.predicates = writer.signature(writer.listed.iter().copied());
    file.rules = writer.further;
    serde_json::to_string(&file).expect("strings and numbers are JSON") + "\n"
}
