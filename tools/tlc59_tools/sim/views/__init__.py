"""What the LEDs and pins did, for people to look at."""
