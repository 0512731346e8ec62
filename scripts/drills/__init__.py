"""Long trials of real nodes."""
