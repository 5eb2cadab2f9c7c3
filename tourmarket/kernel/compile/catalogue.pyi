from tourmarket.kernel.compile.instance import Instance

class Catalogue:
    scale: float
    source: str

def catalogue_of(instance: Instance) -> Catalogue: ...
