"""The editor's server: its one file, its guard, and the slow work that it hands to other processes."""
