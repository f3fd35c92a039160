"""All that exists only to open what older releases stored. Only ``core/older_releases.py`` imports it."""
