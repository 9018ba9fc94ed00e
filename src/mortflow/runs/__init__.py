"""What the workflow needs of the package: the checked config, and each job."""
