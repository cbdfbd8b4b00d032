import OmqCheck.Spec

/-! # Printing a question, for the user to compare with the one that was meant -/

namespace Show

def commas (items : List String) : String :=
  ", ".intercalate items

/-- In quotes, and with each character that could disturb a terminal by its code. -/
def quoted (text : String) : String :=
  let escape (c : Char) : String :=
    if c = '"' ∨ c = '\\' then s!"\\{c}" else if ' ' ≤ c ∧ c ≤ '~' then c.toString else s!"\\u\{{String.ofList (Nat.toDigits 16 c.toNat)}}"
  "\"" ++ String.join (text.toList.map escape) ++ "\""

def name (text : String) : String :=
  if !text.isEmpty && text.all fun c => c.isAlphanum || c = '_' then text else quoted text

def term : Term → String
  | .var number => s!"x{number}"
  | .const text => quoted text

def atom (a : Atom) : String :=
  let pred := match a.pred with
    | .goal => "?"
    | .named text _ => name text
  s!"{pred}({",".intercalate (a.args.map term)})"

def atoms (list : List Atom) : String :=
  if list.isEmpty then "true" else commas (list.map atom)

def program (rules : List Rule) : String :=
  String.join (rules.map fun r => s!"  {atoms r.body} -> {atoms r.head}.\n")

def signature : Pred → String
  | .goal => "?"
  | .named text arity => s!"{name text}/{arity}"

def question (q : Question) : String :=
  s!"schema: {commas (q.schema.map signature)}\nleft:\n{program q.left}right:\n{program q.right}"

def verdict : Verdict → String
  | .contained => "the left side is contained in the right"
  | .equivalent => "the two sides are equivalent"
  | .notContained => "the left side is not contained in the right"

end Show
