import OmqCheck.Check
import OmqCheck.Json

/-!
# Reading a proof file

Nothing is proved here. A fault in reading the evidence can only lead to a refusal, and the question is printed as it
was read.
-/

namespace Read

abbrev Result := Except String

/-- Variables are numbered below this. -/
def variableLimit : Nat := 1000000

def list {α : Type} (item : Json → Result α) (json : Json) : Result (List α) := do
  (← json.asList).mapM item

def field {α : Type} (json : Json) (name : String) (read : Json → Result α) : Result α :=
  (json.field name >>= read).mapError (s!"{name}: {·}")

def optional {α : Type} (json : Json) (name : String) (read : Json → Result α) : Result (Option α) :=
  field json name fun
    | .null => pure none
    | value => some <$> read value

def term : Json → Result Term
  | .text name => pure (.const name)
  | json => do
    let number ← json.asNat
    if number < variableLimit then pure (.var number) else throw s!"the variable {number} is too large"

def signature (json : Json) : Result Pred := do
  let [name, arity] ← json.asList | throw "expected a name and an arity"
  return .named (← name.asText) (← arity.asNat)

/-- The predicate of an atom, and its terms. -/
def row (json : Json) : Result (Json × List Term) := do
  let pred :: terms ← json.asList | throw "an atom is empty"
  return (pred, ← terms.mapM term)

/-- An atom of the question, which spells its predicate out. -/
def spelled (json : Json) : Result Atom := do
  let (name, terms) ← row json
  return ⟨.named (← name.asText) terms.length, terms⟩

def rule (atom : Json → Result Atom) (json : Json) : Result Rule :=
  return ⟨← field json "body" (list atom), ← field json "head" (list atom)⟩

def disjunct (json : Json) : Result Rule := do
  let rule : Rule := ⟨← field json "body" (list spelled), [⟨.goal, ← field json "answer" (list term)⟩]⟩
  if rule.isFull && rule.isWellNumbered then pure rule else throw "an answer variable is not in the body of its query"

def side (json : Json) : Result (List Rule) :=
  return (← field json "rules" (list (rule spelled))) ++ (← field json "query" (list disjunct))

def entry {α : Type} (table : Array α) (json : Json) : Result α := do
  let place ← json.asNat
  let some found := table[place]? | throw s!"there is no number {place}"
  return found

def literal (preds : Array Pred) (json : Json) : Result Literal := do
  match ← row json with
  | (.text "=", [s, t]) => return .equal s t
  | (.text "?", terms) => return .atom ⟨.goal, terms⟩
  | (place, terms) => return .atom ⟨← entry preds place, terms⟩

def atom (preds : Array Pred) (json : Json) : Result Atom := do
  let .atom a ← literal preds json | throw "an equation stands outside a case or a condition"
  return a

def constant : Term → Result String
  | .const name => pure name
  | .var _ => throw "expected a constant"

def fact (preds : Array Pred) (json : Json) : Result Fact := do
  let a ← atom preds json
  return ⟨a.pred, ← a.args.mapM constant⟩

def step (json : Json) : Result Step := do
  let .int first :: places ← json.asList | throw "a step does not start with a number"
  let move := match first with
    | .ofNat number => .apply number
    | .negSucc case => .close case
  return ⟨move, ← places.mapM Json.asNat⟩

def claim (preds : Array Pred) (json : Json) : Result Claim :=
  return ⟨← field json "atom" (atom preds), ← field json "given" (list (atom preds)),
    ← field json "cases" (list (list (literal preds)))⟩

def invariant (preds : Array Pred) (json : Json) : Result Invariant :=
  return ⟨← field json "apart" (list (entry preds)), ← field json "data" (list (entry preds)),
    ← field json "claims" (list (claim preds))⟩

def clause (preds : Array Pred) (json : Json) : Result Clause :=
  return ⟨← field json "conditions" (list (literal preds)), ← field json "atom" (atom preds)⟩

def argument (preds : Array Pred) (json : Json) : Result Argument := do
  match ← optional json "invariant" (invariant preds) with
  | some found => return .invariant found
  | none => .absorption <$> field json "absorption" (list (list (clause preds)))

def link (preds : Array Pred) (rules : Array Rule) (json : Json) : Result Link :=
  return ⟨← field json "to" (list (entry rules)), ← field json "by" (argument preds),
    ← field json "derivations" (list (list step))⟩

def counterexample (preds : Array Pred) (links : List Link) (json : Json) : Result Counterexample :=
  return ⟨← field json "database" (list (fact preds)), ← field json "answer" (list Json.asText),
    ← field json "derivation" (list step), links, ← field json "model" (list (atom preds))⟩

def file (bytes : ByteArray) : Result (Question × Evidence) := do
  let json ← Json.parse bytes
  unless (← field json "format" Json.asText) = "omq-proof 1" do
    throw "its format is not \"omq-proof 1\""
  let q : Question := ⟨← field json "schema" (list signature), ← field json "left" side, ← field json "right" side⟩
  let preds := (← field json "predicates" (list signature)).toArray
  let rules := (q.left ++ q.right ++ (← field json "rules" (list (rule (atom preds))))).toArray
  let links ← field json "links" (list (link preds rules))
  let converse ← optional json "converse" (list (link preds rules))
  match ← field json "verdict" Json.asText, converse, ← optional json "counterexample" (counterexample preds links) with
  | "yes", none, none => return (q, .contained links)
  | "yes", some converse, none => return (q, .equivalent links converse)
  | "no", none, some found => return (q, .notContained found)
  | _, _, _ => throw "a \"no\" has a counterexample, and only a \"yes\" a converse"

end Read
