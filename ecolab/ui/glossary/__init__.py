"""Pointing at things: the callout that says what one is, and the glossary that it leads to."""
