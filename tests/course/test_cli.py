import os
from types import SimpleNamespace

import pandas as pd
import pytest

import epikit as ek
from epikit.course import cli, lab


def paper(verdict):
    claim = {"id": "a.1", "where": "Theorem 1", "claim": "The disease dies out. " * 9}
    claim |= {
        "verdict": verdict,
        "evidence": "algebra",
        "printed": 1.5,
        "computed": 0,
        "note": None,
    }
    frame = pd.DataFrame([claim])
    frame.attrs["caveat"] = "Model-labelled."
    return SimpleNamespace(CITATION="A citation.", audit=lambda: frame)


@pytest.fixture
def papers(monkeypatch):
    both = {"one2020": paper("holds"), "two2021": paper("fails")}
    monkeypatch.setitem(vars(ek), "papers", SimpleNamespace(__all__=list(both), **both))


def test_audit_fits_the_terminal_and_gives_its_caveat_once(papers, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    assert cli.main(["audit"]) == 0
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 60
    assert "a.1 (Theorem 1): HOLDS, by algebra" in text and "FAILS" in text
    assert "found     0" in text and "why" not in text
    assert text.count("Model-labelled.") == 1


def test_audit_takes_the_start_of_a_name_and_lists_the_names_on_a_miss(papers, capsys):
    cli.main(["audit", "Two"])
    text = capsys.readouterr().out
    assert "FAILS" in text and "HOLDS" not in text
    with pytest.raises(SystemExit, match='"three". Choose from one2020, two2021'):
        cli.main(["audit", "three"])


@pytest.mark.parametrize(
    ("arguments", "folder", "passed_on"),
    [
        ([], "epikit-lessons", []),
        (["--port", "9", "--no-browser", "mine"], "mine", ["--port=9", "--no-browser"]),
        (["--update", "mine"], "mine", []),
        (["--log-level", "DEBUG"], "epikit-lessons", ["--log-level", "DEBUG"]),
    ],
)
def test_lab_tells_its_folder_from_jupyters_options(
    tmp_path, monkeypatch, arguments, folder, passed_on
):
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lab, "open_lab", lambda *call: calls.append(call))
    cli.main(["lab", *arguments])
    assert calls == [(tmp_path.resolve() / folder, passed_on)]


@pytest.mark.parametrize(("version", "warns"), [("7.7.1", True), ("8.1.2", False)])
def test_lab_says_when_ipywidgets_is_too_old_for_it(tmp_path, monkeypatch, capsys, version, warns):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(lab, "version", lambda _: version)
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", lambda argv: None)
    lab.open_lab(tmp_path, [])
    assert ("pip install -U ipywidgets" in capsys.readouterr().out) == warns


def test_a_folder_that_cannot_be_made_gets_a_way_out(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Name a folder that you can write to"):
        cli.main(["copy", str(tmp_path / "file" / "lessons")])


def test_only_folders_that_cannot_be_written_are_replaced(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    stuck, fine = str(tmp_path / "file" / "data"), str(tmp_path / "new" / "config")
    monkeypatch.setattr(os, "environ", {"JUPYTER_DATA_DIR": stuck, "JUPYTER_CONFIG_DIR": fine})
    lab._replace_unwritable_folders(tmp_path)
    assert os.environ["JUPYTER_DATA_DIR"] == str(tmp_path / "JUPYTER_DATA_DIR")
    assert os.environ["JUPYTER_CONFIG_DIR"] == fine
    assert "read-only" in capsys.readouterr().out
