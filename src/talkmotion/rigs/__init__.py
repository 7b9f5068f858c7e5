"""Other people's characters: reading one, matching its names, and retargeting a take to it."""
