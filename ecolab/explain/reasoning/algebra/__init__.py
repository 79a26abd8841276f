"""A derivation in words: for each topic, its answers and their working. The page and the command line share them."""
