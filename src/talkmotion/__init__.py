"""Speech-driven head, face and tongue motion."""

__version__ = "0.3.1"
