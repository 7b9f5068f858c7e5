"""Targets that are fitted to a corpus. The target `name` is built by `name.build`."""
