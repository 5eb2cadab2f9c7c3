from tourmarket.kernel.instance import Instance

class Catalogue:
    flavour: str
    scale: float

def catalogue_of(instance: Instance) -> Catalogue: ...
def fits_no_empty_tour(instance: Instance, item: int) -> bool: ...
