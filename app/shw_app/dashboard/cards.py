"""Which cards a family gets on the Explore tab, and where they stand, so that they leave no hole."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..families import Abilities
from ..views.base import View
from ..views.maps import Calculation, CoefficientMaps, SkyMap
from ..views.picture import Picture
from ..views.statistic import AngleCurve, Distribution, Histogram, Profile, ScaleCurve, Statistics

COLUMNS = 30  # of a wide window
_IN_A_ROW = 3


class Card(NamedTuple):
    """A view on the Explore tab, with its place in each size of window."""

    view: type[View]
    width: int  # relative to the others in its row
    paired: int  # its place in a window of two columns
    phone: int  # its place in a window of one column, where the controls are at 2
    along: str | None = None  # the dimension of a curve


def _rows(cards: Sequence[Card]) -> list[Sequence[Card]]:
    size = math.ceil(len(cards) / math.ceil(len(cards) / _IN_A_ROW))
    return [cards[at : at + size] for at in range(0, len(cards), size)]


def rows_for(can: Abilities) -> list[Sequence[Card]]:
    """The rows of cards for a family: its maps, and below them the selected statistic."""
    if can.floods:  # the curve stands beside the flooded map in any window
        flood = [Card(SkyMap, 8, 4, 5), Card(Picture, 12, 0, 0), Card(ScaleCurve, 10, 1, 1, "threshold")]
        others = [Card(ScaleCurve, 9, 3, 4, "scale")] if "scale" in can.curves else []
        return [flood, [Card(Distribution, 10, 2, 3), *others, Card(Statistics, 12, 5, 6)]]
    upper_if = {
        Card(SkyMap, 13, 0, 0): True,
        Card(CoefficientMaps, 11, 1, 3): can.maps,
        Card(Picture, 19 if can.anomalies or can.triples else 13, 1, 3): can.picture,
        Card(Calculation, 6, 4, 4): can.cells,
        Card(Profile, 6, 4, 5): can.profile,
    }
    lower_if = {
        Card(Histogram, 9, 5, 6): can.maps,
        Card(Distribution, 11, 2, 1): True,
        Card(AngleCurve, 10, 3, 5 if can.cells else 4): can.turns,
    }
    upper, lower = ([card for card, suits in row.items() if suits] for row in (upper_if, lower_if))
    lower += [Card(ScaleCurve, 10, 3, 4, dim) for dim in can.curves if not can.cells]
    if not (can.cells or can.profile or can.triples):  # the family's own words stand in for those pictures
        min(upper, lower, key=len).append(Card(Statistics, 10, 4, 5))
    return _rows(upper) + _rows(lower)


def classes_for(can: Abilities) -> dict[Card, list[str]]:
    """Each card with the CSS classes that place it. In every size of window, each row is full."""
    classes = {}
    for row in rows_for(can):
        widths = [card.width for card in row]
        edges = [round(COLUMNS * sum(widths[:at]) / sum(widths)) for at in range(len(row) + 1)]
        for at, card in enumerate(row):
            classes[card] = [
                f"span-{edges[at + 1] - edges[at]}",
                f"paired-{card.paired}",
                f"phone-{card.phone}",
            ]
    if len(classes) % 2:
        classes[sorted(classes, key=lambda card: card.paired)[-1]].append("unpaired")
    return classes
