/-!
# What a verdict means

These definitions are all that the theorem `check_sound` in `Check.lean` speaks of.

An OMQ is given as a *program*: its tgds, and for each disjunct `q(x) :- body` of its query the rule `body -> goal(x)`.
-/

inductive Pred
  | goal
  | named (name : String) (arity : Nat)
  deriving DecidableEq, Hashable

inductive Term
  | var (number : Nat)
  | const (name : String)
  deriving DecidableEq, Hashable

structure Atom where
  pred : Pred
  args : List Term
  deriving DecidableEq, Hashable

/-- A tgd. The variables that only the head has are existential. -/
structure Rule where
  body : List Atom
  head : List Atom
  deriving DecidableEq, Hashable

/-- A fact of a database, over constants. -/
structure Fact where
  pred : Pred
  args : List String

/-- A first-order structure on `U`, finite or not, in which distinct constants differ. -/
structure Structure (U : Type) where
  const : String → U
  distinct : ∀ a b, const a = const b → a = b
  rel : Pred → List U → Prop

variable {U : Type}

def Term.value (const : String → U) (v : Nat → U) : Term → U
  | .var x => v x
  | .const name => const name

def Occurs (x : Nat) (atoms : List Atom) : Prop :=
  ∃ a ∈ atoms, Term.var x ∈ a.args

def Structure.Holds (M : Structure U) (v : Nat → U) (atoms : List Atom) : Prop :=
  ∀ a ∈ atoms, M.rel a.pred (a.args.map (Term.value M.const v))

def Structure.Satisfies (M : Structure U) (r : Rule) : Prop :=
  ∀ v, M.Holds v r.body → ∃ w, (∀ x, Occurs x r.body → w x = v x) ∧ M.Holds w r.head

def Structure.Has (M : Structure U) (f : Fact) : Prop :=
  M.rel f.pred (f.args.map M.const)

/-- `answer` is a certain answer: it holds in every model of the program and the database. -/
def IsAnswer (program : List Rule) (database : List Fact) (answer : List String) : Prop :=
  ∀ (U : Type) (M : Structure U), (∀ r ∈ program, M.Satisfies r) → (∀ f ∈ database, M.Has f) → M.Has ⟨.goal, answer⟩

/-- On each database over the schema, each answer of `left` is one of `right`. -/
def Contained (schema : List Pred) (left right : List Rule) : Prop :=
  ∀ database answer, (∀ f ∈ database, f.pred ∈ schema) → IsAnswer left database answer → IsAnswer right database answer

structure Question where
  schema : List Pred
  left : List Rule
  right : List Rule

inductive Verdict
  | contained
  | equivalent
  | notContained

def Verdict.IsTrueOf (q : Question) : Verdict → Prop
  | .contained => Contained q.schema q.left q.right
  | .equivalent => Contained q.schema q.left q.right ∧ Contained q.schema q.right q.left
  | .notContained => ¬ Contained q.schema q.left q.right
