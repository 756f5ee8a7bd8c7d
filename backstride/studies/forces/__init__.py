"""The forces in a mechanism, and the motor that a walker needs."""
