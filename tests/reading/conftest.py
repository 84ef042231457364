import pytest

from kenzan.reading._check import Reader
from kenzan.reading._judging import judge_step
from kenzan.reading._step import Step


@pytest.fixture
def read(tmp_path):
    """Write some files, and read the first. Nothing is judged."""

    def read(files):
        for name, content in files.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        reader = Reader()
        reader.add_paths([tmp_path / next(iter(files))])
        return reader

    return read


@pytest.fixture
def steps_of(read):
    """The steps of a Markdown text, or of some files, judged in this process."""

    def steps_of(source):
        planned = read({"paper.md": source} if isinstance(source, str) else source).planned
        return [judge_step(each, 60) if isinstance(each, Step) else each for each in planned]

    return steps_of
