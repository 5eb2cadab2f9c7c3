from tourmarket.kernel.compile.instance import Instance

class Catalogue:
    scale: float
    short_time: float
    source: str

def catalogue_of(instance: Instance) -> Catalogue: ...
