"""All that "valid" rests on, from a file's bytes to the verdict. Besides Python, it trusts only FLINT.

Nothing here imports the rest of exactfr. Read it in this order; the manual's reference has the proofs.

1. What a conic certificate says: program (the two sides), proof (claims and witnesses).
2. Why it is true: rules/witnesses tests each witness, rules/claims says what follows, and rules/__init__
   has `check`, which alone makes a `Checked`. rules/model_terms restates a claim for the user's own problem,
   and rules/same_problem compares two problems, with arithmetic/equality for numbers of two fields.
3. Faces: cones/base is the interface; then linear, nonneg, second_order, psd; cones/__init__ has products.
4. What those compute with, in arithmetic/: numbers, field, elements, coordinates, matrices, echelon,
   subspace. Then elimination, which decides definiteness, and definite, which races it with the shortcuts
   minorant and dominance. The last has the only doubles, as a guess that is tested exactly. edited_copies
   makes long chains of faces cheap, and denominators long sums.
5. What a file means, in reading/: file_bytes, json_text, json_values, element_reader, side_reader,
   documents. Beside them are errors, and what can only refuse a file: limits, check_budget, rules/file_size.
6. Proofs of statements, in statements/. They use 5, and numbers. What a statement says: tokens, syntax,
   expansion, formulas. Why it is true: proof, reading, rules, and checked, which alone makes a
   `CheckedStatement`. Why it is false: counterexample. What it may cost: work, metered.
7. verdict gives a file to the checker of 2 or of 6.
"""
