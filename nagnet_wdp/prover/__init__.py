"""Makes certificates: a second search that knows the optimum, and writes down why it is one."""
