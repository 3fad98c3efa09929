"""Read one cell as people type it: a name, a flag, a number or a date."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from lngkit.files.output import unguarded

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad")) | dict.fromkeys([*range(32), 127], " ")
_TRUE = ("true", "t", "yes", "y", "1", "1.0", "1,0", "x", "✓", "ja", "oui", "si", "sí", "wahr", "vrai", "verdadero")
_FALSE = ("false", "f", "no", "n", "0", "0.0", "0,0", "nein", "nei", "non", "falsch", "faux", "falso")
_FLAGS = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
_ZONES = {"laden": True, "ballast": False}

_PLAIN = re.compile(r"[0-9]{1,15}")
_CURRENCY = re.compile(r"us\$|usd|eur|gbp|[$€£¥]")
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\2\d{{3}})*|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        rf"(?:{mark}(\d*))?(e[+-]?\d+)?"
    )
    for mark, group in ((r"\.", ","), (",", r"\."))
}

_MONTHS = (
    "january januar janvier enero janeiro",
    "february februar février febrero fevereiro",
    "march märz mrz mars marzo março",
    "april avril abril",
    "may mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august août agosto",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember desember décembre diciembre dezembro",
)
_TIME = re.compile(r"[t ,]+(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$")
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b|[年月日년월일]")
_SERIALS = range(20_000, 120_000)  # 1954 to 2228
_DATE_FIX = "write it as year-month-day, such as 2026-03-04"


class Unclear(ValueError):
    """Why a cell cannot be read."""


@dataclass(frozen=True)
class Either:
    """A cell's value under each of two conventions, or None under one that it rules out.

    For a number they are the decimal point and the decimal comma; for a date, day first and month first.
    """

    first: Any
    second: Any


_remembered = lru_cache(maxsize=4096, typed=True)  # a column repeats its dates, names and figures


@_remembered
def text(cell: Any) -> str:
    """A cell as the text that it shows, without stray spaces."""
    if cell is None:
        return ""
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())


def name(cell: Any) -> str:
    shown = text(cell)
    kept_as_text = re.fullmatch(r'="(\w+)"', shown)  # how exports stop Excel from making 7 of 007
    return kept_as_text[1] if kept_as_text else unguarded(shown)


def flag(cell: Any, zones: bool) -> bool:
    value = (_FLAGS | _ZONES if zones else _FLAGS).get(text(cell).casefold())
    if value is None:
        raise Unclear("must be true or false (or yes or no)")
    return value


@_remembered
def number(cell: Any, percent: bool) -> float | Either:
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)
    if isinstance(cell, date):
        raise Unclear("is a date, not a number: format the cell as a number and type it again")
    typed = unicodedata.normalize("NFKC", text(cell)).casefold().translate(str.maketrans("−–’", "--'"))
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(typed)
    if re.fullmatch(r"[+-]?(nan|inf|infinity|∞)", typed):
        raise Unclear("must be a finite number")
    digits = re.sub(r"(?<!\d) | (?!\d)", "", _CURRENCY.sub("#", typed, count=1))
    if digits in ("#-", "-#"):  # the accounting format's zero
        return 0.0
    digits = digits.removeprefix("'")
    digits = re.sub(r"^([(+-]?)#|#(\)?)$", r"\1\2", digits)
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", digits)
    sign, digits = (-1, "".join(signed.groups(""))) if signed else (1, digits.removeprefix("+"))
    shift = 2 if percent and digits.endswith("%") else 0
    point, comma = (_decimal(pattern, digits[:-1] if shift else digits, sign, shift) for pattern in _DIGITS.values())
    if point is None and comma is None:
        raise Unclear("is not a number")
    return point if point is not None and point == comma else Either(point, comma)


def _decimal(pattern: re.Pattern[str], digits: str, sign: int, shift: int) -> float | None:
    match = pattern.fullmatch(digits)
    if match is None or not (match[1] or match[3]):
        return None
    whole, exponent = re.sub(r"\D", "", match[1]), float((match[4] or "e0")[1:])
    value = float(f"{whole}.{match[3] or 0}e{max(min(exponent, 999), -999) - shift:.0f}")
    if math.isinf(value):
        raise Unclear("must be a finite number")
    return sign * value + 0.0


def has_other_currency(cell: Any) -> bool:
    return isinstance(cell, str) and re.search("[€£¥]|eur|gbp", cell.casefold()) is not None


@_remembered
def has_time_of_day(cell: Any) -> bool:
    if isinstance(cell, float):
        return cell % 1 != 0
    time = _TIME.search(text(cell).casefold())
    return time is not None and (int(time[1]) != (12 if time[3] == "am" else 0) or time[2] != "00")


@_remembered
def day(cell: Any, day_zero: date, months: bool) -> date | Either:
    """With `months`, a month alone stands for its first day."""
    typed = _TIME.sub("", unicodedata.normalize("NFKC", text(cell)).casefold())
    serial = re.fullmatch(r"(\d{5,6})(?:[.,]\d+)?", typed)
    if serial and int(serial[1]) in _SERIALS:
        return day_zero + timedelta(days=int(serial[1]))
    typed = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", typed)
    parts = [] if ":" in typed else re.findall(r"\d+|[^\W\d]+", _FILLER.sub(" ", typed))
    words, figures = [p for p in parts if not p.isdecimal()], [p for p in parts if p.isdecimal()]
    found: date | Either | None = None
    if months and len(parts) == 2 and figures and (parts[0] in words or 4 in map(len, figures)):
        month, year = reversed(parts) if parts[0] in figures and len(parts[0]) == 4 else parts
        found = _date(year, _month(month) if words else month, "1")
    elif len(words) == 1 and len(figures) == 2:
        year, of_month = figures if len(figures[0]) == 4 else reversed(figures)
        found = _date(year, _month(words[0]), of_month)
    elif not words and len(figures) == 3:
        a, b, c = figures
        found = _date(a, b, c) if len(a) == 4 else Either(_date(c, b, a), _date(c, a, b))
    if isinstance(found, Either) and found.first == found.second:
        found = found.first
    if found is None:
        raise Unclear(f"is not a date: {_DATE_FIX}")
    return found


def _month(word: str) -> str:
    months = [i for i, names in enumerate(_MONTHS, start=1) if f" {word}" in f" {names}"]
    return str(months[0]) if len(word) >= 3 and len(months) == 1 else "0"


def _date(year: str, month: str, of_month: str) -> date | None:
    try:
        return (
            date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(of_month))
            if len(year) in (2, 4)
            else None
        )
    except (ValueError, OverflowError):
        return None
