"""Why a schedule is as it is: waits, loads, the critical path and lateness."""
