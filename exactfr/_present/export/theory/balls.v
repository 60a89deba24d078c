(** Polynomials with integer coefficients, constant term first, and enclosures of their values. *)

Fixpoint at_point (p : list Z) (x : R) : R :=
  match p with [] => 0 | c :: rest => IZR c + x * at_point rest x end.

Lemma at_point_continuous p : continuity (at_point p).
Proof.
  assert (Constant : forall c, continuity (fun _ => c)) by (intros c; apply continuity_const; easy).
  induction p as [|c p IH]; [apply Constant|].
  apply (continuity_plus _ _ (Constant _) (continuity_mult _ _ (derivable_continuous _ derivable_id) IH)).
Qed.

(* The numbers within the radius of the middle, both counted in units of 2 ^ - bits. *)
Record ball := Ball { middle : Z; radius : Z }.

Section Balls.
Variable bits : positive.

Definition ball_scale : R := IZR (2 ^ Zpos bits).
Definition within (X : ball) (x : R) : Prop := Rabs (x * ball_scale - IZR (middle X)) <= IZR (radius X).

Lemma ball_scale_positive : 0 < ball_scale.
Proof. apply IZR_lt, Z.pow_pos_nonneg; lia. Qed.

Lemma within_iff X x :
  within X x <-> IZR (middle X) - IZR (radius X) <= x * ball_scale <= IZR (middle X) + IZR (radius X).
Proof. unfold within, Rabs. destruct (Rcase_abs _); lra. Qed.

Definition scaled_up (n : Z) : Z := Z.shiftl n (Zpos bits).
Definition scaled_down (n : Z) : Z := Z.shiftr n (Zpos bits).

Lemma scaled_up_ok n : IZR (scaled_up n) = IZR n * ball_scale.
Proof. unfold scaled_up. rewrite Z.shiftl_mul_pow2 by lia. apply mult_IZR. Qed.

Lemma scaled_down_ok n : IZR (scaled_down n) * ball_scale <= IZR n <= (IZR (scaled_down n) + 1) * ball_scale.
Proof.
  unfold scaled_down, ball_scale. rewrite Z.shiftr_div_pow2, <- plus_IZR, <- !mult_IZR by lia.
  assert (U := lt_IZR _ _ ball_scale_positive).
  generalize (Z.mul_div_le n _ U) (Z.mul_succ_div_gt n _ U). split; apply IZR_le; lia.
Qed.

(* C + X * Y.  The 2 pays for rounding the middle and the radius down. *)
Definition plus_product (C X Y : ball) : ball :=
  let spread := (radius Y * Z.abs (middle X) + radius X * (Z.abs (middle Y) + radius Y))%Z in
  Ball (middle C + scaled_down (middle X * middle Y)) (radius C + scaled_down spread + 2).

Lemma plus_product_ok C X Y c x y : within C c -> within X x -> within Y y ->
  within (plus_product C X Y) (c + x * y).
Proof.
  destruct X as [m r], Y as [n s]. intros HC%within_iff HX HY. apply within_iff. unfold within in HX, HY.
  cbn [plus_product middle radius] in *. set (spread := (s * _ + _)%Z).
  assert (U := ball_scale_positive). set (u := ball_scale) in *.
  assert (Error : Rabs (x * u * (y * u) - IZR m * IZR n) <= IZR spread).
  { replace (_ - _) with ((y * u - IZR n) * IZR m + (x * u - IZR m) * (IZR n + (y * u - IZR n))) by ring.
    unfold spread. rewrite plus_IZR, !mult_IZR, plus_IZR, !abs_IZR.
    apply (Rle_trans _ _ _ (Rabs_triang _ _)). rewrite !Rabs_mult.
    apply Rplus_le_compat; apply Rmult_le_compat; auto using Rabs_pos, Rle_refl.
    apply (Rle_trans _ _ _ (Rabs_triang _ _)). lra. }
  generalize (scaled_down_ok (m * n)) (scaled_down_ok spread). rewrite !plus_IZR, mult_IZR. fold u. intros.
  enough (IZR (scaled_down (m * n)) - IZR (scaled_down spread) - 2 <= x * y * u <=
          IZR (scaled_down (m * n)) + IZR (scaled_down spread) + 2) by lra.
  unfold Rabs in Error. destruct (Rcase_abs (x * u * _ - _)); split; apply Rmult_le_reg_r with u; lra.
Qed.

Lemma within_whole n : within (Ball (scaled_up n) 0) (IZR n).
Proof. apply within_iff. cbn [middle radius]. rewrite scaled_up_ok. lra. Qed.

Fixpoint values (p : list Z) (X : ball) : ball :=
  match p with
  | [] => Ball (scaled_up 0) 0
  | c :: rest => plus_product (Ball (scaled_up c) 0) X (values rest X)
  end.

Lemma values_ok p X x : within X x -> within (values p X) (at_point p x).
Proof. intros H. induction p; cbn [values at_point]; auto using plus_product_ok, within_whole. Qed.

Fixpoint slopes (p : list Z) (X : ball) : ball :=
  match p with [] => Ball (scaled_up 0) 0 | _ :: rest => plus_product (values rest X) X (slopes rest X) end.

Lemma slopes_ok p X x y : within X x -> within X y ->
  exists slope, within (slopes p X) slope /\ at_point p x - at_point p y = (x - y) * slope.
Proof.
  intros HX HY. induction p as [|c p (slope & S & E)]; cbn [slopes at_point].
  - exists 0. split; [apply within_whole|ring].
  - exists (at_point p x + y * slope). split; [auto using plus_product_ok, values_ok|].
    replace (at_point p y) with (at_point p x - (x - y) * slope) by lra. ring.
Qed.

Definition is_above (X : ball) : bool := (radius X <? middle X)%Z.
Definition is_below (X : ball) : bool := (radius X + middle X <? 0)%Z.

Lemma is_above_ok X x : is_above X = true -> within X x -> 0 < x.
Proof. intros A%Z.ltb_lt%IZR_lt H%within_iff. generalize ball_scale_positive. nra. Qed.

Lemma is_below_ok X x : is_below X = true -> within X x -> x < 0.
Proof. intros B%Z.ltb_lt%IZR_lt H%within_iff. rewrite plus_IZR in B. generalize ball_scale_positive. nra. Qed.

Definition changes_sign (p : list Z) (X : ball) : bool :=
  let left := values p (Ball (middle X - radius X) 0) in
  let right := values p (Ball (middle X + radius X) 0) in
  (0 <=? radius X)%Z && (is_below left && is_above right || is_above left && is_below right).

Lemma changes_sign_ok p X : changes_sign p X = true -> { x | within X x /\ at_point p x = 0 }.
Proof.
  intros [Radius%Z.leb_le%IZR_le Signs]%andb_prop. assert (U := ball_scale_positive).
  assert (Ends : forall n, IZR n / ball_scale * ball_scale = IZR n) by (intros; field; lra).
  assert (Values : forall n, within (values p (Ball n 0)) (at_point p (IZR n / ball_scale)))
    by (intros; apply values_ok, within_iff; rewrite Ends; cbn [middle radius]; lra).
  generalize (Ends (middle X - radius X)%Z) (Ends (middle X + radius X)%Z)
    (Values (middle X - radius X)%Z) (Values (middle X + radius X)%Z).
  generalize (IZR (middle X - radius X) / ball_scale) (IZR (middle X + radius X) / ball_scale).
  rewrite minus_IZR, plus_IZR. intros lo hi Lo Hi Left Right.
  destruct (IVT_cor (at_point p) lo hi (at_point_continuous p)) as (x & Between & Root); [nra| |].
  - apply orb_prop in Signs as [[L H]%andb_prop|[L H]%andb_prop].
    + generalize (is_below_ok _ _ L Left) (is_above_ok _ _ H Right). nra.
    + generalize (is_above_ok _ _ L Left) (is_below_ok _ _ H Right). nra.
  - exists x. split; auto. apply within_iff. nra.
Qed.

Definition contains (X : ball) (q : Q) : bool :=
  (Z.abs (scaled_up (Qnum q) - middle X * Zpos (Qden q)) <=? radius X * Zpos (Qden q))%Z.

Lemma contains_ok X q : contains X q = true -> within X (Q2R q).
Proof.
  assert (D : 0 < IZR (Zpos (Qden q))) by (apply IZR_lt; lia).
  intros H%Z.leb_le%IZR_le. rewrite abs_IZR, minus_IZR, !mult_IZR, scaled_up_ok in H.
  apply (Rmult_le_reg_r _ _ _ D). rewrite <- (Rabs_pos_eq _ (Rlt_le _ _ D)) at 1. rewrite <- Rabs_mult.
  eapply Rle_trans; [|exact H]. apply Req_le, f_equal. unfold Q2R. field. lra.
Qed.

Definition is_monotone (p : list Z) (X : ball) (lo hi : Q) : bool :=
  contains X lo && contains X hi && (is_above (slopes p X) || is_below (slopes p X)).

Lemma is_monotone_ok p X lo hi x y : is_monotone p X lo hi = true ->
  Q2R lo <= x <= Q2R hi -> Q2R lo <= y <= Q2R hi -> at_point p x = at_point p y -> x = y.
Proof.
  intros [[Lo%contains_ok%within_iff Hi%contains_ok%within_iff]%andb_prop Sign%orb_prop]%andb_prop HX HY Same.
  assert (Inside : forall t, Q2R lo <= t <= Q2R hi -> within X t)
    by (intros; apply within_iff; generalize ball_scale_positive; nra).
  destruct (slopes_ok p X x y) as (slope & S & E); auto.
  destruct Sign as [A|B]; [generalize (is_above_ok _ _ A S)|generalize (is_below_ok _ _ B S)]; nra.
Qed.

End Balls.
