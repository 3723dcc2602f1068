import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import epikit as ek
from epikit.views import page
from epikit.views.page import document, labels
from tests.models import sir, sis

RECIPE = """import json, sys, epikit as ek
from epikit.views.page import recipe
app = ek.explore(ek.papers.din2020.scenarios["quiet"], sliders=["eta2"], t_end=1)
print(json.dumps(recipe(app.settings) | {"seed": 0}))
assert "bokeh" not in sys.modules"""


@pytest.mark.slow
def test_a_recipe_is_the_same_in_every_process_and_needs_no_bokeh():
    root = Path(ek.__file__).parents[1]
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", RECIPE], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=root
        )
        for seed in "12"
    )
    assert first == second and len(first) < 30_000


@pytest.mark.slow
def test_a_recipe_is_of_the_explorer_as_first_opened():
    app = ek.explore(sis(), sliders=["beta"], paths=4, seed=3)
    first = page.recipe(app.settings)
    app.sliders["beta"].value = 0.001
    app._controls.view.value = "log"
    app._controls.buttons["New noise"].click()
    app.close()
    assert page.recipe(app.settings) == first == json.loads(json.dumps(first))
    with pytest.raises(ValueError, match="another version"):
        page.embed(first | {"version": 0})


def test_what_runs_only_in_python_is_refused_by_name():
    def euler(t, x, dt, dW):
        return x

    options = {"sliders": [], "paths": 2, "t_end": 0.1, "seed": 1}
    for changes, message in [
        ({"method": euler}, 'its step "euler" is written in Python'),
        ({"method": "sdeint.itoSRI2"}, 'its solver "sdeint.itoSRI2" runs only in Python'),
        ({"dW": np.zeros((2, 10, 1))}, "given as dW="),
    ]:
        with pytest.raises(ValueError, match=message):
            page.recipe(ek.explore(sis(), **options, **changes).settings)
    theirs, ours = (ek.explore(sis(), method=m, **options) for m in ("sdeint.itoEuler", "euler"))
    assert page.recipe(theirs.settings)["stepper"] == page.recipe(ours.settings)["stepper"]


@pytest.mark.slow
def test_a_failed_save_says_why_and_leaves_the_old_file(tmp_path, monkeypatch):
    app, file = ek.explore(sir(), sliders=[]), tmp_path / "sir.html"
    file.write_text("old")
    with pytest.raises(ValueError, match='Name it "sir.html"'):
        app.save(tmp_path / "sir.png")
    with pytest.raises(ValueError, match="There is no folder"):
        app.save(tmp_path / "nowhere" / "sir.html")
    unwritable = page.recipe(app.settings) | {"name": "\ud800"}  # fails only once the file is open
    with pytest.raises(UnicodeEncodeError):
        page.save(unwritable, file)
    monkeypatch.setattr(document, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match="pip install bokeh"):
        app.save(str(file))
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(file, "old")]


@pytest.fixture(params=["explorer", "audit"])
def save(request):
    if request.param == "explorer":
        return ek.explore(sir(), sliders=[]).save
    return ek.claims.Claims().audit().save


def is_page(file):
    return file.read_bytes().lower().startswith(b"<!doctype html>")


def test_a_tilde_is_the_home_folder(save, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    save("~/r.html")
    assert is_page(tmp_path / "r.html")


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_save_goes_through_a_link(save, tmp_path, link):
    real, alias = tmp_path / "real.html", tmp_path / "alias.html"
    real.write_text("old")
    link(alias, real)
    save(alias)
    assert alias.samefile(real) and is_page(real)
    assert set(tmp_path.iterdir()) == {real, alias}


def test_a_link_into_a_missing_folder_is_refused(save, tmp_path):
    (tmp_path / "alias.html").symlink_to(tmp_path / "unmounted" / "real.html")
    with pytest.raises(ValueError, match="There is no folder.*unmounted"):
        save(tmp_path / "alias.html")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_save_keeps_the_mode_and_group_and_its_draft_is_private(
    save, tmp_path, monkeypatch, mode
):
    file, write, modes = tmp_path / "r.html", Path.write_bytes, []
    file.touch()
    usual = file.stat().st_mode
    save(tmp_path / "new.html")
    assert (tmp_path / "new.html").stat().st_mode == usual
    file.chmod(mode)

    def watched(path, content):
        modes.append(path.stat().st_mode & 0o777)
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", watched)
    for group in [file.stat().st_gid, *([1] if os.geteuid() == 0 else os.getgroups()[:2])]:
        os.chown(file, -1, group)
        save(file)
        assert (file.stat().st_mode & 0o777, file.stat().st_gid) == (mode, group)
    assert is_page(file) and set(modes) <= {0o600, mode}


def test_a_read_only_file_is_refused(save, tmp_path, monkeypatch):
    file = tmp_path / "r.html"
    file.write_text("old")
    file.chmod(0o444)
    if os.access(file, os.W_OK):  # as root
        monkeypatch.setattr(os, "access", lambda path, mode: path != file)
    with pytest.raises(ValueError, match="read-only. Make it writable"):
        save(file)
    assert file.read_text() == "old"


@pytest.mark.parametrize(
    ("latex", "markup"),
    [
        (r"\beta_{S}", "<i>β</i><sub><i>S</i></sub>"),
        (r"\tilde{R}^2", "<i>R\u0303</i><sup>2</sup>"),
        (r"\text{<b>}", "&lt;b&gt;"),
        (r"\frac{1}{I}", "&lt;plain&gt;"),
    ],
)
def test_a_label_is_escaped_html(latex, markup):
    assert labels.maths(latex, "<plain>") == markup
