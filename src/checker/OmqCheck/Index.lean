import Std.Data.HashMap

/-! # Looking values up by a key -/

variable {K V : Type} [DecidableEq K] [Hashable K]

abbrev Index (K V : Type) [DecidableEq K] [Hashable K] := Std.HashMap K (List V)

def Index.get (index : Index K V) (key : K) : List V :=
  index.getD key []

/-- The values of a key keep their order. -/
def Index.ofPairs (pairs : List (K × V)) : Index K V :=
  pairs.foldr (fun pair index => index.insert pair.1 (pair.2 :: index.get pair.1)) ∅

theorem Index.mem_ofPairs {pairs : List (K × V)} {key : K} {value : V} :
    value ∈ (Index.ofPairs pairs).get key ↔ (key, value) ∈ pairs := by
  induction pairs with
  | nil => simp [ofPairs, get]
  | cons pair pairs ih =>
    simp only [ofPairs, get, List.foldr_cons, Std.HashMap.getD_insert] at ih ⊢
    grind

def Index.by (key : V → K) (values : List V) : Index K V :=
  .ofPairs (values.map fun value => (key value, value))

@[simp] theorem Index.mem_by {f : V → K} {values : List V} {key : K} {value : V} :
    value ∈ (Index.by f values).get key ↔ value ∈ values ∧ f value = key := by
  simp only [Index.by, mem_ofPairs]
  grind
