import OmqCheck.Spec

/-!
# Sequents

A sequent `body -> case or ... or case` is the common form of a rule, a claim and an obligation. Its variables below
`fixed` are universal, and the others existential. Besides a structure, it is read with a second family of relations,
`left`, which an invariant uses for what the left side derives.
-/

variable {U : Type}

inductive Literal
  | atom (a : Atom)
  | left (a : Atom)
  | equal (s t : Term)
  deriving DecidableEq

structure Sequent where
  fixed : Nat
  body : List Literal
  cases : List (List Literal)

abbrev Relations (U : Type) := Pred → List U → Prop

def Literal.Holds (M : Structure U) (left : Relations U) (v : Nat → U) : Literal → Prop
  | .atom a => M.rel a.pred (a.args.map (Term.value M.const v))
  | .left a => left a.pred (a.args.map (Term.value M.const v))
  | .equal s t => s.value M.const v = t.value M.const v

def AllHold (M : Structure U) (left : Relations U) (v : Nat → U) (literals : List Literal) : Prop :=
  ∀ l ∈ literals, l.Holds M left v

/-- `w` is `v` on the variables below `n`. -/
def Agree (n : Nat) (v w : Nat → U) : Prop :=
  ∀ x, x < n → w x = v x

/-- One of the cases holds, for some values of the existential variables. -/
def Reaches (M : Structure U) (left : Relations U) (fixed : Nat) (cases : List (List Literal)) (v : Nat → U) : Prop :=
  ∃ case ∈ cases, ∃ w, Agree fixed v w ∧ AllHold M left w case

def Sequent.Valid (M : Structure U) (left : Relations U) (s : Sequent) : Prop :=
  ∀ v, AllHold M left v s.body → Reaches M left s.fixed s.cases v

variable {M : Structure U} {left : Relations U} {const : String → U} {u v w : Nat → U} {m n : Nat}

theorem Agree.rfl : Agree n v v := fun _ _ => Eq.refl _

theorem Agree.below (h : Agree n v w) (le : m ≤ n) : Agree m v w :=
  fun x lt => h x (by omega)

theorem Agree.trans (first : Agree m u v) (second : Agree n v w) (le : m ≤ n) : Agree m u w :=
  fun x lt => (second x (by omega)).trans (first x lt)

/-- `v` below `n`, followed by `w`. -/
def joined (n : Nat) (v w : Nat → U) (x : Nat) : U :=
  if x < n then v x else w (x - n)

theorem agree_joined : Agree n v (joined n v w) := fun _ lt => if_pos lt

@[simp] theorem joined_add (x : Nat) : joined n v w (x + n) = w x := by
  simp [joined, Nat.not_lt.2 (Nat.le_add_left n x)]

@[simp] theorem allHold_append {xs ys : List Literal} :
    AllHold M left v (xs ++ ys) ↔ AllHold M left v xs ∧ AllHold M left v ys := by
  simp [AllHold, or_imp, forall_and]

@[simp] theorem allHold_cons {l : Literal} {ls : List Literal} :
    AllHold M left v (l :: ls) ↔ l.Holds M left v ∧ AllHold M left v ls := by
  simp [AllHold]

@[simp] theorem allHold_nil : AllHold M left v [] := by
  simp [AllHold]

@[simp] theorem allHold_atoms {atoms : List Atom} : AllHold M left v (atoms.map .atom) ↔ M.Holds v atoms := by
  simp [AllHold, Structure.Holds, Literal.Holds]

/-! ## Substitution -/

def Term.subst (σ : Nat → Term) : Term → Term
  | .var x => σ x
  | .const name => .const name

def Atom.map (f : Term → Term) (a : Atom) : Atom :=
  ⟨a.pred, a.args.map f⟩

def Literal.map (f : Term → Term) : Literal → Literal
  | .atom a => .atom (a.map f)
  | .left a => .left (a.map f)
  | .equal s t => .equal (f s) (f t)

def substitute (σ : Nat → Term) (literals : List Literal) : List Literal :=
  literals.map (Literal.map (Term.subst σ))

/-- Adds `offset` to each variable that is not below `start`. -/
def shift (start offset : Nat) (x : Nat) : Term :=
  .var (if x < start then x else x + offset)

@[simp] theorem value_var {x : Nat} : (Term.var x).value const v = v x := rfl

@[simp] theorem value_const {name : String} : (Term.const name).value const v = const name := rfl

@[simp] theorem value_subst {σ : Nat → Term} {t : Term} :
    (t.subst σ).value const v = t.value const fun x => (σ x).value const v := by
  cases t <;> rfl

theorem Literal.holds_map {f : Term → Term} (h : ∀ t, (f t).value M.const v = t.value M.const w) (l : Literal) :
    (l.map f).Holds M left v ↔ l.Holds M left w := by
  cases l <;> simp [Literal.map, Atom.map, Holds, Function.comp_def, h]

@[simp] theorem allHold_substitute {σ : Nat → Term} {literals : List Literal} :
    AllHold M left v (substitute σ literals) ↔ AllHold M left (fun x => (σ x).value M.const v) literals := by
  simp only [AllHold, substitute, List.forall_mem_map]
  exact forall_congr' fun l => imp_congr_right fun _ => l.holds_map fun t => value_subst (σ := σ) (t := t)

/-- The equations that make two lists of terms agree. -/
def equate (ss ts : List Term) : List Literal :=
  List.zipWith .equal ss ts

theorem allHold_equate {ss ts : List Term} (same : ss.length = ts.length) :
    AllHold M left v (equate ss ts) ↔ ss.map (Term.value M.const v) = ts.map (Term.value M.const v) := by
  induction ss generalizing ts with
  | nil => cases ts <;> simp_all [equate]
  | cons s ss ih =>
    cases ts with
    | nil => simp at same
    | cons t ts => simp_all [equate, Literal.Holds]

/-! ## The least number above all variables -/

def Term.bound : Term → Nat
  | .var x => x + 1
  | .const _ => 0

def largest {α : Type} (f : α → Nat) (items : List α) : Nat :=
  items.foldr (fun item => max (f item)) 0

@[simp] theorem largest_le {α : Type} {f : α → Nat} {items : List α} :
    largest f items ≤ n ↔ ∀ item ∈ items, f item ≤ n := by
  induction items <;> simp_all [largest, Nat.max_le]

theorem le_largest {α : Type} {f : α → Nat} {items : List α} {item : α} (h : item ∈ items) :
    f item ≤ largest f items :=
  largest_le.1 (Nat.le_refl _) item h

def Atom.bound (a : Atom) : Nat :=
  largest Term.bound a.args

def Literal.bound : Literal → Nat
  | .atom a | .left a => a.bound
  | .equal s t => max s.bound t.bound

theorem Agree.value {t : Term} (h : Agree n v w) (le : t.bound ≤ n) : t.value const w = t.value const v := by
  cases t with
  | var x => exact h x le
  | const => exact Eq.refl _

theorem Agree.args {a : Atom} (h : Agree n v w) (le : a.bound ≤ n) :
    a.args.map (Term.value const w) = a.args.map (Term.value const v) :=
  List.map_congr_left fun t mem => h.value (largest_le.1 le t mem)

theorem Agree.holds {atoms : List Atom} (h : Agree n v w) (le : largest Atom.bound atoms ≤ n)
    (holds : M.Holds v atoms) : M.Holds w atoms :=
  fun a mem => h.args (largest_le.1 le a mem) ▸ holds a mem

theorem Agree.allHold {literals : List Literal} (h : Agree n v w) (le : largest Literal.bound literals ≤ n)
    (holds : AllHold M left v literals) : AllHold M left w literals := by
  intro l mem
  have below := largest_le.1 le l mem
  have holds := holds l mem
  cases l with
  | atom a | left a => simpa [Literal.Holds, h.args below] using holds
  | equal s t =>
    obtain ⟨first, second⟩ := Nat.max_le.1 below
    simpa [Literal.Holds, h.value first, h.value second] using holds

/-! ## Rules as sequents -/

def Rule.fixed (r : Rule) : Nat :=
  largest Atom.bound r.body

def Rule.width (r : Rule) : Nat :=
  max r.fixed (largest Atom.bound r.head)

def Rule.isFull (r : Rule) : Bool :=
  largest Atom.bound r.head ≤ r.fixed

def Rule.sequent (r : Rule) : Sequent :=
  ⟨r.fixed, r.body.map .atom, [r.head.map .atom]⟩

theorem Occurs.lt_fixed {r : Rule} {x : Nat} (h : Occurs x r.body) : x < r.fixed := by
  obtain ⟨a, mem, arg⟩ := h
  exact Nat.le_trans (le_largest (f := Term.bound) arg) (le_largest (f := Atom.bound) mem)

/-- The existential variables are numbered after those of the body. -/
def Rule.isWellNumbered (r : Rule) : Bool :=
  r.head.all fun a => a.args.all fun
    | .var x => r.fixed ≤ x || r.body.any (·.args.contains (.var x))
    | .const _ => true

theorem Rule.valid_sequent {r : Rule} (numbered : r.isWellNumbered) (sat : M.Satisfies r) :
    r.sequent.Valid M left := by
  intro v body
  obtain ⟨w, same, head⟩ := sat v (allHold_atoms.1 body)
  refine ⟨_, .head _, fun x => if x < r.fixed then v x else w x, fun x lt => if_pos lt, allHold_atoms.2 ?_⟩
  intro a mem
  refine cast (congrArg _ (List.map_congr_left fun t arg => ?_)) (head a mem)
  have universal := List.all_eq_true.1 (List.all_eq_true.1 numbered a mem) t arg
  cases t with
  | const => rfl
  | var x =>
    by_cases lt : x < r.fixed
    · simpa [lt] using same x (by simpa [Occurs, Nat.not_le.2 lt] using universal)
    · simp [lt]
