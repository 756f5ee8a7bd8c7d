"""What the methods of `Mechanism` and `Motion` call. It lies below them, and knows only their base classes."""
