"""Keeping a picture lit: one plan, and the engines that play it."""
