"""Finds the names of the randomised units in any text, and takes them out."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

_WORD = r"[^\W\d_]+|\d+"
# Answers that stand in a list of units but name none, and that many other questions have too.
_NO_NAMES = {"other", "others", "none", "unknown", "not known", "don't know", "refused", "not applicable"}


class UnitNames:
    """Names such as 7 or B are passed over: they are everywhere, and tell nothing once units are recoded."""

    def __init__(self, names: Iterable[str]) -> None:
        telling = [name for name in names if re.search(r"[^\W\d_].*\d|\d.*[^\W\d_]|[^\W\d_].+[^\W\d_]", name)]
        telling = [name for name in telling if name.casefold() not in _NO_NAMES]
        self._spaced = _spaced(pl.Series(telling, dtype=pl.String)).unique().sort().to_list()
        # Thousands of participant numbers start in a few ways, which rules out most texts at once.
        self._starts = sorted({name.split()[0] for name in self._spaced})
        self._known = set(self._spaced)
        self._lengths = {len(name.split()) for name in self._spaced}
        self._stand_ins: dict[str, str] = {}

    def are_in(self, texts: pl.Series) -> bool:
        return bool(self.holders({"": texts}))

    def holders(self, texts: Mapping[str, pl.Series]) -> set[str]:
        """Which of these lists of texts hold a name. A search has a fixed cost, so all share one."""
        if not self._spaced or not texts:
            return set()
        distinct = [some.unique() for some in texts.values()]
        owners = pl.Series(list(texts)).gather(np.repeat(np.arange(len(texts)), list(map(len, distinct))))
        lines = pl.DataFrame({"owner": owners, "text": _spaced(pl.concat(distinct))})
        for needles in ([f" {start} " for start in self._starts], self._spaced):
            if lines.height:
                lines = lines.filter(pl.col("text").str.contains_any(needles))
        return set(lines["owner"])

    def removed_from(self, text: str) -> str:
        """Each name gets a stand-in of its own, so that a study file keeps its shape."""
        lowered = text.lower()
        if len(self._starts) < 100 and not any(start in lowered for start in self._starts):
            return text
        words = _spaced(pl.Series([text]))[0].split()
        runs = {f" {' '.join(words[at : at + n])} " for n in self._lengths for at in range(len(words))}
        found = sorted(runs & self._known)
        patterns = [
            r"[\W_]*".join(map(re.escape, name.split())) for name in sorted(found, key=len, reverse=True)
        ]
        if not patterns:
            return text

        def stand_in(match: re.Match[str]) -> str:
            name = " ".join(re.findall(_WORD, match[0].lower()))
            return self._stand_ins.setdefault(name, f"withheld_{len(self._stand_ins) + 1}")

        whole = (
            (r"(?<!\d)" if p[0].isdigit() else r"(?<![^\W\d_])")
            + p
            + (r"(?!\d)" if p[-1].isdigit() else r"(?![^\W\d_])")
            for p in patterns
        )
        return re.sub("|".join(whole), stand_in, text, flags=re.IGNORECASE)


def _spaced(texts: pl.Series) -> pl.Series:
    """Lower-case words and numbers, each between spaces: `AGINCOURT_07` is ` agincourt 07 `."""
    words = texts.str.to_lowercase().str.extract_all(r"[\p{L}\p{M}]+|\p{Nd}+")
    return " " + words.list.join(" ") + " "
