"""The real machine: its event loop, sockets, processes and load."""
