(** From the value v of a side to the value w of the model.  Negation swaps the two bounds. *)

Definition restates (m : model_data) (v w : Q) : bool :=
  Qeq_bool w ((if model_is_negated m then - v else v) + model_offset m).

Lemma restates_ok m v w : restates m v w = true ->
  Q2R w = (if model_is_negated m then - Q2R v else Q2R v) + Q2R (model_offset m).
Proof.
  intros E%Qeq_bool_eq%Qeq_eqR. rewrite E, Q2R_plus. destruct (model_is_negated m); now rewrite ?Q2R_opp.
Qed.

Ltac restate m :=
  intros H ?%restates_ok; destruct m as [? [|] [|] ?];
  intros ? X%H; try (destruct X as (x & X & ?); exists x; split; [exact X|]);
  unfold model_objective, gain in *; cbn [model_program model_side model_is_negated model_offset] in *; lra.

Lemma restated_value_at_least m v w :
  value_at_least (model_program m) (model_side m) (Q2R v) -> restates m v w = true ->
  (if model_is_negated m then model_value_at_most else model_value_at_least) m (Q2R w).
Proof. restate m. Qed.

Lemma restated_value_at_most m v w :
  value_at_most (model_program m) (model_side m) (Q2R v) -> restates m v w = true ->
  (if model_is_negated m then model_value_at_least else model_value_at_most) m (Q2R w).
Proof. restate m. Qed.

Lemma restated_value_is m v w :
  value_is (model_program m) (model_side m) (Q2R v) -> restates m v w = true -> model_value_is m (Q2R w).
Proof.
  intros [Unbeaten Approached] E.
  generalize (fun H => restated_value_at_least m v w H E) (fun H => restated_value_at_most m v w H E).
  destruct m as [P [|] [|] offset]; intros Least Most; split; (apply Least + apply Most); assumption.
Qed.
