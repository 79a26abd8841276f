"""Internal. The application and its main window, which places the panels and builds the menus."""
