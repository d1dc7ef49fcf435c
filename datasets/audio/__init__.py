"""Audio files: decoding, tags and degradations."""
