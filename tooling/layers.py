"""The layer check. Run `python -m headland.tooling.layers` where `headland` can be imported.

Every import counts, also one inside a function or under TYPE_CHECKING.
"""

import itertools
import sys
from collections.abc import Iterator, Sequence

import grimp

from ..core.tools import TOOL_NAMES

LAYERS = ("panels", "operators", "addon", "gpu_shaders", "core")  # Imports point down this list.
FORBIDDEN_LIBRARIES = {"core": ("bpy", "bmesh", "gpu", "mathutils"), "gpu_shaders": ("bpy",)}
MAY_IMPORT_TOOLS = ("addon.tools", "addon.cli", "addon.demo")


def violations(package: str, tools: Sequence[str]) -> list[str]:
    """A line for each breach of the rules. `package` is found on the search path, and not imported."""
    graph = grimp.build_graph(package, include_external_packages=True, cache_dir=None)
    found = [
        *_forbidden_chains(graph, package, tools),
        *_shared_imports_of_tools(graph, package, tools),
        *_module_circles(graph, package),
        *_sibling_circles(graph, package),
    ]
    return [line.replace(f"{package}.", "") for line in found]


def _forbidden_chains(graph: grimp.ImportGraph, package: str, tools: Sequence[str]) -> Iterator[str]:
    rules = [
        (f"Imports point down the layers, and {upper} is above {lower}", lower, f"{package}.{upper}")
        for upper, lower in itertools.combinations(LAYERS, 2)
    ]
    for layer, libraries in FORBIDDEN_LIBRARIES.items():
        rules += [(f"{layer} may not import {library}", layer, library) for library in libraries]
    for tool, other in itertools.permutations(tools, 2):
        rules += [
            (f"No tool imports another, and {tool} imports {other}", f"{a}.{tool}", f"{package}.{b}.{other}")
            for a, b in itertools.combinations_with_replacement(LAYERS, 2)
        ]
    modules = graph.modules
    for rule, importer, imported in rules:
        ends = f"{package}.{importer}", imported
        if modules.issuperset(ends) and (chain := graph.find_shortest_chain(*ends, as_packages=True)):
            yield f"{rule}: {' -> '.join(chain)}"


def _shared_imports_of_tools(graph: grimp.ImportGraph, package: str, tools: Sequence[str]) -> Iterator[str]:
    of_tools = [f"{package}.{layer}.{tool}" for layer in LAYERS for tool in tools]
    allowed = [*of_tools, *(f"{package}.{each}" for each in MAY_IMPORT_TOOLS)]
    for module in sorted(graph.find_descendants(package)):
        if _is_within(module, [f"{package}.{layer}" for layer in LAYERS]) and not _is_within(module, allowed):
            for imported in sorted(graph.find_modules_directly_imported_by(module)):
                if _is_within(imported, of_tools):
                    yield f"Shared code imports no tool: {module} -> {imported}"


def _module_circles(graph: grimp.ImportGraph, package: str) -> Iterator[str]:
    named: set[str] = set()
    for module in sorted({package, *graph.find_descendants(package)}):
        if module not in named:
            imports = sorted(graph.find_modules_directly_imported_by(module) - {module})
            if ways_back := [chain for each in imports if (chain := graph.find_shortest_chain(each, module))]:
                circle = (module, *min(ways_back, key=len))
                named.update(circle)
                yield f"Modules import each other in a circle: {' -> '.join(circle)}"


def _sibling_circles(graph: grimp.ImportGraph, package: str) -> Iterator[str]:
    for parent in sorted({package, *graph.find_descendants(package)}):
        if len(graph.find_children(parent)) > 1:
            for importer, imported in sorted(graph.nominate_cycle_breakers(parent)):
                yield f"The parts of {parent} import each other in a circle: {importer} -> {imported}"


def _is_within(module: str, packages: Sequence[str]) -> bool:
    return any(f"{module}.".startswith(f"{each}.") for each in packages)


if __name__ == "__main__":
    if breaches := violations("headland", TOOL_NAMES):
        sys.exit("\n".join(breaches))
    print("The layers are kept.")
