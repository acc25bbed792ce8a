"""How often the fitted null calls a simulated Gaussian map non-Gaussian.

python benchmarks/false_alarms.py [--maps 200] [--skies 399] [--wavelet haar] [KIND ...]
"""

import argparse
import math
from collections.abc import Iterator

import numpy as np

import shw_core as shw
from shw_core.skies import presets
from shw_core.skies.model import draw
from shw_core.sphere import grid

KINDS = {
    "smooth": "Nside 64, 7° beam, no noise, 20° cut",
    "noisy": "Nside 32, 7° beam, 90 µK noise, 20° cut",
    "holey": "Nside 32, 5° beam, 2 µK noise, 15° cut and 150 holes, coverage 0.5",
    "degraded": "ΛCDM at Nside 128 with a 1° beam, averaged down to 32, 20° cut",
}


def holes(nside: int, count: int, rng: np.random.Generator) -> np.ndarray:
    pixels = grid.base(nside).pix2vec(np.arange(12 * nside**2))
    centres = pixels[rng.integers(len(pixels), size=count)]
    return (pixels @ centres.T < np.cos(np.radians(rng.uniform(1, 4, count)))).all(axis=1)


def gaussian_skies(kind: str, count: int, seed: int = 0) -> Iterator[shw.Sky]:
    spectrum, nside, fwhm, noise = {
        "smooth": ("scdm", 64, 7, 0),
        "noisy": ("scdm", 32, 7, 90),
        "holey": ("lcdm", 32, 5, 2),
        "degraded": ("lcdm", 128, 1, 0),
    }[kind]
    model = presets.named_model(spectrum, fwhm, np.array(float(noise)), "")
    for index in range(count):
        rng = np.random.default_rng([seed, index])
        values, _ = draw(model, nside, rng)
        if kind == "holey":
            yield shw.load_sky(
                values, ordering="nested", cut=15, mask=holes(nside, 150, rng), min_coverage=0.5
            )
        else:
            yield shw.load_sky(values, ordering="nested", cut=20, nside=32 if kind == "degraded" else None)


def outcomes(kind: str, maps: int, skies: int, wavelet: str = "haar") -> tuple[np.ndarray, np.ndarray]:
    """Each map's global p against a null fitted to that map, and whether it drew a warning."""
    results = (
        shw.compare(sky, shw.simulate(sky, n=skies, seed=index, wavelet=wavelet, progress=False))
        for index, sky in enumerate(gaussian_skies(kind, maps))
    )
    p, warned = np.array([(result.global_p, bool(result.warnings)) for result in results]).T
    return p, warned


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--maps", type=int, default=200)
    parser.add_argument("--skies", type=int, default=399)
    parser.add_argument("--wavelet", default="haar")
    args = parser.parse_args()
    print(f"Expected: 5.0 ± {100 * math.sqrt(0.05 * 0.95 / args.maps):.1f}% of {args.maps} maps\n")
    print("| kind | maps | p ≤ 0.05 | median p | warned |\n| --- | --- | --- | --- | --- |")
    for kind in args.kinds:
        p, warned = outcomes(kind, args.maps, args.skies, args.wavelet)
        row = f"{np.mean(p <= 0.05):.1%} | {np.median(p):.2f} | {warned.mean():.1%}"
        print(f"| {kind} | {KINDS[kind]} | {row} |", flush=True)


if __name__ == "__main__":
    main()
