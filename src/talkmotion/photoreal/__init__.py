"""Fan's appearance model of the lower face, and video made with it."""
