(** The numbers of a rational proof.  What follows uses only these names, and is the same for
    the numbers of a field. *)

Notation number := Q (only parsing).
Notation to_R := Q2R (only parsing).
Notation whole n := (n # 1) (only parsing).
Notation whole_ok := Q2R_whole (only parsing).
Notation nopp := Qopp (only parsing).
Notation nopp_ok := Q2R_opp (only parsing).

Definition of_Q (q : Q) : number := q.

Lemma of_Q_ok q : to_R (of_Q q) = Q2R q.
Proof. reflexivity. Qed.

Definition is_zero (q : Q) : bool := match Qnum q with Z0 => true | _ => false end.
Definition is_positive (q : Q) : bool := match Qnum q with Zpos _ => true | _ => false end.

Notation is_blank := is_zero (only parsing).

(* A greatest common divisor is dear, so it is taken only where the denominators differ. *)
Definition nadd (a b : Q) : Q :=
  if is_zero a then b else if is_zero b then a
  else if (Qden a =? Qden b)%positive then (Qnum a + Qnum b) # Qden a else Qred (a + b).

Definition nmul (a b : Q) : Q := if is_zero a || is_zero b then 0%Q else (a * b)%Q.

Lemma is_zero_ok q : is_zero q = true -> Q2R q = 0.
Proof. destruct q as [[] d]; try easy. intros _. apply Rmult_0_l. Qed.

Notation is_blank_ok := is_zero_ok (only parsing).

Lemma is_positive_ok q : is_positive q = true -> 0 < Q2R q.
Proof. destruct q as [[] d]; try easy. intros _. rewrite <- (Q2R_whole 0). apply Qlt_Rlt. reflexivity. Qed.

Lemma nadd_ok a b : Q2R (nadd a b) = Q2R a + Q2R b.
Proof.
  unfold nadd. destruct (is_zero a) eqn:A; [rewrite (is_zero_ok a A); ring|].
  destruct (is_zero b) eqn:B; [rewrite (is_zero_ok b B); ring|].
  destruct (Pos.eqb_spec (Qden a) (Qden b)) as [E|].
  - unfold Q2R. cbn [Qnum Qden]. rewrite E, plus_IZR. ring.
  - rewrite <- Q2R_plus. apply Qeq_eqR, Qred_correct.
Qed.

Lemma nmul_ok a b : Q2R (nmul a b) = Q2R a * Q2R b.
Proof.
  unfold nmul. destruct (_ || _) eqn:E; [|apply Q2R_mult].
  apply orb_prop in E as [->%is_zero_ok| ->%is_zero_ok]; rewrite Q2R_whole; ring.
Qed.

Lemma at_integer (claim : R -> Prop) n : claim (Q2R (n # 1)) -> claim (IZR n).
Proof. rewrite Q2R_whole. auto. Qed.
