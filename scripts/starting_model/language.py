"""An invented language, so that no generated graph shares a word with a real one."""

import math
import random
from collections.abc import Callable
from itertools import accumulate

_ONSETS = [*"bcdfghjklmnprstvwz", "", "br", "ch", "gr", "kl", "sh", "st", "tr"]
_ENDS = ["", "", "", "l", "m", "n", "r", "s", "t", "ng"]
_LETTERS, _DIGITS = "abcdefghijklmnopqrstuvwxyz", "0123456789"


class Language(random.Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def scale(self, least: float, most: float) -> float:
        """Uniform in the logarithm."""
        return math.exp(self.uniform(math.log(least), math.log(most)))

    def rate(self, most: float, never: float = 0.3) -> float:
        """How often something happens in one graph: never, seldom, or up to `most`."""
        return 0.0 if self.chance(never) else most * self.random() ** 2

    def word(self, longest: int = 3) -> str:
        syllables = range(self.choice([1, 2, 2, 2, 3, 3]) if longest > 1 else 1)
        word = "".join(self.choice(_ONSETS) + self.choice("aeiou") + self.choice(_ENDS) for _ in syllables)
        return word.title() if len(word) > 1 else self.word(longest)

    def digits(self, count: int) -> str:
        return self.choice(_DIGITS[1:]) + "".join(self.choices(_DIGITS, k=count - 1))

    def letters(self, count: int) -> str:
        return "".join(self.choices(_LETTERS, k=count)).upper()

    def zipf(self, size: float, make: Callable[[], object] | None = None, flatness: float = 3) -> Callable:
        """Draws from `size` things, a few far more often than the rest. Each is made when first drawn."""
        ranks, made = range(max(int(size), 1)), {}
        weights = list(accumulate(1 / (rank + flatness) for rank in ranks))

        def draw():
            [rank] = self.choices(ranks, cum_weights=weights)
            return made[rank] if rank in made else made.setdefault(rank, (make or self.word)())

        return draw

    def slip(self, text: str) -> str:
        """A wrong, lost, doubled or swapped character."""
        places = [at for at in range(len(text) - 1) if text[at : at + 2].isalnum()]
        if not places:
            return text
        at = self.choice(places) + self.chance(0.7)
        other = self.choice(_DIGITS if text[at].isdigit() else _LETTERS)
        written = self.choice([other, other, "", text[at] * 2, None])
        if written is None:
            return text[:at] + text[at : at + 2][::-1] + text[at + 2 :]
        return text[:at] + written + text[at + 1 :]
