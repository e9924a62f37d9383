"""What the chip classes and the scans share."""
