"""Redraw the manual's figures:  PYTHONPATH=benchmarks python docs/figures/rebuild.py [PART ...]"""

import io
from pathlib import Path
from typing import cast

from PIL import Image

import shw_core as shw
from engine import run_parts
from harness import chromium, panel_serve
from shw_app.families import compared_for
from shw_app.plots import export
from shw_app.style import stencils
from shw_app.texts.exports import limit_corner
from shw_app.texts.figures import credit

HERE = Path(__file__).parent


def save(name: str, content: bytes) -> None:
    picture = Image.open(io.BytesIO(content)).convert("RGB")
    picture.thumbnail((1300, 1300))
    picture.quantize(128, dither=Image.Dither.NONE).save(HERE / f"{name}.png", optimize=True)


def cold_spot() -> None:
    sky = shw.load_sky("wmap-masked")
    hat = shw.analyse(sky, wavelet="hat")
    pair = hat.plot.coefficients(title="The Mexican hat at R = 300′") + hat.plot.scale_curve(
        title="Its coldest point"
    )
    save("cold-spot", export.render(pair, "png", credit(cast(shw.Result, hat))))


def tutorial() -> None:
    result = cast(shw.Result, shw.analyse(shw.load_sky("wmap-masked"), angles=range(90)))
    figure = result.plot.angle_curve(statistic="kurtosis", j=3, m=3)
    save("tutorial", export.render(figure, "png", credit(result)))


def power() -> None:
    curves = shw.power(
        shw.load_sky("gaussian"), "spot", range(0, 1101, 100), wavelet=["hat", "needlet"], trials=500
    )
    save("power", export.render(shw.plot_power(curves), "png", "Simulated skies of the preset paper."))


def how_much() -> None:
    found = shw.limit(shw.load_sky("wmap-masked"), "fnl", family=compared_for("fnl"))
    pair = found.plot.limits(title="What each family allows") + found.plot.belt(title="The belt of KSW")
    save("how-much", export.render(pair, "png", limit_corner(found)))


def screenshots() -> None:
    with panel_serve() as (url, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_content(
            '<div style="display: inline-flex; text-align: center; font: 15px sans-serif">'
            f"{stencils.gallery()}</div><style>svg {{ height: 110px; display: block; margin: auto }} "
            "figure { margin: 8px 20px }</style>"
        )
        save("stencils", page.locator("div").screenshot())
        page.goto(url)
        page.locator(".shw-curve canvas").first.wait_for()
        page.get_by_role("button", name="What drives it?").click()
        page.mouse.move(0, 767)
        page.wait_for_timeout(1500)
        save("dashboard", page.screenshot())
        page.get_by_label("Cell", exact=True).fill("")
        page.keyboard.press("Tab")
        frames = []
        for angle in range(14, 31, 2):
            page.locator(".shw-angle input").fill(str(angle))
            page.wait_for_timeout(200)
            page.evaluate("document.querySelector('.shw-tooltip')?.remove()")
            frames.append(
                Image.open(io.BytesIO(page.screenshot()))
                .convert("RGB")
                .resize((1024, 576), Image.Resampling.LANCZOS)
            )
    palette = frames[4].quantize(96)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [1800 if index == 4 else 450 for index in range(len(frames))]
    first.save(
        HERE / "slider.gif", save_all=True, append_images=others, duration=pauses, loop=0, optimize=True
    )


def any_way_up() -> None:
    with panel_serve() as (url, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}?view=tilt&n_skies=2000")
        page.get_by_text("Envelopes from 2,000").last.wait_for(timeout=300_000)
        page.get_by_role("button", name="Most extreme").click()
        page.mouse.move(0, 767)
        page.wait_for_timeout(1500)
        page.evaluate("document.querySelector('.shw-tooltip')?.remove()")
        save("any-way-up", page.screenshot())


if __name__ == "__main__":
    parts = (tutorial, cold_spot, power, how_much, screenshots, any_way_up)
    run_parts({part.__name__.replace("_", "-"): part for part in parts}, __doc__)
