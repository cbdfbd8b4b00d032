import OmqCheck.Branch

/-!
# Derivations

The first branch assumes the body of the sequent to be shown. A step either applies an axiom to facts of the current
branch, which opens a branch for each of its cases, or closes the branch with one of the sequent's cases.
-/

variable {U : Type} {M : Structure U} {left : Relations U} {v : Nat → U}

inductive Move
  | apply (number : Nat)
  | close (case : Nat)

structure Step where
  move : Move
  places : List Nat

abbrev Derivation := List Step

/-- A branch that is still to be closed. -/
structure Open where
  branch : Branch
  /-- The unknowns from this number on are unused. -/
  fresh : Nat

/-- The branch holds of `v`, whatever values the unused unknowns get. -/
def Open.Describes (M : Structure U) (left : Relations U) (v : Nat → U) (o : Open) : Prop :=
  ∀ w, Agree o.fresh v w → o.branch.Holds M left w

def Open.extend (o : Open) (literals : List Literal) : Option Open :=
  (o.branch.assume literals).map (⟨·, max o.fresh (largest Literal.bound literals)⟩)

theorem Open.describes_extend {o : Open} {literals : List Literal} (h : o.Describes M left v)
    (new : AllHold M left v literals) :
    ∃ o', o.extend literals = some o' ∧ o.fresh ≤ o'.fresh ∧ o'.Describes M left v := by
  obtain ⟨branch, eq, _⟩ := Branch.holds_assume (h v .rfl) new
  refine ⟨⟨branch, _⟩, by rw [extend, eq]; rfl, Nat.le_max_left .., fun w agree => ?_⟩
  obtain ⟨_, eq', holds⟩ := Branch.holds_assume (h w (agree.below (Nat.le_max_left ..)))
    (agree.allHold (Nat.le_max_right ..) new)
  cases eq.symm.trans eq'
  exact holds

/-- Reads the values of the variables off the facts that a step names. Nothing rests on its being right. -/
def readOff (fixed : Nat) (literals facts : List Literal) : List (Nat × Term) :=
  let terms : Literal → Option (List Term)
    | .atom a | .left a => a.args
    | .equal .. => none
  let pairs := (literals.filterMap terms).flatten.zip (facts.filterMap terms).flatten
  let byFacts := pairs.filterMap fun
    | (.var x, t) => some (x, t)
    | _ => none
  let byEquations := literals.filterMap fun
    | .equal s (.var x) => some (x, s.subst fun y => if y < fixed then .var y else (byFacts.lookup y).getD s)
    | _ => none
  byFacts ++ byEquations

def assignment (values : List (Nat × Term)) (x : Nat) : Term :=
  (values.lookup x).getD (.var x)

/-- Whether the facts at `places` show `case`, with these values for its existential variables. -/
def Open.closes (o : Open) (fixed : Nat) (case : List Literal) (places : List Nat) (σ : Nat → Term) : Bool :=
  o.branch.shows places (substitute (fun x => if x < fixed then .var x else σ x) case)

/-- The branches for the cases of `rule` under `σ`, with fresh unknowns for the existential variables. -/
def Open.split (o : Open) (rule : Sequent) (σ : Nat → Term) : List Open :=
  let fresh := max o.fresh (largest (fun x => (σ x).bound) (List.range rule.fixed))
  rule.cases.filterMap fun case =>
    Open.extend ⟨o.branch, fresh⟩ (substitute (fun x => if x < rule.fixed then σ x else .var (x + fresh)) case)

/-- One of `opened` holds of `v`, once some unused unknowns have new values. -/
def Continues (M : Structure U) (left : Relations U) (o : Open) (v : Nat → U) (opened : List Open) : Prop :=
  ∃ o' ∈ opened, o.fresh ≤ o'.fresh ∧ ∃ v', Agree o.fresh v v' ∧ o'.Describes M left v'

theorem Open.continues_split {o : Open} {rule : Sequent} {σ : Nat → Term} (h : o.Describes M left v)
    (valid : rule.Valid M left) (body : AllHold M left v (substitute σ rule.body)) :
    Continues M left o v (o.split rule σ) := by
  obtain ⟨case, mem, w, agree, holds⟩ := valid _ (allHold_substitute.1 body)
  let fresh := max o.fresh (largest (fun x => (σ x).bound) (List.range rule.fixed))
  have older : o.fresh ≤ fresh := Nat.le_max_left ..
  have describes : Open.Describes M left (joined fresh v w) ⟨o.branch, fresh⟩ :=
    fun u same => h u ((agree_joined.trans same (Nat.le_refl _)).below older)
  have values : (fun x => (if x < rule.fixed then σ x else .var (x + fresh)).value M.const (joined fresh v w)) = w := by
    funext x
    split
    next lt =>
      rw [agree x lt]
      exact agree_joined.value
        (Nat.le_trans (le_largest (f := fun x => (σ x).bound) (List.mem_range.2 lt)) (Nat.le_max_right ..))
    next => simp
  obtain ⟨o', eq, le, describes'⟩ := describes_extend describes (allHold_substitute.2 (values.symm ▸ holds))
  exact ⟨o', List.mem_filterMap.2 ⟨case, mem, eq⟩, Nat.le_trans older le, _, agree_joined.below older, describes'⟩

/-- The branches that take the place of `o`, or `none` if the step is wrong. -/
def Open.step (axioms : Array Sequent) (goal : Sequent) (o : Open) (step : Step) : Option (List Open) :=
  let facts := o.branch.factsAt step.places
  match step.move with
  | .close number => goal.cases[number]?.bind fun case =>
    let values := readOff goal.fixed case facts
    if o.closes goal.fixed case step.places (assignment values) then some [] else none
  | .apply number => axioms[number]?.bind fun rule =>
    let values := readOff 0 rule.body facts
    if o.branch.shows step.places (substitute (assignment values) rule.body) then o.split rule (assignment values)
    else none

variable {axioms : Array Sequent} {goal : Sequent}

theorem Open.step_sound {o : Open} {step : Step} {opened : List Open} (valid : ∀ a ∈ axioms, a.Valid M left)
    (accepted : o.step axioms goal step = some opened) (h : o.Describes M left v) :
    Reaches M left goal.fixed goal.cases v ∨ Continues M left o v opened := by
  unfold Open.step at accepted
  split at accepted <;> simp only [Option.bind_eq_some_iff, Option.ite_none_right_eq_some] at accepted
  · obtain ⟨case, lookup, shown, _⟩ := accepted
    have holds := allHold_substitute.1 (Branch.holds_of_shows (h v .rfl) shown)
    exact .inl ⟨case, List.mem_of_getElem? lookup, _, fun x lt => by simp [lt], holds⟩
  · obtain ⟨rule, lookup, shown, eq⟩ := accepted
    cases eq
    exact .inr (continues_split h (valid rule (Array.mem_of_getElem? lookup)) (Branch.holds_of_shows (h v .rfl) shown))

def closesAll (axioms : Array Sequent) (goal : Sequent) : List Open → Derivation → Bool
  | branches, [] => branches.isEmpty
  | [], _ :: _ => false
  | o :: later, step :: steps =>
    match o.step axioms goal step with
    | some opened => closesAll axioms goal (opened ++ later) steps
    | none => false

theorem closesAll_sound {branches : List Open} {steps : Derivation} {o : Open} (valid : ∀ a ∈ axioms, a.Valid M left)
    (accepted : closesAll axioms goal branches steps) (mem : o ∈ branches) (le : goal.fixed ≤ o.fresh)
    (h : o.Describes M left v) : Reaches M left goal.fixed goal.cases v := by
  fun_induction closesAll axioms goal branches steps generalizing o v with
  | case1 => simp_all
  | case2 | case4 => contradiction
  | case3 first later step steps opened eq ih =>
    rcases List.mem_cons.1 mem with rfl | mem
    · rcases Open.step_sound valid eq h with reached | ⟨o', mem', le', v', agree, h'⟩
      · exact reached
      · obtain ⟨case, isCase, w, agree', holds⟩ := ih accepted (List.mem_append_left _ mem') (by omega) h'
        exact ⟨case, isCase, w, (agree.below le).trans agree' (Nat.le_refl _), holds⟩
    · exact ih accepted (List.mem_append_right _ mem) le h

def derives (axioms : Array Sequent) (goal : Sequent) (steps : Derivation) : Bool :=
  closesAll axioms goal (Open.extend ⟨{}, goal.fixed⟩ goal.body).toList steps

theorem derives_sound {steps : Derivation} (valid : ∀ a ∈ axioms, a.Valid M left)
    (accepted : derives axioms goal steps) : goal.Valid M left := by
  intro v body
  obtain ⟨o, eq, le, h⟩ := Open.describes_extend (o := ⟨{}, goal.fixed⟩) (fun _ _ => Branch.holds_empty) body
  exact closesAll_sound valid accepted (by simp [eq]) le h

/-- Each obligation has its derivation, in order. -/
def derivesAll (axioms : Array Sequent) : List Sequent → List Derivation → Bool
  | [], derivations => derivations.isEmpty
  | _ :: _, [] => false
  | goal :: goals, steps :: derivations => derives axioms goal steps && derivesAll axioms goals derivations

theorem derivesAll_sound {goals : List Sequent} {derivations : List Derivation} (valid : ∀ a ∈ axioms, a.Valid M left)
    (accepted : derivesAll axioms goals derivations) : ∀ goal ∈ goals, goal.Valid M left := by
  fun_induction derivesAll axioms goals derivations with
  | case1 => simp
  | case2 => contradiction
  | case3 goal goals steps derivations ih =>
    rw [Bool.and_eq_true] at accepted
    exact List.forall_mem_cons.2 ⟨derives_sound valid accepted.1, ih accepted.2⟩
