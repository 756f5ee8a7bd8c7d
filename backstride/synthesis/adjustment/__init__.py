"""What `fit` does to a mechanism that is there already: place it, vary its dimensions, and say what falls short."""
