import Std.Data.HashSet
import OmqCheck.Derivation
import OmqCheck.Index

/-!
# Invariants

Take a model of the right program and the database. Read a predicate that is set apart as holding wherever all its
claims do, and any other as the model has it. The obligations say that this *reading* contains the database and
satisfies the left program. So it has the left's answers, and the goal is not set apart.
-/

variable {U : Type} {M : Structure U} {left : Relations U} {v : Nat → U}

/-- "Wherever the left side derives `atom` and the right side has `given`, the right side has one of the cases." -/
structure Claim where
  atom : Atom
  given : List Atom
  cases : List (List Literal)

structure Invariant where
  apart : List Pred
  /-- The predicates that are treated as those of the schema are. -/
  data : List Pred
  claims : List Claim

namespace Claim

def fixed (c : Claim) : Nat :=
  largest Atom.bound (c.atom :: c.given)

def sequent (c : Claim) : Sequent :=
  ⟨c.fixed, .left c.atom :: c.given.map .atom, c.cases⟩

def onData (c : Claim) : Sequent :=
  ⟨c.fixed, .atom c.atom :: c.given.map .atom, c.cases⟩

/-- "The claim holds of `head`, if `premises` do." The claim keeps its variables, and those of the rule follow them. -/
def underRule (c : Claim) (width : Nat) (premises : List Literal) (head : Atom) : Sequent where
  fixed := c.fixed + width
  body := substitute (shift 0 c.fixed) premises ++ equate (head.args.map (Term.subst (shift 0 c.fixed))) c.atom.args
    ++ c.given.map .atom
  cases := c.cases.map (substitute (shift c.fixed width))

/-- The claim is true of the tuple `us`. -/
def IsMet (M : Structure U) (left : Relations U) (c : Claim) (us : List U) : Prop :=
  ∀ v, c.atom.args.map (Term.value M.const v) = us → M.Holds v c.given → Reaches M left c.fixed c.cases v

def speaksOfRight (c : Claim) : Bool :=
  c.cases.all (·.all fun | .left _ => false | _ => true)

theorem IsMet.change {c : Claim} {us : List U} {other : Relations U} (right : c.speaksOfRight)
    (met : c.IsMet M left us) : c.IsMet M other us := by
  intro v args given
  obtain ⟨case, isCase, w, agree, holds⟩ := met v args given
  refine ⟨case, isCase, w, agree, fun l mem => ?_⟩
  have notLeft := List.all_eq_true.1 (List.all_eq_true.1 right case isCase) l mem
  cases l with
  | left => contradiction
  | atom | equal => exact holds _ mem

theorem isMet_of_onData {c : Claim} {us : List U} (valid : c.onData.Valid M left) (fact : M.rel c.atom.pred us) :
    c.IsMet M left us :=
  fun v args given => valid v (by simpa [onData, Literal.Holds, args] using ⟨fact, given⟩)

theorem isMet_of_underRule {c : Claim} {width : Nat} {premises : List Literal} {head : Atom}
    (valid : (c.underRule width premises head).Valid M left) (body : AllHold M left v premises) :
    c.IsMet M left (head.args.map (Term.value M.const v)) := by
  intro u args given
  have agree : Agree c.fixed u (joined c.fixed u v) := agree_joined
  obtain ⟨atomBelow, givenBelow⟩ := List.forall_mem_cons.1 (largest_le.1 (Nat.le_refl c.fixed))
  have holds : AllHold M left (joined c.fixed u v) (c.underRule width premises head).body := by
    refine allHold_append.2 ⟨allHold_append.2 ⟨?_, ?_⟩, allHold_atoms.2 (agree.holds (largest_le.2 givenBelow) given)⟩
    · simpa [shift] using body
    · rw [allHold_equate (by simpa using (congrArg List.length args).symm), agree.args atomBelow, args]
      simp [shift]
  obtain ⟨_, mem, w, same, reached⟩ := valid _ holds
  obtain ⟨case, isCase, rfl⟩ := List.mem_map.1 mem
  refine ⟨case, isCase, _, fun x lt => ?_, allHold_substitute.1 reached⟩
  simpa [shift, lt] using agree.trans same (Nat.le_add_right ..) x lt

end Claim

/-- An invariant, with what its obligations look up. -/
structure Tables where
  apart : Std.HashSet Pred
  data : Std.HashSet Pred
  about : Index Pred Claim
  shared : Std.HashSet Rule

namespace Tables

/-- An atom that is set apart without a claim holds anyway. -/
def matters (t : Tables) (a : Atom) : Bool :=
  !t.apart.contains a.pred || !(t.about.get a.pred).isEmpty

/-- For such an atom it is enough that the right side has it. -/
def carriesOver (t : Tables) (a : Atom) : Bool :=
  !t.apart.contains a.pred || t.data.contains a.pred

def premises (t : Tables) (r : Rule) : List Literal :=
  r.body.map fun a => if t.apart.contains a.pred then .left a else .atom a

def atomObligations (t : Tables) (r : Rule) (a : Atom) : List Sequent :=
  if t.apart.contains a.pred then (t.about.get a.pred).map (·.underRule r.fixed (t.premises r) a)
  else [⟨r.fixed, t.premises r, [[.atom a]]⟩]

def ruleObligations (t : Tables) (r : Rule) : List Sequent :=
  let head := r.head.filter t.matters
  if head.isEmpty then []
  else if head.all t.carriesOver ∧ r.body.all (!t.apart.contains ·.pred) ∧ t.shared.contains r then []
  else if r.isFull then head.flatMap (t.atomObligations r)
  else [⟨r.fixed, t.premises r, if head.all t.carriesOver then [head.map .atom] else []⟩]

/-- The tuples of which all claims about a predicate are true. -/
def claimed (t : Tables) (M : Structure U) : Relations U :=
  fun p us => ∀ c ∈ t.about.get p, c.IsMet M (fun _ _ => False) us

def reading (t : Tables) (M : Structure U) : Structure U :=
  { M with rel := fun p us => if t.apart.contains p then t.claimed M p us else M.rel p us }

/-- What the proof for one rule takes from the rest. -/
structure Setting (t : Tables) (M : Structure U) : Prop where
  right : ∀ p, ∀ c ∈ t.about.get p, c.speaksOfRight
  data : ∀ p us, t.data.contains p → M.rel p us → t.claimed M p us
  shared : ∀ r, t.shared.contains r → M.Satisfies r

variable {t : Tables} {r : Rule}

theorem reading_of_mattering {atoms : List Atom} (h : (t.reading M).Holds v (atoms.filter t.matters)) :
    (t.reading M).Holds v atoms := by
  intro a mem
  by_cases matters : t.matters a
  · exact h a (List.mem_filter.2 ⟨mem, matters⟩)
  · simp_all [Tables.matters, reading, claimed]

theorem reading_of_carried {atoms : List Atom} (s : Setting t M) (carries : atoms.all t.carriesOver)
    (h : M.Holds v atoms) : (t.reading M).Holds v atoms := by
  intro a mem
  have carries := List.all_eq_true.1 carries a mem
  simp only [reading]
  split
  next apart => exact s.data _ _ (by simpa only [carriesOver, apart, Bool.not_true, Bool.false_or] using carries) (h a mem)
  next => exact h a mem

theorem premises_hold (body : (t.reading M).Holds v r.body) : AllHold M (t.claimed M) v (t.premises r) := by
  refine List.forall_mem_map.2 fun a mem => ?_
  have holds := body a mem
  split <;> simp_all [reading, Literal.Holds]

theorem reading_of_atomObligations {a : Atom} (s : Setting t M) (below : a.bound ≤ r.fixed)
    (valid : ∀ o ∈ t.atomObligations r a, o.Valid M (t.claimed M))
    (body : AllHold M (t.claimed M) v (t.premises r)) :
    (t.reading M).rel a.pred (a.args.map (Term.value M.const v)) := by
  simp only [reading, atomObligations] at valid ⊢
  split
  next apart =>
    rw [if_pos apart] at valid
    exact fun c mem => (Claim.isMet_of_underRule (valid _ (List.mem_map_of_mem mem)) body).change (s.right _ c mem)
  next kept =>
    rw [if_neg kept] at valid
    obtain ⟨_, mem, w, agree, holds⟩ := valid _ (.head _) v body
    cases List.mem_singleton.1 mem
    exact agree.args below ▸ holds _ (.head _)

theorem reading_satisfies (s : Setting t M) (valid : ∀ o ∈ t.ruleObligations r, o.Valid M (t.claimed M)) :
    (t.reading M).Satisfies r := by
  intro v body
  suffices ∃ w, (∀ x, Occurs x r.body → w x = v x) ∧ (t.reading M).Holds w (r.head.filter t.matters) from
    this.imp fun w h => ⟨h.1, reading_of_mattering h.2⟩
  simp only [ruleObligations] at valid
  split at valid
  next empty => exact ⟨v, fun _ _ => rfl, by simp [List.isEmpty_iff.1 empty, Structure.Holds]⟩
  split at valid
  next unchanged =>
    obtain ⟨carries, kept, shared⟩ := unchanged
    obtain ⟨w, same, head⟩ := s.shared r shared v fun a mem => by
      have kept := List.all_eq_true.1 kept a mem
      have holds := body a mem
      simp_all [reading]
    exact ⟨w, same, reading_of_carried s carries fun a mem => head a (List.mem_filter.1 mem).1⟩
  split at valid
  next full =>
    refine ⟨v, fun _ _ => rfl, fun a mem => ?_⟩
    exact reading_of_atomObligations s (largest_le.1 (of_decide_eq_true full) a (List.mem_filter.1 mem).1)
      (fun o isOne => valid o (List.mem_flatMap.2 ⟨a, mem, isOne⟩)) (premises_hold body)
  next =>
    obtain ⟨case, mem, w, agree, holds⟩ := valid _ (.head _) v (premises_hold body)
    obtain ⟨carries, mem⟩ := List.mem_ite_nil_right.1 mem
    cases List.mem_singleton.1 mem
    exact ⟨w, fun x occurs => agree x occurs.lt_fixed, reading_of_carried s carries (allHold_atoms.1 holds)⟩

end Tables

namespace Invariant

def tables (i : Invariant) (schema : List Pred) (right : List Rule) : Tables :=
  ⟨.ofList i.apart, .ofList (schema ++ i.data), .by (·.atom.pred) i.claims, .ofList right⟩

def check (i : Invariant) (schema : List Pred) (left right : List Rule) (derivations : List Derivation) : Bool :=
  let t := i.tables schema right
  let axioms := (right.map Rule.sequent ++ i.claims.map Claim.sequent).toArray
  let onData := (i.claims.filter (t.data.contains ·.atom.pred)).map Claim.onData
  !t.apart.contains .goal && i.claims.all Claim.speaksOfRight && right.all Rule.isWellNumbered &&
    derivesAll axioms (onData ++ left.flatMap t.ruleObligations) derivations

theorem sound {i : Invariant} {schema : List Pred} {left right : List Rule} {derivations : List Derivation}
    (accepted : i.check schema left right derivations) : Contained schema left right := by
  intro database answer overSchema isAnswer U M model facts
  simp only [check, Bool.and_eq_true, List.all_eq_true] at accepted
  obtain ⟨⟨⟨goalKept, speaks⟩, numbered⟩, derived⟩ := accepted
  generalize defined : i.tables schema right = t at goalKept derived
  have about {p : Pred} {c : Claim} : c ∈ t.about.get p ↔ c ∈ i.claims ∧ c.atom.pred = p := by
    simp [← defined, tables]
  have valid := derivesAll_sound (M := M) (left := t.claimed M) (accepted := derived) fun a mem => by
    simp only [List.mem_toArray, List.mem_append, List.mem_map] at mem
    rcases mem with ⟨r, mem, rfl⟩ | ⟨c, mem, rfl⟩
    · exact Rule.valid_sequent (numbered r mem) (model r mem)
    · intro v body
      obtain ⟨derivedLeft, given⟩ := allHold_cons.1 body
      exact (derivedLeft c (about.2 ⟨mem, rfl⟩)).change (speaks c mem) v rfl (allHold_atoms.1 given)
  have setting : t.Setting M := {
    right := fun _ c mem => speaks c (about.1 mem).1
    shared := fun r mem => model r (by simpa [← defined, tables] using mem)
    data := fun p us isData fact c isAbout => by
      obtain ⟨mem, rfl⟩ := about.1 isAbout
      have onData := valid _ (List.mem_append_left _ (List.mem_map_of_mem (List.mem_filter.2 ⟨mem, isData⟩)))
      exact (Claim.isMet_of_onData onData fact).change (speaks c mem) }
  have satisfies : ∀ r ∈ left, (t.reading M).Satisfies r := fun r mem =>
    Tables.reading_satisfies setting fun o isOne => valid o (List.mem_append_right _ (List.mem_flatMap.2 ⟨r, mem, isOne⟩))
  have contains : ∀ f ∈ database, (t.reading M).Has f := fun f mem => by
    simp only [Structure.Has, Tables.reading]
    split
    · exact setting.data _ _ (by simp [← defined, tables, overSchema f mem]) (facts f mem)
    · exact facts f mem
  have found := isAnswer U (t.reading M) satisfies contains
  simp only [Structure.Has, Tables.reading] at found
  rwa [if_neg (by simpa using goalKept)] at found

end Invariant
