"""Look after graphs: their status, and attaching, partitioning and dropping them."""
