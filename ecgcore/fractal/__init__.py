"""Bakardjian's beat measurements and rank clusters, which several methods and views share."""
