"""Every message in the source can be extracted, and fills the places that it names."""

import ast
import io
from functools import cache
from string import Formatter

import pytest
from babel.messages.extract import extract

from procedures.core.reader import PLACE
from tests.conftest import ROOT
from tests.support.catalogues import PACKAGES

SENTENCES_IN = {"_": 1, "ngettext": 2}


@cache
def sources(package):
    paths = sorted((ROOT / package).rglob("*.py"))
    return [(path.relative_to(ROOT), ast.parse(path.read_text(encoding="utf-8"))) for path in paths]


def message_calls(tree):
    return [
        node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") in SENTENCES_IN
    ]


def faults_of(call):
    sentences = call.args[: SENTENCES_IN[call.func.id]]
    if not all(isinstance(sentence, ast.Constant) for sentence in sentences):
        return ["its sentence is not written out"]
    given = {keyword.arg for keyword in call.keywords}
    counted = {"count"} if call.func.id == "ngettext" else set()
    faults = []
    for sentence in sentences:
        named = [name for _text, name, _form, _conversion in Formatter().parse(sentence.value) if name is not None]
        if named != [place[1] for place in PLACE.finditer(sentence.value) if place[1]]:
            faults.append("a place has a form that the reader does not know")
        if set(named) - counted != given:
            faults.append(f"it names {sorted(named)} and is given {sorted(map(str, given))}")
    if any(isinstance(keyword.value, ast.JoinedStr) and " " in ast.unparse(keyword.value) for keyword in call.keywords):
        faults.append("a value is text that was put together")
    return faults


@pytest.mark.parametrize("package", PACKAGES)
def test_each_message_is_given_the_values_that_it_names(package):
    calls = [(path, call) for path, tree in sources(package) for call in message_calls(tree)]
    assert [f"{path}:{call.lineno}: {fault}" for path, call in calls for fault in faults_of(call)] == []
    assert calls


@pytest.mark.parametrize("package", PACKAGES)
def test_no_module_with_messages_uses_the_underscore_for_anything_else(package):
    """A throwaway `_` would hide the function, in a branch that may run only when something has gone wrong."""
    assert [
        f"{path}:{node.lineno}"
        for path, tree in sources(package)
        if message_calls(tree)
        for node in ast.walk(tree)
        if getattr(node, "arg", "") == "_" or (getattr(node, "id", "") == "_" and isinstance(node.ctx, ast.Store))
    ] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_babel_extracts_every_sentence(package):
    for path, tree in sources(package):
        written = {
            argument.value for call in message_calls(tree) for argument in call.args[: SENTENCES_IN[call.func.id]]
        }
        found = extract("python", io.BytesIO((ROOT / path).read_bytes())) if written else ()
        extracted = {text for _line, key, *_rest in found for text in ([key] if isinstance(key, str) else key)}
        assert extracted == written, path
