"""Finding, downloading and reading traces, and the cache of their routes."""
