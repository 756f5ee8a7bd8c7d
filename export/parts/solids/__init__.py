"""The parts of a kit as solids: meshes to print, and assemblies for CAD."""
