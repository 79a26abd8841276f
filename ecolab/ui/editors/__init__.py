"""Internal. Where a model or its data are typed: the text, the grids and the small forms."""
