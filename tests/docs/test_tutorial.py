"""Follow docs/tutorial.md as a reader would: save its file, apply its diff, run its commands."""

import ast
import doctest
import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```(\w*)\n(.*?)```", PAGE, re.DOTALL)


def run(folder, *arguments):
    command = [sys.executable, "-X", "utf8", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


def save(folder, source):
    (folder / "merton.py").write_text(source, encoding="utf-8")


def apply_diff(folder, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    source = (folder / "merton.py").read_text(encoding="utf-8")
    assert source.count(old) == 1
    save(folder, source.replace(old, new))


def run_commands(folder, session):
    """A command must succeed, unless the page goes on to show its exit status."""
    status = 0
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        if command == "echo $?":
            printed, status = f"{status}\n", 0
        else:
            assert status == 0
            done = run(folder, "-m", *shlex.split(command))
            printed, status = done.stdout, done.returncode
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, printed, flags), printed
    assert status == 0


def run_python(folder, session):
    (folder / "session.txt").write_text(session, encoding="utf-8")
    done = run(folder, "-m", "doctest", "session.txt")
    assert done.returncode == 0, done.stdout


def test_every_block_does_what_the_page_shows(tmp_path):
    actions = {"python": save, "diff": apply_diff, "console": run_commands, "pycon": run_python}
    assert {language for language, _ in BLOCKS} == set(actions)
    for language, text in BLOCKS:
        actions[language](tmp_path, text)


def test_the_derivation_is_short_and_uses_only_public_names():
    (source,) = (text for language, text in BLOCKS if language == "python")
    assert len([line for line in source.splitlines() if line.strip()]) <= 40
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("kenzan"):
            assert "._" not in node.module
            public = importlib.import_module(node.module).__all__
            assert {alias.name for alias in node.names} <= set(public)
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
