"""The examples in the manual and the docstrings run."""

import doctest
import re
from pathlib import Path

import pytest

import kinoforge as kf

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_every_snippet_runs(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """A block whose first line is `# name.toml` is that file, beside the shipped folders."""
    for folder in ("scenarios", "models", "robots"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    for contents, name in re.findall(r"```toml\n(# (\S+\.toml)\n.*?)```", text, re.DOTALL):
        Path(name).write_text(contents)
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    exec(compile(code, page.name, "exec"), {})


def test_the_docstrings_examples_run() -> None:
    results = doctest.testmod(kf)
    assert results.attempted > 0
    assert results.failed == 0


def test_everything_public_has_a_docstring() -> None:
    items = [getattr(kf, name) for name in kf.__all__ if not name.startswith("_")]
    classes = [item for item in items if isinstance(item, type)]
    members = [getattr(own, name) for own in classes for name in vars(own) if name[0] != "_"]
    assert [item for item in items + members if not item.__doc__] == []
