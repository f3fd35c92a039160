"""Draw the manual's pictures again: ``python docs/pictures.py``.

A picture that stands right after a Python block is the figure that the block leaves open.
"""

import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r"(?<!-->\n)```python\n(.*?)```\n(?:\n!\[[^]]*\]\((\S+)\))?", re.DOTALL)


def draw(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if not any(picture for _, picture in blocks):
        return
    namespace = {}
    for code, picture in blocks:
        exec(code, namespace)
        if picture:
            plt.savefig(page.parent / picture, dpi=110, bbox_inches="tight", metadata={"Software": None})
        plt.close("all")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, chdir(scratch):
        for page in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]:
            draw(page)
