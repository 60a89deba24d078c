(** From the value v of a side to the value w of the model.  Negation swaps the two bounds. *)

Definition restates (m : model_numbers) (v w : number) : bool :=
  same w (nadd (if posed_is_negated m then nopp v else v) (offset m)).

Lemma restates_ok m v w : restates m v w = true ->
  to_R w = (if posed_is_negated m then - to_R v else to_R v) + posed_offset m.
Proof. intros ->%same_ok. rewrite <- offset_ok. destruct (posed_is_negated m); to_reals; reflexivity. Qed.

Ltac restate m :=
  intros H ?%restates_ok; destruct m as [[? [|] [|] ?] ? ?];
  intros ? X%H; try (destruct X as (x & X & ?); exists x; split; [exact X|]);
  unfold model_objective, gain in *; cbn [posed posed_program posed_side posed_is_negated posed_offset] in *;
    lra.

Lemma restated_value_at_least (m : model_numbers) v w :
  value_at_least (posed_program m) (posed_side m) (to_R v) -> restates m v w = true ->
  (if posed_is_negated m then model_value_at_most else model_value_at_least) m (to_R w).
Proof. restate m. Qed.

Lemma restated_value_at_most (m : model_numbers) v w :
  value_at_most (posed_program m) (posed_side m) (to_R v) -> restates m v w = true ->
  (if posed_is_negated m then model_value_at_least else model_value_at_most) m (to_R w).
Proof. restate m. Qed.

Lemma restated_value_is (m : model_numbers) v w :
  value_is (posed_program m) (posed_side m) (to_R v) -> restates m v w = true -> model_value_is m (to_R w).
Proof.
  intros [Unbeaten Approached] E.
  generalize (fun H => restated_value_at_least m v w H E) (fun H => restated_value_at_most m v w H E).
  destruct m as [[P [|] [|] ?] ? ?]; intros Least Most; split; (apply Least + apply Most); assumption.
Qed.
