import random
from collections import Counter
from itertools import product

import pytest

from tourmarket.kernel.search.trading.matching import best_matching

A, B, C, D = range(4)
SELLS, BUYS = True, False


def test_the_four_drivers_gain_40():
    # The paper's text gives 60, 20, 10, 15 and the total. Jack's figures are chosen to agree with it.
    talk = [
        ("Joe", A, SELLS, 60),
        ("Jim", B, SELLS, 20),
        ("Jack", C, SELLS, 10),
        ("John", D, SELLS, 30),
        ("Joe", C, BUYS, -15),
        ("Jim", A, BUYS, -10),
        ("Jack", B, BUYS, -25),
        ("John", B, BUYS, -5),
    ]
    # Moving A alone would gain 50 but overload Jim. John's cheap bid for B fails, since nobody takes D.
    for exact in (True, False):
        assert best_matching(talk, exact) == (40, [0, 1, 2, 4, 5, 6])


def test_edges_alone_make_no_trading_matching():
    assert best_matching([(1, A, SELLS, 5), (2, B, SELLS, 5), (2, A, BUYS, -1)]) is None


def test_only_the_exact_search_joins_independent_trades():
    decisions = [(1, A, SELLS, 5), (2, A, BUYS, -1), (3, B, SELLS, 7), (4, B, BUYS, -1)]
    assert best_matching(decisions, exact=True) == (10, [0, 1, 2, 3])
    assert best_matching(decisions, exact=False) == (6, [2, 3])
    assert best_matching(decisions, exact=False, least=6) is None


def all_matchings(decisions):
    """Every choice of a level per tour at which each good is bought as often as it is sold."""
    tours = [[i for i, decision in enumerate(decisions) if decision[0] == tour] for tour in range(5)]
    for levels in product(*(range(len(nodes) + 1) for nodes in tours)):
        chosen = sorted(i for nodes, level in zip(tours, levels, strict=True) for i in nodes[:level])
        sold, bought = (
            Counter(decisions[i][1] for i in chosen if decisions[i][2] == s) for s in (SELLS, BUYS)
        )
        if chosen and sold == bought:
            yield sum(decisions[i][3] for i in chosen), chosen


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_search_equals_brute_force(seed):
    chance = random.Random(seed)
    for _ in range(60):
        decisions = [
            (chance.randrange(5), chance.choice((0, 1, 2, 128)), chance.random() < 0.5, chance.randint(-9, 9))
            for _ in range(chance.randint(0, 14))
        ]
        matchings = list(all_matchings(decisions))
        exact, relaxed = best_matching(decisions), best_matching(decisions, exact=False)
        if matchings:
            assert exact in matchings and relaxed in matchings
            assert exact[0] == max(matchings)[0]
        else:
            assert exact is None and relaxed is None
