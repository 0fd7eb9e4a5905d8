"""What the tests share: sample graphs, literal references, and ways to run things."""
