"""The bound and the incumbent over time, as SVG."""

from collections.abc import Sequence
from math import ceil, floor, log10

from nagnet_wdp.results.conclusion import Moment

WIDTH, HEIGHT = 920, 260
LEFT, RIGHT, TOP, BOTTOM = 100, 24, 14, 30
LEAST_MOMENTS, MOST_MOMENTS = 4, 600


def as_svg(history: Sequence[Moment]) -> str:
    """Empty if there is nothing to see. A first bound or incumbent far off is out of view."""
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

    parts = []
    for value, label in _ticks(low, high):
        parts.append(f'<path class="grid" d="M{LEFT} {y(value)}H{right}"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y(value)}" dy="4" text-anchor="end">{label}</text>')
    for value, label in _ticks(0, end):
        parts.append(f'<text x="{x(value)}" y="{HEIGHT - 8}" text-anchor="middle">{label} s</text>')
    for kind, radius in (("bound", 6), ("objective", 3)):
        points = [(x(m.seconds), y(v)) for m in moments if (v := getattr(m, kind)) is not None]
        if points:
            steps = "".join(f"H{across}V{up}" for across, up in points[1:])
            (x0, y0), (x1, y1) = points[0], points[-1]
            parts.append(f'<path class="{kind}" d="M{x0} {y0}{steps}"/>')
            parts.append(f'<circle class="{kind}" cx="{x1}" cy="{y1}" r="{radius}"/>')
    label = "The bound and the best allocation over time"
    frame = f'viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    power = floor(log10((high - low) / 6))
    step = next(n * 10.0**power for n in (1, 2, 5, 10, 20) if (high - low) / (n * 10.0**power) <= 6)
    places = max(0, -floor(log10(step) + 1e-9))
    values = (count * step for count in range(ceil(low / step), floor(high / step) + 1))
    return [(value, f"{value:,.{places}f}" if high < 1e11 else f"{value:.4g}") for value in values]
