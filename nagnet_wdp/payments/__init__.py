"""What follows the first solve: breaking ties, and who pays what."""
