"""tourmarket keys"""

from pathlib import Path

import click

from tourmarket.model.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--add", type=(click.Choice(["client", "worker"]), str), metavar="ROLE NAME", help="Make one more key."
)
@click.option("--revoke", metavar="NAME", help="Take a key off the allow-list, also under a running master.")
def keys(folder: Path, add: tuple[str, str] | None, revoke: str | None) -> None:
    """Make keys for a master, its clients and its workers, or list those in DIR.

    Give each holder its own part: DIR/master, DIR/client, DIR/worker or DIR/NAME.
    """
    from tourmarket.proto import keys as keyring

    try:
        if revoke:
            keyring.revoke(folder, revoke)
            click.echo(f"revoked {revoke}")
        elif keyring.create(folder):
            click.echo(f"made {folder / 'master'}, {folder / 'client'} and {folder / 'worker'}")
        if add:
            click.echo(f"made {keyring.add(folder, *add)}")
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from error
    for role, name in keyring.allowed(folder).values():
        click.echo(f"allowed: {name} ({role})")
