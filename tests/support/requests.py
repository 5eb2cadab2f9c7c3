"""A small request, to be varied."""

from tourmarket.formats.vroom import read_request, read_routes
from tourmarket.model.plan import Plan
from tourmarket.outputs.vroom import response


def street(vehicle=(), job=(), **keys):
    """Places 0 to 3 lie 100 s and 1 km apart. `job` changes job 7, which is at place 1."""
    durations = [[100 * abs(a - b) for b in range(4)] for a in range(4)]
    return {
        "vehicles": [{"id": 5, "start_index": 0, "end_index": 0, **dict(vehicle)}],
        "jobs": [{"id": 7, "location_index": 1, **dict(job)}, {"id": 8, "location_index": 2}],
        "matrices": {
            "car": {"durations": durations, "distances": [[10 * t for t in row] for row in durations]}
        },
        **keys,
    }


def steps(*ids):
    return [{"type": "job", "id": step} if isinstance(step, int) else step for step in ids]


def stated(*ids):
    return {"routes": [{"vehicle": 5, "steps": steps(*ids)}]}


def planned(request, *ids):
    problem = read_request(request)
    return Plan(problem, read_routes(stated(*ids), problem))


def answered(request, *ids):
    return response(planned(request, *ids))
