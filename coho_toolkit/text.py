"""Small pieces of the sentences in notes, warnings and errors."""

import difflib
import re
from collections.abc import Iterable
from itertools import groupby

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def for_xml(words: str) -> str:
    """With a mark in the place of each character that would make an XML file unreadable."""
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", words)


def fold(name: str) -> str:
    """A name without its letter case and stray spaces, for matching."""
    return " ".join(name.split()).casefold()


def natural(name: str) -> tuple[str, str]:
    """A sort key that puts "CU 2" before "CU 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known names, or lists them if none is near."""
    by_fold = {fold(candidate): candidate for candidate in known}
    nearest = difflib.get_close_matches(fold(name), by_fold, n=1)
    if nearest:
        return f'Did you mean "{by_fold[nearest[0]]}"?'
    return f"Use one of: {listed(by_fold.values(), most=30)}." if by_fold else "Remove it."


def listed(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, cut after `most`."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def runs(numbers: Iterable[int]) -> list[str]:
    """Years or row numbers as runs: "2000" and "2015-2017"."""
    ordered = sorted({int(number) for number in numbers})
    groups = [[number for _, number in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    return [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in groups]


def spans(numbers: Iterable[int]) -> str:
    """The runs of years or row numbers, joined by commas."""
    return listed(runs(numbers))


def fish(count: float) -> str:
    """An abundance for reading: whole fish, or three digits where the unit is thousands or millions."""
    return f"{count:,.0f}" if abs(count) >= 100 else f"{count:.3g}"


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each name, one that is safe and distinct on any file system."""
    stems: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:60] or "unnamed"
        while stem.casefold() in map(str.casefold, stems.values()):
            stem += "_"
        stems[name] = stem
    return stems


def whole_percent(share: float) -> int:
    """A share as it is printed."""
    return round(100 * share)


def printed_chance(probability: float) -> tuple[str, float]:
    """A sign and a share. A chance comes from a model and a finite sample, so it is never printed as a certainty."""
    percent = whole_percent(probability)
    if percent < 1:
        return "<", 0.01
    if percent > 99:
        return ">", 0.99
    return "", percent / 100


def rounded_fish(count: float) -> float:
    """An abundance as it is shown: three digits, in whole fish. Under ten it keeps two, as the unit may be millions."""
    return float(f"{count:.3g}" if abs(count) >= 100 else f"{count:.2g}")
