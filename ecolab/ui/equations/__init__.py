"""The typeset equations of the left panel, which can be pointed at and edited where they stand."""
