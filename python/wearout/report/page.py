"""Self-contained HTML pages."""

from pathlib import Path

import jinja2

from .. import _text
from .._core import __version__

_HERE = Path(__file__).parent
MOST_SECTIONS = 30
"""Groups past this rank are in the table only. Their figures would take long to draw, and nobody would print them."""


def render(template: str, **values: object) -> str:
    """Figures are images, so no text of the user's is ever inside markup that is not escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE / "templates", _HERE.parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: _text.printable(value) if type(value) is str else value,
    )
    return environment.get_template(template).render(version=__version__, text=_text, **values)
