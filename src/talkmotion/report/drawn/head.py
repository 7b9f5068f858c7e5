"""`talkmotion.drawing.head`, for programs that import it from here."""

from talkmotion.drawing.head import turning_head

__all__ = ["turning_head"]
