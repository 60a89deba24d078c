(** Finite sums, and linear combinations of elements. *)

Lemma sum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof. induction n; simpl; intros H; [|rewrite IHn, H]; auto. Qed.

Lemma sum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_const n a : sum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl; ring|]. rewrite S_INR. simpl sum. rewrite IHn. ring. Qed.

Lemma sum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> sum n f = 0.
Proof. intros H. rewrite (sum_ext _ _ _ H), sum_const. ring. Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)); auto using sum_le. Qed.

Lemma sum_linear n a b f g h :
  (forall i, (i < n)%nat -> h i = a * f i + b * g i) -> sum n h = a * sum n f + b * sum n g.
Proof. induction n; simpl; intros H; [|rewrite IHn, H by auto]; ring. Qed.

Lemma sum_scale n a f h : (forall i, (i < n)%nat -> h i = a * f i) -> sum n h = a * sum n f.
Proof. induction n; simpl; intros H; [|rewrite IHn, H by auto]; ring. Qed.

Lemma sum_first n f : sum (S n) f = f O + sum n (fun i => f (S i)).
Proof. induction n; simpl in *; [|rewrite IHn]; ring. Qed.

Lemma sum_term n f i : (forall j, (j < n)%nat -> 0 <= f j) -> (i < n)%nat -> f i <= sum n f.
Proof.
  induction n; simpl; intros H Hi; [lia|].
  assert (0 <= f n) by auto. assert (0 <= sum n f) by auto using sum_nonneg.
  destruct (Nat.eq_dec i n); [subst; lra|].
  assert (f i <= sum n f) by (apply IHn; [auto|lia]). lra.
Qed.

Definition delta (i j : nat) : R := if (j =? i)%nat then 1 else 0.

Lemma sum_delta n i f : (i < n)%nat -> sum n (fun j => delta i j * f j) = f i.
Proof.
  unfold delta. induction n; simpl; intros H; [lia|]. destruct (Nat.eqb_spec n i).
  - rewrite sum_zero; [subst; ring|]. intros j Hj. destruct (Nat.eqb_spec j i); [lia|ring].
  - rewrite IHn by lia. ring.
Qed.

Lemma square_nonneg x : 0 <= x * x.
Proof. apply Rle_0_sqr. Qed.

Lemma squares_nonneg n f : 0 <= sum n (fun i => f i * f i).
Proof. auto using sum_nonneg, square_nonneg. Qed.

Lemma sum_square n a b f g :
  sum n (fun i => (a * f i + b * g i) * (a * f i + b * g i)) =
  a * a * sum n (fun i => f i * f i) + 2 * a * b * sum n (fun i => f i * g i)
  + b * b * sum n (fun i => g i * g i).
Proof. induction n; simpl; [|rewrite IHn]; ring. Qed.

Lemma root_bound d m : 0 <= m -> d * d <= m * m -> - m <= d <= m.
Proof. split; nra. Qed.

Lemma discriminant A B D :
  (forall a b, 0 <= a * a * A + 2 * a * b * D + b * b * B) -> D * D <= A * B.
Proof.
  intros H. assert (HA := H 1 0). destruct (Req_dec A 0) as [->|].
  - destruct (Req_dec D 0) as [->|]; [lra|]. specialize (H (- (B + 1) / (2 * D)) 1).
    replace (2 * (- (B + 1) / (2 * D)) * 1 * D) with (- (B + 1)) in H by (field; auto). lra.
  - specialize (H (- D) A). apply Rmult_le_reg_l with A; lra.
Qed.

(* Cauchy-Schwarz, in the form that the second-order cones need. *)
Lemma dot_bound n f g A B m :
  sum n (fun i => f i * f i) <= A -> sum n (fun i => g i * g i) <= B -> 0 <= m -> A * B <= m * m ->
  - m <= sum n (fun i => f i * g i) <= m.
Proof.
  intros HA HB Hm H. apply root_bound; auto. eapply Rle_trans; [|exact H].
  eapply Rle_trans; [|apply Rmult_le_compat; [| |exact HA|exact HB]; apply squares_nonneg].
  apply discriminant. intros. rewrite <- sum_square. apply squares_nonneg.
Qed.

Definition nothing : element := fun _ _ _ => 0.
Definition mix (a : R) (x : element) (b : R) (y : element) : element :=
  fun k i j => a * x k i j + b * y k i j.
Definition times (a : R) (x : element) : element := fun k i j => a * x k i j.

Lemma element_eq (x y : element) : (forall k i j, x k i j = y k i j) -> x = y.
Proof. intros H. extensionality k. extensionality i. extensionality j. apply H. Qed.

Ltac entrywise := intros; unfold mix, times, nothing; cbv beta; try ring; try (field; lra).

Lemma inner_comm K x y : inner K x y = inner K y x.
Proof. do 3 (apply sum_ext; intros). ring. Qed.

Lemma inner_mix K a x b y z : inner K (mix a x b y) z = a * inner K x z + b * inner K y z.
Proof. do 3 (apply sum_linear; intros). entrywise. Qed.

Lemma inner_mix_right K a x b y z : inner K z (mix a x b y) = a * inner K z x + b * inner K z y.
Proof. rewrite !(inner_comm K z). apply inner_mix. Qed.

Lemma inner_times K a x z : inner K (times a x) z = a * inner K x z.
Proof. do 3 (apply sum_scale; intros). entrywise. Qed.

Lemma inner_nothing K z : inner K nothing z = 0.
Proof. do 3 (apply sum_zero; intros). entrywise. Qed.

Lemma block_at_dual K k : block_at (map dual_block K) k = dual_block (block_at K k).
Proof. apply (map_nth dual_block K (Nonneg 0)). Qed.

(* The library's name for this differs between versions. *)
Lemma count_map {A B} (f : A -> B) l : length (map f l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma inner_dual K x y : inner (map dual_block K) x y = inner K x y.
Proof.
  unfold inner. rewrite count_map. apply sum_ext. intros k _.
  rewrite block_at_dual. destruct (block_at K k); reflexivity.
Qed.

(* A convex cone of elements. *)
Definition convex (G : element -> Prop) : Prop :=
  forall a x b y, 0 <= a -> G x -> 0 <= b -> G y -> G (mix a x b y).

Lemma convex_at G a x b y z : convex G -> G x -> G y -> 0 <= a -> 0 <= b ->
  (forall k i j, z k i j = a * x k i j + b * y k i j) -> G z.
Proof. intros C ? ? ? ? E. rewrite (element_eq z (mix a x b y) E). auto. Qed.

(* Prove the goal as a times the fact Hx plus b times the fact Hy. *)
Ltac combine C a Hx b Hy := refine (convex_at _ a _ b _ _ C Hx Hy _ _ _); [try lra|try lra|entrywise].

Lemma Q2R_whole n : Q2R (n # 1) = IZR n.
Proof. unfold Q2R. simpl. field. Qed.

Lemma inverse_positive a : 0 < a -> 0 < / a.
Proof. apply Rinv_0_lt_compat. Qed.
