"""Each move's neighbours, written out in full. Every function gives tuples of changed tours."""

from itertools import combinations, product


def _paths(stops, longest=3):
    spans = ((a, b) for a, b in combinations(range(len(stops) + 1), 2) if b - a <= longest)
    return [(stops[:a], stops[a:b], stops[b:]) for a, b in spans]


def _cuts(stops):
    return [(stops[:at], stops[at:]) for at in range(len(stops) + 1)]


def two_opt(stops):
    return ((head + path[::-1] + tail,) for head, path, tail in _paths(stops, len(stops)))


def or_opt(stops):
    return ((a + path + b,) for head, path, tail in _paths(stops) for a, b in _cuts(head + tail))


def three_opt(stops):
    for i, j, k in combinations(range(len(stops) + 1), 3):
        for one, two in product((stops[i:j], stops[i:j][::-1]), (stops[j:k], stops[j:k][::-1])):
            yield (stops[:i] + one + two + stops[k:],)
            yield (stops[:i] + two + one + stops[k:],)


def relocate(one, two):
    return ((head + tail, a + path + b) for head, path, tail in _paths(one) for a, b in _cuts(two))


def exchange(one, two):
    return ((a + y + c, x + b + z) for a, b, c in _paths(one) for x, y, z in _paths(two))


def crossover(one, two):
    for (a, b), (x, y) in product(_cuts(one), _cuts(two)):
        yield a + y, x + b
        if b and x:
            yield a + x[::-1], b[::-1] + y


def transfers(*tours):
    """Each tour passes one or two stops to the next."""
    for parts in product(*(_paths(stops, 2) for stops in tours)):
        yield from product(
            *(
                [a + parts[at - 1][1] + b for a, b in _cuts(head + tail)]
                for at, (head, _, tail) in enumerate(parts)
            )
        )
