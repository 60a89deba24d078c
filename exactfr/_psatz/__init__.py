"""A `csdpcert` for Coq: the program that its tactic `psatz` asks for a proof."""
