"""Finds subcommands when they are called, and turns errors into messages and exit codes."""

import os
import signal
import warnings
from importlib import import_module
from typing import Any

import click

from tourmarket import __version__
from tourmarket.cli.options import read_variables
from tourmarket.cli.progress import printable
from tourmarket.model.errors import InputError, InputNote, InputWarning, UnreachableError

_MODULES = {
    "solve": "solve",
    "check": "check",
    "generate": "generate",
    "master": "serve",
    "worker": "serve",
    **dict.fromkeys(("submit", "jobs", "watch", "result", "cancel", "remove"), "remote"),
    "keys": "keys",
    "launch": "launch",
}
JSON_ERRORS = "tourmarket.json_errors"  # in the context's meta: the caller expects VROOM's error object


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(import_module(f"tourmarket.cli.{_MODULES[cmd_name]}"), cmd_name)
        read_variables(command)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(130)
        except Exception as error:
            if os.environ.get("TOURMARKET_TRACEBACK"):
                raise
            ctx.exit(_report(error, as_json=JSON_ERRORS in ctx.meta))


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    text = printable(str(message))
    if issubclass(category, InputNote):
        line = click.style(f"note: {text}", dim=True)
    else:
        line = click.style(f"warning: {text}", fg="yellow", bold=True)
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    click.echo(line, err=True, color=False if plain else None)


def _report(error: Exception, as_json: bool) -> int:
    code = 2 if isinstance(error, InputError) else 3 if isinstance(error, UnreachableError) else 1
    if code != 1 or type(error) is RuntimeError:
        click.echo(printable(f"error: {error}"), err=True)
    else:
        click.echo(f"internal error: {error!r}; TOURMARKET_TRACEBACK=1 shows where", err=True)
    if as_json:
        import json

        from tourmarket.outputs.vroom import error_response

        click.echo(json.dumps(error_response(error)))
    return code


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="tourmarket")
def commands() -> None:
    """Plan vehicle routes, on this machine or on a cluster."""
