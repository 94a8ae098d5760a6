"""The catalogue of claims. A wheel holds its modules here; a checkout has them in properties/."""

from pathlib import Path

_here = Path(__file__).parent
if not (_here / "index.py").exists():
    __path__.append(str(_here.parent.parent / "properties"))
