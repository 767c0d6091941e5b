import ast
from pathlib import Path

import gridkeeper

LAYERS = [
    "_version",
    "errors",
    "arrays",
    "files",
    "model",
    "methods",
    "settings",
    "execution",
    "readers",
    "examples",
    "studies",
    "inputs",
    "reports",
    "api",
    "cli",
]


def test_imports_flow_one_way():
    """Of those at the top of a module. The manual names the few that wait until they are used."""
    root, backward = Path(gridkeeper.__file__).parent, []
    for path in root.rglob("*.py"):
        own = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.parse(path.read_text("utf-8")).body if own in LAYERS else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("gridkeeper"):
                used = f"{node.module}.{node.names[0].name}".split(".")[1]
                backward += [f"{path.name} imports {used}"] * (
                    LAYERS.index(used) > LAYERS.index(own)
                )
    assert backward == []
