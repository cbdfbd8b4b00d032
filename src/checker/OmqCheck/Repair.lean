import OmqCheck.Spec

/-!
# One firing at a time

An answer of the left program needs finitely many firings. If each firing can be repaired in a model of the right
program without adding an answer, then replaying them all adds none. So the first model had the answer.
-/

/-- `N` extends `M` along `f`, and has no new answer. -/
structure Extends {U V : Type} (M : Structure U) (N : Structure V) (f : U → V) : Prop where
  const : ∀ name, f (M.const name) = N.const name
  rel : ∀ p us, M.rel p us → N.rel p (us.map f)
  answers : ∀ answer, N.Has ⟨.goal, answer⟩ → M.Has ⟨.goal, answer⟩

/-- Where the body of `r` holds in a model of `program`, its head holds in a model that extends it. -/
def Repairs (program : List Rule) (r : Rule) : Prop :=
  ∀ (U : Type) (M : Structure U) (v : Nat → U), (∀ q ∈ program, M.Satisfies q) → M.Holds v r.body →
    ∃ (V : Type) (N : Structure V) (f : U → V), Extends M N f ∧ (∀ q ∈ program, N.Satisfies q) ∧
      ∃ w, (∀ x, Occurs x r.body → w x = f (v x)) ∧ N.Holds w r.head

theorem repairs_of_mem {program : List Rule} {r : Rule} (mem : r ∈ program) : Repairs program r :=
  fun U M v model body => ⟨U, M, id, ⟨fun _ => rfl, by simp, fun _ => id⟩, model, model r mem v body⟩

/-- An element of the chase. A null is named by the firing and the variable that made it. -/
inductive Element
  | const (name : String)
  | null (rule : Rule) (v : Nat → Element) (x : Nat)

abbrev Trigger := Rule × (Nat → Element)

open Classical in
/-- The values of a rule's variables when it fires. -/
noncomputable def Trigger.values (t : Trigger) (x : Nat) : Element :=
  if Occurs x t.1.body then t.2 x else .null t.1 t.2 x

/-- The database with the heads of some firings. -/
def after (database : List Fact) (fired : List Trigger) : Structure Element where
  const := .const
  distinct _ _ := Element.const.inj
  rel p us := (∃ f ∈ database, f.pred = p ∧ f.args.map .const = us) ∨
    ∃ t ∈ fired, ∃ a ∈ t.1.head, a.pred = p ∧ a.args.map (Term.value .const t.values) = us

/-- A finite part of the chase. The latest firing comes first. -/
inductive Run (program : List Rule) (database : List Fact) : List Trigger → Prop
  | start : Run program database []
  | fire {fired : List Trigger} {t : Trigger} : Run program database fired → t.1 ∈ program →
    (after database fired).Holds t.2 t.1.body → Run program database (t :: fired)

variable {left right : List Rule} {database : List Fact} {fired more : List Trigger} {p : Pred} {us : List Element}

theorem after_mono (subset : fired ⊆ more) (h : (after database fired).rel p us) : (after database more).rel p us :=
  h.imp id fun ⟨t, mem, head⟩ => ⟨t, subset mem, head⟩

theorem after_cons {t : Trigger} (h : (after database (t :: fired)).rel p us) :
    (after database fired).rel p us ∨ ∃ a ∈ t.1.head, a.pred = p ∧ a.args.map (Term.value .const t.values) = us := by
  rcases h with given | ⟨t', mem, head⟩
  · exact .inl (.inl given)
  · rcases List.mem_cons.1 mem with rfl | mem
    · exact .inr head
    · exact .inl (.inr ⟨t', mem, head⟩)

theorem Run.append (first : Run left database fired) (second : Run left database more) :
    Run left database (fired ++ more) := by
  induction first with
  | start => exact second
  | fire _ mem body ih => exact .fire ih mem fun a isAtom => after_mono (List.subset_append_left ..) (body a isAtom)

/-- A null occurs only after its firing. -/
theorem Run.fired_of_null {r : Rule} {v : Nat → Element} {x : Nat} (run : Run left database fired)
    (fact : (after database fired).rel p us) (mem : .null r v x ∈ us) : (r, v) ∈ fired := by
  induction run generalizing p us with
  | start => rcases fact with ⟨f, _, _, rfl⟩ | ⟨_, impossible, _⟩ <;> simp at *
  | @fire fired t _ _ body ih =>
    rcases after_cons fact with older | ⟨a, _, _, rfl⟩
    · exact .tail _ (ih older mem)
    obtain ⟨term, _, eq⟩ := List.mem_map.1 mem
    cases term with
    | const => cases eq
    | var y =>
      simp only [Term.value, Trigger.values] at eq
      split at eq
      next occurs =>
        obtain ⟨b, isAtom, arg⟩ := occurs
        exact .tail _ (ih (body b isAtom) (List.mem_map.2 ⟨_, arg, eq⟩))
      next => cases eq; exact .head _

/-- The union of all finite parts. -/
def chase (program : List Rule) (database : List Fact) : Structure Element :=
  { after database [] with rel := fun p us => ∃ fired, Run program database fired ∧ (after database fired).rel p us }

theorem chase_finite {v : Nat → Element} {atoms : List Atom} (h : (chase left database).Holds v atoms) :
    ∃ fired, Run left database fired ∧ (after database fired).Holds v atoms := by
  induction atoms with
  | nil => exact ⟨[], .start, fun _ mem => nomatch mem⟩
  | cons a atoms ih =>
    obtain ⟨fired, run, first⟩ := h a (.head _)
    obtain ⟨more, run', others⟩ := ih fun b mem => h b (.tail _ mem)
    exact ⟨fired ++ more, run.append run', List.forall_mem_cons.2
      ⟨after_mono (List.subset_append_left ..) first, fun b mem => after_mono (List.subset_append_right ..) (others b mem)⟩⟩

theorem chase_satisfies {r : Rule} (mem : r ∈ left) : (chase left database).Satisfies r := by
  intro v body
  obtain ⟨fired, run, body⟩ := chase_finite body
  exact ⟨Trigger.values (r, v), fun x occurs => if_pos occurs,
    fun a isAtom => ⟨_, .fire (t := (r, v)) run mem body, .inr ⟨_, .head _, a, isAtom, rfl, rfl⟩⟩⟩

/-- `h` sends the facts after some firings to facts of `N`. -/
structure Replays {V : Type} (database : List Fact) (fired : List Trigger) (N : Structure V) (h : Element → V) : Prop where
  const : ∀ name, h (.const name) = N.const name
  rel : ∀ p us, (after database fired).rel p us → N.rel p (us.map h)

theorem Replays.holds {V : Type} {N : Structure V} {h : Element → V} {v : Nat → Element} {atoms : List Atom}
    (replay : Replays database fired N h) (holds : (after database fired).Holds v atoms) :
    N.Holds (fun x => h (v x)) atoms := by
  intro a mem
  refine cast (congrArg _ ?_) (replay.rel _ _ (holds a mem))
  rw [List.map_map]
  exact List.map_congr_left fun t _ => by cases t <;> simp [Term.value, after, replay.const]

open Classical in
/-- A new firing is replayed by sending its nulls to the values that repair it. -/
theorem Replays.fire {V W : Type} {N : Structure V} {N' : Structure W} {h : Element → V} {f : V → W} {w : Nat → W}
    {t : Trigger} (replay : Replays database fired N h) (run : Run left database fired) (isNew : t ∉ fired)
    (body : (after database fired).Holds t.2 t.1.body) (larger : Extends N N' f)
    (same : ∀ x, Occurs x t.1.body → w x = f (h (t.2 x))) (head : N'.Holds w t.1.head) :
    ∃ h', Replays database (t :: fired) N' h' := by
  let h' : Element → W
    | .null r v x => if (r, v) = t then w x else f (h (.null r v x))
    | .const name => N'.const name
  have onOlder {p : Pred} {us : List Element} (fact : (after database fired).rel p us) (e : Element) (mem : e ∈ us) :
      h' e = f (h e) := by
    cases e with
    | const name => simp [h', replay.const, larger.const]
    | null r v x => exact if_neg fun (eq : (r, v) = t) => isNew (eq ▸ run.fired_of_null fact mem)
  have onValues (x : Nat) : h' (t.values x) = w x := by
    unfold Trigger.values
    split
    next occurs =>
      obtain ⟨b, isAtom, arg⟩ := id occurs
      rw [same x occurs, onOlder (body b isAtom) (t.2 x) (List.mem_map.2 ⟨_, arg, rfl⟩)]
    next => simp [h']
  refine ⟨h', fun _ => rfl, fun p us fact => ?_⟩
  rcases after_cons fact with older | ⟨a, isAtom, rfl, rfl⟩
  · rw [List.map_congr_left (onOlder older)]
    simpa [Function.comp_def] using larger.rel _ _ (replay.rel _ _ older)
  · refine cast (congrArg _ ?_) (head a isAtom)
    rw [List.map_map]
    refine List.map_congr_left fun term _ => ?_
    cases term with
    | const => rfl
    | var x => exact (onValues x).symm

/-- Each run can be replayed in a model of the right program that has no more answers than `M`. -/
theorem Run.replay {U : Type} {M : Structure U} (run : Run left database fired) (repairs : ∀ r ∈ left, Repairs right r)
    (model : ∀ q ∈ right, M.Satisfies q) (facts : ∀ f ∈ database, M.Has f) :
    ∃ (V : Type) (N : Structure V) (h : Element → V), Replays database fired N h ∧ (∀ q ∈ right, N.Satisfies q) ∧
      ∀ answer, N.Has ⟨.goal, answer⟩ → M.Has ⟨.goal, answer⟩ := by
  induction run with
  | start =>
    refine ⟨U, M, fun | .const name => M.const name | .null .. => M.const "", ⟨fun _ => rfl, ?_⟩, model, fun _ => id⟩
    rintro p us (⟨f, mem, rfl, rfl⟩ | ⟨_, impossible, _⟩)
    · simpa [Function.comp_def, Structure.Has] using facts f mem
    · cases impossible
  | @fire fired t run mem body ih =>
    obtain ⟨V, N, h, replay, model, answers⟩ := ih
    by_cases isOld : t ∈ fired
    · have subset : t :: fired ⊆ fired := List.cons_subset.2 ⟨isOld, List.Subset.refl _⟩
      exact ⟨V, N, h, ⟨replay.const, fun p us fact => replay.rel p us (after_mono subset fact)⟩, model, answers⟩
    obtain ⟨W, N', f, larger, model', w, same, head⟩ := repairs t.1 mem V N _ model (replay.holds body)
    obtain ⟨h', replay'⟩ := replay.fire run isOld body larger same head
    exact ⟨W, N', h', replay', model', fun answer found => answers answer (larger.answers answer found)⟩

theorem contained_of_repairs {schema : List Pred} (repairs : ∀ r ∈ left, Repairs right r) :
    Contained schema left right := by
  intro database answer _ isAnswer U M model facts
  obtain ⟨fired, run, found⟩ := isAnswer _ (chase left database) (fun _ => chase_satisfies)
    fun f mem => ⟨[], .start, .inl ⟨f, mem, rfl, rfl⟩⟩
  obtain ⟨V, N, h, replay, _, answers⟩ := run.replay repairs model facts
  exact answers answer (by simpa [Structure.Has, chase, after, Function.comp_def, replay.const] using replay.rel _ _ found)
