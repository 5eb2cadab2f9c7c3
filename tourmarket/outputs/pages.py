"""Assembles a page that holds its own style and scripts, and may load no others."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

ASSETS = Path(__file__).with_name("assets")
PLAN_SCRIPTS = (
    "text.js",
    "plan.js",
    "canvas.js",
    "map.js",
    "schedule.js",
    "curve.js",
    "tables.js",
    "view.js",
)


@cache
def _templates(folder: Path) -> jinja2.Environment:
    loader = jinja2.FileSystemLoader([folder, ASSETS])
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def render_page(name: str, folder: Path = ASSETS, **values: Any) -> str:
    """Fills `name`.html of `folder`, with the plan's scripts and style and then `name`.js and `name`.css."""
    script = _joined(*(ASSETS / part for part in PLAN_SCRIPTS), folder / f"{name}.js")
    style = _joined(ASSETS / "plan.css", folder / f"{name}.css")
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
    )
    return (
        _templates(folder)
        .get_template(f"{name}.html")
        .render(script=script, style=style, policy=policy, **values)
    )


def _joined(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
