(** Both sides at once.  A vector of a side has a weight (1 for a point, 0 for a ray), an image and
    a cost, which each side minimises.  A witness is a vector with an identity for its image. *)

Record witness := { weight : number; vector : table; reason : identity }.

Definition opposite (s : side) : side := match s with Primal => Dual | Dual => Primal end.
Definition as_cost (s : side) (v : R) : R := match s with Primal => v | Dual => - v end.

Section Sides.
Variable P : data.

Definition own (s : side) (w : R) (z : element) (t : R) : Prop :=
  match s with
  | Primal => (forall i, (i < constraints P)%nat -> inner (real_blocks P) (A_of P i) z = w * b_of P i) /\
              t = inner (real_blocks P) (c_of P) z
  | Dual => exists y,
      (forall k i j, z k i j = w * c_of P k i j - sum (constraints P) (fun r => y r * A_of P r k i j)) /\
      t = - sum (constraints P) (fun r => y r * b_of P r)
  end.

Lemma own_linear s a w x t b w' y t' :
  own s w x t -> own s w' y t' -> own s (a * w + b * w') (mix a x b y) (a * t + b * t').
Proof.
  destruct s; simpl.
  - intros [X ->] [Y ->]. split; intros; rewrite inner_mix_right, ?X, ?Y by auto; ring.
  - intros (u & X & ->) (v & Y & ->). exists (fun r => a * u r + b * v r).
    assert (E : forall n f, sum n (fun r => (a * u r + b * v r) * f r) =
                            a * sum n (fun r => u r * f r) + b * sum n (fun r => v r * f r))
      by (intros; apply sum_linear; intros; ring).
    unfold mix. split; intros; rewrite E, ?X, ?Y; ring.
Qed.

Lemma own_at s a b w x t w' y t' v z u : own s w x t -> own s w' y t' ->
  v = a * w + b * w' -> u = a * t + b * t' -> (forall k i j, z k i j = a * x k i j + b * y k i j) ->
    own s v z u.
Proof. intros ? ? -> -> E. rewrite (element_eq z (mix a x b y) E). auto using own_linear. Qed.

Lemma cone_opposite s : cone P (opposite s) = map dual_block (cone P s).
Proof.
  destruct s; simpl; [reflexivity|]. rewrite map_map. rewrite <- map_id at 1. apply map_ext.
  intros []; reflexivity.
Qed.

Lemma duality s w z t w' z' t' :
  own s w z t -> own (opposite s) w' z' t' -> inner (cone P s) z' z = w' * t + w * t'.
Proof.
  assert (H : forall w z t w' z' t', own Primal w z t -> own Dual w' z' t' ->
    inner (real_blocks P) z' z = w' * t + w * t').
  { clear. intros w z t w' z' t' [X ->] (y & ->%element_eq & ->). induction (constraints P) as [|n IH].
    - rewrite <- inner_times. simpl. rewrite Ropp_0, Rmult_0_r, Rplus_0_r. f_equal. apply element_eq.
      entrywise.
    - set (rest := fun k i j => _ - sum n _) in IH.
      rewrite (element_eq (fun k i j => _ - _) (mix 1 rest (- y n) (A_of P n))), inner_mix, IH, X;
        auto; simpl; unfold rest; entrywise. }
  destruct s; [apply H|]. intros A B. simpl cone. rewrite inner_dual, inner_comm, (H _ _ _ _ _ _ B A). ring.
Qed.

Lemma own_of_unknown s x : equations P s x -> own s 1 (image P s x) (as_cost s (objective P s x)).
Proof.
  destruct s; simpl; [intros E|intros _; exists x]; split; auto; intros; rewrite ?E by auto; ring.
Qed.

Lemma unknown_of_own s z t : own s 1 z t ->
  exists x, equations P s x /\ image P s x = z /\ as_cost s (objective P s x) = t.
Proof.
  destruct s; simpl.
  - intros [X ->]. exists z. repeat split. intros. rewrite X; auto. ring.
  - intros (y & Y & ->). exists y. repeat split. apply element_eq. intros. rewrite Y. ring.
Qed.

Lemma feasible_of_own s z t : own s 1 z t -> in_cone (cone P s) z ->
  exists x, feasible_point P s x /\ as_cost s (objective P s x) = t.
Proof. intros (x & E & <- & <-)%unknown_of_own C. exists x. repeat split; auto. Qed.

Lemma gain_cost s x v : gain P s x v = as_cost s v - as_cost s (objective P s x).
Proof. destruct s; simpl; ring. Qed.

(** Computing them.  The multipliers y of a dual vector are the first row of its table. *)

Definition multiplier (v : witness) (r : nat) : number := nth r (nth 0 (nth 0 (vector v) []) []) (whole 0).

Fixpoint dual_image (v : witness) (n : nat) : table :=
  match n with
  | O => scale (weight v) (c_table P)
  | S r => add (dual_image v r) (scale (nopp (multiplier v r)) (A_table P r))
  end.

Definition image_of (s : side) (v : witness) : table :=
  match s with Primal => vector v | Dual => dual_image v (constraints P) end.

Definition cost (s : side) (v : witness) : number :=
  match s with
  | Primal => table_inner (real_blocks P) (c_table P) (vector v)
  | Dual => nopp (nsum (constraints P) (fun r => nmul (multiplier v r) (b_number P r)))
  end.

Definition solves (s : side) (v : witness) : bool :=
  match s with
  | Primal =>
      let meets r :=
        same (table_inner (real_blocks P) (A_table P r) (vector v)) (nmul (weight v) (b_number P r)) in
      forallb meets (seq 0 (constraints P))
  | Dual => true
  end.

Lemma solves_ok s v : solves s v = true -> own s (to_R (weight v)) (real (image_of s v)) (to_R (cost s v)).
Proof.
  destruct s; simpl; intros H.
  - rewrite forallb_forall in H. rewrite table_inner_ok, c_table_ok. split; [|reflexivity].
    intros i Hi. rewrite <- A_table_ok, <- b_number_ok, <- table_inner_ok, <- nmul_ok.
    apply same_ok, H, in_seq. lia.
  - exists (fun r => to_R (multiplier v r)). split.
    + intros. induction (constraints P); simpl;
        rewrite ?add_ok, ?IHn, scale_ok, ?c_table_ok, ?A_table_ok; to_reals; ring.
    + rewrite nopp_ok, nsum_ok. f_equal. apply sum_ext. intros. rewrite <- b_number_ok. apply nmul_ok.
Qed.

(** The checks that take time.  A step may use the factors exposed by the steps before it. *)

Definition holds (s : side) (generators known : list grid) (v : witness) : bool :=
  solves s v && decomposes (cone P s) generators known (image_of s v) (reason v).

Lemma holds_anywhere s generators known v : holds s [] [] v = true -> holds s generators known v = true.
Proof.
  unfold holds, decomposes, terms. destruct (crossing (reason v)); [auto|].
  cbn [forallb length Nat.ltb Nat.leb andb]. rewrite andb_false_r, andb_false_r. discriminate.
Qed.

(* The same as holds, except that the margin may be negative. *)
Definition holds_nearly (s : side) (generators known : list grid) (v : witness) : bool :=
  let d := reason v in
  let shifted := add (image_of s v) (scale (nopp (margin d)) (table_centre (cone P s))) in
  solves s v &&
  decomposes (cone P s) generators known shifted
    {| margin := whole 0; exposing := exposing d; remaining := remaining d; crossing := crossing d |}.

Definition exposed (known : list grid) (steps : list witness) : list grid :=
  fold_left (fun known v => known ++ map snd (exposing (reason v))) steps known.

Fixpoint chain (s : side) (generators known : list grid) (steps : list witness) : bool :=
  match steps with
  | [] => true
  | v :: rest => holds s generators known v && chain s generators (exposed known [v]) rest
  end.

Lemma chain_ok s generators G steps :
  convex G -> (forall l, G (square (cone P s) l)) -> G (centre (cone P s)) ->
    (forall r, lineal (cone P s) r -> G r) ->
  (forall l, G (times (-1) (square (cone P s) (real_grid l))) -> absorbed (cone P s) generators G l) ->
  (forall v, In v steps -> solves s v = true -> G (times (-1) (real (image_of s v)))) ->
  forall known, chain s generators known steps = true ->
  Forall (absorbed (cone P s) generators G) known ->
    Forall (absorbed (cone P s) generators G) (exposed known steps).
Proof.
  intros ? ? ? ? ?. induction steps as [|v steps IH]; simpl; auto.
  intros Steps known [[S D]%andb_prop Rest]%andb_prop Known. apply IH; auto. eapply exposes_ok; eauto.
Qed.

Definition is_point (v : witness) : bool := same (weight v) (whole 1).
Definition is_ray (v : witness) : bool := is_zero (weight v).
Definition is_free_ray (s : side) (v : witness) : bool := is_ray v && is_zero (cost s v).

Lemma point_ok s generators known v : holds s generators known v = true -> is_point v = true ->
  own s 1 (real (image_of s v)) (to_R (cost s v)).
Proof. intros [S%solves_ok _]%andb_prop W%same_ok. rewrite W, whole_ok in S. exact S. Qed.

Lemma inside_ok s v : holds s [] [] v = true -> in_cone (cone P s) (real (image_of s v)).
Proof. intros [_ D%member_ok]%andb_prop. tauto. Qed.

(** From outside: what vectors of the other side say of a feasible point z of cost t. *)

Section Outside.
Variables (s : side) (generators : list grid) (z : element) (t : R).
Hypothesis Own : own s 1 z t.
Hypothesis Inside : in_cone (cone P s) z.

Definition level (v : witness) : R := to_R (weight v) * t + to_R (cost (opposite s) v).
Definition vanish : list grid -> Prop :=
  Forall (absorbed (cone P (opposite s)) generators (pairs (cone P s) z)).

Lemma level_ok v : solves (opposite s) v = true ->
  inner (cone P s) (real (image_of (opposite s) v)) z = level v.
Proof. intros S%solves_ok. rewrite (duality _ _ _ _ _ _ _ Own S). unfold level. ring. Qed.

Lemma outside_chain known steps : chain (opposite s) generators known steps = true ->
  (forall v, In v steps -> level v = 0) -> vanish known -> vanish (exposed known steps).
Proof.
  intros C Level. revert C. apply chain_ok; rewrite ?cone_opposite;
    auto using pairs_convex, pairs_square, pairs_centre, pairs_lineal.
  - intros l L coefficients. apply pairs_cross; auto.
  - intros v V S. unfold pairs. rewrite inner_times, level_ok, Level; auto. lra.
Qed.

Lemma outside_bound known v : holds (opposite s) generators known v = true -> vanish known ->
  0 <= level v /\ to_R (margin (reason v)) * inner (cone P s) (centre (cone P s)) z <= level v.
Proof.
  unfold holds, vanish. rewrite cone_opposite. intros [S D]%andb_prop Known.
  apply decomposes_ok with (G := pairs (cone P s) z) in D as (A & B & _);
    auto using pairs_convex, pairs_square, pairs_centre, pairs_lineal.
  unfold pairs in *. rewrite inner_mix, centre_dual in B. rewrite level_ok in A, B by auto. lra.
Qed.

Lemma outside_nearly known v : holds_nearly (opposite s) generators known v = true -> vanish known ->
  to_R (margin (reason v)) * element_size (cone P s) z <= level v.
Proof.
  unfold holds_nearly, vanish. rewrite cone_opposite. intros [S D]%andb_prop Known.
  apply decomposes_ok with (G := pairs (cone P s) z) in D as [A _];
    auto using pairs_convex, pairs_square, pairs_centre, pairs_lineal.
  rewrite (element_eq (real _)
    (mix 1 (real (image_of (opposite s) v)) (- to_R (margin (reason v))) (centre (cone P s)))) in A.
  - unfold pairs in A. rewrite inner_mix, level_ok, centre_inner in A by auto. lra.
  - intros. rewrite add_ok, scale_ok, table_centre_ok, centre_dual. to_reals. entrywise.
Qed.

Lemma free_ray_level v : is_free_ray (opposite s) v = true -> level v = 0.
Proof. intros [W%is_zero_ok C%is_zero_ok]%andb_prop. unfold level. rewrite W, C. ring. Qed.

Lemma reduction_ok steps : chain (opposite s) generators [] steps = true ->
  forallb (is_free_ray (opposite s)) steps = true -> vanish (exposed [] steps).
Proof.
  rewrite forallb_forall. intros C Rays. apply outside_chain; auto using free_ray_level. constructor.
Qed.

End Outside.

(** From inside: a recession chain and a small multiple of the anchor p bring v into the cone. *)

Lemma recession_ok s p d rays steps v :
  let generators := map snd (exposing d) in
  decomposes (cone P s) [] [] p d = true ->
  chain s generators [] steps = true -> holds s generators (exposed [] steps) v = true ->
  convex rays -> rays nothing -> (forall u, In u steps -> solves s u = true -> rays (real (image_of s u))) ->
  reachable (cone P s) (real p) rays (real (image_of s v)).
Proof.
  intros generators (In_p & _ & Dominated)%member_ok C [_ D]%andb_prop Convex Nothing Rays.
  set (G := reachable (cone P s) (real p) rays).
  assert (Holds : forall x, in_cone (cone P s) x -> G x) by (apply reachable_in; auto).
  assert (convex G) by (apply reachable_convex; auto).
  apply decomposes_ok with (G := G) in D; [tauto|..]; auto using square_in, centre_in, lineal_in.
  apply chain_ok; auto using square_in, centre_in, lineal_in.
  - intros l L coefficients. apply reachable_cross; auto. apply dominated_combination; auto.
  - intros. apply reachable_ray; auto.
Qed.

Lemma own_nothing s : own s 0 nothing 0.
Proof.
  destruct s; simpl.
  - split; intros; rewrite inner_comm, inner_nothing; ring.
  - exists (fun _ => 0). split; intros; rewrite sum_zero; entrywise.
Qed.

(* With a feasible anchor, v + eps * point is in the cone up to a ray that costs nothing. *)
Lemma recession_from_point s point steps v :
  let generators := map snd (exposing (reason point)) in
  holds s [] [] point = true ->
  chain s generators [] steps = true -> holds s generators (exposed [] steps) v = true ->
  is_point point = true -> forallb (is_free_ray s) steps = true ->
  forall eps, 0 < eps -> 0 < to_R (weight v) + eps -> exists x, feasible_point P s x /\
    as_cost s (objective P s x) = (to_R (cost s v) + eps * to_R (cost s point)) / (to_R (weight v) + eps).
Proof.
  intros generators Point C H W Rays eps He Total. rewrite forallb_forall in Rays.
  assert (Own := point_ok _ _ _ _ Point W).
  apply andb_prop in Point as [_ Point].
  destruct (recession_ok s _ _ (fun d => own s 0 d 0) _ _ Point C H) with (eps := eps) as (d & D & Inside);
    auto using own_nothing.
  - intros a x b y _ X _ Y. apply (own_at s a b _ _ _ _ _ _ _ _ _ X Y); entrywise.
  - intros u [U%is_zero_ok T%is_zero_ok]%Rays%andb_prop S%solves_ok. rewrite U, T in S. exact S.
  - apply andb_prop in H as [V%solves_ok _]. assert (T := inverse_positive _ Total). set (n := _ + eps) in *.
    apply (feasible_of_own s (times (/ n)
      (mix 1 (mix 1 (real (image_of s v)) eps (real (image_of s point))) 1 d))).
    + apply (own_at s (/ n) (/ n) _ _ _ _ _ _ _ _ _ (own_linear s 1 _ _ _ eps _ _ _ V Own) D); unfold n in *;
        entrywise.
    + combine (cone_convex (cone P s)) (/ n) Inside 0 Inside.
Qed.

End Sides.
