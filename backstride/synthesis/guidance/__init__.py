"""Motion synthesis: a four-bar whose coupler carries a body through given poses."""
