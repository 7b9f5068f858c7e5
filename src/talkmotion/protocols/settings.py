"""How the clips are to be divided."""

import hashlib
from dataclasses import dataclass


@dataclass(frozen=True)
class SplitSettings:
    """The `split:` section of the config."""

    validation: float = 0.1
    test: float = 0.2
    gap_s: float = 3.1
    min_sources: int = 20
    min_usable_s: float = 60.0
    by: str = "source"
    folds: int = 1
    seed: int = 0

    @property
    def shares(self) -> dict[str, float]:
        train = 1 - self.validation - self.test
        return {"train": train, "validation": self.validation, "test": self.test}

    def draw(self, name: str) -> float:
        """A number from 0 to 1 that follows from the name and the seed alone."""
        salted = f"{self.seed}\0{name}" if self.seed else name
        digest = hashlib.sha256(salted.encode("utf-8", "surrogateescape")).digest()
        return int.from_bytes(digest[:8]) / 2**64
