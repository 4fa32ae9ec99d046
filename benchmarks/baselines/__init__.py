"""What `cas lyapunov` is compared with."""
