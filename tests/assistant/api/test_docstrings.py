"""Every public function has an example that runs, and the manual's page is made of them."""

import doctest
import inspect
import shutil
from importlib import resources

import numpy as np
import pytest

from assistant import api
from assistant.operations.sessions import demo
from tests.conftest import ROOT
from tests.support import api_page

FUNCTIONS = [name for name in api.__all__ if inspect.isfunction(getattr(api, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    words = getattr(api, name).__doc__
    if "demo.h5" in words:
        demo(tmp_path / "demo.h5", seed=0, overwrite=False)
    example = doctest.DocTestParser().get_doctest(words, {"np": np, **vars(api)}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_the_page_is_that_of_the_docstrings():
    assert api_page.PAGE.read_text(encoding="utf-8") == api_page.page(), "Run `make docs`."


def test_type_checkers_are_told_to_read_the_annotations():
    assert resources.files("assistant").joinpath("py.typed").is_file()
