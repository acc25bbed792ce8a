"""A `Sky` and its `Model`, from a name, a file or an array; signals to inject; and a sky's statistics."""

from .cobe import default_sky, is_fetched
from .fetch import download_cobe
from .history import KINDS as PIXEL_KINDS
from .history import readings
from .injection import (
    DEFAULT_SIZES,
    KINDS,
    PURE_AMPLITUDES,
    Template,
    amplitude_text,
    template_for,
    with_template,
)
from .many import check_table_path, load_member, members_of, stacked
from .marks import hidden
from .measure import angles_for, averaged, coverage_notes, families_for, testable
from .model import on_grid
from .named import NAMES, available
from .noise import KINDS as NOISE_KINDS
from .noise import read_noise
from .presets import LANDMARKS
from .sky import sources_of
