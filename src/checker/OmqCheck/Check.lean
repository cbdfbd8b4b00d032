import OmqCheck.Absorption
import OmqCheck.Invariant
import OmqCheck.Model

/-!
# Whole proofs

A "yes" is a chain of links from the left program to some rules of the right. A "no" is a database, a derivation of an
answer on the left, a chain from the right program to some other, and a finite model of that without the answer.
-/

inductive Argument
  | invariant (invariant : Invariant)
  | absorption (contexts : List (List Clause))

/-- A proof that the program before it is contained in `next`. -/
structure Link where
  next : List Rule
  argument : Argument
  derivations : List Derivation

structure Counterexample where
  database : List Fact
  answer : List String
  derivation : Derivation
  links : List Link
  /-- The facts of the model, besides the database. -/
  model : List Atom

inductive Evidence
  | contained (links : List Link)
  | equivalent (links converse : List Link)
  | notContained (found : Counterexample)

def Evidence.verdict : Evidence → Verdict
  | .contained _ => .contained
  | .equivalent .. => .equivalent
  | .notContained _ => .notContained

variable {schema : List Pred} {left right : List Rule} {links : List Link}

def Link.check (link : Link) (schema : List Pred) (left : List Rule) : Bool :=
  match link.argument with
  | .invariant invariant => invariant.check schema left link.next link.derivations
  | .absorption contexts => Absorption.check contexts left link.next link.derivations

theorem Link.sound {link : Link} (accepted : link.check schema left) : Contained schema left link.next := by
  unfold check at accepted
  split at accepted
  · exact Invariant.sound accepted
  · exact Absorption.sound accepted

/-- The last program, if each link holds. -/
def follow (schema : List Pred) (left : List Rule) : List Link → Option (List Rule)
  | [] => left
  | link :: links => if link.check schema left then follow schema link.next links else none

theorem follow_sound (accepted : follow schema left links = some right) : Contained schema left right := by
  fun_induction follow schema left links with
  | case1 => cases accepted; exact fun _ _ _ => id
  | case2 left link links holds ih =>
    exact fun database answer over found => ih accepted database answer over (Link.sound holds database answer over found)
  | case3 => contradiction

def checkContained (schema : List Pred) (left right : List Rule) (links : List Link) : Bool :=
  let rules := Std.HashSet.ofList right
  (follow schema left links).any (·.all rules.contains)

theorem checkContained_sound (accepted : checkContained schema left right links) : Contained schema left right := by
  obtain ⟨last, followed, subset⟩ := (Option.any_eq_true _ _).1 accepted
  intro database answer over found U M model
  exact follow_sound followed database answer over found U M
    fun r mem => model r (by simpa using List.all_eq_true.1 subset r mem)

def Fact.atom (f : Fact) : Atom :=
  ⟨f.pred, f.args.map .const⟩

def Counterexample.check (c : Counterexample) (q : Question) : Bool :=
  let schema := Std.HashSet.ofList q.schema
  let database := c.database.map Fact.atom
  let answer := Fact.atom ⟨.goal, c.answer⟩
  let store := Store.of (database ++ c.model)
  c.database.all (schema.contains ·.pred) && q.left.all Rule.isWellNumbered &&
    derives (q.left.map Rule.sequent).toArray ⟨0, database.map .atom, [[.atom answer]]⟩ c.derivation &&
    !store.all.contains answer && (follow q.schema q.right c.links).any (·.all store.satisfies)

theorem Counterexample.sound {c : Counterexample} {q : Question} (accepted : c.check q) :
    ¬ Contained q.schema q.left q.right := by
  simp only [check, Bool.and_eq_true, List.all_eq_true, Option.any_eq_true] at accepted
  obtain ⟨⟨⟨⟨inSchema, numbered⟩, derived⟩, lacksAnswer⟩, last, followed, satisfies⟩ := accepted
  have over : ∀ f ∈ c.database, f.pred ∈ q.schema := by simpa using inSchema
  have onLeft : IsAnswer q.left c.database c.answer := by
    intro U M model facts
    have valid := derives_sound (M := M) (left := fun _ _ => False) (accepted := derived) fun a isAxiom => by
      obtain ⟨r, mem, rfl⟩ := List.mem_map.1 (List.mem_toArray.1 isAxiom)
      exact Rule.valid_sequent (numbered r mem) (model r mem)
    obtain ⟨_, mem, w, _, holds⟩ := valid (fun _ => M.const "")
      (allHold_atoms.2 (by simpa [Structure.Holds, Structure.Has, Fact.atom, Function.comp_def] using facts))
    cases List.mem_singleton.1 mem
    simpa [Literal.Holds, Structure.Has, Fact.atom, Function.comp_def] using holds
  intro contained
  have inModel := follow_sound followed _ _ over (contained _ _ over onLeft) _ (modelOf (c.database.map Fact.atom ++ c.model))
    (fun r mem => Store.satisfies_sound (satisfies r mem)) fun f mem => List.mem_append_left _ (List.mem_map_of_mem mem)
  rw [Store.of, Std.HashSet.contains_ofList, Bool.not_eq_true', ← Bool.not_eq_true, List.contains_iff_mem] at lacksAnswer
  exact lacksAnswer inModel

def check (q : Question) : Evidence → Bool
  | .contained links => checkContained q.schema q.left q.right links
  | .equivalent links converse =>
    checkContained q.schema q.left q.right links && checkContained q.schema q.right q.left converse
  | .notContained found => found.check q

/-- If the checker accepts the evidence, its verdict on the question is true. -/
theorem check_sound (q : Question) (evidence : Evidence) (accepted : check q evidence) : evidence.verdict.IsTrueOf q := by
  cases evidence with
  | contained links => exact checkContained_sound accepted
  | equivalent links converse =>
    obtain ⟨forth, back⟩ := Bool.and_eq_true_iff.1 accepted
    exact ⟨checkContained_sound forth, checkContained_sound back⟩
  | notContained found => exact Counterexample.sound accepted

/-- info: 'check_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms check_sound
