"""Turn users' files into edge tables, by these steps: opening, decoding, tables, layouts, log."""
