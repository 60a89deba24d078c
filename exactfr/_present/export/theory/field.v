(** The numbers of a field: polynomials in a root theta of the modulus, over a denominator.
    A monic modulus keeps them short, but nothing here needs it to be monic, or irreducible. *)

Class number_field := {
  modulus : list Z;
  precision : positive;
  location : ball;
  location_ok : changes_sign precision modulus location = true
}.

Record number := Alg { numerator : list Z; denominator : positive }.

(* Trailing zeros are dropped, so that zero is the empty list. *)
Definition push (c : Z) (p : list Z) : list Z := match c, p with Z0, [] => [] | _, _ => c :: p end.

Fixpoint poly_add (a b : list Z) : list Z :=
  match a, b with x :: a', y :: b' => push (x + y) (poly_add a' b') | [], _ => b | _, [] => a end.

Definition poly_scale (c : Z) (p : list Z) : list Z := match c with Z0 => [] | _ => map (Z.mul c) p end.

Lemma push_ok c p x : at_point (push c p) x = IZR c + x * at_point p x.
Proof. destruct c, p; simpl; ring. Qed.

Lemma poly_add_ok a b x : at_point (poly_add a b) x = at_point a x + at_point b x.
Proof. revert b. induction a; intros [|y b]; simpl; rewrite ?push_ok, ?IHa, ?plus_IZR; ring. Qed.

Lemma poly_scale_ok c p x : at_point (poly_scale c p) x = IZR c * at_point p x.
Proof.
  assert (H : at_point (map (Z.mul c) p) x = IZR c * at_point p x)
    by (induction p; simpl; rewrite ?IHp, ?mult_IZR; ring).
  destruct c; auto. simpl. ring.
Qed.

Definition of_Q (q : Q) : number := Alg (push (Qnum q) []) (Qden q).
Definition whole (n : Z) : number := of_Q (n # 1).
Definition is_zero (a : number) : bool := match numerator a with [] => true | _ => false end.
Definition nopp (a : number) : number := Alg (poly_scale (-1) (numerator a)) (denominator a).

Definition nadd (a b : number) : number :=
  if is_zero a then b else if is_zero b then a
  else if (denominator a =? denominator b)%positive
  then Alg (poly_add (numerator a) (numerator b)) (denominator a)
  else let '(_, (d, e)) := Pos.ggcd (denominator a) (denominator b) in
    Alg (poly_add (poly_scale (Zpos e) (numerator a)) (poly_scale (Zpos d) (numerator b))) (d * denominator b).

Section InField.
Context {the_field : number_field}.

Definition theta : R := proj1_sig (changes_sign_ok _ _ _ location_ok).

Lemma theta_ok : within precision location theta /\ at_point modulus theta = 0.
Proof. apply (proj2_sig (changes_sign_ok _ _ _ location_ok)). Qed.

Definition to_R (a : number) : R := at_point (numerator a) theta / IZR (Zpos (denominator a)).

Definition reduced (p : list Z) : list Z :=
  poly_add p (poly_scale (- nth (length modulus - 1) p 0%Z) modulus).

Fixpoint poly_mul (a b : list Z) : list Z :=
  match a with
  | [] => []
  | [c] => poly_scale c b
  | c :: rest => poly_add (poly_scale c b) (reduced (push 0 (poly_mul rest b)))
  end.

Lemma poly_mul_ok a b : at_point (poly_mul a b) theta = at_point a theta * at_point b theta.
Proof.
  induction a as [|c [|d a] IH]; [simpl; ring|simpl; rewrite poly_scale_ok; ring|].
  change (poly_mul (c :: ?rest) b) with (poly_add (poly_scale c b) (reduced (push 0 (poly_mul rest b)))) at 1.
  unfold reduced. rewrite !poly_add_ok, !poly_scale_ok, push_ok, IH, (proj2 theta_ok). simpl. ring.
Qed.

Definition nmul (a b : number) : number :=
  if is_zero a then a else if is_zero b then b
  else Alg (poly_mul (numerator a) (numerator b)) (denominator a * denominator b).

(* False where the precision does not suffice. *)
Definition is_positive (a : number) : bool := is_above (values precision (numerator a) location).

Lemma denominator_positive d : 0 < IZR (Zpos d).
Proof. apply IZR_lt. lia. Qed.

Ltac fractions := field; repeat split; apply Rgt_not_eq, denominator_positive.

Lemma of_Q_ok q : to_R (of_Q q) = Q2R q.
Proof. unfold to_R, of_Q, Q2R. cbn [numerator denominator]. rewrite push_ok. cbn [at_point]. fractions. Qed.

Lemma whole_ok n : to_R (whole n) = IZR n.
Proof. unfold whole. rewrite of_Q_ok. apply Q2R_whole. Qed.

Lemma is_zero_ok a : is_zero a = true -> to_R a = 0.
Proof. destruct a as [[] d]; try easy. intros _. apply Rmult_0_l. Qed.

Lemma is_positive_ok a : is_positive a = true -> 0 < to_R a.
Proof.
  intros H. apply Rdiv_lt_0_compat; [|apply denominator_positive].
  apply (is_above_ok precision _ _ H), values_ok, theta_ok.
Qed.

Lemma nopp_ok a : to_R (nopp a) = - to_R a.
Proof. unfold to_R, nopp. cbn [numerator denominator]. rewrite poly_scale_ok. fractions. Qed.

Lemma nadd_ok a b : to_R (nadd a b) = to_R a + to_R b.
Proof.
  unfold nadd. destruct (is_zero a) eqn:A; [rewrite (is_zero_ok a A); ring|].
  destruct (is_zero b) eqn:B; [rewrite (is_zero_ok b B); ring|].
  unfold to_R. destruct (Pos.eqb_spec (denominator a) (denominator b)) as [->|].
  - cbn [numerator denominator]. rewrite poly_add_ok. fractions.
  - generalize (Pos.ggcd_correct_divisors (denominator a) (denominator b)).
    destruct (Pos.ggcd _ _) as (g & d & e). intros [-> ->]. cbn [numerator denominator].
    rewrite poly_add_ok, !poly_scale_ok, !Pos2Z.inj_mul, !mult_IZR. fractions.
Qed.

Lemma nmul_ok a b : to_R (nmul a b) = to_R a * to_R b.
Proof.
  unfold nmul. destruct (is_zero a) eqn:A; [rewrite (is_zero_ok a A); ring|].
  destruct (is_zero b) eqn:B; [rewrite (is_zero_ok b B); ring|].
  unfold to_R. cbn [numerator denominator]. rewrite poly_mul_ok, Pos2Z.inj_mul, mult_IZR. fractions.
Qed.

End InField.
