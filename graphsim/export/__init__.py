"""This package writes stored lists as CSV, Parquet, Solr synonyms and Querqy rules."""
