"""Read literature exports: each paper's record, and its references matched to other papers."""
