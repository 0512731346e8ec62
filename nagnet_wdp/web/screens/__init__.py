"""Each function takes a `Visit`, in a thread of its own, and gives the response."""
