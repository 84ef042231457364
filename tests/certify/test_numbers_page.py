import re
from pathlib import Path

import kenzan.certify

PAGE = (Path(__file__).parents[2] / "docs" / "numbers.md").read_text(encoding="utf-8")


def test_the_examples_run():
    examples = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})


def test_every_public_name_is_documented():
    assert [name for name in kenzan.certify.__all__ if f"`{name}" not in PAGE] == []
