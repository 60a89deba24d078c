(** The rules of a rational proof take a program, or a model, as it is stated. *)

Coercion rational_data : program >-> data.
Coercion rational_model : model_data >-> model_numbers.
