"""`talkmotion.photoreal.target`, for programs that import it from here."""

from talkmotion.photoreal.target import build

__all__ = ["build"]
