"""tourmarket launch"""

import click

from tourmarket.cli.options import connection_options, processes_option, warn_if_exposed
from tourmarket.cli.serve import begin_serving


@click.command()
@click.option(
    "--hosts", metavar="FILE", help="One ssh destination a line, perhaps with its number of processes."
)
@click.option("--dask", metavar="SCHEDULER", help="The address of a Dask scheduler, or its scheduler file.")
@processes_option
@click.option(
    "--ssh", default="ssh", show_default=True, metavar="COMMAND", help="With any options of its own."
)
@click.option(
    "--remote-command",
    default="tourmarket",
    show_default=True,
    metavar="COMMAND",
    help="tourmarket on the hosts.",
)
@connection_options
def launch(
    hosts: str | None,
    dask: str | None,
    processes: int | None,
    ssh: str,
    remote_command: str,
    connect: str,
    keys: str | None,
    insecure: bool,
) -> None:
    """Run workers on other machines, through ssh or on a Dask cluster, until SIGTERM or Ctrl-C.

    The worker's key goes along, so it need not be on those machines.
    """
    from tourmarket.client import launch as launcher
    from tourmarket.proto.keys import load_key

    if bool(hosts) == bool(dask):
        raise click.UsageError("give either --hosts or --dask")
    stopped = begin_serving()
    order = launcher.Order(
        warn_if_exposed(connect, keys, insecure), load_key(keys, "worker") if keys else None, processes
    )
    if hosts:
        launcher.through_ssh(order, launcher.read_hosts(hosts), ssh, remote_command, stopped)
    elif dask:
        from tourmarket.client.dask import on_dask

        on_dask(order, dask, stopped)
