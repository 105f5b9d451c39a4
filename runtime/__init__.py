"""What every layer stands on: compiling, child processes, interrupts, errors, safe writing."""
