import Std.Data.HashSet
import OmqCheck.Index
import OmqCheck.Sequent

/-!
# Finite models

A list of atoms is a structure on the terms, in which a variable is an element that is no constant. It satisfies a rule
if each match of the body extends to a match of the head.
-/

def modelOf (facts : List Atom) : Structure Term where
  const := .const
  distinct _ _ := Term.const.inj
  rel p us := ⟨p, us⟩ ∈ facts

abbrev Binding := List (Nat × Term)

def Binding.Fits (σ : Binding) (v : Nat → Term) : Prop :=
  ∀ x t, σ.lookup x = some t → v x = t

def Binding.value (σ : Binding) : Term → Option Term
  | .var x => σ.lookup x
  | constant => constant

theorem Binding.value_fits {σ : Binding} {v : Nat → Term} {s t : Term} (fits : σ.Fits v) (known : σ.value s = some t) :
    s.value .const v = t := by
  cases s with
  | var x => exact fits x t known
  | const => exact Option.some.inj known

/-- Extends `σ` so that it sends the patterns to the terms. -/
def Binding.extend (σ : Binding) : List Term → List Term → Option Binding
  | [], [] => σ
  | pattern :: patterns, t :: terms =>
    match pattern, σ.value pattern with
    | .var x, none => Binding.extend ((x, t) :: σ) patterns terms
    | _, known => if known = some t then σ.extend patterns terms else none
  | _, _ => none

theorem Binding.extend_complete {σ : Binding} {v : Nat → Term} (fits : σ.Fits v) (patterns : List Term) :
    ∃ τ, σ.extend patterns (patterns.map (Term.value .const v)) = some τ ∧ τ.Fits v := by
  induction patterns generalizing σ with
  | nil => exact ⟨σ, rfl, fits⟩
  | cons pattern patterns ih =>
    cases known : σ.value pattern with
    | some t => simpa [extend, known, value_fits fits known] using ih fits
    | none =>
      cases pattern with
      | const => contradiction
      | var x =>
        simp only [List.map_cons, extend, known]
        refine ih fun y t lookup => ?_
        rw [List.lookup_cons] at lookup
        split at lookup
        · simp_all
        · exact fits y t lookup

structure Store where
  all : Std.HashSet Atom
  /-- The facts of each predicate, and those of them that hold a given term. -/
  index : Index (Pred × Option Term) Atom

namespace Store

def of (facts : List Atom) : Store where
  all := .ofList facts
  index := .ofPairs (facts.flatMap fun a => (none :: a.args.eraseDups.map some).map fun key => ((a.pred, key), a))

/-- Some facts that include all which fit `a`. -/
def candidates (s : Store) (a : Atom) (σ : Binding) : List Atom :=
  s.index.get (a.pred, a.args.findSome? σ.value)

def search (s : Store) (σ : Binding) : List Atom → List Binding
  | [] => [σ]
  | a :: rest => ((s.candidates a σ).filterMap (σ.extend a.args ·.args)).flatMap (s.search · rest)

theorem search_complete {facts atoms : List Atom} {σ : Binding} {v : Nat → Term} (fits : σ.Fits v)
    (holds : (modelOf facts).Holds v atoms) : ∃ τ ∈ (Store.of facts).search σ atoms, τ.Fits v := by
  induction atoms generalizing σ with
  | nil => exact ⟨σ, .head _, fits⟩
  | cons a rest ih =>
    obtain ⟨first, others⟩ := List.forall_mem_cons.1 holds
    obtain ⟨σ', eq, fits'⟩ := Binding.extend_complete fits a.args
    obtain ⟨τ, mem, found⟩ := ih fits' others
    refine ⟨τ, List.mem_flatMap.2 ⟨σ', List.mem_filterMap.2 ⟨⟨a.pred, a.args.map (Term.value .const v)⟩, ?_, eq⟩, mem⟩, found⟩
    refine Index.mem_ofPairs.2 (List.mem_flatMap.2 ⟨_, first, List.mem_map.2 ⟨a.args.findSome? σ.value, ?_, rfl⟩⟩)
    cases key : a.args.findSome? σ.value with
    | none => exact .head _
    | some t =>
      obtain ⟨s, arg, known⟩ := List.exists_of_findSome?_eq_some key
      exact .tail _ (List.mem_map_of_mem (List.mem_eraseDups.2 (List.mem_map.2 ⟨s, arg, Binding.value_fits fits known⟩)))

/-- An order of atoms in which each shares a term with an earlier one, if it can. Nothing rests on it. -/
def connected (known : List Term) : (fuel : Nat) → List Atom → List Atom
  | fuel + 1, first :: rest =>
    let next := ((first :: rest).find? (·.args.any known.contains)).getD first
    next :: connected (next.args ++ known) fuel ((first :: rest).erase next)
  | _, _ => []

/-- Some of `atoms`, in a good order for a search. -/
def ordered (s : Store) (known : List Term) (atoms : List Atom) : List Atom :=
  let rank (a : Atom) := if (s.index.get (a.pred, none)).isEmpty then 0 else a.args.length
  (connected known atoms.length (atoms.mergeSort (rank · ≤ rank ·))).filter atoms.contains

def satisfies (s : Store) (r : Rule) : Bool :=
  let terms := r.body.flatMap (·.args)
  let head := s.ordered terms r.head
  (s.search [] (s.ordered [] r.body)).all fun σ =>
    terms.all (σ.value · |>.isSome) && (s.search σ head).any fun τ =>
      r.head.all fun a => s.all.contains (a.map (Term.value .const fun x => ((σ ++ τ).lookup x).getD (.var x)))

theorem satisfies_sound {facts : List Atom} {r : Rule} (accepted : (Store.of facts).satisfies r) :
    (modelOf facts).Satisfies r := by
  intro v body
  obtain ⟨σ, mem, fits⟩ := search_complete (σ := []) (v := v) (atoms := (Store.of facts).ordered [] r.body)
    (fun _ _ lookup => nomatch lookup) fun a mem => body a (by simpa using (List.mem_filter.1 mem).2)
  have checked := List.all_eq_true.1 accepted σ mem
  simp only [Bool.and_eq_true, List.all_eq_true, List.any_eq_true] at checked
  obtain ⟨isBound, τ, _, head⟩ := checked
  refine ⟨fun x => ((σ ++ τ).lookup x).getD (.var x), fun x ⟨a, isAtom, arg⟩ => ?_, fun a isAtom => ?_⟩
  · obtain ⟨t, lookup⟩ := Option.isSome_iff_exists.1 (isBound _ (List.mem_flatMap.2 ⟨a, isAtom, arg⟩))
    have lookup : σ.lookup x = some t := lookup
    simp [List.lookup_append, lookup, fits x t lookup]
  · simpa [Store.of, modelOf, Atom.map] using head a isAtom

end Store
