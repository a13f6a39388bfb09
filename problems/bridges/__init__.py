"""Adapters that give the problems of pymoo and COCO moarray's interface."""
