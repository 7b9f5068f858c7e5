"""What a metric is made of: sums over one clip, and a way from their totals to a score."""

from collections.abc import Callable
from dataclasses import dataclass

from talkmotion.arrays import Array
from talkmotion.evaluation import agreement
from talkmotion.evaluation.pairs import Pair
from talkmotion.motion.about import About


@dataclass(frozen=True)
class Metric:
    meaning: str
    collect: Callable[[Pair], Array]
    reduce: Callable[[Array], Array]
    bounds: tuple[float, float]
    sign: int = 1
    """+1 where more is better, -1 where less is, 0 where real motion's own value is the aim."""
    paired: bool = True
    """False for a comparison of distributions, which is the same against any clip's motion."""
    applies: Callable[[About], bool] = lambda about: True
    """False on a corpus that lacks what it measures."""
    uncentred: bool = False
    """It compares the values as they are, so a face's shape counts as well as its motion."""
    own_unit: bool = False
    """Its unit differs from corpus to corpus, so only a ratio compares with a paper's."""

    @property
    def is_error(self) -> bool:
        """Whether it is an error, which the right shape or range lowers even without motion."""
        return self.sign < 0 or self.uncentred

    @property
    def needs_directions(self) -> bool:
        return self.collect in (agreement.collect_projected, agreement.collect_local_cca)
