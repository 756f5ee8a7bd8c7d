"""Everything that it takes to build a mechanism: plates, spacers, pins and a crankshaft, each in its place."""
