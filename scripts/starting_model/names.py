"""Kinds of name. Each invents an entity's name, that of a relative, and the ways to write either.

A name is a tuple of words. A relative is another entity with a like name: a sibling, a branch, a sequel.
"""

from scripts.starting_model.language import Language

Name = tuple[str, ...]
_NICKNAMES = {"William": "Bill", "Robert": "Bob", "Elizabeth": "Liz", "Margaret": "Peggy", "James": "Jim"}
_GENERATIONS = ["Jr.", "Sr.", "II", "III"]
_LEGAL_FORMS = ["Inc.", "Ltd", "GmbH", "LLC", "Corp.", "SA"]


def _has_acronym(name: Name) -> bool:
    """Some names are known by theirs, and most are not."""
    return sum(map(len, name)) % (3 if len(name) > 2 else 10) == 0


def _number(rng: Language) -> str:
    """A running number, a year, a version or a code."""
    plain, version = rng.digits(rng.choice([1, 2, 3, 4])), f"{rng.digits(1)}.{rng.digits(1)}"
    code = rng.letters(2) + rng.choice(["", f"-{rng.digits(4)}-"]) + rng.digits(3)
    return rng.choice([plain, plain, plain, version, code, f"{rng.digits(1)} {rng.word()} {rng.digits(1)}"])


def _other_number(rng: Language, number: str) -> str:
    separator = " " if " " in number else "."
    swapped = separator.join(number.split(separator)[::-1])
    return rng.choice([number[:-1] + rng.digits(1), number[:-1] + rng.digits(1), swapped, f"{number}.1"])


class People:
    kind = "person"

    def __init__(self, rng: Language, size: int, noise: float, searched: float = 0.0) -> None:
        """A graph that was collected by searching for some names has many bearers of those: `searched`."""
        self.rng, self._noise, self._searched = rng, noise, searched
        # A town or a test database may know only a few dozen names.
        is_narrow = size < 200 and rng.chance(0.15)
        self._given = rng.zipf(
            rng.scale(20, 100) if is_narrow else rng.scale(150, 4000),
            lambda: rng.choice([*_NICKNAMES]) if rng.chance(0.02) else rng.word(),
            8,
        )
        self._family = rng.zipf(
            rng.scale(30, 150) if is_narrow else rng.scale(2000, 30000), flatness=rng.scale(5, 200)
        )
        # Some cultures have few names, so that namesakes abound.
        self._crowded = rng.choice([0.2, 0.4, 0.7] if searched else [0, 0, 0, 0, 0.05, 0.2, 0.3, 0.5, 0.8])
        self._few = [rng.zipf(rng.scale(least, 10 * least), lambda: rng.word(1)) for least in (30, 10)]
        self.sought = [
            self._common_name() if rng.chance(0.7) else (self._given(), self._family())
            for _ in range(int(size * searched / rng.scale(3, 25)) + 1)
        ]
        self._sought = rng.zipf(len(self.sought), iter(self.sought).__next__, 2)
        self._middle, self._initials, self._partial = rng.random() * 0.6, rng.rate(0.9, 0.3), rng.rate(0.3)
        self._middle = self._middle * rng.chance(0.7) + 0.1
        self._titled = rng.choice([0.3, 0.9, 1]) * rng.chance(0.15)
        self._remarried, self._swapped = rng.rate(0.05, 0.4) + 0.003, rng.rate(0.12, 0.5) + 0.003
        self._miscalled = rng.rate(0.25, 0.5) * noise * (noise > 0.15)

    def invent(self) -> Name:
        rng = self.rng
        if rng.chance(self._searched):
            return self._sought()
        if rng.chance(self._crowded):
            return self._common_name()
        family = self._family() + f" {rng.choice(_GENERATIONS)}" * rng.chance(0.06)
        return self._given(), *([self._given()] if rng.chance(self._middle) else []), family

    def _common_name(self) -> Name:
        return self._few[0](), self._few[1]()

    def relative(self, name: Name) -> Name:
        rng, draw, name = self.rng, self.rng.random(), name[name[0] == "Mrs" :]
        if self._titled > 0.5 and rng.chance(0.4):
            return "Mrs", *rng.choice([name, (name[0] + rng.choice(["a", "le", "ine"]), name[-1])])
        if draw < 0.04:
            return *name[:-1], name[-1] + rng.choice("aes")
        if draw < 0.74:
            return self._given(), *([self._given()] if rng.chance(self._middle) else []), name[-1]
        if draw < 0.8 and len(name) > 2:
            return name[0], self._given(), name[-1]
        if draw < 0.9 or " " in name[-1]:
            return *name[:-1], f"{name[-1].split()[0]} {rng.choice(_GENERATIONS)}"
        return self._given(), name[-1]

    def write(self, name: Name) -> str:
        rng, is_wife = self.rng, name[0] == "Mrs"
        first, *middle, last = name[is_wife:]
        title = ["Mrs" if is_wife else "Mr"] * (is_wife or rng.chance(self._titled))
        middle = [rng.choice([word, word, f"{word[0]}."]) for word in middle if rng.chance(0.6)]
        first = self._given() if rng.chance(self._miscalled) else first
        if rng.chance(self._remarried + self._miscalled / 2):
            last = self._family()
        elif rng.chance(self._swapped):
            return f"{last.split()[0]} {first}"
        elif rng.chance(self._initials + 0.03):
            first, middle = f"{first[0]}.", [f"{word[0]}." for word in middle]
        elif rng.chance(0.15 * self._noise + 0.02):
            first = _NICKNAMES.get(first, first[:3])
        if rng.chance(self._partial * self._noise + 0.008):
            return " ".join([*title, rng.choice([last, last, last, name[is_wife]])])
        return " ".join([*title, first, *middle, last])


class Organizations:
    kind = "organization"

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        self.rng, self._noise = rng, noise
        self._stem, self._trade = (
            rng.zipf(size * rng.scale(2, 30) + 300, flatness=30),
            rng.zipf(rng.scale(15, 200)),
        )
        self._place, self._acronyms, self._long = rng.zipf(rng.scale(20, 500)), rng.rate(0.7), rng.random()
        if size < 200 and rng.chance(0.25):
            self._stem, self._long = rng.zipf(rng.scale(15, 60), flatness=100), -1.0
        self._parent, self._parents = rng.zipf(size / 5 + 2, lambda: [self._stem(), self._trade()]), {}
        self._under_parent, self._short = rng.rate(0.8, 0.4) * noise, rng.rate(0.4, 0.1) + 0.03

    def invent(self) -> Name:
        rng = self.rng
        if self._long < 0 and rng.chance(0.9):
            return self._stem(), self._trade()
        words = [self._stem() for _ in range(rng.choice([1, 1, 2]))]
        words += [
            self._trade() for _ in range(rng.choice([1, 2, 3] if rng.chance(self._long) else [0, 1, 1]))
        ]
        words += [rng.digits(2)] * rng.chance(0.06)
        return (self._trade(), "of", *words) if rng.chance(0.15) else tuple(words)

    def relative(self, name: Name) -> Name:
        rng = self.rng
        return rng.choice(
            [
                (*name, self._place()),
                (*name, self._stem(), self._place()),
                (*name[:-1], self._trade()),
                (*name[:-1], self._place()),
                (self._stem(), *name[1:]),
                (*name[: -1 if name[-1].isdigit() else None], rng.digits(2)),
            ]
        )

    def write(self, name: Name) -> str:
        rng, words = self.rng, list(name)
        if len(words) > 1 and _has_acronym(name) and rng.chance(self._acronyms + 0.05):
            acronym = "".join(word[0] for word in words if word != "of").upper()
            return f"{' '.join(words)} ({acronym})" if rng.chance(0.2) else acronym
        if len(words) > 1 and rng.chance(0.3 * self._noise + 0.04):
            words[-1] = words[-1][:4] + "."
        if len(words) > 1 and rng.chance(0.4 * self._noise + self._short):
            words.pop()
        elif rng.chance(0.4 * self._noise + 0.02):
            words += [self._trade() for _ in range(rng.randint(1, 2))]
        if rng.chance(self._under_parent):
            words = [*self._parents.setdefault(name[0], self._parent()), "-", *words]
        form = (
            _LEGAL_FORMS[len(name[0]) % len(_LEGAL_FORMS)] if rng.chance(0.95) else rng.choice(_LEGAL_FORMS)
        )
        return " ".join(words + [form] * rng.chance(0.3))


class Titles:
    """Of works, places and concepts: from one word to a sentence."""

    kind = "text"

    def __init__(self, rng: Language, size: int, noise: float, length: float = 0) -> None:
        self.rng, self._noise, self._length = rng, noise, length or rng.scale(1, 9)
        self._word = rng.zipf(rng.scale(2000, 20000), flatness=rng.scale(3, 30) if self._length > 3 else 300)
        if size < 200 and self._length < 4 and rng.chance(0.2):
            self._word, self._length = rng.zipf(rng.scale(25, 100), flatness=100), max(self._length, 2)
        self._common, self._acronyms = rng.zipf(rng.scale(8, 80)), rng.rate(0.6, 0.4)
        self._translated, self._dictionary = rng.rate(0.9, 0.65) * (noise > 0.1), {}
        self._numbered, self._plurals = 0.05 + rng.rate(0.6), 0.1 * noise + 0.02 + rng.rate(0.4, 0.6)

    def invent(self) -> Name:
        rng = self.rng
        words = [self._word() for _ in range(max(round(rng.gauss(self._length, self._length / 3 + 0.3)), 1))]
        return tuple(words + [self._common()] * rng.chance(0.2) + [_number(rng)] * rng.chance(self._numbered))

    def relative(self, name: Name) -> Name:
        rng, at = self.rng, self.rng.randrange(len(name))
        number = rng.digits(len(name[-1]) if name[-1].isdigit() else 1)
        if name[-1][-1].isdigit() and (len(name) == 1 or rng.chance(0.8)):
            return *name[:-1], _other_number(rng, name[-1])
        stem = name[:-1] if name[-1][-1].isdigit() else name
        return rng.choice(
            [
                (*stem, number),
                (*stem, number),
                (*name[:at], self._word(), *name[at + 1 :]),
                (*name[:at], self._common(), *name[at + 1 :]),
                (self._common(), *name),
                (self._common(), *name),
                (*name, self._word()),
                (*name[:-1], name[-1] + rng.choice(["ia", "n", "er"])),
            ]
        )

    def write(self, name: Name) -> str:
        rng, words = self.rng, list(name)
        if 1 < len(words) < 5 and _has_acronym(name) and rng.chance(self._acronyms):
            return "".join(word[0] for word in words).upper()
        if rng.chance(self._translated):
            words = [word if word.isdigit() else self._translation(word) for word in words]
        if len(words) > 3 and rng.chance(0.4 * self._noise):
            del words[rng.randrange(len(words)) : rng.choice([None, len(words) - 1])]
        if rng.chance(0.4 * self._noise):
            words += [self._common() for _ in range(rng.randint(1, 1 + len(words) // 3))]
        if words and words[-1].isalpha() and rng.chance(self._plurals):
            words[-1] += rng.choice(["s", "s", "s", "en"])
        return " ".join(words or name)

    def _translation(self, word: str) -> str:
        rng = self.rng
        return self._dictionary.setdefault(
            word, rng.choice([word, word, rng.slip(word), word[:-1] + "ique", rng.word()])
        )


class Numbered(Titles):
    """Things of a series, of which some have a number: notices, rooms, versions."""

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        super().__init__(rng, size, noise, rng.scale(1.5, 4))
        self._series = rng.uniform(0.1, 0.6)

    def invent(self) -> Name:
        rng, name = self.rng, super().invent()
        if name[-1][-1].isdigit() or not rng.chance(self._series):
            return name
        return *name[rng.chance(0.1) * len(name) :], _number(rng)


class Terms(Numbered):
    """Names that are put together from few words, so that every word is common."""

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        super().__init__(rng, size, noise)
        words = size**0.5 * rng.scale(1.2, 4) + 2
        self._first, self._second = (rng.zipf(words, flatness=100) for _ in range(2))
        self._series *= 0.4

    def invent(self) -> Name:
        return super().invent() if self.rng.chance(self._series) else (self._first(), self._second())


class Addresses:
    kind = "address"

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        self.rng, self._noise, self._street = rng, noise, rng.zipf(rng.scale(20, 2000), flatness=10)
        self._sided, self._divided, self._town = rng.rate(1), rng.rate(0.4, 0.1), rng.word()

    def invent(self) -> Name:
        rng = self.rng
        side, unit = (
            [rng.choice("NSEW")] * rng.chance(self._sided),
            ["Unit", rng.digits(1)] * rng.chance(self._divided),
        )
        return (
            rng.digits(rng.randint(1, 4)),
            *side,
            self._street(),
            rng.choice(["Street", "Road", "Avenue"]),
            *unit,
        )

    def relative(self, name: Name) -> Name:
        rng, building = self.rng, name[: name.index("Unit")] if "Unit" in name else name
        return rng.choice(
            [
                (name[0][:-1] + rng.digits(1), *name[1:]),
                (rng.digits(len(name[0])), *name[1:]),
                (*building, "Unit", rng.digits(1) + rng.choice(["", "A", "B"])),
                (name[0], rng.choice("NSEW"), *name[1 + (len(name[1]) == 1) :]),
                (*building[:-1], rng.choice(["Lane", "Court"])),
            ]
        )

    def write(self, name: Name) -> str:
        rng, noise = self.rng, self._noise
        words = list(
            name[: name.index("Unit")] if "Unit" in name and rng.chance(0.4 * noise + 0.03) else name
        )
        words = [
            word
            for word in words
            if word not in ("Street", "Road", "Avenue") or not rng.chance(0.3 * noise + 0.05)
        ]
        words = [word for word in words if word not in ("N", "S", "E", "W") or not rng.chance(0.2 * noise)]
        text = " ".join(words + [self._town] * rng.chance(0.15 * noise))
        return rng.slip(text) if rng.chance(0.3 * noise) else text


class Passages:
    """Long texts, such as descriptions. A relative follows the same template, and says something else."""

    kind = "text"

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        self.rng, self._edited, self._length = rng, rng.scale(0.003, 0.1), rng.scale(25, 400)
        self._word = rng.zipf(rng.scale(1000, 20000), flatness=rng.scale(3, 300))

    def invent(self) -> Name:
        return tuple(self._word() for _ in range(int(self._length * self.rng.uniform(0.7, 1.3))))

    def relative(self, name: Name) -> Name:
        return self._rewrite(name, self.rng.uniform(0.3, 0.9))

    def write(self, name: Name) -> str:
        return " ".join(self._rewrite(name, self._edited))

    def _rewrite(self, name: Name, share: float) -> Name:
        return tuple(self._word() if self.rng.chance(share) else word for word in name)


class Series:
    """Many things of one make or series. They share most words, and only a few are their own."""

    kind = "text"

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        self.rng, self._noise, self._shared = rng, noise, rng.zipf(rng.scale(30, 3000))
        self._own, self._most_own = rng.zipf(rng.scale(15, 3000), flatness=10), rng.randint(1, 4)

    def invent(self) -> Name:
        """The first and the last item are the words of the series."""
        before, after = (
            " ".join(self._shared() for _ in range(self.rng.randint(least, 3))) for least in (1, 0)
        )
        return self.relative((before, after))

    def relative(self, name: Name) -> Name:
        return name[0], *(self._own() for _ in range(self.rng.randint(1, self._most_own))), name[-1]

    def write(self, name: Name) -> str:
        rng = self.rng
        before, after = (
            [word for word in words.split() if not rng.chance(0.3 * self._noise)]
            for words in (name[0], name[-1])
        )
        return " ".join([*before, *name[1:-1], *after, *[self._shared()] * rng.chance(0.5 * self._noise)])


class Products:
    """A brand, a line, what it is, and often a model number. Every shop words them in its own way."""

    kind = "text"

    def __init__(self, rng: Language, size: int, noise: float) -> None:
        self.rng, self._noise, self._numbered = (
            rng,
            max(noise, rng.random() * (noise > 0.1)),
            rng.choice([0, 0.1, 0.5, 0.9]),
        )
        self._remark, self._remarked, self._brand_last = rng.word(), rng.rate(0.5), rng.rate(0.5)
        self._brand, self._line = rng.zipf(rng.scale(8, 200)), rng.zipf(size * 3 + 100, flatness=30)
        self._feature, self._variant = (
            rng.zipf(rng.scale(80, 1000)),
            rng.zipf(rng.scale(3, 20), lambda: rng.digits(3) if rng.chance(0.3) else rng.word()),
        )

    def invent(self) -> Name:
        rng = self.rng
        model = f"{rng.letters(rng.randint(1, 3))}-{rng.digits(rng.randint(2, 4))}"
        model += rng.letters(rng.randint(0, 2))
        features = (self._feature() for _ in range(rng.randint(1, 4)))
        return (
            self._brand(),
            self._line(),
            *features,
            model if rng.chance(self._numbered) else self._variant(),
        )

    def relative(self, name: Name) -> Name:
        rng, last = self.rng, name[-1]
        if "-" in last:
            last = rng.choice(
                [
                    last[:-1] + rng.digits(1),
                    last[:-2] + rng.letters(2),
                    f"{last.split('-')[0]}-{rng.digits(3)}",
                ]
            )
            return *name[:-1], *[self._variant()] * rng.chance(0.4), last
        return *name[:-1], *rng.choice(
            [
                [self._variant()],
                [self._variant()],
                [rng.digits(1)],
                [last, self._variant()],
                [self._feature(), last],
            ]
        )

    def write(self, name: Name) -> str:
        rng, noise = self.rng, self._noise
        words = [
            word for at, word in enumerate(name[:-1]) if not rng.chance(noise * (0.15 if at < 2 else 0.45))
        ]
        words += [self._feature() for _ in range(4) if rng.chance(0.4 * noise)]
        words += [self._remark] * rng.chance(self._remarked)
        if not rng.chance(0.15 * noise):
            last = name[-1].replace("-", rng.choice(["-", "", "", " "]))
            words.insert(
                rng.choice([len(words), min(1, len(words))]),
                last + rng.letters(1) * ("-" in name[-1] and rng.chance(0.1 * noise)),
            )
        if len(words) > 2 and rng.chance(self._brand_last):
            words = [*words[1:], words[0]]
        return " ".join(words + [rng.digits(6)] * rng.chance(0.1 * noise) or name)
