(** One rule for each way in which a claim follows from witnesses.  Every hypothesis but the
    earlier claims is an equation between booleans, which Coq settles by computing. *)

Section Rules.
Variables (P : data) (s : side) (generators : list grid).
Local Notation K := (cone P s).
Local Notation other := (opposite s).

Definition value_cost (v : number) : number := match s with Primal => v | Dual => nopp v end.

Lemma value_cost_ok v : to_R (value_cost v) = as_cost s (to_R v).
Proof. unfold value_cost. destruct s; [reflexivity|apply nopp_ok]. Qed.

Lemma point_feasible point : holds P s [] [] point = true -> is_point point = true ->
  exists x, feasible_point P s x /\ as_cost s (objective P s x) = to_R (cost P s point).
Proof. intros. eapply feasible_of_own; eauto using point_ok, inside_ok. Qed.

Theorem feasible_by_point point : holds P s [] [] point = true -> is_point point = true -> feasible P s.
Proof. intros H W. destruct (point_feasible point H W) as (x & X & _). exists x. exact X. Qed.

Theorem strongly_feasible_by_margin point : holds P s [] [] point = true ->
  is_point point && is_positive (margin (reason point)) = true -> strongly_feasible P s.
Proof.
  intros H [W Margin%is_positive_ok]%andb_prop.
  destruct (unknown_of_own _ _ _ _ (point_ok _ _ _ _ _ H W)) as (x & E & Image & _).
  apply andb_prop in H as [_ (Inside & Deep & _)%member_ok]. exists x. rewrite Image. repeat split; auto.
  set (m := to_R _) in *. set (p := real _) in *. assert (M' := inverse_positive m Margin).
  destruct (centre_interior K) as (eps & He & Interior). exists (m * eps). split; [nra|].
  intros u v U V z Near.
  assert (U' : in_cone K (times (/ m) u)) by combine (cone_convex K) (/ m) U 0 U.
  assert (V' : in_cone K (mix (/ m) v (/ m) p)) by combine (cone_convex K) (/ m) V (/ m) Inside.
  lapply (Interior _ _ U' V'); [intros C; unfold z; combine (cone_convex K) m C 1 Deep|].
  intros k i j Hi Hj. specialize (Near k i j Hi Hj).
  replace (z k i j - p k i j) with (m * (times (/ m) u k i j - mix (/ m) v (/ m) p k i j)) in Near
    by (unfold z; entrywise).
  split; apply Rmult_le_reg_l with m; lra.
Qed.

(* The first reducing step vanishes at every feasible point, but not at the centre. *)
Theorem weakly_feasible_by_step point step rest :
  holds P s [] [] point = true -> chain P other generators [] (step :: rest) = true ->
  is_point point && is_free_ray P other step &&
  is_positive (table_inner K (image_of P other step) (table_centre K)) = true -> weakly_feasible P s.
Proof.
  intros Point [Step _]%andb_prop [[W Ray]%andb_prop Positive%is_positive_ok]%andb_prop.
  split; [eauto using feasible_by_point|]. intros (x & Own%own_of_unknown & Inside & eps & He & Interior).
  rewrite table_inner_ok, (element_eq _ _ (table_centre_ok K)) in Positive.
  assert (V : in_cone K (times eps (centre K))) by combine (cone_convex K) eps (centre_in K) 0 Inside.
  lapply (Interior _ _ Inside V); [|intros k i j _ _; generalize (centre_entries K k i j); unfold times; nra].
  rewrite (element_eq (fun k i j => _ - _) (mix 1 (image P s x) (- eps) (centre K))) by entrywise. intros Z.
  unfold holds in Step. rewrite cone_opposite in Step.
  apply andb_prop in Step as [S D].
  apply decomposes_ok with (G := pairs K (mix 1 (image P s x) (- eps) (centre K))) in D as [Pairs _];
    auto using pairs_convex, pairs_square, pairs_centre, pairs_lineal.
  unfold pairs in Pairs. rewrite inner_mix_right, (level_ok _ _ _ _ Own), free_ray_level in Pairs by auto.
  nra.
Qed.

Definition is_farkas (v : witness) : bool := is_ray v && is_positive (nopp (cost P other v)).

Lemma farkas_level v t : is_farkas v = true ->
  level P s t v = to_R (cost P other v) /\ to_R (cost P other v) < 0.
Proof.
  intros [W%is_zero_ok C%is_positive_ok]%andb_prop. rewrite nopp_ok in C. unfold level. rewrite W. lra.
Qed.

Theorem infeasible_by_farkas reduction farkas :
  chain P other generators [] reduction = true ->
  holds P other generators (exposed [] reduction) farkas = true ->
  forallb (is_free_ray P other) reduction && is_farkas farkas = true -> infeasible P s.
Proof.
  intros C H [Rays F]%andb_prop (x & Own%own_of_unknown & Inside).
  eapply outside_bound in H as [H _]; eauto using reduction_ok.
  edestruct (farkas_level _ (as_cost s (objective P s x)) F). lra.
Qed.

Theorem strongly_infeasible_by_farkas farkas :
  holds P other generators [] farkas = true -> is_farkas farkas = true -> strongly_infeasible P s.
Proof.
  unfold holds. rewrite cone_opposite. intros [S D]%andb_prop F.
  destruct (inner_near K (real (image_of P other farkas))) as (n & N & Near).
  destruct (farkas_level _ 0 F) as [_ Negative]. set (eps := - to_R (cost P other farkas) / (n + 1)).
  assert (He : 0 < eps) by (apply Rdiv_lt_0_compat; lra).
  assert (eps * (n + 1) = - to_R (cost P other farkas)) by (unfold eps; field; lra).
  exists eps. split; auto. intros (x & z & Own%own_of_unknown & Z & Close%Near).
  apply decomposes_ok with (G := pairs K z) in D as [Pairs _];
    auto using pairs_convex, pairs_square, pairs_centre, pairs_lineal.
  rewrite (level_ok _ _ _ _ Own), (proj1 (farkas_level _ _ F)) in Close by auto. unfold pairs in Pairs. lra.
Qed.

Theorem weakly_infeasible_by_limit anchor recession limit :
  infeasible P s -> decomposes K [] [] (table_centre K) anchor = true ->
  chain P s (map snd (exposing anchor)) [] recession = true ->
  holds P s (map snd (exposing anchor)) (exposed [] recession) limit = true ->
  forallb is_ray recession && is_point limit = true -> weakly_infeasible P s.
Proof.
  intros Infeasible Anchor C H [Rays W]%andb_prop. rewrite forallb_forall in Rays. split; auto. intros eps He.
  destruct (recession_ok P s _ _ (fun d => exists t, own P s 0 d t) _ _ Anchor C H) with (eps := eps)
    as (d & [t D] & Inside); eauto using own_nothing.
  - intros a x b y _ [t X] _ [u Y]. exists (a * t + b * u).
    apply (own_at P s a b _ _ _ _ _ _ _ _ _ X Y); entrywise.
  - intros u U%Rays%is_zero_ok S%solves_ok. rewrite U in S. eauto.
  - assert (Own := own_linear P s 1 _ _ _ 1 _ _ _ (point_ok _ _ _ _ _ H W) D).
    replace (1 * 1 + 1 * 0) with 1 in Own by ring. apply unknown_of_own in Own as (x & E & Image & _).
    exists x. eexists. split; [exact E|split; [exact Inside|]]. rewrite Image. intros k i j _ _.
    unfold mix. rewrite table_centre_ok. generalize (centre_entries K k i j). nra.
Qed.

Section Bound.
Variables (reduction : list witness) (bound : witness).
Hypothesis Reduction : chain P other generators [] reduction = true.
Hypothesis Bound : holds P other generators (exposed [] reduction) bound = true.

Definition is_bound : bool := forallb (is_free_ray P other) reduction && is_point bound.

Lemma bound_ok z t : is_bound = true -> own P s 1 z t -> in_cone K z ->
  0 <= t + to_R (cost P other bound) /\
  to_R (margin (reason bound)) * inner K (centre K) z <= t + to_R (cost P other bound).
Proof.
  intros [Rays W%same_ok]%andb_prop Own Inside.
  generalize (outside_bound _ _ _ _ _ Own Inside _ _ Bound
    (reduction_ok _ _ _ _ _ Own Inside _ Reduction Rays)).
  unfold level. rewrite W, whole_ok. lra.
Qed.

Theorem never_beats_by_bound v :
  is_bound && at_most (value_cost v) (nopp (cost P other bound)) = true -> never_beats P s (to_R v).
Proof.
  intros [B L%at_most_ok]%andb_prop x [Own%own_of_unknown Inside]. rewrite value_cost_ok, nopp_ok in L.
  rewrite gain_cost. generalize (bound_ok _ _ B Own Inside). lra.
Qed.

Theorem attained_by_meeting point : holds P s [] [] point = true ->
  is_bound && is_point point && same (cost P s point) (nopp (cost P other bound)) = true -> attained P s.
Proof.
  intros H [[B W]%andb_prop Meets%same_ok]%andb_prop. rewrite nopp_ok in Meets.
  destruct (point_feasible _ H W) as (x & X & Cost). exists x. split; auto.
  intros y [Own%own_of_unknown Inside].
  rewrite gain_cost. generalize (bound_ok _ _ B Own Inside). lra.
Qed.

Theorem attained_by_compactness point : holds P s [] [] point = true ->
  is_bound && is_point point && is_positive (margin (reason bound)) = true -> attained P s.
Proof.
  intros H [[B W]%andb_prop Margin%is_positive_ok]%andb_prop.
  assert (Own := point_ok _ _ _ _ _ H W). assert (Bounds := fun z t => bound_ok z t B).
  set (m := to_R (margin _)) in *. set (u := to_R (cost P other bound)) in *.
  set (tp := to_R (cost P s point)) in *.
  destruct (minimum_exists K (own P s) _ _ (Rmax ((tp + u) / m) (Rmax u tp)) (own_linear P s) Own
    (inside_ok _ _ _ H))
    as (z & t & Lz & Cz & Least).
  - intros z t Lz Cz Cheap. destruct (Bounds z t Lz Cz) as [Low High].
    assert (inner K (centre K) z <= (tp + u) / m).
    { apply Rmult_le_reg_l with m; auto. replace (m * ((tp + u) / m)) with (tp + u) by (field; lra). lra. }
    generalize (Rmax_l ((tp + u) / m) (Rmax u tp)) (Rmax_r ((tp + u) / m) (Rmax u tp)) (Rmax_l u tp)
      (Rmax_r u tp). lra.
  - destruct (feasible_of_own _ _ _ _ Lz Cz) as (x & X & Cost). exists x. split; auto.
    intros y [Ly%own_of_unknown Cy]. rewrite gain_cost. generalize (Least _ _ Ly Cy). lra.
Qed.

End Bound.

Theorem approaches_by_point point v : holds P s [] [] point = true ->
  is_point point && at_most (cost P s point) (value_cost v) = true -> approaches P s (to_R v).
Proof.
  intros H [W L%at_most_ok]%andb_prop eps He. rewrite value_cost_ok in L.
  destruct (point_feasible _ H W) as (x & X & Cost). exists x. split; auto. rewrite gain_cost. lra.
Qed.

Lemma small_enough a eps : 0 < eps -> exists e, 0 < e /\ e * a < eps.
Proof.
  intros He. destruct (Rle_dec a 0); [exists 1; lra|]. exists (eps / (2 * a)).
  split; [apply Rdiv_lt_0_compat; lra|]. replace (_ * a) with (eps / 2) by (field; lra). lra.
Qed.

Section Recession.
Variables (point : witness) (recession : list witness) (last : witness).
Hypothesis Point : holds P s [] [] point = true.
Hypothesis Recession : chain P s (map snd (exposing (reason point))) [] recession = true.
Hypothesis Last : holds P s (map snd (exposing (reason point))) (exposed [] recession) last = true.

Theorem approaches_by_limit v :
  is_point point && forallb (is_free_ray P s) recession && is_point last &&
  at_most (cost P s last) (value_cost v) = true -> approaches P s (to_R v).
Proof.
  intros [[[W Rays]%andb_prop One%same_ok]%andb_prop L%at_most_ok]%andb_prop eps He.
  rewrite value_cost_ok in L. rewrite whole_ok in One.
  destruct (small_enough (to_R (cost P s point) - to_R (cost P s last)) eps He) as (e & E & Small).
  destruct (recession_from_point _ _ _ _ _ Point Recession Last W Rays e E) as (x & X & Cost); [lra|].
  exists x. split; auto. rewrite gain_cost. rewrite One in Cost. set (t := as_cost s (objective _ _ _)) in *.
  assert ((1 + e) * t = to_R (cost P s last) + e * to_R (cost P s point)) by (rewrite Cost; field; lra).
  assert (t - to_R (cost P s last) < eps); [|lra]. apply Rmult_lt_reg_l with (1 + e); nra.
Qed.

Theorem unbounded_by_ray :
  is_point point && forallb (is_free_ray P s) recession && is_ray last &&
  is_positive (nopp (cost P s last)) = true -> unbounded P s.
Proof.
  intros [[[W Rays]%andb_prop Ray%is_zero_ok]%andb_prop Negative%is_positive_ok]%andb_prop v.
  rewrite nopp_ok in Negative.
  destruct (small_enough (to_R (cost P s point) - as_cost s v) _ Negative) as (e & E & Small).
  destruct (recession_from_point _ _ _ _ _ Point Recession Last W Rays e E) as (x & X & Cost); [lra|].
  exists x. split; auto. rewrite gain_cost. rewrite Ray in Cost. set (t := as_cost s (objective _ _ _)) in *.
  assert (e * t = to_R (cost P s last) + e * to_R (cost P s point)) by (rewrite Cost; field; lra).
  apply Rmult_lt_reg_l with e; lra.
Qed.

End Recession.

Definition level_at (v : number) (u : witness) : number :=
  nadd (nmul (weight u) (value_cost v)) (cost P other u).

Lemma optimum_cost x v : approaches P s v -> never_beats P s (objective P s x) ->
  as_cost s (objective P s x) <= as_cost s v.
Proof.
  intros Approached Best. apply Rnot_lt_le. intros L.
  destruct (Approached (as_cost s (objective P s x) - as_cost s v)) as (y & Y%Best & Close); [lra|].
  rewrite gain_cost in Y, Close. lra.
Qed.

Theorem unattained_by_farkas v reduction steps farkas : value_is P s (to_R v) ->
  chain P other generators [] reduction = true ->
  chain P other generators (exposed [] reduction) steps = true ->
  holds P other generators (exposed (exposed [] reduction) steps) farkas = true ->
  forallb (is_free_ray P other) reduction && forallb (fun u => is_zero (level_at v u)) steps &&
  is_positive (nopp (level_at v farkas)) = true -> ~ attained P s.
Proof.
  intros [Low High] Reduction Steps Farkas [[Rays Levels]%andb_prop Negative%is_positive_ok]%andb_prop
    (x & X & Best).
  assert (Cost : as_cost s (objective P s x) = as_cost s (to_R v)).
  { generalize (Low x X) (optimum_cost _ _ High Best). rewrite gain_cost. lra. }
  destruct X as [Own%own_of_unknown Inside]. rewrite Cost in Own.
  assert (Level : forall u, level P s (as_cost s (to_R v)) u = to_R (level_at v u))
    by (intros; unfold level_at; to_reals; rewrite value_cost_ok; reflexivity).
  rewrite forallb_forall in Levels. rewrite nopp_ok, <- Level in Negative.
  eapply outside_bound in Farkas as [F _]; eauto; [lra|].
  eapply outside_chain; eauto using reduction_ok. intros. rewrite Level. auto using is_zero_ok.
Qed.

(* At a feasible point, margin * size <= level.  Both the margin and the level are negative. *)
Section Far.
Variables (reduction : list witness) (far : witness) (r : number).
Hypothesis Reduction : chain P other generators [] reduction = true.
Hypothesis Far : holds_nearly P other generators (exposed [] reduction) far = true.

Definition is_far (u : number) : bool :=
  forallb (is_free_ray P other) reduction && is_positive (nopp (margin (reason far))) &&
  at_most u (nmul (margin (reason far)) r).

Lemma far_ok u x : is_far u = true -> feasible_point P s x ->
  level P s (as_cost s (objective P s x)) far <= to_R u -> to_R r <= element_size K (image P s x).
Proof.
  intros [[Rays Negative%is_positive_ok]%andb_prop Low%at_most_ok]%andb_prop [Own%own_of_unknown Inside].
  generalize (outside_nearly _ _ _ _ _ Own Inside _ _ Far (reduction_ok _ _ _ _ _ Own Inside _ Reduction Rays)).
  revert Negative Low. to_reals. nra.
Qed.

Theorem no_point_below_by_far :
  is_ray far && is_far (cost P other far) = true -> no_point_below P s (to_R r).
Proof.
  intros [W%is_zero_ok F]%andb_prop x X. apply (far_ok _ _ F X). unfold level. rewrite W. lra.
Qed.

Theorem no_optimum_below_by_far v : approaches P s (to_R v) ->
  is_nonneg (weight far) && is_far (level_at v far) = true -> no_optimum_below P s (to_R r).
Proof.
  intros Approached [W%is_nonneg_ok F]%andb_prop x X Best. apply (far_ok _ _ F X).
  generalize (optimum_cost _ _ Approached Best). unfold level, level_at. to_reals. rewrite value_cost_ok. nra.
Qed.

End Far.

End Rules.

(** Shorthand for writing witnesses.  Nothing is assumed of it. *)

Definition At (i : N) (q : number) : N * number := (i, q).

Definition Square (w : number) (k : N) (entries : list (N * number)) : number * grid :=
  let factor := fold_right (fun '(i, q) => merge nadd (place (whole 0) (N.to_nat i) q)) [] entries in
  (w, place [] (N.to_nat k) factor).

Definition Cross (i : N) (coefficients : list (N * number)) : N * list (N * number) := (i, coefficients).

Definition unit_factors (K : list block) : list grid :=
  flat_map (fun k => map (fun i => place [] k (place (whole 0) i (whole 1))) (seq 0 (rows (block_at K k))))
    (seq 0 (length K)).
