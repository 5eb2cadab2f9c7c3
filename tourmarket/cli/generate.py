"""The `generate` command."""

from typing import Any

import click

from tourmarket.model.errors import InputError

_RANDOM = ("stops", "seed", "windows", "capacity")
_SHEETS = ("orders", "addresses")
_OPTIONS_OF: dict[str, tuple[str, ...]] = {
    "uniform": _RANDOM,
    "clustered": _RANDOM,
    "grid": ("k", "q"),
    **dict.fromkeys(_SHEETS, ("stops", "seed")),
    "map": (),
}


@click.command()
@click.argument("kind", type=click.Choice(list(_OPTIONS_OF)))
@click.option("--stops", "-n", type=int, metavar="N", help="The number of stops. Default: 100.")
@click.option("--seed", type=int, metavar="N", help="Equal seeds give equal files. Default: 1.")
@click.option("--windows", is_flag=True, default=None, help="Add time windows and service times.")
@click.option("--capacity", type=int, metavar="N", help="What a vehicle holds. Default: about 12 stops.")
@click.option("-k", "--k", type=int, metavar="N", help="A grid has (2qk)² stops. Default: 2.")
@click.option("-q", "--q", type=int, metavar="N", help="On a grid, a vehicle serves 2q stops. Default: 2.")
@click.option("--output", "-o", default="-", metavar="FILE", help="Default: standard output.")
def generate(kind: str, output: str, **options: Any) -> None:
    """Make an instance.

    uniform, clustered and grid (Taillard's) are VRPLIB files; orders is a CSV sheet with longitudes and
    latitudes. map is a made-up town as an .osm.pbf file, and addresses a CSV sheet of orders in it.
    """
    from tourmarket.files import save
    from tourmarket.generators import instances

    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() - _OPTIONS_OF[kind]:
        taken = ", ".join(f"--{option}" for option in _OPTIONS_OF[kind]) or "only --output"
        raise InputError(f"--{name} does not apply to {kind}, which takes {taken}")
    if kind == "map":
        from tourmarket.generators.town_map import town_map

        if not output.lower().endswith(".pbf"):
            raise InputError("a map is written to a file such as -o town.osm.pbf")
        save(output, town_map())
        return
    if output.lower().endswith((".xlsx", ".json")):
        raise InputError(f"{output}: {kind} is written as {'.csv' if kind in _SHEETS else '.vrp'} text")
    text = instances.generate(kind, **given)
    if output == "-":
        click.echo(text, nl=False)
    else:
        save(output, text)
