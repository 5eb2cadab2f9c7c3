from tourmarket.kernel.plan.tourplan import Score

IS_DEBUG_BUILD: bool

def score_beats(one: Score, other: Score) -> bool: ...
