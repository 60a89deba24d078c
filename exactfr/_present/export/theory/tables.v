(** Arithmetic on nested lists of numbers, where a missing entry is 0, and what it means over R. *)

Definition is_nonneg (q : number) : bool := is_zero q || is_positive q.

Lemma is_nonneg_ok q : is_nonneg q = true -> 0 <= to_R q.
Proof. intros [H%is_zero_ok|H%is_positive_ok]%orb_prop; lra. Qed.

Ltac to_reals := repeat (rewrite ?nadd_ok, ?nmul_ok, ?nopp_ok, ?whole_ok).

Definition same (a b : number) : bool := is_zero (nadd a (nopp b)).
Definition at_most (a b : number) : bool := is_nonneg (nadd b (nopp a)).

Lemma same_ok a b : same a b = true -> to_R a = to_R b.
Proof. intros H%is_zero_ok. revert H. to_reals. lra. Qed.

Lemma at_most_ok a b : at_most a b = true -> to_R a <= to_R b.
Proof. intros H%is_nonneg_ok. revert H. to_reals. lra. Qed.

Section Lists.
Context {A : Type} (blank : A).

Fixpoint merge (f : A -> A -> A) (a b : list A) : list A :=
  match a, b with x :: a', y :: b' => f x y :: merge f a' b' | [], _ => b | _, [] => a end.

Fixpoint place (n : nat) (x : A) : list A := match n with O => [x] | S n' => blank :: place n' x end.

Fixpoint pair_up (f : A -> A -> number) (n : nat) (a b : list A) : number :=
  match n, a, b with S n', x :: a', y :: b' => nadd (f x y) (pair_up f n' a' b') | _, _, _ => whole 0 end.

Lemma nth_nil i : nth i [] blank = blank.
Proof. destruct i; reflexivity. Qed.

Lemma nth_tl i a : nth i (tl a) blank = nth (S i) a blank.
Proof. destruct a; [apply nth_nil|reflexivity]. Qed.

Lemma merge_ok (v : A -> R) f : v blank = 0 -> (forall x y, v (f x y) = v x + v y) ->
  forall a b i, v (nth i (merge f a b) blank) = v (nth i a blank) + v (nth i b blank).
Proof. intros Z H. induction a; intros [|y b] [|i]; simpl; rewrite ?Z; auto; ring. Qed.

Lemma map_ok {B} (d : B) (v : A -> R) (w : B -> R) c f :
  v blank = 0 -> w d = 0 -> (forall x, v (f x) = c * w x) ->
  forall a i, v (nth i (map f a) blank) = c * w (nth i a d).
Proof. intros Z Z' H. induction a; intros [|i]; simpl; rewrite ?Z, ?Z'; auto; ring. Qed.

Lemma nth_place n x i : nth i (place n x) blank = if (i =? n)%nat then x else blank.
Proof. revert i. induction n; intros [|i]; simpl; auto. apply nth_nil. Qed.

Lemma pair_up_ok f (g : A -> A -> R) :
  (forall x y, to_R (f x y) = g x y) -> (forall x, g blank x = 0) -> (forall x, g x blank = 0) ->
  forall n a b, to_R (pair_up f n a b) = sum n (fun i => g (nth i a blank) (nth i b blank)).
Proof.
  intros H L R. induction n; intros a b; [apply whole_ok|].
  destruct a, b; cbn [pair_up]; try (rewrite whole_ok, sum_zero; auto; intros; rewrite ?nth_nil; auto; fail).
  rewrite sum_first, nadd_ok, H, IHn. reflexivity.
Qed.

Lemma all_nth (p : A -> bool) a i : p blank = true -> forallb p a = true -> p (nth i a blank) = true.
Proof. intros B H. rewrite forallb_forall in H. destruct (nth_in_or_default i a blank) as [| ->]; auto. Qed.

End Lists.

Definition grid := list (list number).
Definition table := list grid.

Definition real_row (v : list number) (i : nat) : R := to_R (nth i v (whole 0)).
Definition real_grid (g : grid) : matrix := fun i => real_row (nth i g []).
Definition real (t : table) : element := fun k => real_grid (nth k t []).

Lemma row_nil i : real_row [] i = 0.
Proof. unfold real_row. rewrite nth_nil. apply whole_ok. Qed.

Lemma grid_nil i j : real_grid [] i j = 0.
Proof. unfold real_grid. rewrite nth_nil. apply row_nil. Qed.

Lemma real_nil k i j : real [] k i j = 0.
Proof. unfold real. rewrite nth_nil. apply grid_nil. Qed.

Definition grid_add : grid -> grid -> grid := merge (merge nadd).
Definition add : table -> table -> table := merge grid_add.
Definition row_scale (c : number) (v : list number) : list number := if is_blank c then [] else map (nmul c) v.
Definition grid_scale (c : number) : grid -> grid := map (row_scale c).
Definition scale (c : number) : table -> table := map (grid_scale c).

Lemma grid_add_ok a b i j : real_grid (grid_add a b) i j = real_grid a i j + real_grid b i j.
Proof.
  apply (merge_ok [] (fun v => real_row v j)); [apply row_nil|].
  intros. apply merge_ok; [apply whole_ok|apply nadd_ok].
Qed.

Lemma add_ok a b k i j : real (add a b) k i j = real a k i j + real b k i j.
Proof. apply (merge_ok [] (fun g => real_grid g i j)); auto using grid_nil, grid_add_ok. Qed.

Lemma row_scale_ok c v i : real_row (row_scale c v) i = to_R c * real_row v i.
Proof.
  unfold row_scale. destruct (is_blank c) eqn:Z; [rewrite row_nil, (is_blank_ok c Z); ring|].
  pose proof (whole_ok 0). apply map_ok; auto using nmul_ok.
Qed.

Lemma grid_scale_ok c g i j : real_grid (grid_scale c g) i j = to_R c * real_grid g i j.
Proof.
  apply (map_ok [] [] (fun v => real_row v j) (fun v => real_row v j)); auto using row_nil, row_scale_ok.
Qed.

Lemma scale_ok c t k i j : real (scale c t) k i j = to_R c * real t k i j.
Proof.
  apply (map_ok [] [] (fun g => real_grid g i j) (fun g => real_grid g i j));
    auto using grid_nil, grid_scale_ok.
Qed.

Definition single (k i j : N) (q : number) : table :=
  place [] (N.to_nat k) (place [] (N.to_nat i) (place (whole 0) (N.to_nat j) q)).

Definition mirrored (k i j : N) (q : number) : table :=
  if (i =? j)%N then single k i j q else add (single k i j q) (single k j i q).

Definition in_column (k i : N) (q : number) : table := single k i 0 q.

Definition total : list table -> table := fold_right add [].

Lemma single_ok k i j q k' i' j' : real (single k i j q) k' i' j' = if is_at k i j k' i' j' then to_R q else 0.
Proof.
  unfold real, single, is_at. rewrite nth_place. destruct (k' =? _)%nat; [|apply grid_nil].
  unfold real_grid. rewrite nth_place. destruct (i' =? _)%nat; [|apply row_nil].
  unfold real_row. rewrite nth_place. destruct (j' =? _)%nat; [reflexivity|apply whole_ok].
Qed.

Lemma in_column_ok k i q : real (in_column k i q) = VR k i (to_R q).
Proof. apply element_eq, single_ok. Qed.

Lemma mirrored_ok k i j q : real (mirrored k i j q) = MR k i j (to_R q).
Proof.
  apply element_eq. intros k' i' j'. unfold mirrored, MR.
  destruct (N.eqb_spec i j) as [->|]; [rewrite orb_diag; apply single_ok|].
  rewrite add_ok, !single_ok. destruct (is_at k i j _ _ _) eqn:E, (is_at k j i _ _ _) eqn:F; simpl; try ring.
  unfold is_at in *. rewrite !andb_true_iff, !Nat.eqb_eq in *. lia.
Qed.

Lemma total_ok ts : real (total ts) = sum_of (map real ts).
Proof.
  apply element_eq. intros k i j. induction ts as [|t ts IH]; [apply real_nil|].
  unfold sum_of in *. simpl. rewrite add_ok, IH. reflexivity.
Qed.

Fixpoint nsum (n : nat) (f : nat -> number) : number :=
  match n with O => whole 0 | S m => nadd (nsum m f) (f m) end.

Lemma nsum_ok n f : to_R (nsum n f) = sum n (fun i => to_R (f i)).
Proof. induction n; simpl; to_reals; congruence. Qed.

Definition dot : nat -> list number -> list number -> number := pair_up nmul.

Lemma dot_ok n a b : to_R (dot n a b) = sum n (fun i => real_row a i * real_row b i).
Proof. apply (pair_up_ok (whole 0) nmul (fun x y => to_R x * to_R y)); intros; to_reals; ring. Qed.

Definition table_inner (K : list block) (x y : table) : number :=
  nsum (length K) (fun k =>
    let b := block_at K k in pair_up (dot (columns b)) (rows b) (nth k x []) (nth k y [])).

Lemma table_inner_ok K x y : to_R (table_inner K x y) = inner K (real x) (real y).
Proof.
  unfold table_inner. rewrite nsum_ok. apply sum_ext. intros k _.
  apply (pair_up_ok [] _ (fun a b => sum (columns (block_at K k)) (fun j => real_row a j * real_row b j)));
    intros; [apply dot_ok|..]; apply sum_zero; intros; rewrite row_nil; ring.
Qed.

(** Products, centres and lineal elements, on tables. *)

Definition as_column : list number -> grid := map (fun q => [q]).

Lemma as_column_ok v i j : real_grid (as_column v) i j = column (real_row v) i j.
Proof.
  revert i. induction v as [|q v IH]; intros i.
  - rewrite grid_nil. destruct j; simpl; rewrite ?row_nil; reflexivity.
  - destruct i; [destruct j; [reflexivity|apply (row_nil j)]|apply IH].
Qed.

Fixpoint termwise (l m : list number) : list number :=
  match l, m with x :: l', y :: m' => nmul x y :: termwise l' m' | _, _ => [] end.

Lemma termwise_ok l m i : real_row (termwise l m) i = real_row l i * real_row m i.
Proof.
  revert m i. induction l; intros [|y m] i; simpl; rewrite ?row_nil; try ring.
  destruct i; [apply nmul_ok|apply (IHl m i)].
Qed.

Definition grid_product (b : block) (l m : list number) : grid :=
  let at_ i v := nth i v (whole 0) in
  match b with
  | Psd _ => map (fun x => row_scale x m) l
  | Nonneg _ => as_column (termwise l m)
  | Soc n => as_column (nadd (nmul (at_ O l) (at_ O m)) (dot (n - 1) (tl l) (tl m))
                        :: row_scale (nmul (whole 2) (at_ O l)) (tl m))
  | Rsoc n =>
      let rest := dot (n - 2) (tl (tl l)) (tl (tl m)) in
      let head i := nadd (nmul (nmul (whole 2) (at_ i l)) (at_ i m)) rest in
      as_column (head O :: head 1%nat :: row_scale (nmul (whole 2) (nadd (at_ O l) (at_ 1%nat l))) (tl (tl m)))
  | _ => []
  end.

Lemma row_tl v : real_row (tl v) = fun i => real_row v (S i).
Proof. extensionality i. unfold real_row. rewrite nth_tl. reflexivity. Qed.

Lemma row_cons q v i : real_row (q :: v) i = match i with O => to_R q | S i' => real_row v i' end.
Proof. destruct i; reflexivity. Qed.

Lemma grid_product_ok b l m i j :
  real_grid (grid_product b l m) i j = block_product b (real_row l) (real_row m) i j.
Proof.
  destruct b; cbn [grid_product block_product]; try apply grid_nil.
  2-4: rewrite as_column_ok; destruct j; [unfold column|reflexivity].
  - rewrite Rmult_comm. apply (map_ok [] (whole 0) (fun v => real_row v j) to_R);
    [apply row_nil|apply whole_ok|].
    intros. rewrite row_scale_ok. ring.
  - apply termwise_ok.
  - destruct i; rewrite row_cons, ?row_scale_ok; to_reals; rewrite ?dot_ok, !row_tl; reflexivity.
  - destruct i as [|[|i]]; rewrite !row_cons, ?row_scale_ok; to_reals; rewrite ?dot_ok, !row_tl; reflexivity.
Qed.

Fixpoint table_product (K : list block) (l m : grid) : table :=
  match l with
  | [] => []
  | x :: l' => grid_product (block_at K 0) x (nth 0 m []) :: table_product (tl K) l' (tl m)
  end.

Lemma table_product_ok K l m k i j :
  real (table_product K l m) k i j = product K (real_grid l) (real_grid m) k i j.
Proof.
  revert K m k. induction l as [|x l IH]; intros K m k.
  - rewrite real_nil. unfold product.
    replace (real_grid [] k) with (fun _ : nat => 0) by (extensionality r; rewrite grid_nil; reflexivity).
    destruct (block_at K k), j; simpl; try ring; destruct i as [|[|i]]; rewrite ?sum_zero; intros; ring.
  - destruct k; [apply grid_product_ok|]. etransitivity; [apply IH|].
    unfold product, block_at, real_grid. rewrite !nth_tl. reflexivity.
Qed.

Definition grid_centre (b : block) : grid :=
  match b with
  | Psd n => map (fun i => place (whole 0) i (whole 1)) (seq 0 n)
  | Nonneg n => map (fun _ => [whole 1]) (seq 0 n)
  | Soc _ => as_column [whole 1]
  | Rsoc _ => as_column [whole 1; whole 1]
  | _ => []
  end.

Definition table_centre : list block -> table := map grid_centre.

(* The library's name for this differs between versions. *)
Lemma count_seq n start : length (seq start n) = n.
Proof. revert start. induction n; simpl; auto. Qed.

Lemma nth_tabulate {A} (f : nat -> A) n i d : nth i (map f (seq 0 n)) d = if (i <? n)%nat then f i else d.
Proof.
  destruct (Nat.ltb_spec i n).
  - rewrite (nth_indep _ d (f O)), map_nth, seq_nth; rewrite ?count_map, ?count_seq; auto.
  - apply nth_overflow. rewrite count_map, count_seq. auto.
Qed.

Lemma table_centre_ok K k i j : real (table_centre K) k i j = centre K k i j.
Proof.
  unfold real, table_centre, centre. change (@nil (list number)) with (grid_centre (Nonneg 0)). rewrite map_nth.
  fold (block_at K k). destruct (block_at K k); cbn [grid_centre block_centre]; try apply grid_nil.
  1-2: unfold real_grid, column; rewrite nth_tabulate; destruct (i <? n)%nat.
  1: unfold real_row, delta; rewrite nth_place; destruct (j =? i)%nat; apply whole_ok.
  4-5: rewrite as_column_ok; unfold column; destruct i as [|[|i]].
  all: destruct j; rewrite ?row_cons, ?row_nil, ?whole_ok; reflexivity.
Qed.

Fixpoint is_lineal (K : list block) (t : table) : bool :=
  match t with
  | [] => true
  | g :: t' => (is_free (block_at K 0) || forallb (forallb is_zero) g) && is_lineal (tl K) t'
  end.

Lemma is_lineal_ok K t : is_lineal K t = true -> lineal K (real t).
Proof.
  revert K. induction t as [|g t IH]; intros K H k i j F; [apply real_nil|].
  apply andb_prop in H as [G T]. destruct k.
  - rewrite F in G. apply is_zero_ok. do 2 (apply all_nth; [reflexivity|]). exact G.
  - apply (IH _ T). unfold block_at. rewrite nth_tl. exact F.
Qed.
