(* Long identities are data, and are checked by computing a normal form over the integers. *)
Module Tables.
  Import Ring_polynom.
  Definition expr := PExpr Z.
  Definition Num : Z -> expr := @PEc Z.
  Definition Var : positive -> expr := @PEX Z.
  Definition Add : expr -> expr -> expr := @PEadd Z.
  Definition Sub : expr -> expr -> expr := @PEsub Z.
  Definition Mul : expr -> expr -> expr := @PEmul Z.
  Definition Opp : expr -> expr := @PEopp Z.
  Definition Pow : expr -> N -> expr := @PEpow Z.
  Definition O := Num 0.
  Definition T c m rest := Add (Mul (Num c) m) rest.
  Inductive rows := Done | Row (weight : positive) (base : expr) (rest : rows).
  Fixpoint squares r := match r with Done => O | Row w b r => T (Zpos w) (Pow b 2) (squares r) end.
  Definition eval := PEeval 0 1 Rplus Rmult Rminus Ropp IZR N.to_nat pow.
  Definition is_positive l e := 0 < eval l e.
  Lemma start l w p : 0 < eval l p -> is_positive l (Mul (Num (Zpos w)) p).
  Proof. exact (strictly (weight w)). Qed.
  Lemma add_squares l r g : 0 <= eval l g -> forall {e}, is_positive l e -> is_positive l (Add e (Mul (squares r) g)).
  Proof.
    intros G e E. apply (Rplus_lt_le_0_compat _ _ E). refine (both _ G).
    induction r as [| w b r IH]; [apply Rle_refl |].
    exact (Rplus_le_le_0_compat _ _ (both (weak (weight w)) (even (eval l b))) IH).
  Qed.
  Lemma add_multiple l q h : eval l h = 0 -> forall {e}, is_positive l e -> is_positive l (Add e (Mul q h)).
  Proof. intros H e E. exact (Rplus_lt_le_0_compat _ _ E (null (eval l q) H)). Qed.
  (* The library's test for equal integers, whose name differs between versions. *)
  Definition same := ltac:(match type of R_rm with _ ?test _ => exact test end).
  Definition normal := norm_subst 0%Z 1%Z Z.add Z.mul Z.sub Z.opp same Z.quotrem 0 nil.
  Lemma vanishing l {e} : is_positive l e -> Peq same (normal e) (normal O) = true -> False.
  Proof.
    intros E N. apply (Rgt_not_eq _ _ E).
    pose proof (Eqsth R) as S. pose proof (Eq_ext Rplus Rmult Ropp) as X.
    refine (ring_correct S X (Rth_ARth S X RTheory) R_rm R_power_theory (cdiv := Z.quotrem) _ 0 l nil e O I N).
    exact (InitialRing.Ztriv_div_th S IZR).
  Qed.
  Ltac compute_it := vm_cast_no_check (eq_refl true).
End Tables.
