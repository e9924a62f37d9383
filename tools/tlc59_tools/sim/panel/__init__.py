"""The LEDs on the chips, and their light."""
