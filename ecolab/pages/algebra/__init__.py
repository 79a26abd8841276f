"""The Algebra page: answers in letters, beside their values now."""
