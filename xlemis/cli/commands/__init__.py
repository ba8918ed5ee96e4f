"""The commands. Each imports its model inside the function, so that start-up stays quick."""
