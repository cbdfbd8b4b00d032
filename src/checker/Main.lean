import OmqCheck.Read
import OmqCheck.Show

/-- Exits with 0 if the proof holds, with 1 if it does not, and with 2 if it cannot be read. -/
def main (arguments : List String) : IO UInt32 := do
  let [path] := arguments | IO.eprintln "usage: omq-check FILE"; return 2
  let bytes ← (IO.FS.readBinFile path).toBaseIO
  match bytes.mapError toString >>= Read.file with
  | .error reason =>
    IO.eprintln s!"{path} is no proof file: {reason}"
    return 2
  | .ok (question, evidence) =>
    if check question evidence then
      IO.println s!"{Show.question question}proved: {Show.verdict evidence.verdict}"
      return 0
    else
      IO.eprintln s!"the proof in {path} does not hold"
      return 1
