"""A study file that holds only what is stated, as a user would write it."""

import textwrap
from collections.abc import Mapping
from typing import Any

import tomlkit

from gridkeeper.settings.options import Settings


def stated_text(model: type[Settings], values: Mapping[str, Any], remark: str) -> str:
    """Each setting under its explanation. TOML needs the sections to come last."""
    blocks = [f"# {remark}\n"]
    for name, value in sorted(values.items(), key=lambda item: isinstance(item[1], Mapping)):
        lines = textwrap.wrap(model.OPTIONS[name].description, 96, break_on_hyphens=False)
        blocks.append("".join(f"# {line}\n" for line in lines) + tomlkit.dumps({name: value}))
    return "\n".join(blocks)
