"""Stored lists as files: CSV, Parquet, Solr synonyms and Querqy rules."""
