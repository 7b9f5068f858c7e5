"""`talkmotion.drawing.scene`, for programs that import it from here."""

from talkmotion.drawing.scene import FPS, Scene, caption

__all__ = ["FPS", "Scene", "caption"]
