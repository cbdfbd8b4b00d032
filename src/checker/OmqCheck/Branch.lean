import Std.Data.TreeMap
import OmqCheck.Sequent

/-! # What is known on one branch of a case split -/

variable {U : Type} {M : Structure U} {left : Relations U} {v : Nat → U}

structure Branch where
  /-- By their places, as they were stated. -/
  facts : Std.TreeMap Nat Literal := ∅
  /-- Unknowns, each with a smaller term that equals it. The newest comes first. -/
  equations : List (Nat × Term) := []

namespace Branch

structure Holds (M : Structure U) (left : Relations U) (v : Nat → U) (b : Branch) : Prop where
  facts : ∀ (place : Nat) fact, b.facts[place]? = some fact → fact.Holds M left v
  equations : ∀ e ∈ b.equations, v e.1 = e.2.value M.const v

theorem holds_empty : Holds M left v {} :=
  ⟨by simp, by simp⟩

/-- The least term that is known to equal `t`. -/
def resolve (b : Branch) (t : Term) : Term :=
  b.equations.foldr (fun e t => if t = .var e.1 then e.2 else t) t

theorem value_resolve {b : Branch} (h : b.Holds M left v) (t : Term) :
    (b.resolve t).value M.const v = t.value M.const v := by
  have equations := h.equations
  unfold resolve
  generalize b.equations = list at equations
  induction list with
  | nil => rfl
  | cons e rest ih =>
    rw [← ih fun e mem => equations e (.tail _ mem), List.foldr_cons]
    split <;> simp [*]

def replace (b : Branch) (x : Nat) (t : Term) : Branch :=
  { b with equations := (x, t) :: b.equations }

theorem holds_replace {b : Branch} {x : Nat} {t : Term} (h : b.Holds M left v) (same : v x = t.value M.const v) :
    (b.replace x t).Holds M left v :=
  ⟨h.facts, List.forall_mem_cons.2 ⟨same, h.equations⟩⟩

/-- `none` if the terms are two constants. -/
def merge (b : Branch) : Term → Term → Option Branch
  | .var x, .var y => if x = y then b else if x < y then b.replace y (.var x) else b.replace x (.var y)
  | .var x, .const c | .const c, .var x => b.replace x (.const c)
  | .const c, .const d => if c = d then b else none

theorem holds_merge {b : Branch} {s t : Term} (h : b.Holds M left v) (same : s.value M.const v = t.value M.const v) :
    ∃ b', b.merge s t = some b' ∧ b'.Holds M left v := by
  cases s <;> cases t <;> simp only [merge]
  · split
    · exact ⟨_, rfl, h⟩
    · split
      · exact ⟨_, rfl, holds_replace h same.symm⟩
      · exact ⟨_, rfl, holds_replace h same⟩
  · exact ⟨_, rfl, holds_replace h same⟩
  · exact ⟨_, rfl, holds_replace h same.symm⟩
  · exact ⟨_, if_pos (M.distinct _ _ same), h⟩

def push (b : Branch) (fact : Literal) : Branch :=
  { b with facts := b.facts.insert b.facts.size fact }

theorem holds_push {b : Branch} {fact : Literal} (h : b.Holds M left v) (new : fact.Holds M left v) :
    (b.push fact).Holds M left v := by
  refine ⟨fun place found lookup => ?_, h.equations⟩
  simp only [push, Std.TreeMap.getElem?_insert] at lookup
  split at lookup
  · cases lookup; exact new
  · exact h.facts place found lookup

/-- Adds facts and equations. `none` if they equate two constants. -/
def assume (b : Branch) : List Literal → Option Branch
  | [] => b
  | .equal s t :: rest => (b.merge (b.resolve s) (b.resolve t)).bind (assume · rest)
  | fact :: rest => (b.push fact).assume rest

theorem holds_assume {b : Branch} {literals : List Literal} (h : b.Holds M left v) (new : AllHold M left v literals) :
    ∃ b', b.assume literals = some b' ∧ b'.Holds M left v := by
  induction literals generalizing b with
  | nil => exact ⟨b, rfl, h⟩
  | cons l rest ih =>
    obtain ⟨first, others⟩ := allHold_cons.1 new
    cases l with
    | atom a | left a => exact ih (holds_push h first) others
    | equal s t =>
      obtain ⟨merged, eq, holds⟩ := holds_merge h
        ((value_resolve h s).trans (first.trans (value_resolve h t).symm))
      simpa [assume, eq] using ih holds others

def factsAt (b : Branch) (places : List Nat) : List Literal :=
  places.filterMap fun place => b.facts[place]?.map (Literal.map b.resolve)

/-- Up to the equations, each literal is a fact at one of `places`, or equates a term with itself. -/
def shows (b : Branch) (places : List Nat) (literals : List Literal) : Bool :=
  let known := b.factsAt places
  literals.all fun l =>
    match l.map b.resolve with
    | .equal s t => s = t
    | fact => known.contains fact

theorem holds_of_shows {b : Branch} {places : List Nat} {literals : List Literal} (h : b.Holds M left v)
    (shown : b.shows places literals) : AllHold M left v literals := by
  intro l mem
  have resolved := Literal.holds_map (left := left) (value_resolve h)
  have shown := List.all_eq_true.1 shown l mem
  rw [← resolved]
  split at shown
  next s t eq => simp_all [Literal.Holds]
  next =>
    obtain ⟨place, _, fact, lookup, eq⟩ : ∃ place ∈ places, ∃ fact,
        b.facts[place]? = some fact ∧ fact.map b.resolve = l.map b.resolve := by
      simpa [factsAt] using shown
    exact eq ▸ (resolved fact).2 (h.facts place fact lookup)

end Branch
