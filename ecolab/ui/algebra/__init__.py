"""The widgets of the Algebra page."""
