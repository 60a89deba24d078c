(** Compactness, by filters: a bounded family in a subspace has a cluster point in it. *)

Section Limits.
Context {X : Type}.
Definition filter := (X -> Prop) -> Prop.

Record proper (F : filter) : Prop := {
  both : forall p q r : X -> Prop, F p -> F q -> (forall x, p x -> q x -> r x) -> F r;
  always : F (fun _ => True);
  not_never : ~ F (fun _ => False)
}.

Definition tends (F : filter) (h : X -> R) (a : R) : Prop :=
  forall eps, 0 < eps -> F (fun x => - eps < h x - a < eps).

Section Arithmetic.
Variable F : filter.
Hypothesis PF : proper F.

Lemma weaken (p q : X -> Prop) : F p -> (forall x, p x -> q x) -> F q.
Proof. intros H ?. apply (both F PF p p); auto. Qed.

Lemma tends_const a : tends F (fun _ => a) a.
Proof. intros eps He. apply (weaken _ _ (always F PF)). intros. lra. Qed.

Lemma tends_plus f a g b : tends F f a -> tends F g b -> tends F (fun x => f x + g x) (a + b).
Proof.
  intros A B eps He. apply (both F PF _ _ _ (A (eps / 2) ltac:(lra)) (B (eps / 2) ltac:(lra))). intros. lra.
Qed.

Lemma tends_mult f a g b : tends F f a -> tends F g b -> tends F (fun x => f x * g x) (a * b).
Proof.
  assert (bound : forall u v c d, - c <= u <= c -> - d <= v <= d -> - (c * d) <= u * v <= c * d)
    by (split; nra).
  assert (abs : forall u, - Rabs u <= u <= Rabs u) by (intros; unfold Rabs; destruct (Rcase_abs _); lra).
  intros A B eps He. assert (Ha := abs a). assert (Hb := abs b). set (n := Rabs a + Rabs b + 2 + eps).
  assert (E : 0 < eps / n) by (apply Rdiv_lt_0_compat; unfold n; lra).
  assert (N : eps / n * n = eps) by (unfold n; field; lra). set (e := eps / n) in *. unfold n in N.
  assert (e <= 1) by nra. apply (both F PF _ _ _ (A e E) (B e E)). intros x Hf Hg.
  generalize (bound (f x - a) (g x) e (Rabs b + 1) ltac:(lra) ltac:(lra))
    (bound a (g x - b) (Rabs a) e Ha ltac:(lra)) (Rmult_lt_0_compat _ _ E He). lra.
Qed.

Lemma tends_sum n f a : (forall i, (i < n)%nat -> tends F (fun x => f x i) (a i)) ->
  tends F (fun x => sum n (f x)) (sum n a).
Proof. induction n; simpl; intros; [apply tends_const|apply tends_plus; auto]. Qed.

Lemma tends_le f a g b : tends F f a -> tends F g b -> F (fun x => f x <= g x) -> a <= b.
Proof.
  intros A B H. apply Rnot_lt_le. intros L. apply (not_never F PF).
  assert (C := both F PF _ _ (fun x => g x < f x) (A ((a - b) / 2) ltac:(lra)) (B ((a - b) / 2) ltac:(lra))
                 ltac:(cbv beta; intros; lra)).
  apply (both F PF _ _ _ H C). intros. lra.
Qed.

Lemma tends_eq f a g b : tends F f a -> tends F g b -> F (fun x => f x = g x) -> a = b.
Proof.
  intros A B H. apply Rle_antisym; [apply (tends_le f a g b)|apply (tends_le g b f a)]; auto;
    apply (weaken _ _ H); intros; lra.
Qed.

(* The goal gives an expression in w.  The same expression in z x tends to it. *)
Ltac limit z w T :=
  match goal with
  | |- tends _ _ ?a =>
      match eval pattern w in a with ?f _ => apply (fun H : tends F (fun x => f (z x)) a => H) end
  end;
  cbv beta;
  repeat first [apply T; (reflexivity || lia) | apply tends_const | apply tends_mult
               | apply tends_sum; intros].

Lemma block_closed b (z : X -> matrix) (w : matrix) : F (fun x => in_block b (z x)) ->
  (forall i j, is_free b = false -> (i < rows b)%nat -> (j < columns b)%nat ->
    tends F (fun x => z x i j) (w i j)) ->
  in_block b w.
Proof.
  intros H T. destruct b; simpl in *; repeat split; intros.
  all: match goal with |- _ = _ => eapply tends_eq | _ => eapply tends_le end;
    [limit z w T..|apply (weaken _ _ H); intros x Hx; cbv beta; apply Hx; assumption].
Qed.

(* Refine the filter to tend to the upper limit of h. *)
Lemma cluster h n : F (fun x => - n <= h x <= n) ->
  exists F' a, proper F' /\ (forall p, F p -> F' p) /\ tends F' h a.
Proof.
  intros B. destruct (completeness (fun t => ~ F (fun x => h x < t))) as (a & Upper & Least).
  { exists n. intros t T. apply Rnot_lt_le. intros L. apply T, (weaken _ _ B). intros. lra. }
  { exists (- n). intros T. apply (not_never F PF), (both F PF _ _ _ B T). intros. lra. }
  exists (fun p : X -> Prop => exists eps, 0 < eps /\ F (fun x => - eps < h x - a < eps -> p x)), a.
  repeat split.
  - intros p q r (e & E & Hp) (e' & E' & Hq) H. exists (Rmin e e'). split; [apply Rmin_pos; auto|].
    apply (both F PF _ _ _ Hp Hq). intros x A A' Near. generalize (Rmin_l e e') (Rmin_r e e'). intros.
    apply H; [apply A|apply A']; lra.
  - exists 1. split; [lra|]. apply (weaken _ _ B). auto.
  - intros (e & E & H). absurd (a + e <= a); [lra|]. apply Upper. intros Below.
    absurd (a <= a - e); [lra|]. apply Least. intros t T. apply Rnot_lt_le. intros L.
    apply T, (both F PF _ _ _ H Below). intros. lra.
  - intros p H. exists 1. split; [lra|]. apply (weaken _ _ H). auto.
  - intros eps He. exists eps. split; auto. apply (weaken _ _ B). auto.
Qed.

End Arithmetic.

Context {I : Type}.

Lemma cluster_all (g : X -> I -> R) n J F :
  proper F -> (forall j, In j J -> F (fun x => - n <= g x j <= n)) ->
  exists F', proper F' /\ (forall p, F p -> F' p) /\ forall j, In j J ->
    exists a, tends F' (fun x => g x j) a.
Proof.
  intros PF. induction J as [|j J IH]; simpl; intros B; [exists F; intuition|].
  destruct IH as (F1 & P1 & Finer1 & T1); auto.
  destruct (cluster F1 P1 (fun x => g x j) n) as (F2 & a & P2 & Finer2 & T2); auto.
  exists F2. split; [|split]; auto. intros i [<-|[b T]%T1]; eauto. exists b. intros eps He. auto.
Qed.

Definition subspace (W : (I -> R) -> Prop) : Prop :=
  W (fun _ => 0) /\ forall u a v, W u -> W v -> W (fun j => u j + a * v j).

(* Gaussian elimination on the coordinates J.  Only this lemma uses the excluded middle. *)
Lemma subspace_closed F J : proper F -> forall W g, subspace W -> F (fun x => W (g x)) ->
  (forall j, In j J -> exists a, tends F (fun x => g x j) a) ->
  exists w, W w /\ forall j, In j J -> tends F (fun x => g x j) (w j).
Proof.
  intros PF. induction J as [|j J IH]; simpl; intros W g [W0 Wmix] Inside T; [exists (fun _ => 0); tauto|].
  destruct (Classical_Prop.classic (exists u, W u /\ u j <> 0)) as [(u & U & Pivot)|Flat].
  - destruct (T j) as [a A]; auto.
    destruct (IH (fun w => W w /\ w j = 0) (fun x i => g x i + g x j * (-1 / u j) * u i))
      as (w & [Hw Wj] & Tw).
    + split; [auto|]. intros v c v' [? ->] [? ->]. split; [auto|ring].
    + apply (weaken F PF _ _ Inside). split; [auto|field; auto].
    + intros i Hi. destruct (T i) as [b B]; auto. exists (b + a * (-1 / u j) * u i).
      apply tends_plus; auto. repeat apply tends_mult; auto using tends_const.
    + exists (fun i => w i + a / u j * u i). split; auto. intros i [<-|Hi].
      * replace (w j + _) with a by (rewrite Wj; field; auto). exact A.
      * replace (fun x => g x i) with (fun x => g x i + g x j * (-1 / u j) * u i + g x j * / u j * u i)
          by (extensionality x; field; auto).
        apply tends_plus; auto. repeat apply tends_mult; auto using tends_const.
  - assert (Z : forall u, W u -> u j = 0)
      by (intros u U; destruct (Req_dec (u j) 0); [auto|destruct Flat; eauto]).
    destruct (IH W g) as (w & Hw & Tw); [split; auto|auto..|]. exists w. split; auto. intros i [<-|Hi]; auto.
    intros eps He. apply (weaken F PF _ _ Inside). intros. rewrite (Z w), Z; auto. lra.
Qed.

End Limits.

Definition positions (K : list block) : list (nat * (nat * nat)) :=
  flat_map (fun k => let b := block_at K k in
                     if is_free b then [] else map (pair k) (list_prod (seq 0 (rows b)) (seq 0 (columns b))))
           (seq 0 (length K)).

Lemma in_positions K k i j : In (k, (i, j)) (positions K) <->
  is_free (block_at K k) = false /\ (i < rows (block_at K k))%nat /\ (j < columns (block_at K k))%nat.
Proof.
  unfold positions. rewrite in_flat_map. split.
  - intros (k' & _ & H). destruct (is_free (block_at K k')) eqn:F; [easy|].
    apply in_map_iff in H as (ij & [= -> ->] & H). rewrite in_prod_iff, !in_seq in H. intuition.
  - intros (F & Hi & Hj). exists k. rewrite F, in_seq. split; [|apply in_map, in_prod; apply in_seq; lia].
    destruct (le_lt_dec (length K) k); [|lia]. unfold block_at in Hi. rewrite nth_overflow in Hi; easy.
Qed.

(* L relates a weight, an element and a cost linearly.  If cheap members of the cone have a bounded
   pairing with its centre, then one of them is cheapest. *)
Lemma minimum_exists K (L : R -> element -> R -> Prop) p tp n :
  (forall a w x t b w' y t', L w x t -> L w' y t' -> L (a * w + b * w') (mix a x b y) (a * t + b * t')) ->
  L 1 p tp -> in_cone K p ->
  (forall z t, L 1 z t -> in_cone K z -> t <= tp -> inner K (centre K) z <= n /\ - n <= t <= n) ->
  exists z t, L 1 z t /\ in_cone K z /\ forall z' t', L 1 z' t' -> in_cone K z' -> t <= t'.
Proof.
  intros Linear Lp Cp Bounded.
  assert (Mix : forall a b w x t w' y t' v z u, L w x t -> L w' y t' -> v = a * w + b * w' ->
    u = a * t + b * t' ->
                (forall k i j, z k i j = a * x k i j + b * y k i j) -> L v z u).
  { intros a b w x t w' y t' v z u ? ? -> -> E. rewrite (element_eq z (mix a x b y) E). auto. }
  set (good := fun x : element * R => L 1 (fst x) (snd x) /\ in_cone K (fst x)).
  set (F := fun q : element * R -> Prop => exists x0, good x0 /\ forall x, good x -> snd x <= snd x0 -> q x).
  assert (Gp : good (p, tp)) by (split; auto).
  assert (PF : proper F).
  { split.
    - intros q q' r (x & Gx & Hx) (y & Gy & Hy) H.
      destruct (Rle_dec (snd x) (snd y)); [exists x|exists y]; split; auto; intros;
        (apply H; [apply Hx|apply Hy]; auto; lra).
    - exists (p, tp). auto.
    - intros (x & Gx & H). apply (H x Gx). lra. }
  assert (Good : F good) by (exists (p, tp); auto).
  (* The coordinates are the weight, the cost and the entries. *)
  set (g := fun (x : element * R) (c : bool + nat * (nat * nat)) =>
              match c with inl true => 1 | inl false => snd x | inr (k, (i, j)) => fst x k i j end).
  set (J := inl true :: inl false :: map (@inr bool _) (positions K)).
  set (W := fun w : bool + nat * (nat * nat) -> R =>
              L (w (inl true)) (fun k i j => w (inr (k, (i, j)))) (w (inl false))).
  destruct (cluster_all g (n + 1) J F PF) as (F' & PF' & Finer & T).
  { intros c Hc. exists (p, tp). split; auto. intros [z t] [Lz Cz] Ht. destruct (Bounded z t Lz Cz Ht).
    destruct Hc as [<-|[<-|([k [i j]] & <- & (Fk & Hi & Hj)%in_positions)%in_map_iff]]; simpl; try lra.
    generalize (cone_bounded K z k i j Cz Fk Hi Hj). lra. }
  destruct (subspace_closed F' J PF' W g) as (w & Ww & Tw); auto.
  { split; [apply (Mix 0 0 _ _ _ _ _ _ _ _ _ Lp Lp)|intros u a v U V; apply (Mix 1 a _ _ _ _ _ _ _ _ _ U V)];
      intros; ring. }
  { apply Finer, (weaken F PF _ _ Good). intros x Gx. apply Gx. }
  exists (fun k i j => w (inr (k, (i, j)))), (w (inl false)). split; [|split].
  - replace 1 with (w (inl true)); auto.
    apply (tends_eq F' PF' _ _ _ _ (Tw _ (in_eq _ _)) (tends_const F' PF' 1)),
      (weaken F' PF' _ _ (always F' PF')). auto.
  - intros k. apply (block_closed F' PF' _ (fun x => fst x k)).
    + apply Finer, (weaken F PF _ _ Good). intros x Gx. apply Gx.
    + intros i j ? ? ?. apply (Tw (inr (k, (i, j)))). do 2 right. apply in_map, in_positions. auto.
  - intros z t Lz Cz. apply (tends_le F' PF' _ _ _ _ (Tw _ (in_cons _ _ _ (in_eq _ _)))
      (tends_const F' PF' t)).
    apply Finer. exists (z, t). repeat split; auto.
Qed.
