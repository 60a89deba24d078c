(** The numbers of a field: polynomials in a root of the modulus, over a denominator.
    Nothing here needs the modulus to be irreducible. *)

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

Definition poly_scale (c : Z) (p : list Z) : list Z :=
  match c with Z0 => [] | _ => map (times_integer c) p end.

Lemma push_ok c p x : at_point (push c p) x = IZR c + x * at_point p x.
Proof. destruct c, p; simpl; ring. Qed.

Lemma poly_add_ok a b x : at_point (poly_add a b) x = at_point a x + at_point b x.
Proof. revert b. induction a; intros [|y b]; simpl; rewrite ?push_ok, ?IHa, ?plus_IZR; ring. Qed.

Lemma poly_scale_ok c p x : at_point (poly_scale c p) x = IZR c * at_point p x.
Proof.
  assert (H : at_point (map (times_integer c) p) x = IZR c * at_point p x)
    by (induction p; simpl; rewrite ?IHp, ?times_integer_ok, ?mult_IZR; ring).
  destruct c; auto. simpl. ring.
Qed.

Definition of_Q (q : Q) : number := Alg (push (Qnum q) []) (Qden q).
Definition whole (n : Z) : number := of_Q (n # 1).
(* Zero as it stands.  Unlike is_zero, this costs nothing. *)
Definition is_blank (a : number) : bool := match numerator a with [] => true | _ => false end.
Definition nopp (a : number) : number := Alg (poly_scale (-1) (numerator a)) (denominator a).

Definition nadd (a b : number) : number :=
  if is_blank a then b else if is_blank b then a
  else if (denominator a =? denominator b)%positive
  then Alg (poly_add (numerator a) (numerator b)) (denominator a)
  else let '(_, (d, e)) := Pos.ggcd (denominator a) (denominator b) in
    Alg (poly_add (poly_scale (Zpos e) (numerator a)) (poly_scale (Zpos d) (numerator b))) (d * denominator b).

Fixpoint poly_mul (a b : list Z) : list Z :=
  match a with [] => [] | c :: rest => poly_add (poly_scale c b) (push 0 (poly_mul rest b)) end.

Lemma poly_mul_ok a b x : at_point (poly_mul a b) x = at_point a x * at_point b x.
Proof. induction a; cbn [poly_mul at_point]; rewrite ?poly_add_ok, ?poly_scale_ok, ?push_ok, ?IHa; ring. Qed.

Section InField.
Context {the_field : number_field}.

Definition generator : R := proj1_sig (changes_sign_ok _ _ _ location_ok).

Lemma generator_ok : within precision location generator /\ at_point modulus generator = 0.
Proof. apply (proj2_sig (changes_sign_ok _ _ _ location_ok)). Qed.

Definition to_R (a : number) : R := at_point (numerator a) generator / IZR (Zpos (denominator a)).

Definition leading : positive := Z.to_pos (last modulus 1%Z).

(* The remainder of m * p, and m, which is a power of the leading coefficient. *)
Fixpoint remainder (p : list Z) : list Z * positive :=
  match p with
  | [] => ([], 1%positive)
  | c :: rest =>
      let (r, m) := remainder rest in
      let q := push (Zpos m * c) r in
      match nth (length modulus - 1) q 0%Z with
      | Z0 => (q, m)
      | top => (poly_add (poly_scale (Zpos leading) q) (poly_scale (- top) modulus), (leading * m)%positive)
      end
  end.

Definition reduced (a : number) : number :=
  let (r, m) := remainder (numerator a) in Alg r (m * denominator a).

(* Unless the modulus is monic, reducing lengthens every coefficient.  It then waits for a test. *)
Definition nmul (a b : number) : number :=
  if is_blank a then a else if is_blank b then b
  else let product := Alg (poly_mul (numerator a) (numerator b)) (denominator a * denominator b) in
    if (leading =? 1)%positive then reduced product else product.

Definition is_zero (a : number) : bool := is_blank (reduced a).

(* False where the precision does not suffice. *)
Definition is_positive (a : number) : bool := is_above (values precision (numerator (reduced a)) location).

Lemma denominator_positive d : 0 < IZR (Zpos d).
Proof. apply IZR_lt. lia. Qed.

Ltac fractions := field; repeat split; apply Rgt_not_eq, denominator_positive.

Lemma of_Q_ok q : to_R (of_Q q) = Q2R q.
Proof. unfold to_R, of_Q, Q2R. cbn [numerator denominator]. rewrite push_ok. cbn [at_point]. fractions. Qed.

Lemma whole_ok n : to_R (whole n) = IZR n.
Proof. unfold whole. rewrite of_Q_ok. apply Q2R_whole. Qed.

Lemma remainder_ok p : at_point (fst (remainder p)) generator = IZR (Zpos (snd (remainder p))) * at_point p generator.
Proof.
  induction p as [|c p IH]; cbn [remainder]; [simpl; ring|]. destruct (remainder p) as [r m].
  cbn [fst snd] in IH. destruct (nth _ _ _); cbn [fst snd at_point];
    rewrite ?poly_add_ok, ?poly_scale_ok, push_ok, IH, ?(proj2 generator_ok), ?Pos2Z.inj_mul, !mult_IZR; ring.
Qed.

Lemma reduced_ok a : to_R (reduced a) = to_R a.
Proof.
  unfold to_R, reduced. generalize (remainder_ok (numerator a)). destruct (remainder _) as [r m].
  cbn [fst snd numerator denominator]. intros ->. rewrite Pos2Z.inj_mul, mult_IZR. fractions.
Qed.

Lemma is_blank_ok a : is_blank a = true -> to_R a = 0.
Proof. destruct a as [[] d]; try easy. intros _. apply Rmult_0_l. Qed.

Lemma is_zero_ok a : is_zero a = true -> to_R a = 0.
Proof. rewrite <- reduced_ok. apply is_blank_ok. Qed.

Lemma is_positive_ok a : is_positive a = true -> 0 < to_R a.
Proof.
  intros H. rewrite <- reduced_ok. apply Rdiv_lt_0_compat; [|apply denominator_positive].
  apply (is_above_ok precision _ _ H), values_ok, generator_ok.
Qed.

Lemma nopp_ok a : to_R (nopp a) = - to_R a.
Proof. unfold to_R, nopp. cbn [numerator denominator]. rewrite poly_scale_ok. fractions. Qed.

Lemma nadd_ok a b : to_R (nadd a b) = to_R a + to_R b.
Proof.
  unfold nadd. destruct (is_blank a) eqn:A; [rewrite (is_blank_ok a A); ring|].
  destruct (is_blank b) eqn:B; [rewrite (is_blank_ok b B); ring|].
  unfold to_R. destruct (Pos.eqb_spec (denominator a) (denominator b)) as [->|].
  - cbn [numerator denominator]. rewrite poly_add_ok. fractions.
  - generalize (Pos.ggcd_correct_divisors (denominator a) (denominator b)).
    destruct (Pos.ggcd _ _) as (g & d & e). intros [-> ->]. cbn [numerator denominator].
    rewrite poly_add_ok, !poly_scale_ok, !Pos2Z.inj_mul, !mult_IZR. fractions.
Qed.

Lemma nmul_ok a b : to_R (nmul a b) = to_R a * to_R b.
Proof.
  unfold nmul. destruct (is_blank a) eqn:A; [rewrite (is_blank_ok a A); ring|].
  destruct (is_blank b) eqn:B; [rewrite (is_blank_ok b B); ring|].
  destruct (leading =? 1)%positive; rewrite ?reduced_ok; unfold to_R; cbn [numerator denominator];
    rewrite poly_mul_ok, Pos2Z.inj_mul, mult_IZR; fractions.
Qed.

End InField.
