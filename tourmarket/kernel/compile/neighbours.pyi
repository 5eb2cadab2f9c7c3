from tourmarket.model.arrays import Floats, Ints

class Neighbours:
    def __init__(self, size: int, stops: Ints, points: Floats | None) -> None: ...
