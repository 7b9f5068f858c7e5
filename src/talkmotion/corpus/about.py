"""`talkmotion.about`, for programs that import it from here."""

from talkmotion.about import About, about_path, load_about

__all__ = ["About", "about_path", "load_about"]
