//! How many steps each piece of work may take before another gets its turn, or before it is left out.
//!
//! An allowance decides which method wins and which extras are shown. It never decides a verdict.

use std::ops::RangeInclusive;

/// Steps that grow with the size of the input, in facts and rules.
#[derive(Clone, Copy)]
pub struct Allowance {
    base: u64,
    per_item: u64,
}

impl Allowance {
    const fn new(base: u64, per_item: u64) -> Allowance {
        Allowance { base, per_item }
    }

    pub fn of(self, size: usize) -> u64 {
        self.base + self.per_item * size as u64
    }
}

// First turns. Each round of the scheduler has turns four times as long as the last.

/// All the answers, or all the facts, that follow on a database.
pub const ANSWERS: Allowance = Allowance::new(400_000, 400);
/// The same where finite models take part: they come after a chase that may have no end.
pub const ANSWERS_WITH_MODELS: Allowance = Allowance::new(25_000, 400);
/// One answer on a small database, or its derivation.
pub const ONE_ANSWER: Allowance = Allowance::new(20_000, 100);
/// Each of several rules that may follow, or of the classes of a hierarchy.
pub const CLAIM: Allowance = Allowance::new(1_000_000, 1_000);
/// Each method for a containment.
pub const CONTAINMENT: Allowance = Allowance::new(400_000, 100);
/// Each direction of an equivalence.
pub const DIRECTION: u64 = 40_000_000;
/// Each search for the losses of an edit.
pub const LOSSES: Allowance = Allowance::new(8_000_000, 4_000);
/// Each try to drop an atom or a rule.
pub const REMOVAL: u64 = 20_000_000;
/// Each method for rewritability.
pub const REWRITABILITY: u64 = 100_000;
/// Each way to find a proof.
pub const PROOF_TURN: Allowance = Allowance::new(20_000, 400);
/// Each of the three questions about views.
pub const VIEWS: u64 = 4_000_000;
/// Each method for distribution over components.
pub const DISTRIBUTION: u64 = 400_000;
/// Each search for a table.
pub const TABLE_SEARCH: u64 = 200_000;
/// How many times the steps of the rules the search for models gets, in a part of a review.
pub const SEARCH_FACTOR: u64 = 10;

// Tries at a short cut. The work goes on another way if one runs out.

/// Encoding chains, to see whether that avoids their closure.
pub const WALKING: Allowance = Allowance::new(0, 100);
/// Encoding a left side whose own rules would serve as its program.
pub const ENCODING: Allowance = Allowance::new(100_000, 1_000);
/// Matching the private predicates of two sides.
pub const RENAMING: u64 = 100_000;
/// Finding the disjuncts of a query that never have an answer.
pub const DEAD_DISJUNCTS: u64 = 6_400_000;
/// The table without the constraints, which mostly settles the question with them too.
pub const WITHOUT_CONSTRAINTS: u64 = 20_000_000;
/// The superclasses that the rules give, before the search for models goes on from them.
pub const LOWER_BOUND: Allowance = Allowance::new(4_000_000, 4_000);
/// One of many rules that may follow, by the oracle that they all share.
pub const SHARED_CLAIM: Allowance = Allowance::new(3_000_000, 20_000);
/// The relations in which many asserted tuples are looked up, for each fact and rule.
pub const ASKED_RELATIONS: Allowance = Allowance::new(1_000_000, 1_000);
/// A derivation among the facts near an answer.
pub const NEAR_DERIVATION: Allowance = Allowance::new(100_000, 1_000);
/// A derivation that shows which facts of a witness are idle.
pub const IDLE_FACTS: Allowance = Allowance::new(1_000_000, 10_000);
/// One question about the rules near a rule.
pub const NEARBY_RULES: u64 = 200_000;
/// Showing that the facts which a search has found do not follow.
pub const LOST_FACTS: Allowance = Allowance::new(3_000_000, 3_000);
/// A search for losses, between two checks of what it has found.
pub const BETWEEN_CHECKS: u64 = 1_000_000;
/// Listing a rewriting that is written as a union if it is small.
pub const SMALL_UNION: u64 = 2_000_000;
/// Listing a rewriting in which one tuple is looked up.
pub const UNION_FOR_A_TUPLE: u64 = 15_000;
/// Listing a rewriting that need not exist.
pub const UNLIKELY_UNION: u64 = 20_000_000;
/// Listing a rewriting over views under egds, where nothing can show that there is none.
pub const UNION_UNDER_EGDS: u64 = 60_000_000;
/// Looking for a pump by types, or from the bodies of the rules, before the chase itself is searched.
pub const PUMP: u64 = 4_000_000;
/// Running a chase to its failure, or in every order.
pub const EVERY_ORDER: u64 = 4_000_000;
/// Solving a guess over one domain before a larger one is tried too. It also gets four times its grounding.
pub const ONE_DOMAIN: u64 = 1_000_000;
/// Grounding a guess over one domain. This bounds its memory.
pub const GROUNDING: u64 = 80_000_000;
/// Each criterion for the end of a chase that takes more than linear time.
pub const CRITERION: u64 = 400_000;
/// Telling whether one more random rule keeps a class. If that is too little, the rule is not taken.
pub const KEEPS_CLASS: u64 = 1_000_000;

// Extras. The verdict stands without them.

/// Evidence that is shown beside a verdict.
pub const EVIDENCE: Allowance = Allowance::new(20_000_000, 20);
/// A proof that is shown under a verdict, unasked.
pub const SHOWN_PROOF: Allowance = Allowance::new(15_000_000, 1_000);
/// A proof that is asked for.
pub const PROOF: Allowance = Allowance::new(150_000_000, 20_000);
/// Each try to do without a part of a claim, and all of them for one proof.
pub const SHORTER_CLAIM: u64 = 30_000;
pub const SHORTER_PROOF: u64 = 600_000;
/// The least for shrinking a witness. It may also take four times what the command has taken so far.
pub const SHRINKING: u64 = 100_000_000;
/// A chase or a finite model that is shown as evidence.
pub const SHOWN_CHASE: u64 = 1_000_000;
/// Whether a chase ends, when that is not the question.
pub const OTHER_ENDING: u64 = 2_000_000;
/// Listing a rewriting when only its existence is asked.
pub const LISTING: u64 = 40_000_000;
/// Reporting what was found once the steps have run out: as many again, within these bounds.
pub const GRACE: [u64; 2] = [50_000, 20_000_000];
/// Finding a few disjuncts once the budget is spent.
pub const SAMPLE: u64 = 200_000;
/// Leaving out the axioms that one derivation used and did not need.
pub const TRIMMING: u64 = 20_000_000;
/// Each part of a review that must leave time for the others.
pub const REVIEW_PART: Allowance = Allowance::new(20_000_000, 20_000);
/// How many times that the parts get in further tries: before the answers are searched, and after.
pub const EARLY_EFFORTS: RangeInclusive<u64> = 4..=16;
pub const LATE_EFFORTS: RangeInclusive<u64> = 64..=1 << 20;
/// Each detail of a quick review that its verdict does not need.
pub const QUICK_DETAIL: u64 = 50_000;
/// The search for changed answers in a quick review that has its verdict.
pub const SPARE_ANSWERS: u64 = 100_000;
/// One fact of a first look at an edit.
pub const PROBE: u64 = 2_000_000;
/// Each criterion of termination that `classify` shows. It should answer at once.
pub const SHOWN_CRITERION: u64 = 20_000_000;
/// Searching for a better order of elimination than the greedy one.
pub const TREEWIDTH: u64 = 3_000_000;
/// Counting the squids beyond the page, unless the count is asked for.
pub const SQUID_COUNT: u64 = 10_000_000;
/// Finding out whether there is a next squid to offer.
pub const NEXT_SQUID: u64 = 1_000_000;
/// Looking for a reason why an exercise has no answer.
pub const SOLVABLE: u64 = 500_000;

// Parts of a turn, or of a part of a review, each as its denominator.

/// Where a search that loses a step which is cut short aims to stop: for all the losses of an edit, and for one.
pub const AIM_FOR_LOSSES: u64 = 4;
pub const AIM_FOR_ONE_LOSS: u64 = 2;
/// In a search through expansions: finding the disjuncts that have no answer, and trying one expansion.
pub const FOR_DEAD_DISJUNCTS: u64 = 4;
pub const FOR_AN_EXPANSION: u64 = 16;
/// The first look at an edit, in one direction.
pub const FOR_PROBES: u64 = 4;
/// The answers in a quick review, before a change is known.
pub const FOR_QUICK_ANSWERS: u64 = 2;
/// A query that tells two versions apart.
pub const FOR_A_DISTINCTION: u64 = 10;

// Budgets that hold unless `set work` gives another.

/// Marking one answer.
pub const MARKING: u64 = 5_000_000;
/// Each command in the block of a `search`.
pub const TRIAL: u64 = 200_000;
