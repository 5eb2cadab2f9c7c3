"""A made-up map with every way to tag an address. Places are given in hundreds of metres."""

from xml.sax.saxutils import quoteattr


def at(east, north):
    return round(9 + east * 0.0013, 6), round(47 + north * 0.0009, 6)


class _Map:
    def __init__(self):
        self.items = {"node": [], "way": [], "relation": []}

    def add(self, kind, tags, attributes="", inside=""):
        number = len(self.items[kind]) + 1
        for key, value in tags.items():
            inside += f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(value)}/>"
        self.items[kind].append(f'<{kind} id="{number}" version="1" {attributes}>{inside}</{kind}>')
        return number

    def node(self, east, north, **tags):
        return self.add("node", tags, 'lon="{}" lat="{}"'.format(*at(east, north)))

    def house(self, east, north, street, number, **tags):
        return self.node(east, north, addr__street=street, addr__housenumber=number, **tags)

    def way(self, nodes, **tags):
        return self.add("way", tags, inside="".join(f'<nd ref="{node}"/>' for node in nodes))

    def box(self, west, south, east, north, **tags):
        corners = [self.node(*c) for c in ((west, south), (east, south), (east, north), (west, north))]
        return self.way([*corners, corners[0]], **tags)

    def relation(self, members, **tags):
        inside = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        return self.add("relation", tags, inside=inside)

    def border(self, members, level, name, **tags):
        self.relation(
            members, type="boundary", boundary="administrative", admin_level=level, name=name, **tags
        )


def write_valley(path):
    """Oberau has a boundary with a hole, which is Inselberg. Niederau and Belmont are only place nodes."""
    m = _Map()
    m.border([("way", m.box(-10, -10, 300, 50), "outer")], "2", "Schweiz", **{"ISO3166-1": "CH"})
    a, b, c, d = (m.node(*corner) for corner in ((0, 0), (40, 0), (40, 40), (0, 40)))
    hole = m.box(30, 30, 38, 38)
    halves = [("way", m.way([a, b, c]), "outer"), ("way", m.way([a, d, c]), "outer")]
    m.border([*halves, ("way", hole, "inner")], "8", "Oberau", name__fr="Hautrive")
    m.border([("way", hole, "outer")], "8", "Inselberg")
    m.border([("way", m.way([m.node(90, 0), m.node(90, 40)]), "outer"), ("way", 9999, "outer")], "8", "Cut")
    m.node(45, 10, place="village", name="Niederau")
    m.node(200, 10, place="town", name="Belmont")
    m.node(10, 30, place="hamlet", name="Hinterwald")

    m.house(2, 10, "Hauptstraße", "1", addr__postcode="7001")
    m.house(6, 10, "Hauptstraße", "9")
    m.house(39, 10, "Hauptstraße", "99")
    m.house(8, 10, "Hauptstr.", "12 A")
    m.house(10, 10, "Hauptstraße", "20-24")
    m.house(50, 10, "Hauptstraße", "1", addr__postcode="7002")
    m.house(60, 20, "Grenzweg", "2", addr__city="Aussenau")
    m.house(34, 34, "Hauptstraße", "77")
    m.box(3, 14, 3.2, 14.2, building="yes", addr__street="Mühlgasse", addr__housenumber="3")
    court = [("way", m.box(7, 14, 7.2, 14.2), "outer")]
    m.relation(court, type="multipolygon", addr__street="Mühlgasse", addr__housenumber="7")
    m.node(10, 31, addr__place="Hinterwald", addr__housenumber="4")
    m.house(15, 5, "Sankt-Anna-Platz", "2")
    m.house(15, 20, "Bodenweg", "5")
    m.house(20, 20, "Bödenweg", "5")
    m.house(25, 20, "Im Winkel", "6")
    m.house(25, 25, "Ringweg", "8")
    m.house(25, 29, "Ringweg", "8")
    m.way([m.node(20, 2), m.node(22, 2)], highway="residential", name="Leerweg")
    m.way([m.house(12, 16, "Feldweg", "2"), m.house(13, 16, "Feldweg", "10")], addr__interpolation="even")
    m.way([m.house(12, 18, "Feldweg", "21"), m.house(20, 18, "Feldweg", "25")], addr__interpolation="odd")
    m.way(
        [m.house(5, 25, "Feldweg", "40"), m.house(6, 25, "Feldweg", "40d")], addr__interpolation="alphabetic"
    )
    m.node(18, 12, amenity="restaurant", name="Gasthof Löwen")
    m.node(18, 14, shop="supermarket", name="Markt24")
    m.node(52, 14, shop="supermarket", name="Markt24")

    road = m.way(
        [m.node(200, 12), m.node(204, 12)], highway="primary", name="Rue du Lac", name__de="Seestrasse"
    )
    members = [("way", road, "street"), ("node", m.node(201, 12, addr__housenumber="4 bis"), "house")]
    m.relation(members, type="associatedStreet", name="Rue du Lac", addr__postcode="01200")
    m.house(202, 5, "Avenue du 8 Mai 1945", "8")
    m.house(204, 5, "Boulevard Albert Ier", "3")
    m.house(206, 5, "Via Giuseppe Garibaldi", "10")
    m.house(208, 5, "Calle de Alcalá", "15")
    m.house(210, 5, "St John's Road", "221b", addr__postcode="AB1 2CD")
    m.house(212, 5, "Kerkstraat", "30", addr__postcode="1234 AB")
    m.house(214, 5, "ulica Długa", "5", addr__postcode="00-950")
    m.house(216, 5, "Storgatan", "1200")
    m.house(218, 5, "улица Ленина", "7")
    body = "\n".join(item for items in m.items.values() for item in items)
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n', "utf-8")
    return path
