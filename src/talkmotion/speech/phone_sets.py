"""Other people's names for English phones, in ARPAbet."""

import re
import unicodedata
from collections.abc import Collection

from talkmotion.speech.labels import PHONES, SILENCE

_Table = dict[str, tuple[str, ...]]


def _table(text: str) -> _Table:
    pairs = (entry.rsplit("=", 1) for entry in text.split())
    return {name: tuple(phones.split("+")) for name, phones in pairs}


_PAUSE = re.compile(r"|sil\w*|sp|spn|nsn|pau|epi|h#|#+|_+|\.+|breath|brth|[<\[{+].*[>\]}+]", re.I)
_PLAIN = {phone.lower(): (phone,) for phone in PHONES if len(phone) == 1} | _table("h=HH")
# With the additions of TIMIT, Festival and BEEP. A closure counts as its stop.
_ARPABET = {phone.lower(): (phone,) for phone in PHONES} | _table(
    "ax=AH ax-h=AH axr=ER ix=IH ux=UW el=L em=M en=N eng=NG nx=N dx=D q=T hv=HH h=HH wh=W "
    "bcl=B dcl=D gcl=G pcl=P tcl=T kcl=K oh=AA ia=IH+AH ea=EH+AH ua=UH+AH"
)
# Edinburgh's Unilex names, as in MOCHA-TIMIT.
_UNILEX = _PLAIN | _table(
    "@=AH @@=ER @@r=ER @r=ER a=AE aa=AA ai=AY e=EH ei=EY eir=EH+AH i=IH ii=IY iy=IY i@=IH+AH o=AA "
    "oi=OY oo=AO or=AO ou=OW ow=AW u=UH uh=AH uu=UW ur=UH+AH ch=CH dh=DH jh=JH ng=NG sh=SH th=TH "
    "zh=ZH l!=L m!=M n!=N lw=L"
)
# With Combilex's additions, as in MNGU0.
_SAMPA = _PLAIN | _table(
    "@=AH @@=ER 3=ER 3`=ER @`=ER 6=AH a=AE {=AE A=AA E=EH e=EH I=IH i=IY O=AO o=OW o^=AO Q=AA "
    "U=UH u=UW V=AH aI=AY aU=AW eI=EY OI=OY @U=OW oU=OW I@=IH+AH E@=EH+AH e@=EH+AH U@=UH+AH "
    "tS=CH dZ=JH D=DH N=NG S=SH T=TH Z=ZH j=Y r\\=R 4=D ?=T x=K l!=L m!=M n!=N lw=L l==L m==M n==N"
)
# With the Montreal Forced Aligner's allophones.
_IPA = _PLAIN | _table(
    "ə=AH ɐ=AH ʌ=AH ɚ=ER ɝ=ER ɜ=ER a=AE æ=AE ɑ=AA ɒ=AA ɔ=AO e=EY ɛ=EH ɪ=IH ɨ=IH ᵻ=IH i=IY o=OW "
    "ʊ=UH u=UW ʉ=UW aɪ=AY aj=AY aʊ=AW aw=AW eɪ=EY ej=EY ɔɪ=OY ɔj=OY oʊ=OW əʊ=OW ow=OW əw=OW "
    "ɪə=IH+AH iə=IH+AH eə=EH+AH ɛə=EH+AH ʊə=UH+AH tʃ=CH ʧ=CH dʒ=JH ʤ=JH ð=DH θ=TH ʃ=SH ʒ=ZH ŋ=NG "
    "ɡ=G ɟ=G c=K x=K j=Y ɹ=R ɻ=R ɾ=D ʔ=T ʈ=T ɖ=D ɫ=L ʎ=L ɲ=N ɱ=M ʋ=V ʍ=W ç=HH ɦ=HH"
)


def to_arpabet(names: Collection[str]) -> _Table:
    """The phones for each name that is understood, by the one set that knows the most names.

    A name alone cannot tell: "ow" is the vowel of "go" in ARPAbet, and of "how" in Unilex.
    """
    pauses = {name: (SILENCE,) for name in names if _PAUSE.fullmatch(name)}
    spoken = [name for name in names if name not in pauses]
    readings = [
        {name: table[key] for name in spoken if (key := plain(_centre(name))) in table}
        for table, plain in (
            (_ARPABET, lambda name: re.sub(r"[012]$", "", name).lower()),
            (_UNILEX, str),
            (_SAMPA, lambda name: re.sub(r"[\"'%:]", "", name)),
            (_IPA, _without_marks),
        )
    ]
    return max(readings, key=len) | pauses


def _centre(name: str) -> str:
    """The phone itself, out of HTK's left-phone+right or Kaldi's phone_B."""
    match = re.match(r"[^-+]*-([^-+]+)\+", name)
    return match[1] if match else re.sub(r"_[BEIS]$", "", name)


def _without_marks(name: str) -> str:
    composed = unicodedata.normalize("NFC", name)
    return "".join(each for each in composed if unicodedata.category(each) not in ("Mn", "Lm"))
