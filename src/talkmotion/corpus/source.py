"""`talkmotion.source`, for programs that import it from here."""

from talkmotion.source import Source, Span

__all__ = ["Source", "Span"]
