"""From clips to folds, and from a fold and the measured arrays to what its models see."""
