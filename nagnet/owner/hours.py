"""Hours of the week, as a set of its minutes. Minute 0 begins on Monday."""

import re
import time

DAY = 24 * 60
WEEK = 7 * DAY
ALWAYS = (1 << WEEK) - 1

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_TIME = r"(\d\d?:\d\d)"
_FORMS = '"mon-fri 19:00-07:00", "sat,sun", "22:00-06:00" or "fri 18:00-mon 07:00"'


def parse_hours(text: str) -> int:
    """Hours that run past midnight belong to the day on which they begin. Raises ValueError."""
    tidy = re.sub(r"\s*([-,])\s*", r"\1", re.sub("[\u2013\u2014]", "-", text.lower().strip()))
    if stretch := re.fullmatch(rf"([a-z]+)\s+{_TIME}-([a-z]+)\s+{_TIME}", tidy):
        start, end = (DAY * _day(stretch[at]) + _minute(stretch[at + 1]) for at in (1, 3))
        return _minutes(start, _length(start, end, WEEK))
    daily = re.fullmatch(rf"([a-z,-]*)\s*(?:{_TIME}-{_TIME})?", tidy)
    if not (daily and tidy):
        raise ValueError(f"{text!r} is not of a form such as {_FORMS}")
    start, end = _minute(daily[2] or "0:00"), _minute(daily[3] or "24:00")
    length, minutes = _length(start, end, DAY), 0
    for day in _days(daily[1] or "daily"):
        minutes |= _minutes(DAY * day + start, length)
    return minutes


def includes(hours: int, moment: time.struct_time) -> bool:
    return bool(hours >> (DAY * moment.tm_wday + 60 * moment.tm_hour + moment.tm_min) & 1)


def _length(start: int, end: int, period: int) -> int:
    if start == end:
        raise ValueError("a range that ends when it begins could mean always or never")
    return (end - start) % period or period


def _minutes(start: int, length: int) -> int:
    minutes = ((1 << length) - 1) << start
    return (minutes | minutes >> WEEK) & ALWAYS


def _days(text: str) -> list[int]:
    days: list[int] = []
    for part in text.split(","):
        first, dash, last = _GROUPS.get(part, part).partition("-")
        start, end = _day(first), _day(last if dash else first)
        days += [(start + step) % 7 for step in range((end - start) % 7 + 1)]
    return days


def _day(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name) >= 3 and day.startswith(name):
            return number
    raise ValueError(f"{name!r} is not a day of the week")


def _minute(text: str) -> int:
    hour, minute = map(int, text.split(":"))
    if minute > 59 or 60 * hour + minute > DAY:
        raise ValueError(f"{text} is not a time of day")
    return 60 * hour + minute
