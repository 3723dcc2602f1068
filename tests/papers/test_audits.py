"""What every paper's audit must be. Its own file tests its equations and its verdicts."""

import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

import epikit as ek
from tests.papers.audits import audit_of, each_paper


@pytest.mark.slow
@each_paper
def test_an_audit_is_complete_and_the_same_over_five_seeds(name):
    first, *others = (audit_of(name, seed) for seed in range(5))
    assert len(first) >= 10
    assert first["id"].is_unique
    assert (first[["where", "claim", "computed"]] != "").all(axis=None)
    assert (first["note"][first["verdict"] != "holds"] != "").all()
    assert "model-labelled" in first.attrs["caveat"]
    for other in others:
        assert other[["id", "verdict"]].to_dict() == first[["id", "verdict"]].to_dict()


@pytest.mark.slow
@each_paper
def test_every_settled_claim_turns_with_what_the_paper_prints(name, monkeypatch):
    claims = import_module(f"epikit.papers.{name}.claims")
    turns = import_module(f"tests.papers.turns_{name}").TURNS
    verdicts = audit_of(name).set_index("id")["verdict"]
    assert set(verdicts.index[verdicts != "open"]) <= set(turns)
    stuck = {}
    for check, turn in turns.items():
        # A turn to open shows only that the check noticed something.
        assert turn.verdict not in ("open", verdicts[check]), check
        assert verdicts[check] not in ("fails", "misprint") or turn.verdict == "holds", check
        assert set(turn.printed) <= set(claims.PRINTED), check
        with monkeypatch.context() as changed:
            for key, value in turn.printed.items():
                changed.setitem(claims.PRINTED, key, value)
            for key, model in turn.scenarios.items():
                changed.setitem(claims.scenarios._models, key, model)
            if (found := getattr(claims, check)(0)).verdict != turn.verdict:
                stuck[check] = found
    assert not stuck


@pytest.mark.parametrize("pattern", ["papers/*/claims*.py", "course/exercises/lesson*.py"])
def test_audits_and_exercises_use_public_names_only(pattern):
    files = list(Path(ek.__file__).parent.glob(pattern))
    assert len(files) >= 5
    # Lesson 09 teaches the jump solver, and imports it too.
    public = r"epikit(\.(claims|exercise|noise|papers(\.\w+)?|solvers\.jumps))?"
    for file in files:
        own = ".".join(file.relative_to(Path(ek.__file__).parents[1]).parts[:-1])
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("epikit"):
                allowed = rf"{public}|{own}\.\w+|epikit\.papers\._caveat"
                assert re.fullmatch(allowed, node.module), f"{file}: {node.module}"
            if isinstance(node, ast.Attribute):
                assert not re.match(r"_[a-z]|equations$", node.attr), f"{file}: {node.attr}"


def test_a_mistyped_scenario_gets_a_suggestion():
    with pytest.raises(KeyError, match='Did you mean "extinction"'):
        ek.papers.din2020.scenarios["extintion"]
