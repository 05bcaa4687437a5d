"""The main window: its menus, tabs and bars."""
