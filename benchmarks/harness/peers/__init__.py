"""Other solvers, one module each, with `prepare(task) -> search` and `search() -> routes by vehicle`.

Only `search` counts against the time limit. They run in the peers' Python and import nothing of tourmarket.
"""


class UnsupportedError(Exception):
    """The peer, or our set-up of it, does not take this instance or objective."""
