"""This package writes stored lists as tables, and as synonyms and boosts for search engines."""
