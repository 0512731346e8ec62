"""The checker of certificates. It imports no solver code. docs/certificates.md has the format."""
