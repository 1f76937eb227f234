"""How many parameters have `Any` in their type, which hides them from mypy."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from .project import ROOT, SetupError

BLENDER_LAYERS = ("addon", "operators", "panels")
ANY_LIMIT = 0.1  # Of the parameters.


def require_real_types(root: Path = ROOT) -> str:
    """Returns the count as a sentence, or raises it if it reaches the limit."""
    paths = (path for layer in BLENDER_LAYERS for path in (root / layer).rglob("*.py"))
    is_any = [_mentions_any(annotation) for path in paths for annotation in _annotations(path)]
    share = sum(is_any) / len(is_any)
    found = f"Any stands on {sum(is_any)} of {len(is_any)} parameters ({share:.1%}) in the Blender layers"
    if share >= ANY_LIMIT:
        raise SetupError(f"{found}; use Blender's types, and stay under {ANY_LIMIT:.0%}.")
    return f"{found}."


def _annotations(path: Path) -> Iterator[ast.expr]:
    """`self`, `cls` and a lambda's parameters have none, and mypy insists on all the others."""
    nodes = ast.walk(ast.parse(path.read_bytes()))
    return (node.annotation for node in nodes if isinstance(node, ast.arg) and node.annotation)


def _mentions_any(annotation: ast.expr) -> bool:
    return re.search(r"\bAny\b", ast.unparse(annotation)) is not None
