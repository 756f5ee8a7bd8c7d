"""Backward derivation: dyads, the virtual frame and the transform back."""
