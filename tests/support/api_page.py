"""The manual's page on the Python API, made from its docstrings. Run as a module, it writes the page."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise

from assistant import api
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "api.md"


def _signature(function):
    parts = ast.unparse(function.args)
    returned = ast.unparse(function.returns)
    arguments = re.split(r", (?=\w+: |\*,)", parts)
    return "\n".join([f"def {function.name}(", *(f"    {own}," for own in arguments), f") -> {returned}"])


def _function(name, function):
    tree = ast.parse(inspect.getsource(function)).body[0]
    scope = inspect.unwrap(function).__globals__
    for defaults in (tree.args.defaults, tree.args.kw_defaults):
        defaults[:] = [ast.Constant(scope[own.id]) if isinstance(own, ast.Name) else own for own in defaults]
    words, prompt, example = inspect.getdoc(function).partition(">>>")
    return f"## `{name}`\n\n{words}```python\n{_signature(tree)}\n```\n\n```pycon\n{prompt}{example}\n```"


def _result(name, kind):
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body
    lines = [f"### `{name}`", "", inspect.getdoc(kind), ""]
    for node, after in pairwise([*body, None]):
        if isinstance(node, ast.AnnAssign):
            words = f" {after.value.value}" if isinstance(after, ast.Expr) else ""
            lines.append(f"- `{node.target.id}: {ast.unparse(node.annotation)}`{words and '.' + words}")
        elif isinstance(node, ast.FunctionDef):
            lines.append(f"- `{node.name}: {ast.unparse(node.returns)}`. {ast.get_docstring(node)}")
    return "\n".join(lines)


def page():
    parts = ["# Python API", "```python\nfrom assistant import api\n```", api.__doc__.strip()]
    for name in api.__all__:
        own = getattr(api, name)
        if own is not api.SpindlewiseError:
            parts.append(_result(name, own) if inspect.isclass(own) else _function(name, own))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
