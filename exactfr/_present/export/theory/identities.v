(** Identities, which do the work of every cone test.  One says that, outside the free blocks,

      element = margin * centre + sum of w * square l + sum of cross l' m,

    with each w positive, each l' a factor exposed by an earlier identity of the same chain, and
    each m a combination of given generators. *)

Record identity := {
  margin : number;
  exposing : list (number * grid);
  remaining : list (number * grid);
  crossing : list (N * list (N * number))
}.

Definition combination (generators : list grid) (coefficients : list (N * number)) : grid :=
  fold_right (fun '(i, q) => grid_add (grid_scale q (nth (N.to_nat i) generators []))) [] coefficients.

Section Identity.
Variables (K : list block) (generators : list grid).

Definition square_term (wl : number * grid) : table := table_product K (grid_scale (fst wl) (snd wl)) (snd wl).

Definition cross_term (known : list grid) (c : N * list (N * number)) : table :=
  let l := nth (N.to_nat (fst c)) known [] in
  let m := combination generators (snd c) in
  add (table_product K l m) (table_product K m l).

Definition terms (known : list grid) (d : identity) : list table :=
  scale (margin d) (table_centre K) ::
  map (cross_term known) (crossing d) ++ map square_term (exposing d ++ remaining d).

Definition decomposes (known : list grid) (t : table) (d : identity) : bool :=
  is_nonneg (margin d) &&
  forallb (fun wl => is_positive (fst wl)) (exposing d ++ remaining d) &&
  forallb (fun c => N.to_nat (fst c) <? length known)%nat (crossing d) &&
  is_lineal K (add t (scale (whole (-1)) (total (terms known d)))).

Lemma square_term_ok wl : real (square_term wl) = times (to_R (fst wl)) (square K (real_grid (snd wl))).
Proof.
  apply element_eq. intros k i j. unfold square_term. rewrite table_product_ok.
  unfold times, square, product. set (l := real_grid (snd wl) k).
  generalize (block_product_bilinear (block_at K k) (to_R (fst wl)) 0 1 0 l l l l i j).
  replace (fun r => 1 * l r + 0 * l r) with l by (extensionality r; ring).
  replace (fun r => _ * l r + 0 * l r) with (real_grid (grid_scale (fst wl) (snd wl)) k)
    by (extensionality r; rewrite grid_scale_ok; unfold l; ring).
  intros ->. ring.
Qed.

(* G is any convex cone that holds the terms.  Then it holds the element less any one of them. *)
Variable G : element -> Prop.
Hypothesis G_convex : convex G.
Hypothesis G_squares : forall l, G (square K l).
Hypothesis G_centre : G (centre K).
Hypothesis G_lineal : forall r, lineal K r -> G r.

Lemma peel ts : (forall t, In t ts -> G (real t)) ->
  forall x, G (mix 1 x (-1) (real (total ts))) ->
  G x /\ forall t, In t ts -> G (mix 1 x (-1) (real t)).
Proof.
  induction ts as [|u ts IH]; simpl; intros H x R.
  - split; [|tauto]. combine G_convex 1 R 0 R. rewrite real_nil. ring.
  - assert (U := H u ltac:(auto)). destruct (IH ltac:(auto) (mix 1 x (-1) (real u))) as [A B].
    + combine G_convex 1 R 0 R. rewrite add_ok. ring.
    + split; [combine G_convex 1 A 1 U|]. intros t [<-|T%B]; [exact A|combine G_convex 1 T 1 U].
Qed.

Definition absorbed (l : grid) : Prop :=
  forall coefficients, G (cross K (real_grid l) (real_grid (combination generators coefficients))).

Lemma decomposes_ok known t d : Forall absorbed known -> decomposes known t d = true ->
  G (real t) /\ G (mix 1 (real t) (- to_R (margin d)) (centre K)) /\
  forall l, In l (map snd (exposing d)) ->
    exists w, 0 < w /\ G (mix 1 (real t) (- w) (square K (real_grid l))).
Proof.
  intros Known [[[Margin%is_nonneg_ok Weights]%andb_prop Indices]%andb_prop Rest%is_lineal_ok]%andb_prop.
  rewrite forallb_forall in Weights, Indices. rewrite Forall_forall in Known.
  destruct (peel (terms known d)) with (x := real t) as [A B].
  - intros u [<-|[(c & <- & C)%in_map_iff|(wl & <- & W)%in_map_iff]%in_app_or].
    + combine G_convex (to_R (margin d)) G_centre 0 G_centre. rewrite scale_ok, table_centre_ok. ring.
    + apply Indices, Nat.ltb_lt, (nth_In _ []), Known in C. specialize (C (snd c)).
      combine G_convex 1 C 0 C. unfold cross_term, cross, mix. rewrite add_ok, !table_product_ok. unfold grid.
      ring.
    + apply Weights, is_positive_ok in W. rewrite square_term_ok.
      combine G_convex (to_R (fst wl)) (G_squares (real_grid (snd wl))) 0 G_centre.
  - apply G_lineal. intros k i j F. rewrite <- (Rest k i j F), add_ok, scale_ok. to_reals. entrywise.
  - repeat split; auto.
    + specialize (B _ (in_eq _ _)). combine G_convex 1 B 0 A. rewrite scale_ok, table_centre_ok. ring.
    + intros l (wl & <- & W)%in_map_iff. exists (to_R (fst wl)).
      split; [auto using is_positive_ok, in_or_app|].
      specialize (B (square_term wl) ltac:(right; apply in_or_app; right; apply in_map, in_or_app; auto)).
      rewrite square_term_ok in B. combine G_convex 1 B 0 A.
Qed.

(* Where G also holds minus the element, it holds minus each exposed square. *)
Lemma exposes_ok known t d :
  (forall l, G (times (-1) (square K (real_grid l))) -> absorbed l) ->
  Forall absorbed known -> decomposes known t d = true -> G (times (-1) (real t)) ->
  Forall absorbed (known ++ map snd (exposing d)).
Proof.
  intros Absorbs Known D Opposite. apply Forall_app. split; auto. apply Forall_forall. intros l L.
  apply (decomposes_ok _ _ _ Known D) in L as (w & W & H). assert (W' := inverse_positive w W).
  apply Absorbs. combine G_convex (/ w) H (/ w) Opposite.
Qed.

End Identity.

(** Three choices of G.  First, the cone itself. *)

Lemma member_ok K generators t d : decomposes K generators [] t d = true ->
  in_cone K (real t) /\ in_cone K (mix 1 (real t) (- to_R (margin d)) (centre K)) /\
  forall l, In l (map snd (exposing d)) ->
    exists w, 0 < w /\ in_cone K (mix 1 (real t) (- w) (square K (real_grid l))).
Proof. apply decomposes_ok; auto using cone_convex, square_in, centre_in, lineal_in. Qed.

(** Second, the elements that pair nonnegatively with one member z of the cone. *)

Section Pairing.
Variables (K : list block) (z : element).
Hypothesis Z : in_cone K z.

Definition pairs (x : element) : Prop := 0 <= inner K x z.

Lemma pairs_convex : convex pairs.
Proof. unfold pairs. intros a x b y ? ? ? ?. rewrite inner_mix. nra. Qed.

Lemma pairs_square l : pairs (square (map dual_block K) l).
Proof. unfold square. rewrite product_dual. apply square_pairs, Z. Qed.

Lemma pairs_centre : pairs (centre (map dual_block K)).
Proof. rewrite centre_dual. apply centre_pairs, Z. Qed.

Lemma pairs_lineal r : lineal (map dual_block K) r -> pairs r.
Proof. intros. apply Req_le_sym, lineal_pairs; auto. Qed.

(* If <square l, z> = 0 then <cross l m, z> = 0, by the discriminant. *)
Lemma pairs_cross l m : pairs (times (-1) (square (map dual_block K) l)) ->
  pairs (cross (map dual_block K) l m).
Proof.
  assert (L := pairs_square l). assert (All := pairs_square). unfold pairs in *.
  set (K' := map dual_block K) in *. rewrite inner_times. intros H.
  assert (D := discriminant (inner K (square K' l) z) (inner K (square K' m) z)
    (inner K (cross K' l m) z / 2)).
  lapply D; [replace (inner K (square K' l) z) with 0 by lra; nra|].
  intros a b. specialize (All (fun k i => a * l k i + b * m k i)).
  rewrite (element_eq (square _ _)
    (mix 1 (mix (a * a) (square K' l) (a * b) (cross K' l m)) (b * b) (square K' m))),
    !inner_mix in All; [lra|].
  intros. rewrite square_expand. entrywise.
Qed.

End Pairing.

(** Third, the elements that a ray and any small multiple of an anchor p bring into the cone. *)

Section Reach.
Variables (K : list block) (p : element) (rays : element -> Prop).
Hypothesis p_in : in_cone K p.
Hypothesis rays_convex : convex rays.
Hypothesis rays_nothing : rays nothing.

Definition reachable (x : element) : Prop :=
  forall eps, 0 < eps -> exists d, rays d /\ in_cone K (mix 1 (mix 1 x eps p) 1 d).

Lemma reachable_in x : in_cone K x -> reachable x.
Proof. intros X eps He. exists nothing. split; auto. combine (cone_convex K) 1 X eps p_in. Qed.

Lemma reachable_ray d : rays d -> reachable (times (-1) d).
Proof. intros D eps He. exists d. split; auto. combine (cone_convex K) eps p_in 0 p_in. Qed.

Lemma reachable_convex : convex reachable.
Proof.
  intros a x b y Ha X Hb Y eps He. set (e := eps / (a + b + 1)).
  assert (E : 0 < e) by (apply Rdiv_lt_0_compat; lra).
  destruct (X e E) as (d & D & X'), (Y e E) as (d' & D' & Y'). exists (mix a d b d'). split; auto.
  combine (cone_convex K) 1 (cone_convex K a _ b _ Ha X' Hb Y') e p_in. unfold e. field. lra.
Qed.

Definition dominated (m : matrix) : Prop := exists w, 0 < w /\ in_cone K (mix 1 p (- w) (square K m)).

Lemma dominated_combination generators coefficients :
  (forall g, In g generators -> dominated (real_grid g)) ->
  dominated (real_grid (combination generators coefficients)).
Proof.
  assert (Nil : dominated (real_grid [])).
  { exists 1. split; [lra|]. combine (cone_convex K) 1 p_in 0 p_in.
    unfold square. rewrite <- table_product_ok, real_nil. ring. }
  intros H. induction coefficients as [|[i q] rest (v & V & Rest)]; [exact Nil|]. simpl.
  assert (dominated (real_grid (nth (N.to_nat i) generators []))) as (w & W & First)
    by (destruct (nth_in_or_default (N.to_nat i) generators []) as [| ->]; auto).
  set (g := nth _ _ _) in *. set (m := combination _ _) in *. set (a := to_R q).
  replace (real_grid (grid_add _ _)) with (fun k i => a * real_grid g k i + 1 * real_grid m k i)
    by (extensionality k; extensionality r; rewrite grid_add_ok, grid_scale_ok; unfold a; ring).
  assert (A : 0 <= a * a * v) by (apply Rmult_le_pos; [apply square_nonneg|lra]).
  assert (T := inverse_positive (a * a * v + w) ltac:(lra)). set (t := / _) in T.
  assert (U : 0 < w * v / 2 * t) by (repeat apply Rmult_lt_0_compat; lra).
  exists (w * v / 2 * t). split; auto.
  combine (cone_convex K) t (cone_convex K _ _ w _ A First ltac:(lra) Rest)
    (w * v / 2 * t) (square_in K (fun k i => a * real_grid g k i + -1 * real_grid m k i)).
  rewrite !square_expand. unfold t. field. lra.
Qed.

(* Completing the square: cross l m + e * square m + square l / e is a square. *)
Lemma reachable_cross l m : reachable (times (-1) (square K l)) -> dominated m -> reachable (cross K l m).
Proof.
  intros L (w & W & M) eps He. set (e := eps * w / 2).
  assert (E : 0 < e) by (unfold e; nra). assert (E' := inverse_positive e E).
  destruct (L (e * (eps / 2)) ltac:(nra)) as (d & D & L'). exists (mix (/ e) d 0 d).
  split; [apply rays_convex; auto; lra|].
  combine (cone_convex K) (/ e)
    (cone_convex K 1 _ 1 _ Rle_0_1 L' Rle_0_1 (square_in K (fun k i => 1 * l k i + e * m k i)))
    (eps / 2) M.
  rewrite square_expand. unfold e. field. lra.
Qed.

End Reach.
