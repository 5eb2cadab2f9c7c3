"""Which vehicle drives which tour: where it makes no difference, the one that had most of its stops."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain

from tourmarket.kernel.compile.instance import Instance
from tourmarket.model.sharing import Routes, holders


def kind_of(instance: Instance, number: int) -> int:
    """-1 if there is no such vehicle."""
    owners = (
        index for index, kind in enumerate(instance.kinds) if any(number in run for run in kind.numbers)
    )
    return next(owners, -1)


def numbered(
    instance: Instance,
    tours: Sequence[tuple[int, list[int]]],
    previous: Routes,
    is_as_good: Callable[[int, int], bool],
) -> list[int]:
    """Each tour's vehicle. `is_as_good` tells whether a tour is no worse off with another kind."""
    had = holders(instance.whole, previous)
    overlaps = Counter(
        (tour, n) for tour, (_, stops) in enumerate(tours) for s in stops for n in had.get(s, ())
    )
    kinds = {number: kind_of(instance, number) for number in previous}
    drivers: dict[int, int] = {}
    seated: set[int] = set()
    for (tour, number), _ in overlaps.most_common():
        if tours[tour][0] == kinds[number] and tour not in seated and number not in drivers:
            drivers[number] = tour
            seated.add(tour)
    free = [chain(*kind.numbers) for kind in instance.kinds]
    for tour, (kind, _) in enumerate(tours):
        if tour not in seated:
            drivers[next(number for number in free[kind] if number not in drivers)] = tour
    numbers = sorted(drivers, key=drivers.__getitem__)
    for (tour, wanted), count in overlaps.most_common():
        own, other = numbers[tour], drivers.get(wanted, -1)
        gain = count + overlaps[other, own] - overlaps[tour, own] - overlaps[other, wanted]
        if gain > 0 and kinds[wanted] >= 0 and is_as_good(tour, kinds[wanted]):
            if other < 0:
                del drivers[own]
            elif is_as_good(other, kind_of(instance, own)):
                drivers[own], numbers[other] = other, own
            else:
                continue
            drivers[wanted], numbers[tour] = tour, wanted
    return numbers
