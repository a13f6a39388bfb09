"""The array cases on which optimizers are commonly tested."""
