"""Mechanisms that cannot move as they are stated, and what would mend them."""
