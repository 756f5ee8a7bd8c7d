"""What poses show: instant centres, transmission angles, the workspace and the inputs for a place."""
