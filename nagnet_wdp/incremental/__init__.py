"""The incremental solver, which the command and `Auction` both ask their questions of."""
