"""Assembles a page that holds its own style and scripts, and may load no others."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from tourmarket.outputs.extras import COPYRIGHT_PAGE

ASSETS = Path(__file__).with_name("assets")
PLAN_SCRIPTS = (
    "text.js",
    "plan.js",
    "canvas.js",
    "backdrop.js",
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


def render_page(
    name: str, folder: Path = ASSETS, *, parts: Sequence[str] = (), pictures: str = "", **values: Any
) -> str:
    """Fills `name`.html of `folder` with the plan's scripts and style, `parts`, and `name`.js and .css.

    `pictures` is an origin from which the page may load them.
    """
    paths = [ASSETS / part for part in ("page.css", "plan.css", *PLAN_SCRIPTS)]
    paths += [folder / part for part in (*parts, f"{name}.js", f"{name}.css")]
    script, style = (_joined(*(path for path in paths if path.suffix == kind)) for kind in (".js", ".css"))
    allowed = f"script-src {_digest(script)}; connect-src 'self'; img-src data: {pictures}".rstrip()
    return _filled(name, folder, style, allowed, script=script, **values)


def render_still_page(name: str, **values: Any) -> str:
    """Fills `name`.html, with `name`.css and no script."""
    return _filled(name, ASSETS, _still_style(name), "img-src data:", **values)


@cache
def _still_style(name: str) -> str:
    return _joined(ASSETS / "page.css", ASSETS / f"{name}.css")


def _filled(name: str, folder: Path, style: str, allowed: str, **values: Any) -> str:
    policy = f"default-src 'none'; style-src {_digest(style)}; {allowed}; base-uri 'none'; form-action 'none'"
    template = _templates(folder).get_template(f"{name}.html")
    return template.render(style=style, policy=policy, copyright_page=COPYRIGHT_PAGE, **values)


def _joined(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
