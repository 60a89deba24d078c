  Record term := { value : R; nonnegative : 0 <= value }.
  Fixpoint total (l : list term) : R := match l with nil => 0 | cons t l => value t + total l end.
  Lemma weight w : 0 < IZR (Zpos w). Proof. now apply IZR_lt. Qed.
  Definition weak {a} : 0 < a -> 0 <= a := Rlt_le 0 a.
  Definition both {a b} : 0 <= a -> 0 <= b -> 0 <= a * b := Rmult_le_pos a b.
  Definition strictly {a b} : 0 < a -> 0 < b -> 0 < a * b := Rmult_lt_0_compat a b.
  Definition squared {a} : a <> 0 -> 0 < a * a := Rlt_0_sqr a.
  Lemma even b : 0 <= b ^ 2. Proof. simpl. rewrite Rmult_1_r. apply Rle_0_sqr. Qed.
  Lemma null q {h} : h = 0 -> 0 <= q * h. Proof. intros ->. rewrite Rmult_0_r. apply Rle_refl. Qed.
  Definition square w b {g} (G : 0 <= g) := Build_term _ (both (both (weak (weight w)) (even b)) G).
  Definition multiple q {h} (H : h = 0) := Build_term _ (null q H).
  Lemma absurd w {p} (P : 0 < p) l : IZR (Zpos w) * p + total l = 0 -> False.
  Proof.
    apply Rgt_not_eq, Rplus_lt_le_0_compat; [exact (strictly (weight w) P) |].
    induction l; [apply Rle_refl | now apply Rplus_le_le_0_compat; [apply nonnegative |]].
  Qed.
  Ltac expand := cbv [total value square multiple]; clear; lra.
  Lemma if_nonnegative p {G : Prop} : (0 <= p -> G) -> (0 < - p -> G) -> G.
  Proof. intros A B. destruct (Rle_or_lt 0 p) as [H | H]; [exact (A H) | exact (B (Ropp_0_gt_lt_contravar p H))]. Qed.
  Lemma if_positive p {G : Prop} : (0 < p -> G) -> (0 <= - p -> G) -> G.
  Proof. intros A B. destruct (Rlt_or_le 0 p) as [H | H]; [exact (A H) | exact (B (Ropp_0_ge_le_contravar p (Rle_ge _ _ H)))]. Qed.
  Definition if_zero p {G : Prop} (A : p = 0 -> G) B := or_ind A B (Req_dec p 0).
  Definition if_nonzero p {G : Prop} (A : p <> 0 -> G) B := if_zero p B A.
