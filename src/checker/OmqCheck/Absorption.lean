import Std.Data.HashSet
import OmqCheck.Derivation
import OmqCheck.Index
import OmqCheck.Repair

/-!
# Absorption

Take a model of the next program, in which the body of an absorbed rule holds. Add fresh nulls, and the facts that the
rule's context gives. The obligations say that the result has the rule's head, and is again a model of the next program.
No clause gives an answer without a null. So the firing is repaired, in the sense of `Repair.lean`.
-/

/-- "If older facts meet the conditions, a firing brings `atom`." The rule that fires shares its variables with it. -/
structure Clause where
  conditions : List Literal
  atom : Atom

/-- A rule with its context. Its variables are the first unknowns of each obligation, and the existential ones are nulls. -/
structure Firing where
  rule : Rule
  clauses : Index Pred Clause

namespace Firing

def isNull (f : Firing) : Term → Bool
  | .var x => f.rule.fixed ≤ x && x < f.rule.width
  | .const _ => false

/-- The ways for `a` to hold by a clause. Their own variables come after `fixed`. -/
def byClauses (f : Firing) (a : Atom) (fixed : Nat) : List (List Literal) :=
  let σ := shift f.rule.width (fixed - f.rule.width)
  ((f.clauses.get a.pred).filter (·.atom.args.length = a.args.length)).map fun c =>
    equate a.args (c.atom.args.map (Term.subst σ)) ++ substitute σ c.conditions

def options (f : Firing) (a : Atom) (fixed : Nat) : List (List Literal) :=
  [.atom a] :: f.byClauses a fixed

/-- False if `body` equates two constants, equates a null with another term of the firing, or has one in an older fact. -/
def isPossible (f : Firing) (body : List Literal) : Bool :=
  (Branch.assume {} body).any fun b =>
    (List.range' f.rule.fixed (f.rule.width - f.rule.fixed)).all (fun null => null < (b.resolve (.var null)).bound) &&
    body.all fun
      | .atom a => a.args.all fun t => !f.isNull (b.resolve t)
      | _ => true

/-- A way for some atoms to hold after the firing, in terms of the older facts. -/
structure Unfolding where
  fixed : Nat
  body : List Literal

def Unfolding.extend (u : Unfolding) (option : List Literal) : Unfolding :=
  ⟨max u.fixed (largest Literal.bound option), u.body ++ option⟩

/-- The possible ways to extend `u` so that `atoms` hold, such that some clause is used. -/
def unfoldings (f : Firing) (u : Unfolding) (usesClause : Bool) : (atoms : List Atom) → List Unfolding
  | [] => if usesClause then [u] else []
  | a :: rest =>
    let next (usesClause : Bool) (option : List Literal) :=
      if f.isPossible (u.body ++ option) then f.unfoldings (u.extend option) usesClause rest else []
    next usesClause [.atom a] ++ (f.byClauses a u.fixed).flatMap (next true)

/-- An atom of another rule, whose variables follow those of the firing. -/
def beside (f : Firing) (a : Atom) : Atom :=
  a.map (Term.subst (shift 0 f.rule.width))

def headObligations (f : Firing) : List Sequent :=
  f.rule.head.map fun a => ⟨f.rule.width, f.rule.body.map .atom, f.options a f.rule.width⟩

/-- A context has only the nulls of its own firing, so no existential rule may fire on them. -/
def closureObligations (f : Firing) (q : Rule) : List Sequent :=
  if q.body.all fun a => (f.clauses.get a.pred).isEmpty then []
  else (f.unfoldings ⟨f.rule.width + q.width, f.rule.body.map .atom⟩ false (q.body.map f.beside)).flatMap fun u =>
    if q.isFull then q.head.map fun a => ⟨u.fixed, u.body, f.options (f.beside a) u.fixed⟩
    else [⟨u.fixed, u.body, []⟩]

def obligations (f : Firing) (program : List Rule) : List Sequent :=
  f.headObligations ++ program.flatMap f.closureObligations

def addsNoAnswer (f : Firing) : Bool :=
  (f.clauses.get .goal).all (·.atom.args.any f.isNull)

end Firing

/-! ## The model after a firing -/

variable {U : Type} {M : Structure U} {v : Nat → U} {f : Firing} {z : Nat → U ⊕ Nat}

/-- `M` with the numbers as further elements, which are in no fact. -/
def older (M : Structure U) : Structure (U ⊕ Nat) where
  const name := .inl (M.const name)
  distinct a b eq := M.distinct a b (Sum.inl.inj eq)
  rel p us := ∃ elements, M.rel p elements ∧ us = elements.map .inl

/-- The literals hold among the older facts. -/
abbrev Before (M : Structure U) := AllHold (older M) (fun _ _ => False)

theorem older_holds {atoms : List Atom} (h : M.Holds v atoms) : (older M).Holds (fun x => .inl (v x)) atoms := by
  refine fun a mem => ⟨_, h a mem, ?_⟩
  rw [List.map_map]
  exact List.map_congr_left fun t _ => by cases t <;> rfl

theorem older_has_no_null {p : Pred} {us : List (U ⊕ Nat)} {n : Nat} (fact : (older M).rel p us) : .inr n ∉ us := by
  obtain ⟨_, _, rfl⟩ := fact
  simp

theorem older_satisfies {q : Rule} (sat : M.Satisfies q) : (older M).Satisfies q := by
  intro z body
  let down : U ⊕ Nat → U := Sum.elim id fun _ => M.const ""
  obtain ⟨w, same, head⟩ := sat (fun x => down (z x)) fun a mem => by
    obtain ⟨elements, fact, eq⟩ := body a mem
    have : elements = (elements.map Sum.inl).map down := by simp [down, Function.comp_def]
    refine cast (congrArg _ ?_) fact
    rw [this, ← eq, List.map_map]
    exact List.map_congr_left fun t _ => by cases t <;> rfl
  refine ⟨_, fun x occurs => ?_, older_holds head⟩
  obtain ⟨a, mem, arg⟩ := id occurs
  cases eq : z x with
  | inl => simp [same x occurs, eq, down]
  | inr n => exact absurd (List.mem_map.2 ⟨_, arg, eq⟩) (older_has_no_null (body a mem))

namespace Firing

/-- The values of the rule's variables, where its body holds under `v`. -/
def values (f : Firing) (v : Nat → U) (x : Nat) : U ⊕ Nat :=
  if x < f.rule.fixed then .inl (v x) else .inr x

def Brings (f : Firing) (M : Structure U) (v : Nat → U) (p : Pred) (us : List (U ⊕ Nat)) : Prop :=
  ∃ c ∈ f.clauses.get p, ∃ w, Agree f.rule.width (f.values v) w ∧ Before M w c.conditions ∧
    c.atom.args.map (Term.value (older M).const w) = us

def grown (f : Firing) (M : Structure U) (v : Nat → U) : Structure (U ⊕ Nat) :=
  { older M with rel := fun p us => (older M).rel p us ∨ f.Brings M v p us }

theorem value_null {t : Term} (firing : Agree f.rule.width (f.values v) z) (null : f.isNull t) :
    ∃ n, t.value (older M).const z = .inr n := by
  cases t with
  | const => contradiction
  | var x =>
    obtain ⟨le, lt⟩ : f.rule.fixed ≤ x ∧ x < f.rule.width := by simpa [isNull] using null
    exact ⟨x, by simp [firing x lt, values, le]⟩

theorem body_before (body : M.Holds v f.rule.body) (firing : Agree f.rule.width (f.values v) z) :
    Before M z (f.rule.body.map .atom) := by
  have start : Agree f.rule.fixed (fun x => .inl (v x)) (f.values v) := fun _ lt => if_pos lt
  exact allHold_atoms.2 ((start.trans firing (Nat.le_max_left ..)).holds (Nat.le_refl _) (older_holds body))

theorem isPossible_of_before {body : List Literal} (firing : Agree f.rule.width (f.values v) z)
    (holds : Before M z body) : f.isPossible body := by
  obtain ⟨b, eq, branch⟩ := Branch.holds_assume Branch.holds_empty holds
  simp only [isPossible, eq, Option.any_some, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq]
  refine ⟨fun null mem => ?_, fun l mem => ?_⟩
  · obtain ⟨le, lt⟩ := List.mem_range'_1.1 mem
    have same := Branch.value_resolve branch (.var null)
    rw [value_var, firing null (by omega), values, if_neg (by omega)] at same
    cases resolved : b.resolve (.var null) with
    | const => simp [resolved, older] at same
    | var x =>
      refine Nat.lt_succ_of_le (Nat.le_of_not_lt fun smaller => ?_)
      rw [resolved, value_var, firing x (by omega), values] at same
      grind
  · cases l with
    | left | equal => rfl
    | atom a =>
      refine List.all_eq_true.2 fun t arg => Bool.not_eq_true' _ ▸ Bool.eq_false_iff.2 fun null => ?_
      obtain ⟨n, eq⟩ := value_null (M := M) firing null
      exact older_has_no_null (holds _ mem) (List.mem_map.2 ⟨t, arg, (Branch.value_resolve branch t).symm.trans eq⟩)

/-- If an option holds, so does its atom. -/
theorem grown_of_options {a : Atom} {fixed : Nat} (firing : Agree f.rule.width (f.values v) z)
    (wide : f.rule.width ≤ fixed) (below : a.bound ≤ fixed)
    (reached : Reaches (older M) (fun _ _ => False) fixed (f.options a fixed) z) :
    (f.grown M v).rel a.pred (a.args.map (Term.value (older M).const z)) := by
  obtain ⟨option, mem, w, agree, holds⟩ := reached
  rw [← agree.args below]
  rcases List.mem_cons.1 mem with rfl | mem
  · exact .inl (holds _ (.head _))
  obtain ⟨c, fits, rfl⟩ := List.mem_map.1 mem
  obtain ⟨isClause, length⟩ := List.mem_filter.1 fits
  obtain ⟨equations, conditions⟩ := allHold_append.1 holds
  refine .inr ⟨c, isClause, _, fun x lt => ?_, allHold_substitute.1 conditions, ?_⟩
  · simpa [shift, lt] using firing.trans agree wide x lt
  · rw [(allHold_equate (by simpa using (of_decide_eq_true length).symm)).1 equations]
    simp

/-- If a clause brings an atom, one of its options holds. -/
theorem byClauses_of_brings {a : Atom} {fixed : Nat} (firing : Agree f.rule.width (f.values v) z)
    (wide : f.rule.width ≤ fixed) (below : a.bound ≤ fixed)
    (brought : f.Brings M v a.pred (a.args.map (Term.value (older M).const z))) :
    Reaches (older M) (fun _ _ => False) fixed (f.byClauses a fixed) z := by
  obtain ⟨c, isClause, w, agree, conditions, args⟩ := brought
  have length : c.atom.args.length = a.args.length := by simpa using congrArg List.length args
  let z' := joined fixed z fun x => w (x + f.rule.width)
  have shifted : (fun x => (shift f.rule.width (fixed - f.rule.width) x).value (older M).const z') = w := by
    funext x
    simp only [shift, value_var, z', joined]
    split
    next lt => rw [if_pos (by omega), firing x lt, agree x lt]
    next => rw [if_neg (by omega)]; congr 1; omega
  refine ⟨_, List.mem_map_of_mem (List.mem_filter.2 ⟨isClause, decide_eq_true length⟩), z', agree_joined, ?_⟩
  refine allHold_append.2 ⟨(allHold_equate (by simp [length])).2 ?_, allHold_substitute.2 (shifted.symm ▸ conditions)⟩
  rw [agree_joined.args below, ← args]
  simp [shifted]

/-- `u` holds of `z`, and says nothing of the unknowns from `u.fixed` on. -/
structure Unfolding.Describes (f : Firing) (M : Structure U) (v : Nat → U) (z : Nat → U ⊕ Nat) (u : Unfolding) : Prop where
  wide : f.rule.width ≤ u.fixed
  firing : Agree f.rule.width (f.values v) z
  body : ∀ w, Agree u.fixed z w → Before M w u.body

theorem Unfolding.Describes.extend {u : Unfolding} {option : List Literal} {z' : Nat → U ⊕ Nat}
    (h : u.Describes f M v z) (agree : Agree u.fixed z z') (holds : Before M z' option) :
    (u.extend option).Describes f M v z' where
  wide := Nat.le_trans h.wide (Nat.le_max_left ..)
  firing := h.firing.trans agree h.wide
  body w same :=
    allHold_append.2 ⟨h.body w (agree.trans same (Nat.le_max_left ..)), same.allHold (Nat.le_max_right ..) holds⟩

/-- Atoms that hold after the firing, and did not all hold before, have an unfolding that holds. -/
theorem unfoldings_complete {u : Unfolding} {usesClause : Bool} {atoms : List Atom} (h : u.Describes f M v z)
    (below : largest Atom.bound atoms ≤ u.fixed) (holds : (f.grown M v).Holds z atoms)
    (isNew : usesClause ∨ ¬ (older M).Holds z atoms) :
    ∃ u' ∈ f.unfoldings u usesClause atoms, u.fixed ≤ u'.fixed ∧ ∃ z', Agree u.fixed z z' ∧ Before M z' u'.body := by
  induction atoms generalizing u usesClause z with
  | nil => exact ⟨u, by simp_all [unfoldings, Structure.Holds], Nat.le_refl _, z, .rfl, h.body z .rfl⟩
  | cons a rest ih =>
    obtain ⟨firstBelow, restBelow⟩ := Nat.max_le.1 below
    obtain ⟨first, others⟩ := List.forall_mem_cons.1 holds
    have next {uses : Bool} {option : List Literal} {z' : Nat → U ⊕ Nat} (agree : Agree u.fixed z z')
        (chosen : Before M z' option) (isNew : uses ∨ ¬ (older M).Holds z' rest) :
        ∃ u' ∈ (if f.isPossible (u.body ++ option) then f.unfoldings (u.extend option) uses rest else []),
          u.fixed ≤ u'.fixed ∧ ∃ z', Agree u.fixed z z' ∧ Before M z' u'.body := by
      have h' := h.extend agree chosen
      have grows : u.fixed ≤ (u.extend option).fixed := Nat.le_max_left ..
      rw [if_pos (isPossible_of_before (body := u.body ++ option) h'.firing (h'.body z' .rfl))]
      obtain ⟨u', mem, le, z'', agree', body⟩ := ih h' (Nat.le_trans restBelow grows) (agree.holds restBelow others) isNew
      exact ⟨u', mem, Nat.le_trans grows le, z'', agree.trans agree' grows, body⟩
    rcases first with wasThere | brought
    · obtain ⟨u', mem, found⟩ := next (option := [.atom a]) .rfl (allHold_cons.2 ⟨wasThere, allHold_nil⟩)
        (isNew.imp id fun notAll others => notAll (List.forall_mem_cons.2 ⟨wasThere, others⟩))
      exact ⟨u', List.mem_append_left _ mem, found⟩
    · obtain ⟨option, isOption, z', agree, chosen⟩ := byClauses_of_brings h.firing h.wide firstBelow brought
      obtain ⟨u', mem, found⟩ := next agree chosen (.inl rfl)
      exact ⟨u', List.mem_append_right _ (List.mem_flatMap.2 ⟨option, isOption, mem⟩), found⟩

theorem bound_beside {q : Rule} {a : Atom} (below : a.bound ≤ q.width) : (f.beside a).bound ≤ f.rule.width + q.width := by
  refine largest_le.2 (List.forall_mem_map.2 fun t arg => ?_)
  have := largest_le.1 below t arg
  cases t <;> simp_all [Term.subst, shift, Term.bound] <;> omega

@[simp] theorem args_beside {a : Atom} {const : String → U ⊕ Nat} {w : Nat → U ⊕ Nat} :
    (f.beside a).args.map (Term.value const (joined f.rule.width z w)) = a.args.map (Term.value const w) := by
  simp [beside, Atom.map, shift]

theorem holds_beside {N : Structure (U ⊕ Nat)} {atoms : List Atom} {w : Nat → U ⊕ Nat} :
    N.Holds (joined f.rule.width z w) (atoms.map f.beside) ↔ N.Holds w atoms := by
  simp only [Structure.Holds, List.forall_mem_map, args_beside]
  rfl

theorem grown_satisfies {q : Rule} (fires : M.Holds v f.rule.body) (sat : M.Satisfies q)
    (valid : ∀ o ∈ f.closureObligations q, o.Valid (older M) fun _ _ => False) : (f.grown M v).Satisfies q := by
  intro w body
  by_cases wasThere : (older M).Holds w q.body
  · exact (older_satisfies sat w wasThere).imp fun _ h => ⟨h.1, fun a mem => .inl (h.2 a mem)⟩
  have isTouched : ¬ q.body.all fun a => (f.clauses.get a.pred).isEmpty := fun untouched =>
    wasThere fun a mem => (body a mem).resolve_right fun ⟨c, isClause, _⟩ => by
      simp [List.isEmpty_iff.1 (List.all_eq_true.1 untouched a mem)] at isClause
  have start : Unfolding.Describes f M v (joined f.rule.width (f.values v) w) ⟨f.rule.width + q.width, f.rule.body.map .atom⟩ :=
    ⟨Nat.le_add_right .., agree_joined, fun _ same => body_before fires (agree_joined.trans same (Nat.le_add_right ..))⟩
  obtain ⟨u, isUnfolding, le, z, agree, holds⟩ := unfoldings_complete (usesClause := false) start
    (largest_le.2 (List.forall_mem_map.2 fun a mem => bound_beside (Nat.le_trans (le_largest mem) (Nat.le_max_left ..))))
    (holds_beside.2 body) (.inr (mt holds_beside.1 wasThere))
  simp only [closureObligations, if_neg isTouched, List.mem_flatMap] at valid
  by_cases full : q.isFull
  · refine ⟨w, fun _ _ => rfl, fun a mem => ?_⟩
    have below := bound_beside (f := f) (q := q) (Nat.le_trans (le_largest mem) (Nat.le_max_right ..))
    have reached := valid _ ⟨u, isUnfolding, by rw [if_pos full]; exact List.mem_map_of_mem mem⟩ z holds
    have found := grown_of_options (start.firing.trans agree start.wide) (Nat.le_trans start.wide le)
      (Nat.le_trans below le) reached
    rwa [agree.args below, args_beside] at found
  · obtain ⟨_, impossible, _⟩ := valid _ ⟨u, isUnfolding, by rw [if_neg full]; exact .head _⟩ z holds
    cases impossible

theorem grown_extends (noAnswer : f.addsNoAnswer) : Extends M (f.grown M v) .inl where
  const _ := rfl
  rel _ us fact := .inl ⟨us, fact, rfl⟩
  answers answer found := by
    have constants : answer.map (f.grown M v).const = (answer.map M.const).map Sum.inl := by simp [grown, older]
    rw [Structure.Has, constants] at found
    rcases found with ⟨elements, fact, eq⟩ | ⟨c, isClause, w, agree, _, eq⟩
    · cases (List.map_inj_right fun _ _ => Sum.inl.inj).1 eq
      exact fact
    · obtain ⟨t, arg, null⟩ := List.any_eq_true.1 (List.all_eq_true.1 noAnswer c isClause)
      obtain ⟨n, value⟩ := value_null (M := M) agree null
      have := eq ▸ List.mem_map.2 ⟨t, arg, value⟩
      simp at this

theorem repairs {program : List Rule} (noAnswer : f.addsNoAnswer)
    (valid : ∀ (U : Type) (N : Structure U), (∀ q ∈ program, N.Satisfies q) →
      ∀ o ∈ f.obligations program, o.Valid N fun _ _ => False) : Repairs program f.rule := by
  intro U M v model fires
  obtain ⟨head, closure⟩ := List.forall_mem_append.1 (valid _ (older M) fun q mem => older_satisfies (model q mem))
  refine ⟨_, f.grown M v, .inl, grown_extends noAnswer, fun q mem => ?_, f.values v, fun x occurs => ?_, fun a mem => ?_⟩
  · exact grown_satisfies fires (model q mem) fun o isOne => closure o (List.mem_flatMap.2 ⟨q, mem, isOne⟩)
  · exact if_pos occurs.lt_fixed
  · exact grown_of_options .rfl (Nat.le_refl _) (Nat.le_trans (le_largest mem) (Nat.le_max_right ..))
      (head _ (List.mem_map_of_mem mem) _ (body_before fires .rfl))

end Firing

/-- There is a context for each rule of `left` that `right` lacks, in order. -/
def Absorption.check (contexts : List (List Clause)) (left right : List Rule) (derivations : List Derivation) : Bool :=
  let kept := Std.HashSet.ofList right
  let absorbed := left.filter (!kept.contains ·)
  let firings := List.zipWith (fun rule context => Firing.mk rule (.by (·.atom.pred) context)) absorbed contexts
  firings.map Firing.rule == absorbed && firings.all Firing.addsNoAnswer && right.all Rule.isWellNumbered &&
    derivesAll (right.map Rule.sequent).toArray (firings.flatMap (·.obligations right)) derivations

theorem Absorption.sound {contexts : List (List Clause)} {schema : List Pred} {left right : List Rule}
    {derivations : List Derivation} (accepted : Absorption.check contexts left right derivations) :
    Contained schema left right := by
  simp only [check, Bool.and_eq_true, List.all_eq_true, beq_iff_eq] at accepted
  obtain ⟨⟨⟨covered, noAnswer⟩, numbered⟩, derived⟩ := accepted
  refine contained_of_repairs fun r mem => ?_
  by_cases kept : r ∈ right
  · exact repairs_of_mem kept
  have absorbed : r ∈ left.filter (!(Std.HashSet.ofList right).contains ·) := by simp [mem, kept]
  obtain ⟨f, isFiring, rfl⟩ := List.mem_map.1 (covered ▸ absorbed)
  refine Firing.repairs (noAnswer f isFiring) fun U N model o isOne => ?_
  refine derivesAll_sound (fun a isAxiom => ?_) derived o (List.mem_flatMap.2 ⟨f, isFiring, isOne⟩)
  obtain ⟨q, isRule, rfl⟩ := List.mem_map.1 (List.mem_toArray.1 isAxiom)
  exact Rule.valid_sequent (numbered q isRule) (model q isRule)
