"""How Sphinx builds the manual. `make docs` runs it."""

from typing import Any

from latex2mathml.converter import convert

project = author = html_title = "shw"
html_theme, html_show_copyright = "furo", False
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints, autodoc_member_order = "description", "bysource"
autodoc_typehints_description_target = "documented_params"
autodoc_type_aliases = {"ArrayLike": "ArrayLike"}
napoleon_google_docstring, napoleon_use_ivar = False, True
html_math_renderer = "mathml"


def setup(app: Any) -> None:
    """Write formulas as MathML, which browsers draw by themselves, so that the site needs no network."""
    from docutils.nodes import SkipNode

    def visitor(display: str) -> Any:
        def visit(translator: Any, node: Any) -> None:
            translator.body += [
                convert(part, display=display) for part in node.astext().split("\n\n") if part.strip()
            ]
            raise SkipNode

        return visit, None

    app.add_html_math_renderer("mathml", visitor("inline"), visitor("block"))
