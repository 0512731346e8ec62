"""Messages, framing, TLS, actors and mailboxes. Knows nothing of searching."""
