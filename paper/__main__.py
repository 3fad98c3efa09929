"""`python -m paper FOLDER` writes FOLDER/paper/paper.pdf from FOLDER/results and FOLDER/figures."""

import argparse
from pathlib import Path

from paper.build import build

parser = argparse.ArgumentParser(prog="python -m paper", description=__doc__)
parser.add_argument("folder", type=Path, nargs="?", default=Path())
folder = parser.parse_args().folder
try:
    pdf = build(folder)
except FileNotFoundError as error:
    parser.exit(2, f"{error.filename} is missing: ./run writes it\n")
(folder / "paper").mkdir(exist_ok=True)
(folder / "paper/paper.pdf").write_bytes(pdf)
