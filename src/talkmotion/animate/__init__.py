"""Animate a head from new speech. docs/animate.md describes this interface."""

from talkmotion.animate.animator import Animator
from talkmotion.animate.stream import Stream
from talkmotion.animate.voices import Text
from talkmotion.export.animation import Animation
from talkmotion.export.formats import export

__all__ = ["Animation", "Animator", "Stream", "Text", "export"]
