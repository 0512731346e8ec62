"""Alpha-beta search and its protocol, as state machines with no I/O and no clock."""
