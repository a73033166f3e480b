"""What `tocsin doctor` checks. No check changes anything."""
