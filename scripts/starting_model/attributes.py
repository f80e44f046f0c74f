"""Properties beside the name, each with its own rates of missing, mistyped and changed values."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, timedelta

from scripts.starting_model.language import Language
from scripts.starting_model.names import Addresses, Name, Organizations

HOUSEHOLD = ("address", "postcode", "city", "position")
MOVABLE = ("employer", "phone", "email", *HOUSEHOLD)
OF_ONE_ENTITY = ("identifier", "email", "born", "vector", "pages", "website")
# What a register holds of people, and of organizations.
_USUAL = {
    "person": ["born", "born", "address", "address", "postcode", "phone", "email", "city"],
    "organization": ["identifier", "position", "website", "website", "city", "city", "address", "phone"],
    "address": ["city", "postcode", "position"],
}


@dataclass
class Attribute:
    kind: str
    invent: Callable[[Name, dict], object]  # from the name and the entity's earlier attributes
    garble: Callable[[object], object]
    inherited: float  # how often a relative has the same value
    missing: float = 0.0
    garbled: float = 0.0
    changed: float = 0.0
    nearby: Callable[[object], object] | None = None  # the value of a relative that is not the same
    placeholder: object = None
    placeholders: float = 0.0

    def write(self, rng: Language, name: Name, values: dict, own: str) -> object:
        if rng.chance(self.missing):
            return None
        if rng.chance(self.placeholders):
            return self.placeholder
        value = self.invent(name, {}) if rng.chance(self.changed) else values[own]
        return self.garble(value) if rng.chance(self.garbled) else value


def draw_attributes(
    rng: Language, size: int, noise: float, count: int, owner: str = "text", only: Collection[str] = ()
) -> dict[str, Attribute]:
    """`owner` is the kind of the name."""
    if not count:
        return {}
    offered = {name: one for name, one in _offered(rng, size, noise).items() if name in only or not only}
    chosen: set[str] = set()
    while len(chosen) < count:
        chosen.add(rng.choice(_USUAL[owner] if owner in _USUAL and rng.chance(0.7) else list(offered)))
    chosen |= {rng.choice(["vector", "identifier", "identifier"])} if rng.chance(0.15) else set()
    chosen |= {"address"} if "postcode" in chosen and rng.chance(0.6) else set()
    chosen -= {"address"} if owner == "address" else set()
    attributes = {name: attribute for name, attribute in offered.items() if name in chosen}
    for name, attribute in attributes.items():
        attribute.missing = rng.rate(0.9, 0.35)
        attribute.garbled = max(attribute.garbled, rng.rate(0.6) * noise)
        attribute.changed = max(attribute.changed, rng.rate(0.6, 0.4) * noise)
        # Even a tidy register holds old phone numbers and addresses.
        attribute.changed += rng.rate(0.15, 0.5) * (name in MOVABLE and name != "position")
        if name in ("born", "phone", "email", "identifier", "city") and rng.chance(0.12):
            attribute.placeholder, attribute.placeholders = (
                attribute.invent(("None",), {}),
                rng.uniform(0.05, 0.3),
            )
    return attributes


def _offered(rng: Language, size: int, noise: float) -> dict[str, Attribute]:
    category, city, host = (
        rng.zipf(rng.scale(2, 20)),
        rng.zipf(rng.scale(5, 1000)),
        rng.zipf(rng.scale(2, 50)),
    )
    addresses, region, jitter = (
        Addresses(rng, size, noise),
        rng.scale(0.05, 20),
        rng.scale(0.00002, 0.0003 + noise / 100),
    )
    postcode, postcodes = rng.zipf(rng.scale(10, 20000), lambda: rng.digits(5), 30), {}
    prefix, digits = rng.choice(["", rng.letters(1), f"{rng.letters(3)} "]), rng.randint(5, 10)
    employers = Organizations(rng, size, max(noise, 0.4))
    employer, prose = rng.zipf(rng.scale(10, 1000), employers.invent), rng.zipf(3000)
    years, prose_length, dimensions = int(rng.scale(5, 150)), rng.scale(4, 50), rng.choice([8, 32, 96])
    spread, blur, prices = (
        rng.scale(0.01, 0.3),
        rng.scale(0.1, 0.9),
        rng.zipf(rng.scale(20, 5000), lambda: round(rng.scale(5, 2000), 2), 20),
    )

    def moved(position: list[float], degrees: float) -> list[float]:
        return [round(min(max(angle + rng.gauss(0, degrees), -89), 89), 5) for angle in position]

    def reworded(text: str) -> str:
        words = [word for word in text.split() if rng.chance(0.6)] + [
            prose() for _ in range(rng.randint(0, int(prose_length)))
        ]
        return " ".join(words[: rng.randint(1, len(words) + 5)])

    def born(name: Name, values: dict) -> str:
        return str(date(2020, 1, 1) - timedelta(rng.randrange(365 * years)))

    def some() -> float:
        return rng.choice([0.05, 0.3, 0.7, 0.95])

    return {
        "category": Attribute("code" if rng.chance(0.5) else "text", lambda *_: category(), rng.slip, 0.7),
        "city": Attribute("text", lambda *_: city(), rng.slip, 0.8),
        "year": Attribute(
            "year", lambda *_: 2020 - rng.randrange(years), lambda year: year + rng.choice([-1, 1]), 0.3
        ),
        "born": Attribute(
            "date",
            born,
            lambda day: rng.choice([day[:4], day[:-1] + rng.digits(1), day[:3] + rng.digits(1) + day[4:]]),
            rng.choice([0.02, 0.2, 0.5]),
        ),
        "price": Attribute(
            "number",
            lambda *_: prices(),
            lambda price: round(price * rng.lognormvariate(0, spread), 2),
            some(),
            garbled=rng.rate(1.5),
        ),
        "identifier": Attribute("code", lambda *_: prefix + rng.digits(digits), rng.slip, 0.01),
        "pages": Attribute(
            "code",
            lambda *_: f"{rng.digits(rng.randint(1, 3))}-{rng.digits(2)}",
            lambda pages: pages.split("-")[0],
            0.05,
        ),
        "phone": Attribute(
            rng.choice(["phone", "phone", "code"]),
            lambda *_: rng.digits(9),
            lambda phone: rng.choice([rng.slip(phone), f"+1 {phone}"]),
            some(),
        ),
        "email": Attribute(
            "email",
            lambda name, _: f"{name[-1][:4].strip()}{rng.word()}@{host()}.example",
            rng.slip,
            rng.choice([0.02, 0.1, 0.4]),
        ),
        "address": Attribute(
            "address",
            lambda *_: " ".join(addresses.invent()),
            lambda text: addresses.write(tuple(text.split())),
            some(),
            garbled=rng.rate(1),
            nearby=lambda text: " ".join(addresses.relative(tuple(text.split()))),
        ),
        "position": Attribute(
            "position",
            lambda *_: moved([40, 10], region),
            lambda position: moved(position, jitter * rng.lognormvariate(0, noise)),
            rng.choice([0.02, 0.3]),
            garbled=rng.choice([0.3, 1, 1]),
            nearby=lambda position: moved(position, region / 20),
        ),
        "website": Attribute(
            "url",
            lambda name, _: (
                f"{''.join(name)[: rng.randint(5, 20)].replace(' ', '')}{rng.word(1)}.example".lower()
            ),
            lambda url: rng.choice([f"{url}/{prose()}", f"{prose()}.{url}", url]),
            rng.choice([0, 0.02, 0.1]) * (noise > 0.1),
        ),
        "postcode": Attribute(
            "code",
            lambda _, values: postcodes.setdefault(values.get("address") or rng.random(), postcode()),
            rng.slip,
            some(),
        ),
        "employer": Attribute(
            "organization",
            lambda *_: " ".join(employer()),
            lambda text: employers.write(tuple(text.split())),
            some(),
            garbled=0.5,
            changed=rng.rate(0.5),
        ),
        "description": Attribute(
            "text",
            lambda name, _: " ".join(
                [*name[: rng.choice([0, 9])], *(prose() for _ in range(int(prose_length)))]
            ),
            reworded,
            some(),
            garbled=rng.choice([0.3, 1, 1]),
            changed=rng.rate(0.8),
        ),
        "vector": Attribute(
            "embedding",
            lambda *_: [rng.gauss(0.3, 1) for _ in range(dimensions)],
            lambda vector: [x + rng.gauss(0, blur) for x in vector],
            0.0,
            garbled=1.0,
            nearby=lambda vector: [x + rng.gauss(0, 0.9) for x in vector],
        ),
    }
