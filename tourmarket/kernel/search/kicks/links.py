"""Links between stops that nearest neighbours miss: those that lead from one cluster to the next."""

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.layout import layout
from tourmarket.kernel.plan.tourplan import ints
from tourmarket.model.arrays import Ints

_FEWEST_STOPS = 1000  # below that, neighbours reach far enough to save importing SciPy


def far_links(instance: Instance) -> tuple[Ints, Ints]:
    """The edges of a Delaunay triangulation: node v's lead to `ends[starts[v]:starts[v + 1]]`."""
    if "links" not in instance.derived:
        instance.derived["links"] = np.zeros(instance.problem.size + 1, np.int32), ints([])
        is_large = instance.problem.size >= _FEWEST_STOPS
        points = layout(instance) if is_large and not instance.problem.profiles else np.zeros((1, 2))
        if np.ptp(points, axis=0).all():
            from scipy.spatial import Delaunay

            # Qhull is slow on grids, and leaves out equal points.
            noise = np.random.default_rng(0).normal(size=points.shape) * 1e-7
            mesh = Delaunay(points / np.abs(points).max() + noise, qhull_options="QJ")
            instance.derived["links"] = tuple(map(ints, mesh.vertex_neighbor_vertices))
    links: tuple[Ints, Ints] = instance.derived["links"]
    return links
