"""Figures that take long enough to be jobs of their own. The kind `name` is `name.draw`."""
