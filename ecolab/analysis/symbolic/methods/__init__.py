"""The textbook's methods, one module each. They run in the helper process, and return `algebra.results`."""
