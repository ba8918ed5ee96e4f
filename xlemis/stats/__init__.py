"""Statistical solvers that know nothing of vehicles. Import each from its own module."""
