"""fapcore against toulbar2 and OR-Tools CP-SAT, on the same instances, seeds and time limit."""
