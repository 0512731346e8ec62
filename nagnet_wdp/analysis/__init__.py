"""What further solves say of the requirements: why they cannot all be met, and what each costs."""
