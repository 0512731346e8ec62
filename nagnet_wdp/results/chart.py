"""The charts of the reports, as SVG."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

from nagnet_wdp.results.conclusion import Moment

WIDTH, HEIGHT = 920, 260
LEFT, RIGHT, TOP, BOTTOM = 100, 24, 14, 30
LEAST_MOMENTS, MOST_MOMENTS = 4, 600
SCATTER_HEIGHT, LETTER_WIDTH, LINE_HEIGHT, MOST_LETTERS = 320, 6.8, 15, 36

_Span = tuple[float, float, float]  # from left to right, at a height


class Point(NamedTuple):
    name: str
    winners: int
    amount: float
    is_proved: bool
    is_on_curve: bool  # nothing is asked of it but so few winners, so it needs no label


def as_svg(history: Sequence[Moment]) -> str:
    """The bound and the incumbent over time, or nothing if there is nothing to see. A first one
    that is far off is out of view."""
    if len({moment[1:] for moment in history if None not in moment}) < LEAST_MOMENTS:
        return ""
    moments = [*history[: -1 : 1 + len(history) // MOST_MOMENTS], *history[-1:]]
    last = [value for value in moments[-1][1:] if value is not None]
    values = [value for moment in moments for value in moment[1:] if value is not None]
    reach = max(0.1 * max(map(abs, last)), 3 * (max(last) - min(last)))
    low, high = max(min(values), min(last) - reach), min(max(values), max(last) + reach)
    margin = max(0.08 * (high - low), 1e-6 * abs(high)) if high > low else 0.1 * abs(high) or 1
    low, high, end = low - margin, high + margin, moments[-1].seconds or 1e-3
    right, bottom = WIDTH - RIGHT, HEIGHT - BOTTOM

    def x(seconds: float) -> str:
        return f"{LEFT + (right - LEFT) * seconds / end:.1f}"

    def y(value: float) -> str:
        return f"{bottom - (bottom - TOP) * (min(max(value, low), high) - low) / (high - low):.1f}"

    parts = _grid(low, high, y)
    for value, label in _ticks(0, end):
        parts.append(f'<text x="{x(value)}" y="{HEIGHT - 8}" text-anchor="middle">{label} s</text>')
    for kind, radius in (("bound", 6), ("objective", 3)):
        points = [(x(m.seconds), y(v)) for m in moments if (v := getattr(m, kind)) is not None]
        if points:
            steps = "".join(f"H{across}V{up}" for across, up in points[1:])
            (x0, y0), (x1, y1) = points[0], points[-1]
            parts.append(f'<path class="{kind}" d="M{x0} {y0}{steps}"/>')
            parts.append(f'<circle class="{kind}" cx="{x1}" cy="{y1}" r="{radius}"/>')
    return _framed(parts, HEIGHT, "The bound and the best allocation over time")


def scatter_svg(points: Sequence[Point], baseline: Decimal | None, unit: str, title: str) -> str:
    """The baseline is a line, unless it would squeeze the points together."""
    if not points:
        return ""
    low, high = min(point.amount for point in points), max(point.amount for point in points)
    is_near = baseline is not None and abs(float(baseline) - (low + high) / 2) <= 1.5 * (high - low)
    level = float(baseline or 0) if is_near else low
    low, high = min(low, level), max(high, level)
    margin = max(0.12 * (high - low), 1e-6 * abs(high)) or 1
    low, high, most = low - margin, high + margin, max(point.winners for point in points) * 1.15 + 1
    right, bottom = WIDTH - RIGHT, SCATTER_HEIGHT - BOTTOM - LINE_HEIGHT

    def x(count: float) -> float:
        return round(LEFT + (right - LEFT) * count / most, 1)

    def y(amount: float) -> float:
        return round(bottom - (bottom - TOP) * (amount - low) / (high - low), 1)

    parts = _grid(low, high, y)
    for value in (value for value, _ in _ticks(0, most) if value % 1 == 0):
        parts.append(
            f'<text x="{x(value)}" y="{bottom + 18}" text-anchor="middle">{value:,.0f}</text>'
        )
    parts.append(
        f'<text x="{x(most / 2)}" y="{SCATTER_HEIGHT - 6}" text-anchor="middle">{unit}</text>'
    )
    if is_near:
        parts.append(f'<path class="bound" d="M{LEFT} {y(level)}H{right}"/>')
        parts.append(f'<text x="{LEFT + 4}" y="{y(level) - 6}">Baseline</text>')
    curve = sorted((x(point.winners), y(point.amount)) for point in points if point.is_on_curve)
    if curve[1:]:
        corners = "L".join(f"{across} {up}" for across, up in curve)
        parts.append(f'<path class="objective" d="M{corners}"/>')
    taken = [(x(point.winners) - 6, x(point.winners) + 6, y(point.amount)) for point in points]
    for point in points:
        across, up, look = x(point.winners), y(point.amount), "" if point.is_proved else " hollow"
        tip = f"<title>{escape(point.name)}</title>"
        parts.append(
            f'<circle class="objective{look}" cx="{across}" cy="{up}" r="5">{tip}</circle>'
        )
        if not (point.is_on_curve and curve[1:] and across < curve[-1][0]):
            parts += _label(point.name, across, up, taken, bottom)
    return _framed(parts, SCATTER_HEIGHT, title)


def _label(name: str, across: float, up: float, taken: list[_Span], bottom: float) -> list[str]:
    """Beside its point, if there is room. It then takes that."""
    name = name if len(name) <= MOST_LETTERS else f"{name[: MOST_LETTERS - 1]}\u2026"
    width = LETTER_WIDTH * len(name)
    for level in (up, up + LINE_HEIGHT, up - LINE_HEIGHT):
        for anchor, edge, start in (
            ("start", across + 9, across + 9),
            ("end", across - 9, across - 9 - width),
        ):
            fits = LEFT <= start <= WIDTH - width and TOP <= level <= bottom
            near = (span for span in taken if abs(span[2] - level) < LINE_HEIGHT - 4)
            if fits and all(end <= start or start + width <= other for other, end, _ in near):
                taken.append((start, start + width, level))
                place = f'x="{edge:.1f}" y="{level:.1f}" dy="4" text-anchor="{anchor}"'
                return [f'<text class="name" {place}>{escape(name)}</text>']
    return []


def _grid(low: float, high: float, y: Callable[[float], object]) -> list[str]:
    parts = []
    for value, label in _ticks(low, high):
        parts.append(f'<path class="grid" d="M{LEFT} {y(value)}H{WIDTH - RIGHT}"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y(value)}" dy="4" text-anchor="end">{label}</text>')
    return parts


def _framed(parts: Sequence[str], height: int, label: str) -> str:
    frame = f'viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{label}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    power = floor(log10((high - low) / 6))
    step = next(n * 10.0**power for n in (1, 2, 5, 10, 20) if (high - low) / (n * 10.0**power) <= 6)
    places = max(0, -floor(log10(step) + 1e-9))
    values = (count * step for count in range(ceil(low / step), floor(high / step) + 1))
    return [(value, f"{value:,.{places}f}" if high < 1e11 else f"{value:.4g}") for value in values]
