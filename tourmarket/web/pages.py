"""Assembles a page that holds its own style and scripts, and may load no others."""

import base64
import hashlib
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

_templates = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, trim_blocks=True)
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render_page(name: str, **values: Any) -> str:
    """Fills `name`.html, with the plan's scripts and style and then `name`.js and `name`.css."""
    script, style = _joined(*PLAN_SCRIPTS, f"{name}.js"), _joined("plan.css", f"{name}.css")
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
    )
    return _templates.get_template(f"{name}.html").render(script=script, style=style, policy=policy, **values)


def _joined(*names: str) -> str:
    return "\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
