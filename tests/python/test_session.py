"""The package as a program uses it. These tests run against an installed wheel."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import omq
import pytest
from omq import Null, Rule, Var

ENDLESS = "search 1..999999999999 { expect 0 list }"
COMMAND = Path(sys.executable).with_name("omq")
x, y, z = Var("x"), Var("y"), Var("z")


@pytest.fixture
def pets():
    session = omq.Session()
    session.run("ontology O { Cat(x) -> Pet(x). Dog(x) -> Pet(x). }\nquery q(x) :- Pet(x).\ndatabase D { Cat(tom). }")
    return session


def test_an_outcome_has_its_verdict_json_text_and_html(pets):
    defined, compared = pets.run("omq Q = (*, O, q)\ncontain Q (*, O without 1, q)")
    assert (defined.command, defined.verdict, defined.json) == ("omq", None, {})
    assert compared.verdict == "no"
    assert compared.json["witness"] == {"facts": [["Cat", "a"]], "answer": ["a"]}
    assert "Cat(a)" in str(compared)
    assert "<table>" in pets.run("eval Q D")[0]._repr_html_()
    assert "<svg" in pets.run("draw why Q D (tom)")[0]._repr_html_()


def test_an_error_has_its_place_and_hints_and_changes_nothing(pets):
    with pytest.raises(omq.Error) as caught:
        pets.run("database Pets { Cat(a). }\nshow Pts")
    assert (caught.value.place.line, caught.value.place.column) == (2, 6)
    assert caught.value.hints == ["did you mean `Pets`?"]
    assert [entry["name"] for entry in pets.run("list")[0].json["objects"]] == ["O", "q", "D"]


def test_each_question_has_its_evidence(pets):
    assert list(pets.eval("(*, O, q)", "D")) == [("tom",)]
    steps = pets.why("(*, O, q)", "D", ["tom"]).evidence.steps
    assert [(step.fact, step.rule) for step in steps] == [(("Pet", "tom"), 1), (("Cat", "tom"), None)]
    assert ("Pet", "tom") in pets.why("(*, O, q)", "D", ["rex"]).evidence.database.facts
    witness = pets.contain("(*, O, q)", "(*, O without 2, q)").evidence
    assert (witness.database.facts, witness.answer) == ([("Dog", "a")], ("a",))
    assert pets.contain("(*, O without 2, q)", "(*, O, q)")
    assert not pets.entails("O without 1", "O")
    assert not pets.consistent("O + { Pet(x) -> false. }", "D")
    assert len(pets.rewrite("(*, O, q)").query.disjuncts) == 3
    assert pets.hierarchy("O").subsumptions == [("Cat", "Pet"), ("Dog", "Pet")]
    difference = pets.diff("O", "O without 2")
    assert (difference.same, difference.lost_subsumptions) == ("no", [("Dog", "Pet")])
    assert difference.changes[0].lost.database.facts == [("Dog", "a")]


@pytest.mark.parametrize(("left", "right", "verdict"), [("O without 2", "O", "yes"), ("O", "O without 2", "no")])
def test_a_proof_shows_itself_and_the_command_accepts_its_file(pets, tmp_path, left, right, verdict):
    decision = pets.prove(f"(*, {left}, q)", f"(*, {right}, q)")
    assert decision.verdict == verdict
    assert "Proof." in decision.evidence._repr_html_()
    (tmp_path / "proof.json").write_text(decision.evidence.file, encoding="utf-8")
    assert subprocess.run([COMMAND, "verify", tmp_path / "proof.json"], check=False).returncode == 0


def test_a_spent_budget_is_unknown_and_no_boolean(pets):
    decision = pets.contain("(*, O, q)", "(*, O without 2, q)", work=1)
    assert decision.verdict == "unknown"
    with pytest.raises(ValueError, match="work budget"):
        bool(decision)


def test_rules_are_built_in_a_loop_and_can_be_named():
    session = omq.Session()
    rules = [Rule([(f"A{n}", x)], [("R", x, y), (f"A{n + 1}", y)]) for n in range(5)]
    session["O"] = session.ontology([*rules, Rule([("R", x, y), ("R", x, z)], equal=[(y, z)])])
    session["q"] = session.query([x], [("R", x, y), ("A1", y)])
    session["D"] = session.database([("A0", "a"), ("R", "b", Null(1)), ("A1", Null(1))])
    assert session.run("eval (*, O, q) D")[0].json["answers"] == [["a"], ["b"]]
    assert not session.consistent("O", session.database(R=[("a", "b"), ("a", "c")]))
    assert session.rewrite(session.omq(rules, "q", {"A0": 1})).query.disjuncts == ["q(x) :- A0(x)"]


def test_a_value_stays_a_value():
    session = omq.Session()
    odd = ['a"). Hit(b', "x", "<script>alert(1)</script>", "line\nbreak", "", "_:1", "$Thing", "ü"]
    session["D"] = session.database(P=[(value,) for value in odd])
    assert sorted(session.eval("q(x) :- P(x)", "D").columns[0]) == sorted(odd)
    assert list(session.eval(session.omq([], session.query([], [("P", "x")])), "D")) == [()]
    assert "<script>" not in session.run("eval { q(x) :- P(x) } D")[0]._repr_html_()
    with pytest.raises(omq.Error, match="not the name of a predicate"):
        session.database([("P(a). Q", "b")])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames_go_in_and_out(library):
    frames = pytest.importorskip(library)
    session = omq.Session()
    ages = frames.DataFrame({"name": ["ann", "bo", "cy"], "age": [30, None, 41]})
    facts = session.database(Age=ages, Round=[(30,), (40,)])
    assert len(facts) == 5
    assert list(session.eval("q(who) :- Age(who, n), Round(n)", facts)) == [("ann",)]
    frame = getattr(session.eval("q(who, n) :- Age(who, n)", facts), f"to_{library}")()
    assert (list(frame.columns), list(frame["n"])) == (["who", "n"], ["30", "41"])


def test_no_frame_library_is_imported():
    script = "import omq, sys; assert not {'pandas', 'polars', 'IPython'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif(os.name == "nt", reason="it sends a POSIX signal")
def test_another_thread_runs_during_a_question_and_its_ctrl_c_stops_it():
    session = omq.Session()
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        session.run(f"set timeout none\n{ENDLESS}")
    assert session.run("expect yes entails none none")[0].verdict == "yes"


def test_the_command_comes_with_the_wheel():
    command = [COMMAND, "run", "--json", "-"]
    done = subprocess.run(command, input="expect no entails none none\n", capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert '"verdict":"yes"' in done.stdout


def test_the_examples_of_the_manual_run():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    examples = [block.split("```")[0] for block in page.split("```python\n")[1:]]
    assert len(examples) >= 3
    subprocess.run([sys.executable, "-c", "\n".join(examples)], check=True)
