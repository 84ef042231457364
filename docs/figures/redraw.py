"""Redraw the README's figure from the notebook cell that is tagged `readme`.

python docs/figures/redraw.py
"""

import base64
from pathlib import Path

from kenzan.report._notebooks import executed, sources

if __name__ == "__main__":
    cells = executed(sources()["yumae"]).cells
    (cell,) = (cell for cell in cells if "readme" in cell.metadata.get("tags", ()))
    (output,) = cell.outputs
    target = Path(__file__).with_name("payoff.png")
    aside = target.with_suffix(".tmp")
    aside.write_bytes(base64.b64decode(output.data["image/png"]))
    aside.replace(target)
    print(f"wrote {target}")
