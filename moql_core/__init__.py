"""Job shop scheduling for makespan and total flow time."""
