"""The protocols with several folds, in which every clip is tested exactly once.

Clips that must stay on one side form a group: those of a speaker, of a source, or of a block of
time. The groups are dealt out to the folds, and each fold validates on some groups of the others.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from talkmotion.arrays import Array
from talkmotion.corpus.manifest import Clip, Corpus
from talkmotion.protocols.blocks import Division, in_blocks, length_s
from talkmotion.protocols.settings import SplitSettings
from talkmotion.source import SPLITS, Span

# Each cut costs a gap. So blocks are an utterance long, unless that leaves too few of them.
_SHORTEST_BLOCKS_S = (8.0, 3.0)
# If more of the validation share is missing, a group is taken although it is too long.
_MOST_MISSING = 2 / 3

Roles = dict[str, str]
"""Each group's split in one fold."""


@dataclass(frozen=True)
class _Group:
    name: str
    person: str
    total_s: float
    head_s: float


def in_time(
    spans: Mapping[str, Sequence[Span]],
    people: Mapping[str, str],
    whole: Mapping[str, str],
    settings: SplitSettings,
) -> Division:
    """The spans under the names of their blocks, of which each person has about one a fold.

    A source that is too short to cut is one block. So is each in `whole`, under the name there.
    """
    lengths = {source: length_s(own) for source, own in spans.items()}
    spoken_s: dict[str, float] = defaultdict(float)
    for source, length in lengths.items():
        spoken_s[people[source]] += length
    # With one block a fold, a lone speaker would have to validate on as much as is tested, and
    # with two folds nobody would have a block to spare for it.
    wanted = settings.folds * (2 if len(spoken_s) == 1 or settings.folds == 2 else 1)
    for shortest_s in _SHORTEST_BLOCKS_S:
        division = Division()
        for source, own in spans.items():
            fitting = int((lengths[source] + settings.gap_s) // (shortest_s + settings.gap_s))
            count = min(round(wanted * lengths[source] / spoken_s[people[source]]), fitting)
            if count < 2 or source in whole:
                division.spans[source] = [(span, whole.get(source, source)) for span in own]
                continue
            shares = {f"{source}\0{block}": 1 / count for block in range(count)}
            division.spans[source] = in_blocks(own, shares, settings.gap_s)
            division.blocked.append(source)
        blocks = {name for own in division.spans.values() for _, name in own if name}
        if len(blocks) >= fewest_groups(settings):
            break
    return division


def fewest_groups(settings: SplitSettings) -> int:
    """How many it takes for every fold to have all three splits."""
    return max(settings.folds, len(SPLITS) + (settings.folds == 2))


def cross_validation(corpus: Corpus, settings: SplitSettings, by_time: bool) -> list[Roles]:
    """The roles in each fold, for a corpus whose clips have their group's name as their split.

    If `by_time`, each person is spread over the folds, and is never validated on alone.
    """
    members: dict[str, list[Clip]] = defaultdict(list)
    for clip in corpus.clips:
        members[clip.split].append(clip)
    groups = [
        _Group(
            name,
            corpus.person(own[0]) if by_time else name,
            sum(clip.duration_s for clip in own),
            sum(clip.duration_s for clip in own if not clip.face_only),
        )
        for name, own in members.items()
    ]
    homes = _dealt(groups, settings)
    folds = []
    for fold in range(settings.folds):
        others = [group for group in groups if homes[group.name] != fold]
        others.sort(key=lambda g: ((homes[g.name] - fold) % settings.folds, settings.draw(g.name)))
        roles = dict.fromkeys(homes, "test") | {group.name: "train" for group in others}
        folds.append(roles | dict.fromkeys(_validating(others, groups, settings), "validation"))
    return folds


def _dealt(groups: Sequence[_Group], settings: SplitSettings) -> dict[str, int]:
    """The fold that tests each group: the lightest so far, for groups in about falling size."""
    loads_s = np.zeros((settings.folds, 2))
    own_s: dict[str, Array] = defaultdict(lambda: np.zeros(settings.folds))
    homes = {}
    for group in sorted(groups, key=lambda g: -g.total_s * (1 + settings.draw(g.name))):
        sizes_s = np.array([group.total_s, group.head_s])
        fold = homes[group.name] = int(np.lexsort([loads_s @ sizes_s, own_s[group.person]])[0])
        loads_s[fold] += sizes_s
        own_s[group.person][fold] += group.total_s
    return homes


def _validating(
    others: Sequence[_Group], groups: Sequence[_Group], settings: SplitSettings
) -> list[str]:
    """The first of the `others` that make up the share, among those with head motion and without.

    One group of either kind is always left to train on.
    """
    blocks, left = (Counter(group.person for group in own) for own in (groups, others))
    chosen: list[str] = []
    for has_head in (True, False):
        free = [group for group in others if bool(group.head_s) == has_head]
        whole_s = sum(group.total_s for group in groups if bool(group.head_s) == has_head)
        missing_s = wanted_s = settings.validation * whole_s
        is_needed = not chosen
        while free[1:]:
            spare = [g for g in free if left[g.person] > 1 or blocks[g.person] == 1]
            group = next((g for g in spare if g.total_s / 2 < missing_s), None)
            if group is None and is_needed and missing_s > _MOST_MISSING * wanted_s:
                group = min(spare or free, key=lambda g: g.total_s)
            if group is None:
                break
            free.remove(group)
            chosen.append(group.name)
            missing_s -= group.total_s
            left[group.person] -= 1
    return chosen
