"""Pictures and formulas of the Haar details, made from the core's own table of signs."""

from shw_core.families import CHILDREN, STENCILS, stencil_text

from . import theme

# Where each child lies on the map, with y downwards. On the sky, east is to the left.
PLACES = {"south": (0, 1), "east": (-1, 0), "west": (1, 0), "north": (0, -1)}
LETTERS = "abcd"


def picture(m: int) -> str:
    parts = []
    for child, sign in zip(CHILDREN, STENCILS[m], strict=True):
        x, y = (20 + 10 * offset for offset in PLACES[child])
        strokes = {1: f"M{x - 4} {y}h8M{x} {y - 4}v8", -1: f"M{x - 4} {y}h8", 0: ""}[sign]
        parts.append(
            f'<path d="M{x - 10} {y}l10 -10l10 10l-10 10z" fill="{theme.SIGNS[sign]}" stroke="#555" '
            'stroke-width="0.7"/>'
        )
        parts.append(f'<path d="{strokes}" stroke="#000" stroke-width="1.4"/>')
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-1 -1 42 42" aria-hidden="true">'
        f"{''.join(parts)}</svg>"
    )


def formula(m: int) -> str:
    """MathML for γ_m."""
    signed = sorted(
        ((sign, letter) for sign, letter in zip(STENCILS[m], LETTERS, strict=True) if sign),
        key=lambda term: -term[0],
    )
    terms = "".join(
        f"<mo>{'+' if sign > 0 else '−'}</mo><mi>{letter}</mi>" for sign, letter in signed
    ).removeprefix("<mo>+</mo>")
    return (
        f'<math><msub><mi>γ</mi><mn>{m}</mn></msub><mo>=</mo><mi>μ</mi><mo stretchy="false">(</mo>'
        f'{terms}<mo stretchy="false">)</mo></math>'
    )


def gallery() -> str:
    return "".join(
        f"<figure>{picture(m)}<figcaption>{stencil_text(m)}<br>{formula(m)}</figcaption></figure>"
        for m in STENCILS
    )
