"""Animations in the formats that animators use, one file a format."""
