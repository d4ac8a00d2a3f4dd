"""Draws cwswarm's figures. Every number comes from the program; nothing is computed here."""
