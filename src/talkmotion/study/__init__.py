"""The papers' perceptual tests: blind stimuli, a page to rate them on, and the outcome."""
