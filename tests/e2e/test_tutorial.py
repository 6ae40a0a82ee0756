"""The tutorial's commands print what it shows."""
import os
import re

from harness import ROOT, program


def steps(page):
    """Each command of the page's console blocks, with its output."""
    for block in re.findall(r"^```console\n(.*?)^```", page, re.M | re.S):
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, output = re.fullmatch(r"(.*?\n(?:> [^\n]*\n)*)(.*)", step, re.S).groups()
            yield command.replace("\n> ", "\n"), output


def test_the_tutorial_works_word_for_word(cluster):
    (cluster.folder / "examples").symlink_to(ROOT / "examples")
    path = os.path.dirname(program("unql")) + os.pathsep + os.environ["PATH"]
    found = list(steps((ROOT / "docs/tutorial.md").read_text()))
    assert len(found) > 5
    for command, output in found:
        assert cluster.run(["sh", "-c", command], env={"PATH": path}).stdout == output, command
