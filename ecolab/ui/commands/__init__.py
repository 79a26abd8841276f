"""Internal. Every menu entry, with its shortcut, its tooltip and its effect."""
