"""The README's chart: each contender's speed on each shape of input, with Theta's as 1."""

from html import escape

WIDTH, LEFT, BAR = 860, 250, 12
# Longer bars are cut off here, and still carry their figure.
LONGEST = 12.0
COLOURS = {
    "avx512": "#08519c",
    "avx2": "#6baed6",
    "neon": "#6baed6",
    "XXH3 loop": "#e69f00",
    "finch": "#969696",
}


def text(words: str, size: int, x: float, y: float, anchor: str = "start") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" dominant-baseline="central"'
    return f'<text {place} font-size="{size}">{escape(words)}</text>'


def bar(x: float, y: float, length: float, colour: str) -> str:
    return (
        f'<rect x="{x:.0f}" y="{y:.0f}" width="{length:.0f}" height="{BAR - 1}" fill="{colour}"/>'
    )


def length_of(speed: float) -> float:
    return min(speed, LONGEST) / LONGEST * (WIDTH - LEFT - 60)


def svg(tables: dict[str, list[list[str]]]) -> str:
    """A panel for each machine's table of times."""
    parts, y = [], 0
    for machine, (head, *rows) in tables.items():
        names = [name for name in COLOURS if name in head]
        title = f"Speed, with DataSketches Theta as 1. k = 1024, one thread, {machine}"
        parts.append(text(title, 16, 16, y + 22))
        for at, name in enumerate(names):
            label = name if name in ("XXH3 loop", "finch") else f"minwise, {name}"
            parts.append(bar(LEFT + 150 * at, y + 48, BAR, COLOURS[name]))
            parts.append(text(label, 13, LEFT + 150 * at + 18, y + 54))
        top = y = y + 84
        for row in rows:
            times = {
                name: float(it.split()[0]) for name, it in zip(head[1:], row[1:], strict=True) if it
            }
            parts.append(text(row[0], 13, LEFT - 10, y + BAR * len(names) / 2, "end"))
            for name in names:
                if name in times:
                    speed = times["Theta"] / times[name]
                    parts.append(bar(LEFT, y, length_of(speed), COLOURS[name]))
                    parts.append(
                        text(
                            f"{speed:.1f}\u00d7",
                            10,
                            LEFT + length_of(max(speed, 1)) + 4,
                            y + BAR / 2,
                        )
                    )
                y += BAR
            y += BAR
        x = LEFT + length_of(1)
        parts.append(f'<path d="M{x:.0f} {top - 6}V{y - 6}" stroke="black"/>')
        parts.append(text("Theta", 11, x, y + 4, "middle"))
        y += 20
    size = f'width="{WIDTH}" height="{y}"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif">'
    return "\n".join([start, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
