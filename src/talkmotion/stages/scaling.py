"""Stage: a measured feature set or head target to one fold's three datasets."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.measured import Measured
from talkmotion.protocols.fitting import fit_scaling


def run(name: str, manifest: Path, measured: Path, folder: Path, copy: bool = True) -> None:
    """`manifest` is the fold's. Unless they `copy` the frames, its files point to `measured`."""
    fit_scaling(name, Corpus.load(manifest), Measured(measured), folder, copy)


@contextmanager
def afterwards(name: str, manifest: Path, folder: Path) -> Iterator[Path]:
    """Yield a scratch file to measure into, from which the datasets are then made."""
    with TemporaryDirectory(prefix="talkmotion-") as scratch:
        yield (measured := Path(scratch, f"{name}.npz"))
        run(name, manifest, measured, folder)
