"""What the window shows and changes. It uses Qt's signals, timers and geometry, but no widget."""
