"""Takes the place of `machine` or `alarm` while guard.py is on watch. Only an import can make a module."""
