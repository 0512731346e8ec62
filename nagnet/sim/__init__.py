"""The real nodes, searchers and plugin, in one process under a virtual clock."""
