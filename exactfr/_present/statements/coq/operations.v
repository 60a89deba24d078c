  Lemma replaced {a} t {P : R -> Prop} : a = t -> P t -> forall u, u = a -> P u.
  Proof. now intros -> H u ->. Qed.

  Lemma inverse_is a c : a * c = 1 -> / a = c.
  Proof.
    intro H. assert (a <> 0) by (intros ->; lra).
    apply (Rmult_eq_reg_l a); [rewrite H; now apply Rinv_r | assumption].
  Qed.

  Lemma power_is a n k q r : Nat.eqb n (k * q + r) = true -> a ^ n = (a ^ k) ^ q * a ^ r.
  Proof. intro H. apply Nat.eqb_eq in H. now rewrite H, pow_add, pow_mult. Qed.

  Lemma name_inverse a : exists t, (forall u, u = a -> / u = t) /\ (a <> 0 -> t * a = 1).
  Proof. exists (/ a). split; [now intros u -> | apply Rinv_l]. Qed.

  Lemma name_sqrt a : exists t, (forall u, u = a -> sqrt u = t) /\ (0 <= a -> 0 <= t /\ t * t = a).
  Proof. exists (sqrt a). split; [now intros u -> | auto using sqrt_pos, sqrt_sqrt]. Qed.

  Lemma name_root n k q r a : Nat.eqb n (k * q + r) = true -> Nat.ltb 0 n = true ->
    exists t, (forall u, u = a -> root n u = t) /\ (0 <= a -> 0 <= t /\ (t ^ k) ^ q * t ^ r = a).
  Proof.
    intros E N. apply Nat.eqb_eq in E. apply Nat.ltb_lt in N.
    exists (root n a). split; [now intros u -> |]. intro A.
    rewrite <- pow_mult, <- pow_add, <- E. unfold root. destruct (Rlt_dec 0 a) as [P | P].
    - assert (T : 0 < Rpower a (/ INR n)) by apply Exp_prop.exp_pos. split; [lra |].
      rewrite <- (Rpower_pow n _ T), Rpower_mult, Rinv_l; [now apply Rpower_1 |].
      now apply Rgt_not_eq, lt_0_INR.
    - destruct n; [inversion N | simpl; lra].
  Qed.

  Lemma name_abs a : exists t, (forall u, u = a -> Rabs u = t) /\ a <= t /\ - a <= t /\ t * t = a * a.
  Proof. exists (Rabs a). split; [now intros u -> | unfold Rabs; destruct Rcase_abs; lra]. Qed.

  Lemma name_min a b : exists t, (forall u v, u = a -> v = b -> Rmin u v = t) /\ t <= a /\ t <= b /\ (t - a) * (t - b) = 0.
  Proof. exists (Rmin a b). split; [now intros u v -> -> | unfold Rmin; destruct Rle_dec; lra]. Qed.

  Lemma name_max a b : exists t, (forall u v, u = a -> v = b -> Rmax u v = t) /\ a <= t /\ b <= t /\ (t - a) * (t - b) = 0.
  Proof. exists (Rmax a b). split; [now intros u v -> -> | unfold Rmax; destruct Rle_dec; lra]. Qed.
