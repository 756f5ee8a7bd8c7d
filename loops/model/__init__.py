"""What the user states, and the shape that it gives each link."""
