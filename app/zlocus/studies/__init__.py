"""Many evaluations of one project: across sample times, discretizations, plants and parameters."""
