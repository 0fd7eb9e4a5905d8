"""Users' files to edge tables, one way: opening, decoding, tables, layouts, rows, log."""
