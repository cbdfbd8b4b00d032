"""From Python: a million rows through a frame beside the command with CSV files, and one small question."""

import json

from measure import Bench, Mismatch, quoted

ROWS = 1_000_000
QUESTIONS = 2_000
SETUP = "ontology O { Works(e,d) -> Staff(e,d). }\nomq Q = (*, O, q(e,d) :- Staff(e,d))"
SMALL = "contain Q (*, none, q(e,d) :- Works(e,d))"
PROGRAM = """
import json, sys, time
import omq, pandas

file, setup, small, questions = sys.argv[1:]
frame, session = pandas.read_csv(file, header=None), omq.Session()
session.run(setup)
start = time.perf_counter()
rows = len(session.eval("Q", session.database(Works=frame)).to_pandas())
middle = time.perf_counter()
for _ in range(int(questions)):
    session.run(small)[0].json
print(json.dumps([rows, middle - start, time.perf_counter() - middle]))
"""


def run(bench: Bench) -> None:
    if bench.wheel is None:
        print("skipped: --wheel must name a Python that has the omq wheel and pandas")
        return
    count, questions = bench.size((ROWS, QUESTIONS), tiny=(100, 5))
    file = bench.write("works.csv", "".join(f"p{n},d{n % 1000}\n" for n in range(count)))
    through = [
        f"import csv {quoted(file)} as Works into D",
        f"export csv eval Q D to {quoted(bench.scratch / 'out.csv')}",
    ]
    table = bench.session([SETUP, *through], as_json=False).wall
    asking = bench.session([SETUP, *[SMALL] * questions]).wall - bench.session([SETUP]).wall
    usage = bench.measure([bench.wheel, "-c", PROGRAM, file, SETUP, SMALL, str(questions)])
    if usage is None:
        raise Mismatch("Python took too long")
    rows, frame, asked = json.loads(usage.output)
    if rows != count:
        raise Mismatch(f"Python has {rows} answers")
    print(f"{count:,} rows in and out: the command {table:.2f} s, a frame {frame:.2f} s, ratio {frame / table:.2f}")
    command, python = (1000 * seconds / questions for seconds in (asking, asked))
    print(f"a small question: the command {command:.3f} ms, Python {python:.3f} ms")
