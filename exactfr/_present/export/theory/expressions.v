(** Real expressions, as parts 2 and 5 write them, each with the number of the field that it equals. *)

Record expression := { shown : R; held : number; agrees : to_R held = shown }.

Definition Integer (n : Z) : expression := {| agrees := whole_ok n |}.

Definition Opposite (a : expression) : expression.
Proof. exists (- shown a) (nopp (held a)). abstract (to_reals; rewrite agrees; reflexivity). Defined.

Definition Plus (a b : expression) : expression.
Proof.
  exists (shown a + shown b) (nadd (held a) (held b)). abstract (to_reals; rewrite !agrees; reflexivity).
Defined.

Definition Minus (a b : expression) : expression.
Proof. exists (shown a - shown b) (held (Plus a (Opposite b))). apply (agrees (Plus a (Opposite b))). Defined.

Definition Times (a b : expression) : expression.
Proof.
  exists (shown a * shown b) (nmul (held a) (held b)). abstract (to_reals; rewrite !agrees; reflexivity).
Defined.

Definition Over (a : expression) (d : positive) : expression.
Proof.
  exists (shown a / IZR (Zpos d)) (nmul (of_Q (1 # d)) (held a)).
  abstract (rewrite nmul_ok, of_Q_ok, agrees; unfold Q2R, Rdiv; cbn [Qnum Qden]; ring).
Defined.

Definition Power (a : expression) (n : nat) : expression.
Proof.
  exists (shown a ^ n) (Nat.iter n (nmul (held a)) (whole 1)).
  abstract (induction n as [|n IH]; [apply whole_ok|]; cbn [pow]; rewrite <- IH, <- agrees; apply nmul_ok).
Defined.

Definition is_square_root (a : expression) (r : number) : bool := is_nonneg r && same (held a) (nmul r r).

Lemma is_square_root_ok a r : is_square_root a r = true -> to_R r = sqrt (shown a).
Proof.
  intros [Nonneg%is_nonneg_ok Square%same_ok]%andb_prop. rewrite <- agrees, Square, nmul_ok, sqrt_square; auto.
Qed.

Definition Sqrt a r (ok : is_square_root a r = true) : expression := {| agrees := is_square_root_ok a r ok |}.

Section Root.
Variables (f : R -> R) (p : list Z) (lo hi : Q) (bits : positive) (X : ball) (r : number).

Definition at_number : number :=
  fold_right (fun c rest => nadd (whole c) (reduced (nmul r rest))) (whole 0) p.

Definition is_only_root : bool :=
  is_zero at_number && at_most (of_Q lo) r && at_most r (of_Q hi) && is_monotone bits p X lo hi.

Hypothesis f_is : forall x, f x = at_point p x.
Hypothesis ok : is_only_root = true.

Lemma only_root x : Q2R lo <= x <= Q2R hi /\ f x = 0 <-> x = to_R r.
Proof.
  assert (Value : to_R at_number = at_point p (to_R r))
    by (unfold at_number; clear; induction p as [|c rest IH]; cbn [fold_right at_point];
        rewrite ?nadd_ok, ?reduced_ok; to_reals; congruence).
  apply andb_prop in ok as [[[Root%is_zero_ok Lo%at_most_ok]%andb_prop Hi%at_most_ok]%andb_prop Monotone].
  rewrite of_Q_ok in Lo, Hi. rewrite f_is. split; [|intros ->; lra].
  intros [Between Zero]. apply (is_monotone_ok _ _ _ _ _ _ _ Monotone); lra.
Qed.

Lemma root_ok : to_R r = root_in f (Q2R lo) (Q2R hi).
Proof.
  destruct (proj2 (only_root _) eq_refl) as [Between Root].
  unfold root_in. destruct (completeness _ _ _) as (top & Upper & Least). cbn [proj1_sig].
  apply Rle_antisym; [apply Upper; right; lra|]. apply Least. intros x [->|[Below Zero]]; [lra|].
  destruct (Rle_dec (Q2R lo) x); [|lra]. apply Req_le, only_root. auto.
Qed.

Lemma one_root : has_one_root f (Q2R lo) (Q2R hi).
Proof. intros x. rewrite <- root_ok. apply only_root. Qed.

Definition Root : expression := {| agrees := root_ok |}.

End Root.

Lemma as_shown (a : expression) (v : number) : same v (held a) = true -> to_R v = shown a.
Proof. intros ->%same_ok. apply agrees. Qed.

Lemma at_equal (claim : R -> Prop) v w : v = w -> claim v -> claim w.
Proof. intros ->. auto. Qed.

(** Data that are such expressions. *)

Inductive entry := ME (k i j : N) (a : expression) | VE (k i : N) (a : expression).

Definition entry_element (e : entry) : element :=
  match e with ME k i j a => MR k i j (shown a) | VE k i a => VR k i (shown a) end.

Definition entry_table (e : entry) : table :=
  match e with ME k i j a => mirrored k i j (held a) | VE k i a => in_column k i (held a) end.

Lemma entry_table_ok e : real (entry_table e) = entry_element e.
Proof. destruct e; cbn [entry_table]; rewrite ?mirrored_ok, ?in_column_ok, agrees; reflexivity. Qed.

Definition real_data := listed entry_element entry_table shown held entry_table_ok agrees.
