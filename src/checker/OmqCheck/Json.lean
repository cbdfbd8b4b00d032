/-!
# JSON, as far as a proof file needs it

Numbers are integers. Lean's own reader would link the whole compiler into the checker, and start it on each run.
-/

inductive Json
  | null
  | bool (value : Bool)
  | int (value : Int)
  | text (value : String)
  | list (items : List Json)
  | object (fields : List (String × Json))

namespace Json

/-- Reads from the bytes of a file, and keeps the position. -/
abbrev Parser := ReaderT ByteArray (EStateM String Nat)

/-- The most lists and objects inside one another. -/
def deepest : Nat := 64

def fail {α : Type} (expected : String) : Parser α := do
  throw s!"expected {expected} at byte {← get}"

/-- The next byte as a character, or NUL at the end. -/
def peek : Parser Char := do
  return Char.ofUInt8 ((← read)[← get]?.getD 0)

def next : Parser Char :=
  peek <* modify (· + 1)

def skipSpace : Parser Unit := do
  while (← peek).isWhitespace do modify (· + 1)

def accept (c : Char) : Parser Bool := do
  skipSpace
  if (← peek) = c then modify (· + 1); return true else return false

def word (text : String) : Parser Unit :=
  text.toList.forM fun c => do unless (← next) = c do fail text

def natural : Parser Nat := do
  unless (← peek).isDigit do fail "a value"
  let mut value := 0
  while (← peek).isDigit do
    value := 10 * value + ((← next).toNat - '0'.toNat)
    if value ≥ 2 ^ 63 then fail "a smaller number"
  return value

def codeUnit : Parser Nat := do
  let mut value := 0
  for _ in [:4] do
    let some digit := "0123456789abcdef".toList.idxOf? (← next).toLower | fail "a hexadecimal digit"
    value := 16 * value + digit
  return value

/-- What follows a backslash. -/
def escape : Parser Char := do
  match ← next with
  | '"' => return '"'
  | '\\' => return '\\'
  | '/' => return '/'
  | 'b' => return '\x08'
  | 'f' => return '\x0c'
  | 'n' => return '\n'
  | 'r' => return '\r'
  | 't' => return '\t'
  | 'u' =>
    let first ← codeUnit
    if first.isValidChar then return Char.ofNat first
    word "\\u"
    let second ← codeUnit
    unless first < 0xdc00 ∧ 0xdc00 ≤ second ∧ second < 0xe000 do fail "a surrogate pair"
    return Char.ofNat (0x10000 + (first - 0xd800) * 0x400 + (second - 0xdc00))
  | _ => fail "an escape"

/-- What follows an opening quote. -/
def string : Parser String := do
  let mut bytes := ByteArray.empty
  while (← peek) ≠ '"' do
    let c ← next
    if c < ' ' then fail "a closing quote"
    bytes ← if c = '\\' then (bytes ++ ·.toString.toUTF8) <$> escape else pure (bytes.push c.toUInt8)
  modify (· + 1)
  let some decoded := String.fromUTF8? bytes | fail "UTF-8"
  return decoded

def separated {α : Type} (item : Parser α) (close : Char) : Parser (List α) := do
  if ← accept close then return []
  let mut items := #[← item]
  while ← accept ',' do items := items.push (← item)
  unless ← accept close do fail s!"a comma or {close}"
  return items.toList

def value : (depth : Nat) → Parser Json
  | 0 => fail "less nesting"
  | depth + 1 => do
    let field : Parser (String × Json) := do
      unless ← accept '"' do fail "a name"
      let name ← string
      unless ← accept ':' do fail "a colon"
      return (name, ← value depth)
    if ← accept '[' then return .list (← separated (value depth) ']')
    if ← accept '{' then return .object (← separated field '}')
    if ← accept '"' then return .text (← string)
    if ← accept '-' then return .int (-(← natural))
    match ← peek with
    | 'n' => word "null"; return .null
    | 't' => word "true"; return .bool true
    | 'f' => word "false"; return .bool false
    | _ => return .int (← natural)

def parse (bytes : ByteArray) : Except String Json :=
  let whole : Parser Json := do
    let json ← value deepest
    skipSpace
    unless (← get) = bytes.size do fail "the end of the file"
    return json
  match (whole.run bytes).run 0 with
  | .ok json _ => .ok json
  | .error reason _ => .error reason

def asList : Json → Except String (List Json)
  | .list items => pure items
  | _ => throw "expected a list"

def asText : Json → Except String String
  | .text value => pure value
  | _ => throw "expected a string"

def asNat : Json → Except String Nat
  | .int (.ofNat value) => pure value
  | _ => throw "expected a natural number"

/-- The value of a field, which is `null` if there is none. -/
def field (name : String) : Json → Except String Json
  | .object fields =>
    match fields.filter (·.1 = name) with
    | [] => pure .null
    | [(_, value)] => pure value
    | _ => throw "it is given twice"
  | _ => throw "expected an object"

end Json
