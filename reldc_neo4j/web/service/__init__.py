"""`reldc serve`: `Matcher` and the entity ids over HTTP, for programs in any language."""
