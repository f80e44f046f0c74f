"""Seeded rows of small, well-kept tables from several domains and languages."""

import random
from itertools import product

_GIVEN = {
    "de": "Jürgen Heike Uwe Petra Lutz Sabine Holger Anke Detlef Silke Ralf Birgit Torsten Ute Volker Gudrun",
    "es": "Álvaro Rocío Íñigo Pilar Gonzalo Nuria Jaime Montse Rubén Begoña Sergio Amparo Unai Lourdes",
}
_FAMILY = {
    "de": "Brandt Kowalke Fuchs Lindner Oberle Rausch Thiele Vogt Wendt Ziegler Haas Jansen Nolte Eckert",
    "es": "Arriaga Bellido Cuevas Escudero Ferrán Gallego Ibarra Lozano Montoya Olmedo Pardo Quirós Soler",
}
_STREETS = {
    "de": "Lindenstraße {}|Am Mühlbach {}|Gartenweg {}|Schillerplatz {}|Bahnhofstraße {}|Birkenallee {}",
    "es": "Calle Mayor {}|Avenida Sol {}|Plaza Nueva {}|Calle Olmo {}|Calle del Pez {}|Avenida Goya {}",
}
_STEMS = "Alder Basalt Cedar Dune Ember Fathom Gale Heron Islet Kelp Larch Moraine Nettle Osprey Plover Quill"
_TRADES = "Vineyards Dredging Ferries Orchards Foundry Dairies Printers Tannery Joinery Cannery Mills Kilns"
TOWNS = ["Aarhus", "Bergen", "Cádiz", "Dundee", "Erfurt", "Gdynia", "Haarlem", "Izmir", "Kaunas", "Linz"]


class Register(random.Random):
    def people(self, language, count=60):
        names = self.sample(list(product(_GIVEN[language].split(), _FAMILY[language].split())), count)
        return [
            {
                "given": given,
                "family": family,
                "name": f"{given} {family}",
                "born": f"{self.randint(1940, 2010)}-{self.randint(1, 12):02}-{self.randint(1, 28):02}",
                "address": self.choice(_STREETS[language].split("|")).format(self.randint(1, 180)),
                "phone": f"0{self.randint(30, 89)} {self.randint(2000000, 9999999)}",
                "mail": f"{given[:3]}{self.randint(10, 9999)}@post.example".lower(),
            }
            for given, family in names
        ]

    def firms(self, count=60):
        names = self.sample(list(product(_STEMS.split(), _TRADES.split())), count)
        return [
            {
                "name": f"{stem} {trade}",
                "number": f"NO {self.randint(10**8, 10**9)}",
                "town": self.choice(TOWNS),
                "site": f"https://{stem}{trade}.example".lower(),
                "north": round(self.uniform(40, 60), 4),
                "east": round(self.uniform(-5, 25), 4),
            }
            for stem, trade in names
        ]


def renamed(rows, **names):
    """Only the given properties, each under its new name: `vorname="given"`."""
    return [{new: row.get(old) for new, old in names.items()} for row in rows]
