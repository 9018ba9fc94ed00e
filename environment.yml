name: mortflow
