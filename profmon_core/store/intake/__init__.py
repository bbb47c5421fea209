"""How new samples reach a monitor: from a script, a person or a file that is still growing."""
