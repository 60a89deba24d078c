(** All that is used of the six cones.  Each has a bilinear product whose squares lie in both
    the cone and its dual, and a centre in its relative interior. *)

Definition column (v : nat -> R) : matrix := fun i j => match j with O => v i | _ => 0 end.

Definition block_product (b : block) (l m : nat -> R) : matrix :=
  match b with
  | Psd _ => fun i j => l i * m j
  | Nonneg _ => column (fun i => l i * m i)
  | Soc n => column (fun i =>
      match i with
      | O => l O * m O + sum (n - 1) (fun r => l (S r) * m (S r))
      | _ => 2 * l O * m i
      end)
  | Rsoc n => column (fun i =>
      match i with
      | O | S O => 2 * l i * m i + sum (n - 2) (fun r => l (S (S r)) * m (S (S r)))
      | _ => 2 * (l O + l 1%nat) * m i
      end)
  | _ => fun _ _ => 0
  end.

Definition block_centre (b : block) : matrix :=
  match b with
  | Psd n => fun i j => if (i <? n)%nat then delta i j else 0
  | Nonneg n => column (fun i => if (i <? n)%nat then 1 else 0)
  | Soc _ => column (fun i => match i with O => 1 | _ => 0 end)
  | Rsoc _ => column (fun i => match i with O | S O => 1 | _ => 0 end)
  | _ => fun _ _ => 0
  end.

Definition is_free (b : block) : bool := match b with Free _ => true | _ => false end.

Lemma block_product_bilinear b a c a' c' l m l' m' i j :
  block_product b (fun r => a * l r + c * m r) (fun r => a' * l' r + c' * m' r) i j =
  a * a' * block_product b l l' i j + a * c' * block_product b l m' i j +
  c * a' * block_product b m l' i j + c * c' * block_product b m m' i j.
Proof.
  assert (E : forall n f g f' g', sum n (fun r => (a * f r + c * g r) * (a' * f' r + c' * g' r)) =
    a * a' * sum n (fun r => f r * f' r) + a * c' * sum n (fun r => f r * g' r) +
    c * a' * sum n (fun r => g r * f' r) + c * c' * sum n (fun r => g r * g' r)).
  { induction n; intros; simpl; [|rewrite IHn]; ring. }
  destruct b, j; simpl; try lra; destruct i as [|[|i]]; rewrite ?E; lra.
Qed.

Lemma block_convex b a x c y : 0 <= a -> in_block b x -> 0 <= c -> in_block b y ->
  in_block b (fun i j => a * x i j + c * y i j).
Proof.
  assert (add : forall u v, 0 <= a -> 0 <= c -> 0 <= u -> 0 <= v -> 0 <= a * u + c * v) by (intros; nra).
  assert (expand : forall u v w, 0 <= a -> 0 <= c -> 0 <= u -> 0 <= v -> 0 <= w ->
                                 0 <= a * a * u + a * c * v + c * c * w).
  { intros. repeat apply Rplus_le_le_0_compat; auto using Rmult_le_pos. }
  intros Ha X Hc Y. destruct b; simpl in *; auto.
  - destruct X as [X1 X2], Y as [Y1 Y2]. split; [intros i j ? ?; rewrite (X1 i j), (Y1 i j); auto|].
    intros v. eapply Rle_trans; [apply (add _ _ Ha Hc (X2 v) (Y2 v))|].
    apply Req_le_sym. do 2 (apply sum_linear; intros). ring.
  - destruct X as [X0 X], Y as [Y0 Y]. split; auto. rewrite sum_square.
    destruct (dot_bound _ _ _ _ _ (x.[0] * y.[0]) X Y) as [_ D]; [nra|lra|].
    apply Rge_le, Rminus_ge, Rle_ge. apply Rle_ge, Rge_minus, Rge_le in X, Y, D.
    generalize (expand _ _ _ Ha Hc X (Rmult_le_pos 2 _ ltac:(lra) D) Y). lra.
  - destruct X as (X0 & X1 & X), Y as (Y0 & Y1 & Y). repeat split; auto. rewrite sum_square.
    destruct (dot_bound _ _ _ _ _ (x.[0] * y.[1] + x.[1] * y.[0]) X Y) as [_ D];
      [nra|generalize (square_nonneg (x.[0] * y.[1] - x.[1] * y.[0])); lra|].
    apply Rle_ge, Rge_minus, Rge_le in X, Y, D.
    generalize (expand _ _ _ Ha Hc X (Rmult_le_pos 2 _ ltac:(lra) D) Y). lra.
  - intros. rewrite X, Y; auto. ring.
Qed.

Lemma block_square_in b l : in_block b (block_product b l l).
Proof.
  destruct b; simpl; auto using square_nonneg.
  - split; intros; [ring|]. set (d := sum n (fun i => v i * l i)).
    rewrite (sum_scale n d (fun i => v i * l i)); [apply square_nonneg|]. intros i _.
    rewrite (Rmult_comm d). apply sum_scale. intros. ring.
  - rewrite (sum_scale _ (4 * l O * l O) (fun r => l (S r) * l (S r)) (fun i => 2 * _ * _ * _))
      by (intros; ring).
    generalize (squares_nonneg (n - 1) (fun r => l (S r))). set (t := sum _ _).
    generalize (square_nonneg (l O)) (square_nonneg (l O * l O - t)). lra.
  - rewrite (sum_scale _ (4 * (l O + l 1%nat) * (l O + l 1%nat)) (fun r => l (S (S r)) * l (S (S r)))
               (fun i => 2 * _ * _ * _)) by (intros; ring).
    generalize (squares_nonneg (n - 2) (fun r => l (S (S r)))). set (t := sum _ _).
    generalize (square_nonneg (l O)) (square_nonneg (l 1%nat)) (square_nonneg (2 * l O * l 1%nat - t)). lra.
Qed.

Lemma block_inner_column b x y : columns b = 1%nat ->
  block_inner b x y = sum (rows b) (fun i => x.[i] * y.[i]).
Proof. intros E. apply sum_ext. intros. rewrite E. simpl. ring. Qed.

Lemma block_square_pairs b l x : in_block b x -> 0 <= block_inner b (block_product b l l) x.
Proof.
  intros X. assert (Y := block_square_in b l).
  destruct b; [apply X|..]; rewrite block_inner_column by reflexivity.
  - apply sum_nonneg. intros. apply Rmult_le_pos; auto.
  - revert Y. generalize (block_product (Soc n) l l). intros y [Y0 Y]. destruct X as [X0 X].
    cbn [rows Nat.add]. rewrite sum_first.
    destruct (dot_bound _ _ _ _ _ (y.[0] * x.[0]) Y X); [nra|lra|lra].
  - revert Y. generalize (block_product (Rsoc n) l l). intros y (Y0 & Y1 & Y). destruct X as (X0 & X1 & X).
    cbn [rows Nat.add]. rewrite !sum_first.
    destruct (dot_bound _ _ _ _ _ (y.[0] * x.[0] + y.[1] * x.[1]) Y X);
      [nra|generalize (square_nonneg (y.[0] * x.[0] - y.[1] * x.[1])); lra|lra].
  - apply sum_nonneg. simpl. intros. lra.
  - apply sum_nonneg. simpl. intros. lra.
Qed.

Lemma below i n : (i < n)%nat -> (i <? n)%nat = true.
Proof. apply Nat.ltb_lt. Qed.

Lemma block_centre_inner b x : block_inner b (block_centre b) x = block_size b x.
Proof.
  unfold block_size.
  destruct b; [|rewrite block_inner_column by reflexivity; cbn [rows Nat.add]; rewrite ?sum_first; simpl..].
  - apply sum_ext. simpl. intros. rewrite below; auto using sum_delta.
  - apply sum_ext. intros. rewrite below; auto. ring.
  - rewrite sum_zero; intros; ring.
  - rewrite sum_zero; intros; ring.
  - apply sum_zero. intros. ring.
  - apply sum_zero. intros. ring.
Qed.

Lemma psd_minor n x i j c : in_block (Psd n) x -> (i < n)%nat -> (j < n)%nat ->
  0 <= x i i + 2 * c * x i j + c * c * x j j.
Proof.
  intros [Symmetric X] Hi Hj. set (v := fun r => delta i r + c * delta j r).
  assert (E : forall f, sum n (fun r => v r * f r) = f i + c * f j).
  { intros f. rewrite (sum_linear n 1 c (fun r => delta i r * f r) (fun r => delta j r * f r)).
    - rewrite !sum_delta; auto. ring.
    - intros. unfold v. ring. }
  specialize (X v). rewrite (sum_ext n _ (fun r => v r * (x r i + c * x r j))) in X.
  - rewrite E, (Symmetric j i) in X; auto. lra.
  - intros r _. rewrite <- E. apply sum_scale. intros. ring.
Qed.

Lemma psd_diagonal n x i : in_block (Psd n) x -> (i < n)%nat -> 0 <= x i i.
Proof. intros X Hi. generalize (psd_minor n x i i 0 X Hi Hi). lra. Qed.

Lemma block_centre_pairs b x : in_block b x -> 0 <= block_inner b (block_centre b) x.
Proof.
  intros X. rewrite block_centre_inner. unfold block_size.
  destruct b; try apply sum_nonneg; eauto using psd_diagonal; simpl in X; lra.
Qed.

Lemma block_bounded b x i j : in_block b x -> is_free b = false -> (i < rows b)%nat -> (j < columns b)%nat ->
  - block_inner b (block_centre b) x <= x i j <= block_inner b (block_centre b) x.
Proof.
  intros X F Hi Hj. rewrite block_centre_inner. unfold block_size.
  destruct b; try discriminate; simpl in Hi, Hj; [|replace j with O by lia; simpl in X..].
  - assert (T := fun r => sum_term n (fun i => x i i) r (fun r => psd_diagonal n x r X)).
    generalize (psd_minor n x i j 1 X Hi Hj) (psd_minor n x i j (-1) X Hi Hj) (T i Hi) (T j Hj). lra.
  - generalize (X i Hi) (sum_term n _ i X Hi). lra.
  - destruct i; [lra|]. apply root_bound; [tauto|]. eapply Rle_trans; [|apply X].
    apply (sum_term _ (fun i => x.[S i] * x.[S i])); [auto using square_nonneg|lia].
  - destruct i as [|[|i]]; [lra..|]. apply root_bound; [lra|].
    eapply Rle_trans; [apply (sum_term (n - 2) (fun i => x.[S (S i)] * x.[S (S i)]));
      [auto using square_nonneg|lia]|].
    generalize (square_nonneg x.[0]) (square_nonneg x.[1]). lra.
  - rewrite X; auto. lra.
Qed.

Lemma small_squares n f eps : (forall i, (i < n)%nat -> - eps <= f i <= eps) ->
  sum n (fun i => f i * f i) <= INR n * (eps * eps).
Proof. intros H. rewrite <- sum_const. apply sum_le. intros i Hi. specialize (H i Hi). nra. Qed.

Lemma block_interior b u v eps : in_block b u -> in_block b v -> 0 <= eps -> INR (rows b) * eps <= 1 ->
  (forall i j, (i < rows b)%nat -> (j < columns b)%nat -> - eps <= u i j - v i j <= eps) ->
  in_block b (fun i j => block_centre b i j + (u i j - v i j)).
Proof.
  assert (tail : forall n f a, 0 <= eps -> (INR n + 1) * eps <= 1 -> 1 - eps <= a ->
    (forall i, (i < n)%nat -> - eps <= f i <= eps) ->
      sum n (fun i => (0 + f i) * (0 + f i)) <= (1 - eps) * a).
  { intros n f a ? ? ? B. eapply Rle_trans;
    [apply (small_squares n _ eps); intros i Hi; specialize (B i Hi); lra|].
    assert (0 <= INR n * eps) by auto using Rmult_le_pos, pos_INR.
    destruct n; [simpl in *; nra|]. rewrite S_INR in *. generalize (Rmult_le_pos _ eps (pos_INR n) H). intros.
    rewrite <- Rmult_assoc. apply Rmult_le_compat; lra. }
  intros U V He Hn B. destruct b; cbn [rows columns Nat.add] in *; rewrite ?S_INR in Hn; simpl; auto.
  - split.
    + intros i j Hi Hj. rewrite !below, (proj1 U i j), (proj1 V i j) by auto.
      unfold delta. rewrite Nat.eqb_sym. reflexivity.
    + intros w. assert (Q := squares_nonneg n w). set (q := sum n (fun i => w i * w i)) in *.
      apply Rle_trans with (sum n (fun i => (1 - INR n * eps / 2) * (w i * w i) + - eps / 2 * q)).
      * rewrite (sum_linear n (1 - INR n * eps / 2) (- eps / 2) (fun i => w i * w i) (fun _ => q)), sum_const
          by auto.
        fold q. nra.
      * apply sum_le. intros i Hi. rewrite below by auto.
        apply Rle_trans with (sum n (fun j => delta i j * (w i * w j) - eps / 2 * (w i * w i + w j * w j))).
        -- rewrite (sum_linear n 1 (- eps / 2) (fun j => delta i j * (w i * w j))
             (fun j => w i * w i + w j * w j)
                      (fun j => _ - _)) by (intros; lra).
           rewrite sum_delta, (sum_linear n 1 1 (fun _ => w i * w i) (fun j => w j * w j) (fun j => _ + _)),
             sum_const
             by (auto; intros; lra). fold q. lra.
        -- apply sum_le. intros j Hj. specialize (B i j Hi Hj).
           assert (0 <= (eps + (u i j - v i j)) * ((w i + w j) * (w i + w j)))
             by (apply Rmult_le_pos; [lra|apply square_nonneg]).
           assert (0 <= (eps - (u i j - v i j)) * ((w i - w j) * (w i - w j)))
             by (apply Rmult_le_pos; [lra|apply square_nonneg]).
           lra.
  - intros i Hi. rewrite below by auto. specialize (B i O Hi (le_n 1)).
    assert (1 <= INR n) by (apply (le_INR 1); lia). nra.
  - assert (B0 := B O O ltac:(lia) (le_n 1)). assert (N := Rmult_le_pos _ _ (pos_INR (n - 1)) He).
    split; [lra|]. eapply Rle_trans; [apply (tail _ _ (1 + (u.[0] - v.[0]))); try lra; intros; apply B; lia|].
    apply Rmult_le_compat_r; lra.
  - assert (B0 := B O O ltac:(lia) (le_n 1)). assert (B1 := B 1%nat O ltac:(lia) (le_n 1)).
    assert (N := Rmult_le_pos _ _ (pos_INR (n - 2)) He). repeat split; try lra.
    eapply Rle_trans; [apply (tail _ _ (1 + (u.[1] - v.[1]))); try lra; intros; apply B; lia|].
    apply Rmult_le_compat_r; lra.
  - intros. rewrite U, V; auto. ring.
Qed.

Lemma block_nothing_in b : in_block b (fun _ _ => 0).
Proof.
  destruct b; simpl; repeat split; intros; try rewrite sum_zero; intros; try apply sum_zero; intros; lra.
Qed.

(** The same for a product of blocks.  A factor has one vector for each block. *)

Section Cone.
Variable K : list block.

Definition product (l m : matrix) : element := fun k => block_product (block_at K k) (l k) (m k).
Definition square (l : matrix) : element := product l l.
Definition cross (l m : matrix) : element := mix 1 (product l m) 1 (product m l).
Definition centre : element := fun k => block_centre (block_at K k).
Definition lineal (r : element) : Prop := forall k i j, is_free (block_at K k) = false -> r k i j = 0.

Lemma square_expand a l b m k i j :
  square (fun k i => a * l k i + b * m k i) k i j =
  a * a * square l k i j + a * b * cross l m k i j + b * b * square m k i j.
Proof. unfold square, cross, mix, product. rewrite block_product_bilinear. ring. Qed.

Lemma cone_convex : convex (in_cone K).
Proof. intros a x b y ? ? ? ? k. apply block_convex; auto. Qed.

Lemma square_in l : in_cone K (square l).
Proof. intros k. apply block_square_in. Qed.

Lemma nothing_in : in_cone K nothing.
Proof. intros k. apply block_nothing_in. Qed.

Lemma lineal_in r : lineal r -> in_cone K r.
Proof.
  intros H k. destruct (is_free (block_at K k)) eqn:F; [destruct (block_at K k); easy|].
  replace (r k) with (nothing k); [apply nothing_in|].
  extensionality i. extensionality j. symmetry. auto.
Qed.

Lemma centre_interior : exists eps, 0 < eps /\ forall u v, in_cone K u -> in_cone K v -> near K eps u v ->
  in_cone K (fun k i j => centre k i j + (u k i j - v k i j)).
Proof.
  assert (exists n, forall k, (rows (block_at K k) <= n)%nat) as [n Hn].
  { unfold block_at. induction K as [|b rest [n H]]; [exists O; destruct k; auto|].
    exists (rows b + n)%nat. intros [|k]; simpl; [|specialize (H k)]; lia. }
  assert (N := pos_INR n). assert (E := inverse_positive (INR n + 1) ltac:(lra)).
  exists (/ (INR n + 1)). split; auto. intros u v U V B k.
  apply (block_interior _ _ _ (/ (INR n + 1))); auto; [lra|].
  rewrite <- (Rinv_r (INR n + 1)) at 2 by lra. apply Rmult_le_compat_r; generalize (le_INR _ _ (Hn k)); lra.
Qed.

Lemma centre_in : in_cone K centre.
Proof.
  destruct centre_interior as (eps & He & H).
  assert (C := H nothing nothing nothing_in nothing_in ltac:(unfold near, nothing; intros; lra)).
  combine cone_convex 1 C 0 C.
Qed.

Lemma centre_entries k i j : 0 <= centre k i j <= 1.
Proof.
  unfold centre. destruct (block_at K k); simpl; unfold column, delta;
    repeat match goal with |- context [match ?x with _ => _ end] => destruct x end; lra.
Qed.

Lemma centre_inner x : inner K centre x = element_size K x.
Proof. apply sum_ext. intros. apply block_centre_inner. Qed.

Lemma centre_pairs x : in_cone K x -> 0 <= inner K centre x.
Proof. intros X. apply sum_nonneg. intros. apply block_centre_pairs, X. Qed.

Lemma square_pairs l x : in_cone K x -> 0 <= inner K (square l) x.
Proof. intros X. apply sum_nonneg. intros. apply block_square_pairs, X. Qed.

Lemma cone_bounded x k i j : in_cone K x -> is_free (block_at K k) = false ->
  (i < rows (block_at K k))%nat -> (j < columns (block_at K k))%nat ->
  - inner K centre x <= x k i j <= inner K centre x.
Proof.
  intros X F Hi Hj. assert (B := block_bounded _ _ i j (X k) F Hi Hj).
  assert (block_inner (block_at K k) (centre k) (x k) <= inner K centre x); [|unfold centre in *; lra].
  apply (sum_term _ (fun k => block_inner (block_at K k) (centre k) (x k))).
  - intros. apply block_centre_pairs, X.
  - destruct (le_lt_dec (length K) k); auto. unfold block_at in Hi. rewrite nth_overflow in Hi; easy.
Qed.

Lemma inner_near s : exists n, 0 <= n /\ forall eps x y, near K eps x y ->
  inner K s x - inner K s y <= eps * n.
Proof.
  exists (inner K (fun k i j => Rabs (s k i j)) (fun _ _ _ => 1)). split.
  - do 3 (apply sum_nonneg; intros). rewrite Rmult_1_r. apply Rabs_pos.
  - intros eps x y B. replace (_ - _) with (inner K s (mix 1 x (-1) y)) by (rewrite inner_mix_right; ring).
    rewrite <- inner_times. apply sum_le. intros k _. apply sum_le. intros i Hi. apply sum_le. intros j Hj.
    specialize (B k i j Hi Hj). unfold mix, times, Rabs. destruct (Rcase_abs _); nra.
Qed.

End Cone.

Lemma product_dual K : product (map dual_block K) = product K.
Proof.
  extensionality l. extensionality m. extensionality k. unfold product.
  rewrite block_at_dual. destruct (block_at K k); reflexivity.
Qed.

Lemma centre_dual K : centre (map dual_block K) = centre K.
Proof. extensionality k. unfold centre. rewrite block_at_dual. destruct (block_at K k); reflexivity. Qed.

Lemma lineal_pairs K r x : lineal (map dual_block K) r -> in_cone K x -> inner K r x = 0.
Proof.
  intros L X. apply sum_zero. intros k _. apply sum_zero. intros i Hi. apply sum_zero. intros j Hj.
  specialize (L k i j). specialize (X k). rewrite block_at_dual in L.
  destruct (block_at K k); try (rewrite L by reflexivity; ring).
  simpl in *. replace j with O by lia. rewrite X; auto. ring.
Qed.
