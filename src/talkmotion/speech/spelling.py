"""A likely pronunciation for a word that the dictionary lacks.

It only has to be near enough for the aligner to keep its place, and for the lips to close.
"""

import re
from collections.abc import Callable

Lookup = Callable[[str], str | None]
"""A word's ARPAbet phones with spaces between them, or None."""

_SHORTEST_PART = 4
_ENDINGS = {
    **{"'s": "Z", "s": "Z", "'d": "D", "'ll": "L", "ed": "D", "ing": "IH NG", "er": "ER"},
    **{"ers": "ER Z", "ly": "L IY", "ness": "N AH S", "less": "L AH S", "ish": "IH SH"},
}
_SILENT_E = "(?=[^aeiouy]e[sd]?$)"
# The first pattern that fits is taken, so the longer and narrower ones stand first.
_RULES = [
    (re.compile(pattern), phones.replace("_", " "))
    for pattern, phones in re.findall(
        r"(\S+):(\S*)",
        rf"""
        [ts]ion:SH_AH_N ture:CH_ER t?ch:CH sh:SH th:TH ph:F wh:W ck:K qu:K_W ^kn:N ^wr:R
        ng(?![ei]):NG igh:AY ^gh:G gh: dge:JH (?<=[^aeiou])le$:AH_L [eiu]r(?![aeiouyr]):ER
        ar(?![aeiouy]):AA_R or:AO_R e[ea]:IY ie:IY ey$:IY oo:UW ou:AW o[aw]:OW o[iy]:OY
        [ae][iy]:EY a[uw]:AO e[uw]:UW ue:UW a{_SILENT_E}:EY [iy]{_SILENT_E}:AY o{_SILENT_E}:OW
        u{_SILENT_E}:UW (?<=...)e(?=s?$): a$:AH o$:OW [iy]$:IY u$:UW y(?=[aeiou]):Y
        a:AE e:EH [iy]:IH o:AA u:AH c(?=[eiy]):S [ckq]+:K j:JH x:K_S h:HH b+:B d+:D f+:F g+:G
        l+:L m+:M n+:N p+:P r+:R s+:S t+:T v+:V w+:W z+:Z .:
        """,
    )
]


def guess_phones(word: str, lookup: Lookup) -> str:
    """By a known stem, as two known words, letter by letter, or by the rules of spelling."""
    for ending, phones in _ENDINGS.items():
        stem = word.removesuffix(ending)
        if stem != word and len(stem) >= _SHORTEST_PART - 1 and (known := lookup(stem)):
            return f"{known} {phones}"
    for cut in range(len(word) - _SHORTEST_PART, _SHORTEST_PART - 1, -1):
        if (first := lookup(word[:cut])) and (second := lookup(word[cut:])):
            return f"{first} {second}"
    if not re.search("[aeiouy]", word):
        return " ".join(filter(None, map(lookup, word)))
    sounds, at = [], 0
    while at < len(word):
        end, phones = next(
            (match.end(), phones) for rule, phones in _RULES if (match := rule.match(word, at))
        )
        sounds += phones.split()
        at = end
    return " ".join(sounds)
