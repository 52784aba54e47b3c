"""The address at which released programs import the simulated cohort."""

from screening.simulation.cohorts import write_simulated_cohort

__all__ = ["write_simulated_cohort"]
