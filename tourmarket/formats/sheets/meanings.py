"""What a column can mean. These names are what `--columns MEANING=HEADING` takes."""

DETAIL, IGNORE = "detail", "ignore"
LOADS = ("weight", "volume", "pallets", "crates", "boxes", "parcels", "packages", "cases", "passengers")
ADDRESS = ("address", "street", "house number", "postcode", "city", "country")
POINT = ("latitude", "longitude", "x", "y", "coordinates")
PLACE = (*POINT, *ADDRESS)
WINDOW = ("earliest", "latest", "window")
WINDOW_NUMBERS = ("", " 2", " 3", " 4", " 5")

_VISIT = {
    "name": "Name",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "X",
    "y": "Y",
    "coordinates": "Latitude and longitude",
    "address": "Address",
    "street": "Street",
    "house number": "House number",
    "postcode": "Postcode",
    "city": "Town",
    "country": "Country",
    "earliest": "Earliest time",
    "latest": "Latest time",
    "window": "Time window",
    "service": "Time at the stop",
}
VISIT = tuple(_VISIT)  # what each end of a shipment has of its own

OF_ORDERS = {
    DETAIL: "Only show it to the driver",
    IGNORE: "Leave it out",
    "id": "Order number",
    **_VISIT,
    "demand": "Amount to deliver",
    **{f"demand {kind}": kind.capitalize() for kind in LOADS},
    "pickup": "Amount to collect",
    "type": "Delivery, pickup or depot",
    "is depot": "Depot (yes or no)",
    "is pickup": "Pickup (yes or no)",
    "shipment": "Links a pickup to its delivery",
    "date": "Day",
    "priority": "Priority",
    "skills": "Skills needed",
    "vehicle": "Vehicle or driver that must serve it",
    "max ride time": "Longest ride",
    "same vehicle": "Same vehicle (a label)",
    "directly after": "Directly after (an order)",
    "goods": "Kind of goods",
    "incompatible": "Not with these goods",
    "splittable": "May be split",
    **{f"{end}{n}": f"{_VISIT[end]}{n}" for n in WINDOW_NUMBERS[1:] for end in WINDOW},
    **{f"pickup {meaning}": f"Pickup: {label.lower()}" for meaning, label in _VISIT.items()},
    **{f"depot {meaning}": f"Depot: {_VISIT[meaning].lower()}" for meaning in PLACE},
    **{f"pickup {kind}": f"{kind.capitalize()} to collect" for kind in LOADS},
}
OF_FLEET = (
    *("name", "count", "capacity", "skills", "profile", "speed"),
    *(f"capacity {kind}" for kind in LOADS),
    *PLACE,
    *(f"end {meaning}" for meaning in PLACE),
    *("depot", "end depot", "returns", "open route", "trips", "reloads"),
    *WINDOW,
    *("fixed cost", "distance cost", "hourly cost", "overtime cost", "regular duration"),
    *("max stops", "max distance", "max duration", "max driving"),
    *("break", "break window", "break start", "break end", "break after", "driving break"),
)
