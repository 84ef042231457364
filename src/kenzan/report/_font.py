"""A font for mathematics, to go inside a page. Without one, brackets and roots do not stretch."""

import base64
import html
import io
from importlib.metadata import distribution

from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

_FILE = "ziamath/fonts/STIXTwoMath-Regular.ttf"
# What a browser draws that the markup does not spell out: italic letters, and the root sign.
_IMPLIED = (*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E, 0x1D6A4, 0x1D6A5, 0x221A)


def font_face(markup: str) -> str:
    """A CSS rule that holds the glyphs of STIX Two Math which this markup may need."""
    # Every name is kept, because the copyright and the licence are among them.
    options = subset.Options(hinting=False, name_IDs=["*"], layout_features=["ssty", "dtls"])
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes={*map(ord, set(html.unescape(markup))), *_IMPLIED})
    packed = io.BytesIO()
    with TTFont(str(distribution("ziamath").locate_file(_FILE)), recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(packed)
    data = base64.b64encode(packed.getvalue()).decode()
    return f'@font-face {{ font-family: "Page Math"; src: url(data:font/woff;base64,{data}); }}'
