"""The ways to travel on a map, each as a profile for OSRM."""

from dataclasses import dataclass

from tourmarket.model.errors import InputError

TRUCK_HEIGHT, TRUCK_WEIGHT = 4.0, 18.0  # metres and tonnes: the most for two axles in most of Europe
_HEAVY = 3.5  # tonnes, above which signs for goods vehicles apply
# With the names that requests for openrouteservice and Valhalla use.
_NAMES = {
    "car": ("auto", "van", "driving", "driving-car"),
    "bicycle": ("bike", "cycling", "cycling-regular", "cycling-road", "cycling-electric", "cycling-mountain"),
    "foot": ("walking", "pedestrian", "foot-walking", "foot-hiking"),
    "truck": ("hgv", "lorry", "driving-hgv"),
}
_SCRIPT = """local base = require('{base}')
local setup = base.setup
base.setup = function()
  local profile = setup()
  profile.excludable = Sequence {{}} -- never asked for, and each would be contracted anew
  {changes}
  return profile
end
return base
"""
_HEAVY_CHANGES = (
    "profile.vehicle_width = 2.5",
    "profile.vehicle_length = 8",
    "profile.vehicle_max_speed = 80",
    "table.insert(profile.access_tags_hierarchy, 1, 'hgv')",
    "table.insert(profile.restrictions, 1, 'hgv')",
)


@dataclass(frozen=True)
class Mode:
    name: str
    height: float = TRUCK_HEIGHT
    weight: float = TRUCK_WEIGHT

    @property
    def base(self) -> str:
        """The profile of OSRM's that this one changes."""
        return "car" if self.name == "truck" else self.name

    @property
    def script(self) -> str:
        changes = []
        if self.name == "truck":
            changes = [
                f"profile.vehicle_height = {self.height:g}",
                f"profile.vehicle_weight = {self.weight * 1000:g}",
                *(_HEAVY_CHANGES if self.weight > _HEAVY else ()),
            ]
        return _SCRIPT.format(base=self.base, changes="\n  ".join(changes))


def mode_name(profile: str) -> str:
    for name, others in _NAMES.items():
        if profile.strip().lower() in (name, *others):
            return name
    raise InputError(f"--map has no profile {profile[:60]!r}; there are {', '.join(_NAMES)}")
